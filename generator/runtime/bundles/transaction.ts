import { findRequestUrlError } from "../checks/bundle/requests.ts";
import { collectLinks, type Link } from "../classes/links.ts";
import { findTargetByUrl, type Target } from "../classes/targets.ts";
import type { Mutable } from "../classes/tree.ts";
import { isEqual } from "../support/equality.ts";
import { getProperty, isJson, type Json } from "../support/json.ts";
import { describeType } from "../support/phrases.ts";
import type { Instance } from "../typing/input.ts";
import {
  assertValidInstance,
  checkUnresolvedLink,
  createBundleError,
  createEntry,
  getRelativeUrl,
  toTarget,
} from "./entries.ts";
import {
  addRequest,
  checkConditions,
  findServerUrl,
  findUpdatedUrlForLink,
  getUpdatedUrl,
} from "./requests.ts";

type Method = "GET" | "POST" | "PUT" | "DELETE" | "PATCH" | "HEAD";

type Conditions<Value> = {
  [Name in "ifNoneExist" | "ifMatch" | "ifNoneMatch" | "ifModifiedSince"]?: Value;
};

/** The second member lets a literal have excess properties, which the first alone would reject. */
type PlainResource =
  | { readonly resourceType: string }
  | { readonly resourceType: string; readonly [element: string]: unknown };

export type Sendable = PlainResource | Instance<{ readonly resourceType: string }>;

type RequestInput = Conditions<string | null | undefined> & {
  readonly method?: Method | undefined;
  readonly url?: string | undefined;
};

/** A resource, a resource with overrides for its default request, or a request alone. */
export type TransactionItem =
  | Sendable
  | {
      readonly fullUrl?: string | undefined;
      readonly resource: Sendable;
      readonly request?: RequestInput | undefined;
    }
  | { readonly request: RequestInput & { readonly method: Method; readonly url: string } };

/** It can be assigned to the `Bundle` of @types/fhir, in any FHIR version. */
export type Transaction = {
  resourceType: "Bundle";
  type: "transaction";
  entry?: {
    fullUrl?: string;
    resource?: { resourceType: string; id?: string };
    request: Conditions<string> & { method: Method; url: string };
  }[];
};

interface EntryNode {
  readonly entry: Mutable;
  readonly links: readonly Link[];
  /** The index of the input item that it came from, or that refers to it. */
  readonly index: number;
}

/** Keyed by `fullUrl`, by `referenceTo` URL and by request URL. */
type NodesByUrl = Map<unknown, EntryNode>;

/**
 * A transaction Bundle with copies of `items`, targets first. A resource without an id is sent with
 * POST, and one with an id with PUT. An unlisted target of `referenceTo` is sent only if it has no
 * id. Throws a `ValidationError` for any input that could overwrite data unintentionally.
 */
export function transaction(items: readonly (TransactionItem | null | undefined)[]): Transaction {
  const byUrl: NodesByUrl = new Map();
  const nodes = collectNodes(parseItems(items), byUrl);
  const entry = sortTopologically(mergeDuplicates(nodes, byUrl), byUrl).map((item) => item.entry);
  const bundle = { resourceType: "Bundle", type: "transaction" };
  return (entry.length > 0 ? { ...bundle, entry } : bundle) as Transaction;
}

interface ParsedItem {
  readonly target: Target | undefined;
  readonly entryInput?: Json;
  readonly index: number;
}

/** A resource that is listed both on its own and with a request is sent with that request. */
function parseItems(items: readonly unknown[]): ParsedItem[] {
  const parsed = items.flatMap((item, index): ParsedItem[] => {
    if (item === null || item === undefined) return [];
    const target = toTarget(item);
    if (target) return [{ target, index }];
    const resource = getProperty(item, "resource");
    const entryTarget = toTarget(resource);
    if (isJson(item) && (entryTarget || (!resource && item["request"])))
      return [{ target: entryTarget, entryInput: item, index }];
    const message = `expected an instance, a resource with a resourceType or { resource, request }, found ${describeType(item)}`;
    throw createBundleError("structure", ["entry", index], message);
  });
  const inEntries = new Set(parsed.flatMap((item) => (item.entryInput ? [item.target] : [])));
  return parsed.filter(({ target, entryInput }) => entryInput || !inEntries.has(target));
}

function collectNodes(items: readonly ParsedItem[], byUrl: NodesByUrl): EntryNode[] {
  const nodes: EntryNode[] = [];
  const add = ({ target, entryInput, index }: ParsedItem): void => {
    assertValidInstance(target);
    checkConditions(entryInput?.["request"], index);
    const entry = createEntry(target, entryInput);
    addRequest(entry, index);
    if (!getProperty(entry["request"], "url") || !getProperty(entry["request"], "method")) {
      const message =
        "expected a method and a url, which only a resource with an id can go without";
      throw createBundleError("cardinality", ["entry", index, "request"], message);
    }
    const urlError = findRequestUrlError(entry);
    if (urlError)
      throw createBundleError("structure", ["entry", index, "request", "url"], urlError);
    const node = { entry, links: collectLinks(entry["resource"]), index };
    nodes.push(node);
    for (const url of [target?.url, entry["fullUrl"]]) if (url) byUrl.set(url, node);
  };
  for (const item of items) if (item.entryInput || !byUrl.has(item.target?.url)) add(item);
  const written = new Map(nodes.map(({ entry }) => [getUpdatedUrl(entry), entry["resource"]]));
  for (const { links, index } of nodes) {
    for (const link of links) {
      const { url } = link;
      if (byUrl.has(url)) continue;
      const target = findTargetByUrl(url);
      if (target) {
        const relativeUrl = getRelativeUrl(target.resource);
        const isCopyOfListed =
          relativeUrl !== undefined &&
          written.has(relativeUrl) &&
          isEqual(createEntry(target)["resource"], written.get(relativeUrl));
        const serverUrl = isCopyOfListed ? relativeUrl : findServerUrl(target.resource, index);
        if (serverUrl === undefined) add({ target, index });
        else link.rewrite(serverUrl);
      } else checkUnresolvedLink(link, index);
    }
  }
  return nodes;
}

/** Merges equal entries, since a server rejects a transaction that changes one resource twice. */
function mergeDuplicates(nodes: readonly EntryNode[], byUrl: NodesByUrl): EntryNode[] {
  const firstByKey: NodesByUrl = new Map();
  const originals = new Map<EntryNode, EntryNode>();
  for (const node of nodes) {
    const keys = [getIdentity(node.entry), node.entry["fullUrl"]].filter((key) => key);
    const first = keys.map((key) => firstByKey.get(key)).find((other) => other);
    if (first) originals.set(node, first);
    for (const key of keys) firstByKey.set(key, first ?? node);
  }
  for (const [url, node] of byUrl) byUrl.set(url, originals.get(node) ?? node);
  for (const { links } of nodes) {
    for (const link of links) {
      const { entry } = byUrl.get(link.url) ?? {};
      if (entry)
        link.rewrite(findUpdatedUrlForLink(link, entry) ?? `${entry["fullUrl"] ?? link.url}`);
    }
  }
  for (const [{ entry, index }, first] of originals) {
    if (["resource", "request"].every((part) => isEqual(entry[part], first.entry[part]))) continue;
    const type = getProperty(entry["resource"], "resourceType") ?? "resource";
    const message = `expected one entry for each ${type}, found two that differ and have the same id, condition or fullUrl, from the items ${first.index} and ${index}`;
    throw createBundleError("reference", ["entry", index], message);
  }
  for (const [identity, node] of firstByKey) byUrl.set(identity, node);
  return nodes.filter((node) => !originals.has(node));
}

/** Returns the URL that `request` changes, or undefined for a read or an unconditional create. */
function getIdentity({ request }: Mutable): string | undefined {
  const { method, url, ifNoneExist } = request as Json;
  if (method === "POST") return ifNoneExist === undefined ? undefined : `${url}?${ifNoneExist}`;
  return method === "GET" || method === "HEAD" ? undefined : String(url);
}

/** Targets come first. It uses an explicit stack, since a chain of references can be very long. */
function sortTopologically(nodes: readonly EntryNode[], byUrl: NodesByUrl): EntryNode[] {
  const ordered: EntryNode[] = [];
  const seen = new Set<EntryNode>();
  const stack = [{ node: undefined as EntryNode | undefined, rest: nodes.values() }];
  for (let top = stack[0]; top; top = stack.at(-1)) {
    const node: EntryNode | undefined = top.rest.next().value;
    if (node === undefined) {
      stack.pop();
      if (top.node) ordered.push(top.node);
    } else if (!seen.has(node)) {
      seen.add(node);
      stack.push({ node, rest: node.links.flatMap(({ url }) => byUrl.get(url) ?? []).values() });
    }
  }
  return ordered;
}
