import { collectLinks } from "../classes/links.ts";
import { findTargetByUrl } from "../classes/targets.ts";
import type { Mutable } from "../classes/tree.ts";
import { isEqual } from "../support/equality.ts";
import type { Json } from "../support/json.ts";
import { describeType, describeValue } from "../support/phrases.ts";
import {
  assertValidInstance,
  createBundleError,
  createEntry,
  getRelativeUrl,
  toTarget,
} from "./entries.ts";
import { checkAddress } from "./requests.ts";
import type { Sendable } from "./transaction.ts";

type Relation = "self" | "first" | "previous" | "next" | "last";
type SearchMode = "match" | "include" | "outcome";

export interface SearchSetInput {
  /** The server's base URL, such as `https://example.org/fhir`. */
  readonly baseUrl: string;
  /** The matches on this page, in order. */
  readonly matches: readonly Sendable[];
  /** The resources that `_include` adds, and an OperationOutcome with warnings about the search. */
  readonly includes?: readonly Sendable[] | undefined;
  /** The count of matches on all pages. Without a `next` or `previous` link it defaults to that of `matches`. */
  readonly total?: number | undefined;
  /** Each is absolute, or relative to `baseUrl`. R5 requires `self`. */
  readonly links?: { readonly [Name in Relation]?: string | null | undefined } | undefined;
}

/** It can be assigned to the `Bundle` of @types/fhir, in any FHIR version. */
export type SearchSet = {
  resourceType: "Bundle";
  type: "searchset";
  total?: number;
  link?: { relation: Relation; url: string }[];
  entry?: {
    fullUrl: string;
    resource: { resourceType: string; id?: string };
    search: { mode: SearchMode };
  }[];
};

/** A search result with copies of the resources. Throws a `ValidationError` if one has no id. */
export function createSearchSet(input: SearchSetInput): SearchSet {
  const { baseUrl, matches, includes = [], links = {} } = input;
  if (!/^https?:\/\/[^\s?#]+$/.test(baseUrl)) {
    const message = `expected an HTTP URL without a query as baseUrl, found ${describeValue(baseUrl)}`;
    throw createBundleError("primitive", [], message);
  }
  const base = baseUrl.replace(/\/?$/, "/");
  const entries = new Map<unknown, Mutable>();
  for (const item of matches) addEntry(entries, item, "match", base);
  const matchCount = entries.size;
  for (const item of includes) addEntry(entries, item, "include", base);

  const { total = links.next || links.previous ? undefined : matchCount } = input;
  if (total !== undefined && !(Number.isInteger(total) && total >= matchCount)) {
    const message = `expected a whole number of at least ${matchCount}, the count of matches, found ${typeof total === "number" ? total : describeType(total)}`;
    throw createBundleError("range", ["total"], message);
  }
  const link = Object.entries(links).flatMap(([relation, url]) =>
    url ? { relation, url: new URL(url, base).href } : [],
  );
  return {
    resourceType: "Bundle",
    type: "searchset",
    ...(total !== undefined && { total }),
    ...(link.length > 0 && { link }),
    ...(entries.size > 0 && { entry: [...entries.values()] }),
  } as SearchSet;
}

/** A resource is listed once, so one that is both matched and included remains a match. */
function addEntry(
  entries: Map<unknown, Mutable>,
  item: unknown,
  mode: SearchMode,
  base: string,
): void {
  const location = ["entry", entries.size, "resource"];
  const target = toTarget(item);
  if (target === undefined) {
    const message = `expected an instance or a resource with a resourceType, found ${describeType(item)}`;
    throw createBundleError("structure", location, message);
  }
  assertValidInstance(target);
  const entry = createEntry(target);
  const resource = entry["resource"] as Json;
  checkAddress(resource, location);
  const relativeUrl = getRelativeUrl(resource);
  if (mode === "include" && resource["resourceType"] === "OperationOutcome") mode = "outcome";
  else if (relativeUrl === undefined)
    throw createBundleError(
      "cardinality",
      [...location, "id"],
      "expected an id on the result of a search, found none",
    );
  for (const link of collectLinks(resource)) {
    const referenced = findTargetByUrl(link.url)?.resource;
    const referencedUrl = getRelativeUrl(referenced);
    if (referencedUrl)
      link.rewrite(link.property === "reference" ? referencedUrl : base + referencedUrl);
    else if (referenced) {
      const message = `expected an id on the ${referenced["resourceType"]} that this resource refers to, found none`;
      throw createBundleError("reference", location, message);
    }
  }
  const fullUrl = relativeUrl ? base + relativeUrl : target.url;
  const earlier = entries.get(fullUrl);
  if (earlier === undefined) entries.set(fullUrl, { fullUrl, resource, search: { mode } });
  else if (!isEqual(earlier["resource"], resource)) {
    const message = `expected one ${resource["resourceType"]} for each id, found two that differ`;
    throw createBundleError("reference", location, message);
  }
}
