// References between entries are recognized by their JSON, since a guard may lack the entry types.

import { MAX_DEPTH, MaxDepthError } from "../../support/interruptions.ts";
import { getItems, getProperty, isJson, type Json } from "../../support/json.ts";
import { describeValue } from "../../support/phrases.ts";
import type { Scope, Step } from "../../support/scope.ts";
import type { Context, RuleLocation } from "../../tables/context.ts";
import type { KeyedRule } from "../../tables/rules.ts";
import { DANGLING, REFERENCE_FORM } from "../urls.ts";
import { getTypeAndId } from "./entries.ts";

const AMBIGUOUS: KeyedRule = { key: "ambiguous-reference", kind: "reference", severity: "error" };
/** Nothing outside the Bundle can resolve a `urn:uuid`, but the specification does not forbid it. */
const DANGLING_UUID: KeyedRule = {
  key: "dangling-reference",
  kind: "reference",
  severity: "warning",
};

/** The elements of the first resource whose targets a document or a message must contain. */
const REQUIRED_TARGETS =
  /^(?:Composition\.(?:subject|author|encounter|custodian|attester\.party|event\.detail|(?:section\.)+(?:author|focus|entry))|MessageHeader\.focus)$/;
const REFERENCE_KEY = /^_?(?:id|extension|reference|type|identifier|display)$/;
const TYPE_AND_ID = /^[^/?]*\/[^/]*(?:\/_history\/[^/]*)?$/;

export type Edge = readonly [from: Scope, to: Scope];

export function listEntryScopes(bundle: Json, scope: Scope): Scope[] {
  const entries: Scope[] = [];
  for (const entry of getItems(bundle["entry"])) {
    const child = scope.findChild(getProperty(entry, "resource"));
    if (child) entries.push(child);
  }
  return entries;
}

/** In an Expression, a DetectedIssue and a few more, `reference` is a URI. */
function isReference(object: Json, path: readonly Step[]): boolean {
  if (path[path.length - 2] === "education") return false;
  return Object.keys(object).every((key) => REFERENCE_KEY.test(key));
}

function isRequiredTarget({ type }: Scope, path: readonly Step[]): boolean {
  return REQUIRED_TARGETS.test(
    [type, ...path].filter((step) => typeof step === "string").join("."),
  );
}

/** A nested Bundle checks its own references. */
export function isBundle(object: Json): boolean {
  return object["resourceType"] === "Bundle";
}

type ReferenceVisitor = (url: string, object: Json, path: readonly Step[]) => void;

/** Iterates over keys, since reading `reference` from objects that lack it is much slower. */
function visitReferences(value: object, path: Step[], visit: ReferenceVisitor): void {
  if (path.length > MAX_DEPTH) throw new MaxDepthError();
  if (Array.isArray(value)) {
    const isContained = path.at(-1) === "contained";
    for (let index = 0; index < value.length; index++) {
      const item: unknown = value[index];
      if (!isJson(item) || (isContained && isBundle(item))) continue;
      path.push(index);
      visitReferences(item, path, visit);
      path.pop();
    }
    return;
  }
  for (const key in value) {
    const member = getProperty(value, key);
    if (typeof member === "string") {
      if (key === "reference") visit(member, value as Json, path);
    } else if (typeof member === "object" && member !== null) {
      if (key === "resource" && isBundle(member as Json)) continue;
      path.push(key);
      visitReferences(member, path, visit);
      path.pop();
    }
  }
}

export function checkReferences(
  bundle: Json,
  entries: readonly Scope[],
  context: Context,
  location: RuleLocation,
): Edge[] {
  const { type } = bundle;
  const isLinked = type === "document" || type === "message";
  const edges: Edge[] = [];
  const repeated = type === "history" ? undefined : findRepeatedUrls(entries);
  let byAddress: Map<unknown, Scope> | undefined;

  const report = (
    rule: KeyedRule,
    from: Scope,
    path: readonly Step[],
    expected: string,
    actual: string,
  ): void =>
    context.report(rule, location, `expected ${expected}, found ${actual}`, ...from.steps, ...path);

  const checkUnresolved = (url: string, from: Scope, path: readonly Step[]): void => {
    const isRequired = isLinked && from.steps[1] === 0 && isRequiredTarget(from, path);
    if (isRequired || url.startsWith("urn:uuid:")) {
      const expected = `the ${isLinked ? type : "Bundle"} to hold the target of this reference`;
      const actual = "no entry whose fullUrl it resolves to";
      return report(isRequired ? DANGLING : DANGLING_UUID, from, path, expected, actual);
    }
    if (/^[^/?]*:/.test(url)) return;
    if (!TYPE_AND_ID.test(url)) {
      const isConditional = context.release.resourceTypes.has(/^(\w+)\?/.exec(url)?.[1]);
      const mayBeConditional = type === "transaction" || type === "batch";
      if (isConditional && mayBeConditional) return;
      const actual = isConditional
        ? "a conditional one outside a transaction or batch"
        : describeValue(url);
      return report(REFERENCE_FORM, from, path, "a relative reference of the form Type/id", actual);
    }
    if (!isLinked) return;
    byAddress ??= new Map(entries.map((entry) => [getTypeAndId(entry.value), entry]));
    const candidate = byAddress.get(url.split("/", 2).join("/"));
    if (candidate === undefined) return;
    // The intended target is clear, so it is not also reported as unreachable.
    edges.push([from, candidate]);
    if (context.release.version === "3.0") return;
    const expected = `the reference to resolve to the fullUrl and version of entry[${candidate.steps[1]}]`;
    report(DANGLING, from, path, expected, "that only type and id match");
  };

  for (const from of entries) {
    if (context.isStopped) break;
    if (isBundle(from.value)) continue;
    visitReferences(from.value, [], (url, object, path) => {
      if (url === "" || url[0] === "#") return;
      const target = from.find(stripFragment(url));
      if (target === undefined) {
        if (isReference(object, path)) checkUnresolved(url, from, path);
        return;
      }
      edges.push([from, target]);
      if (repeated?.has(target.entry?.["fullUrl"]) && !url.includes("/_history/"))
        report(AMBIGUOUS, from, path, "one entry to match the reference", "several");
    });
  }
  return edges;
}

export function stripFragment(url: string): string {
  const hash = url.indexOf("#");
  return hash < 0 ? url : url.slice(0, hash);
}

function findRepeatedUrls(entries: readonly Scope[]): Set<unknown> | undefined {
  const seen = new Set<unknown>();
  let repeated: Set<unknown> | undefined;
  for (const { entry } of entries) {
    const fullUrl = entry?.["fullUrl"];
    (seen.has(fullUrl) ? (repeated ??= new Set()) : seen).add(fullUrl);
  }
  return repeated;
}
