import { linkSliceTests, matchItemSlices } from "../api/slice-lookup.ts";
import { dropAbsent } from "../classes/absent-values.ts";
import { getNamedSlices, resolveTable } from "../classes/class-table.ts";
import type { Editable, ElementTable, Gathering, ValueTable } from "../classes/class-table.ts";
import { deepCopy } from "../classes/copy.ts";
import { collectLinks, isCanonicalLink } from "../classes/links.ts";
import { mergeDefaults } from "../classes/merge.ts";
import { createUuidUrl, findTarget, findTargetByUrl } from "../classes/targets.ts";
import { isMutable, type Mutable } from "../classes/tree.ts";
import { linkOnce } from "../support/caches.ts";
import { getItems, getProperty, isJson, type Json } from "../support/json.ts";
import { unwrap } from "../support/proxies.ts";
import {
  checkUnresolvedLink,
  createBundleError,
  createEntry,
  findEntryTarget,
  getRelativeUrl,
  toTarget,
} from "./entries.ts";
import { addRequest, checkConditions, findServerUrl, findUpdatedUrlForLink } from "./requests.ts";

/** Maps the `referenceTo` URL of each generated entry's resource to the entry's `fullUrl`. */
type FullUrls = Map<unknown, unknown>;

/** Other names of uri elements also name text elements, and a narrative's `href` allows no URN. */
const REDIRECTED_PROPERTY = /^(?:reference|src)$|[uU]r[il]$/;

/** A setter passes `bundle`, whose existing entries stay unchanged. */
export function gatherEntries(table: ValueTable, source: Json, bundle?: unknown): Gathering {
  const { defaults, elements } = resolveTable(table);
  const type = getProperty(bundle ?? source, "type") ?? getProperty(defaults, "type");
  // The request starts empty, so that the slice's fixed values take precedence.
  const emptyRequest = type === "transaction" || type === "batch" ? { request: {} } : undefined;
  const oldEntries = new Set(getItems(getProperty(bundle, "entry")));
  const newUrls: FullUrls = new Map();
  const toEntry = (item: unknown, index = 0): unknown => {
    if (oldEntries.has(unwrap(item))) return item;
    if (emptyRequest) checkConditions(getProperty(item, "request"), index);
    const bare = toTarget(item);
    const target = bare ?? findEntryTarget(item);
    if (target === undefined) return item;
    const entry = bare ? {} : (item as Json);
    const members = { fullUrl: entry["fullUrl"] || target.url, resource: target.resource };
    newUrls.set(target.url, members.fullUrl);
    return { ...members, ...emptyRequest, ...entry, ...members };
  };
  const input: Mutable = { ...source };
  for (const [name, value] of Object.entries(source)) {
    if (name !== "entry" && getNamedSlices(table).get(name)?.list.property !== "entry") continue;
    input[name] = Array.isArray(value) ? value.map(toEntry) : toEntry(value);
  }

  const finish = (editor: Editable, unnamedEntries: readonly unknown[] = []): void => {
    const { root } = editor;
    const list = getProperty(root, "entry");
    if (!isMutable(root) || !Array.isArray(list)) return;
    // Stored per Bundle, since a setter needs the URLs of the entries from `create`.
    const fullUrls = linkOnce<FullUrls>(root, "fullUrls", () => new Map());
    for (const [url, fullUrl] of newUrls) fullUrls.set(url, fullUrl);
    const isReordered = moveToEnd(list, new Set(unnamedEntries));
    mergeDuplicates(list, fullUrls);
    const listNewEntries = (): Mutable[] =>
      list.filter(isMutable).filter((entry) => !oldEntries.has(entry));
    const referrers = bundle ? listNewEntries() : Object.values(root).flat();
    const added = addTargets(list, referrers, fullUrls, emptyRequest !== undefined);
    const sliced = elements?.["entry"];
    if (sliced && added.length > 0) {
      for (const entry of added) Object.assign(entry, deepCopy(emptyRequest));
      editor.complete([], { elements: { entry: sliced } });
      for (const entry of added) dropAbsent(entry);
    }
    for (const [index, entry] of list.entries()) {
      if (!isMutable(entry) || oldEntries.has(entry)) continue;
      if (emptyRequest) addRequest(entry, index);
      else if (entry["resource"] && !entry["fullUrl"] && !/-response$/.test(`${type}`)) {
        const url = (entry["fullUrl"] ??= createUuidUrl());
        fullUrls.set(url, url);
      }
    }
    // The rules of a slice find a target by its URN, so a transaction with slices keeps those.
    if (type === "batch" || (emptyRequest && !sliced?.slices))
      redirectToServerUrls(list, oldEntries, type === "batch");
    if (sliced?.order && (added.length > 0 || isReordered)) sortBySlice(root, list, sliced, editor);
    if (!emptyRequest) redirectRelativeLinks(list, listNewEntries(), new Set(fullUrls.values()));
    if (type !== "document" && type !== "message") return;
    const firstType = type === "document" ? "Composition" : "MessageHeader";
    // A setter does not repair the order of a Bundle that it is given.
    if (findEntryIndex([...oldEntries], firstType) <= 0) moveToFront(list, firstType);
  };
  return { input, finish };
}

function findEntryIndex(list: readonly unknown[], type: string): number {
  return list.findIndex(
    (entry) => getProperty(getProperty(entry, "resource"), "resourceType") === type,
  );
}

function moveToFront(list: unknown[], type: string): void {
  const index = findEntryIndex(list, type);
  if (index > 0) list.unshift(...list.splice(index, 1));
}

/** Moves `entries` after the other items of `list`. Returns whether `list` has other items. */
function moveToEnd(list: unknown[], entries: ReadonlySet<unknown>): boolean {
  if (entries.size === 0 || list.every((entry) => entries.has(entry))) return false;
  list.sort((left, right) => Number(entries.has(left)) - Number(entries.has(right)));
  return true;
}

/**
 * The input may contain a resource twice, such as in `entry` and under a slice name. The first entry
 * gets the members that only the second has, such as a condition in its `request`.
 */
function mergeDuplicates(list: unknown[], fullUrls: FullUrls): void {
  const firstByUrl = new Map<unknown, unknown>();
  let length = 0;
  for (const entry of list) {
    const fullUrl = getProperty(entry, "fullUrl");
    const first = firstByUrl.get(fullUrl);
    if (first) mergeDefaults(first, { ...(entry as Json), resource: undefined });
    else list[length++] = entry;
    if (!first && fullUrls.has(fullUrl)) firstByUrl.set(fullUrl, entry);
  }
  list.length = length;
}

/** Rewrites new references to PUT entries as `Type/id`. A batch can resolve no other reference. */
function redirectToServerUrls(
  list: readonly unknown[],
  oldEntries: ReadonlySet<unknown>,
  isBatch: boolean,
): void {
  const byFullUrl = new Map(list.filter(isJson).map((entry) => [entry["fullUrl"], entry]));
  for (const [index, entry] of list.entries()) {
    if (oldEntries.has(entry)) continue;
    for (const link of collectLinks(getProperty(entry, "resource"))) {
      const target = link.url.startsWith("urn:") ? byFullUrl.get(link.url) : undefined;
      if (target === undefined || isCanonicalLink(link, target)) continue;
      const serverUrl = findUpdatedUrlForLink(link, target);
      if (serverUrl) link.rewrite(serverUrl);
      else if (isBatch && (target !== entry || link.property === "reference")) {
        const message =
          "expected no reference to another entry of a batch, which a server does not resolve, found one; use a transaction";
        throw createBundleError("reference", ["entry", index, "resource"], message);
      }
    }
  }
}

/** Returns the added entries. With `isWriteBundle`, skips a target that is on the server. */
function addTargets(
  list: unknown[],
  referrers: unknown[],
  fullUrls: FullUrls,
  isWriteBundle: boolean,
): Mutable[] {
  const present = new Set(list.map((entry) => getProperty(entry, "fullUrl")));
  for (const { resource, fullUrl } of list.filter(isJson)) {
    const target = isJson(resource) && findTarget(resource);
    if (target && fullUrl) fullUrls.set(target.url, fullUrl);
  }
  const added: Mutable[] = [];
  const indexes = new Map(list.map((entry, index) => [entry, index]));
  for (const referrer of referrers) {
    const getIndex = (): number => indexes.get(referrer) ?? Math.max(list.indexOf(referrer), 0);
    for (const link of collectLinks(referrer)) {
      const { url, property } = link;
      const fullUrl = fullUrls.get(url) ?? url;
      const target = present.has(fullUrl) ? undefined : findTargetByUrl(url);
      // Outside a transaction or a batch, the guard reports a Reference without a target.
      if (!target && !present.has(fullUrl) && (isWriteBundle || property !== "reference"))
        checkUnresolvedLink(link, getIndex());
      const serverUrl =
        isWriteBundle && target ? findServerUrl(target.resource, getIndex()) : undefined;
      link.rewrite(serverUrl ?? (target ? url : `${fullUrl}`));
      if (target === undefined || serverUrl) continue;
      const entry = createEntry(target);
      fullUrls.set(url, url);
      present.add(url);
      for (const array of [list, added, referrers]) array.push(entry);
    }
  }
  return added;
}

function sortBySlice(
  bundle: Json,
  list: unknown[],
  table: ElementTable,
  { options }: Editable,
): void {
  const { slicingPath } = table;
  if (slicingPath === undefined) return;
  const names = Object.keys(table.slices ?? {});
  const slices = linkSliceTests(slicingPath);
  const matches = matchItemSlices(slicingPath[0], slices, bundle, ["entry"], options);
  const ranked = matches.map((match, index) => {
    const name = match.name ?? match.candidates?.[0]?.name;
    const order = table.order === "ordered" ? names.indexOf(name ?? "") : 0;
    return { rank: name === undefined ? names.length : order, entry: list[index] };
  });
  ranked.sort((left, right) => left.rank - right.rank);
  ranked.forEach(({ entry }, index) => (list[index] = entry));
}

/**
 * `Patient/123` does not resolve from an entry whose `fullUrl` is a URN. If one entry has that type,
 * id and any version, and either entry's URL is in `generatedUrls`, this rewrites the link to it.
 */
function redirectRelativeLinks(
  list: readonly unknown[],
  referrers: readonly Json[],
  generatedUrls: ReadonlySet<unknown>,
): void {
  const byRelativeUrl = new Map<unknown, unknown>();
  for (const { resource, fullUrl } of list.filter(isJson)) {
    const url = getRelativeUrl(resource);
    const versionId = getProperty(getProperty(resource, "meta"), "versionId");
    for (const key of versionId === undefined ? [url] : [url, `${url}/_history/${versionId}`])
      byRelativeUrl.set(key, byRelativeUrl.has(key) ? undefined : fullUrl);
  }
  for (const { resource, fullUrl } of referrers) {
    if (!String(fullUrl).startsWith("urn:")) continue;
    for (const link of collectLinks(resource)) {
      const targetUrl = byRelativeUrl.get(link.url);
      if (typeof targetUrl !== "string" || !REDIRECTED_PROPERTY.test(link.property)) continue;
      if (generatedUrls.has(fullUrl) || generatedUrls.has(targetUrl)) link.rewrite(targetUrl);
    }
  }
}
