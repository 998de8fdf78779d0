// Each entry of a document or a message is connected to the first, by references in either direction.

import { appendItem, type Json } from "../../support/json.ts";
import { visitObjects } from "../../support/objects.ts";
import type { Scope } from "../../support/scope.ts";
import { isUriProperty } from "../../support/uri-properties.ts";
import type { Context, RuleLocation } from "../../tables/context.ts";
import type { KeyedRule } from "../../tables/rules.ts";
import { getTypeAndId } from "./entries.ts";
import { listLinkUrls } from "./links.ts";
import { isBundle, stripFragment, type Edge } from "./references.ts";

const REACHABLE: KeyedRule = { key: "reachable", kind: "reference", severity: "error" };

function findConnected(starts: readonly Scope[], edges: readonly Edge[]): Set<Scope> {
  const neighbours = new Map<Scope, Scope[]>();
  for (const [from, to] of edges) {
    neighbours.set(from, appendItem(neighbours.get(from), to));
    neighbours.set(to, appendItem(neighbours.get(to), from));
  }
  const reached = new Set(starts);
  for (const entry of reached) neighbours.get(entry)?.forEach((next) => reached.add(next));
  return reached;
}

function listUrlEdges(entries: readonly Scope[]): Edge[] {
  const edges: Edge[] = [];
  for (const entry of entries) {
    visitObjects(entry.value, (object, path) => {
      if (isBundle(object)) return false;
      const isExtension = /^(?:modifierE|e)xtension$/.test(String(path[path.length - 2]));
      for (const key in object) {
        if (!isUriProperty(key) || key === "system" || (isExtension && key === "url")) continue;
        const value = object[key];
        for (const url of Array.isArray(value) ? value : [value]) {
          const target = typeof url === "string" && entry.find(stripFragment(url));
          if (target) edges.push([entry, target]);
        }
      }
      return true;
    });
  }
  return edges;
}

export function checkReachability(
  bundle: Json,
  entries: readonly Scope[],
  references: readonly Edge[],
  context: Context,
  location: RuleLocation,
): void {
  const isDocument = bundle["type"] === "document";
  const rule: KeyedRule = isDocument ? REACHABLE : { ...REACHABLE, severity: "warning" };
  const [first] = entries;
  const start = isDocument ? "Composition" : "MessageHeader";
  // Another rule reports a wrong first entry, which makes reachability meaningless.
  if (first?.type !== start || !context.isEnabled(rule)) return;
  const byReference = findConnected([first], references);
  if (entries.every((entry) => byReference.has(entry))) return;

  const stylesheets = new Set(listLinkUrls(bundle, "stylesheet").filter(Boolean));
  const isStylesheet = ({ value, entry }: Scope): boolean =>
    stylesheets.has(getTypeAndId(value)) || stylesheets.has(entry?.["fullUrl"]);
  const reached = findConnected(
    [first, ...entries.filter(isStylesheet)],
    [...references, ...listUrlEdges(entries)],
  );
  const message = `expected references that connect the entry to the ${start}, found none`;
  for (const entry of entries) {
    if (!reached.has(entry))
      context.report(rule, location, { message, isConsequence: true }, ...entry.steps.slice(0, 2));
  }
}
