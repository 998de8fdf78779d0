// https://hl7.org/fhir/R5/codesystem-filter-operator.html

import type { ConceptSet } from "../packages/definitions/resources.ts";
import { translateJavaRegex } from "../runtime/tooling.ts";
import type { CodeSystemIndex, IndexedConcept } from "./code-system-index.ts";

export type ConceptFilter = NonNullable<ConceptSet["filter"]>[number];
type ConceptTest = (concept: IndexedConcept) => boolean;
type ValueTest = (text: string) => boolean;

/** Returns undefined if `filter` cannot be evaluated with `index`. */
export function compileFilter(
  filter: ConceptFilter,
  index: CodeSystemIndex,
): ConceptTest | undefined {
  const isOnCode = filter.property === "concept" || filter.property === "code";
  const readCode = ({ code }: IndexedConcept): string[] => [code];
  const getValues = isOnCode ? readCode : createReader(filter.property, index);
  if (!getValues) return undefined;
  if (filter.op === "exists") {
    return (concept) => getValues(concept).length > 0 === (filter.value === "true");
  }
  const matches = createMatcher(filter, index);
  if (!matches) return undefined;
  const isNegated = filter.op === "is-not-a" || filter.op === "not-in";
  return (concept) => getValues(concept).some(matches) !== isNegated;
}

function createReader(
  property: string,
  index: CodeSystemIndex,
): ((concept: IndexedConcept) => readonly string[]) | undefined {
  if (property === "parent") return ({ code }) => index.parents.get(code) ?? [];
  if (property === "child") return ({ code }) => index.children.get(code) ?? [];
  if (property === "inactive") return ({ isInactive }) => [String(isInactive)];
  if (index.propertyNames.has(property)) return ({ properties }) => properties.get(property) ?? [];
  if (property === "display") return ({ display }) => (display === undefined ? [] : [display]);
  return undefined;
}

function createMatcher(filter: ConceptFilter, index: CodeSystemIndex): ValueTest | undefined {
  if (filter.op === "regex") {
    const translated = translateJavaRegex(filter.value, "whole");
    const pattern = translated && new RegExp(translated.source, translated.flags);
    return pattern && ((text) => pattern.test(text));
  }
  const values = selectValues(filter, index);
  const selected = values && new Set(values);
  return selected && ((text) => selected.has(text));
}

function selectValues(
  { op, value }: ConceptFilter,
  { concepts, children, parents }: CodeSystemIndex,
): readonly string[] | undefined {
  if (op === "=") return [value];
  if (op === "in" || op === "not-in") return value.split(",").map((item) => item.trim());
  // The value set was written for another version of the code system.
  if (!concepts.has(value)) return undefined;
  switch (op) {
    case "is-a":
    case "is-not-a":
      return listReachable(value, children);
    case "descendent-of":
      return listReachable(value, children).slice(1);
    case "descendent-leaf":
      return listReachable(value, children).filter((code) => code !== value && !children.has(code));
    case "child-of":
      return children.get(value) ?? [];
    case "generalizes":
      return listReachable(value, parents);
    default:
      return undefined;
  }
}

/** The result begins with `start`. */
function listReachable(start: string, links: ReadonlyMap<string, readonly string[]>): string[] {
  const reached = new Set([start]);
  for (const code of reached) for (const next of links.get(code) ?? []) reached.add(next);
  return [...reached];
}
