import { getOrCompute } from "../../support/caches.ts";
import { getProperty, type Json } from "../../support/json.ts";
import type { Codes } from "../../tables/tables.ts";
import { LinkedCodes } from "../bindings.ts";
import { getObjects } from "./items.ts";

interface ConceptListing {
  /** Each has a `system` and a `code`. */
  readonly concepts: readonly Json[];
  readonly open: Codes["open"];
}

/** For a ValueSet that comes with a response. Filters, imports and whole systems stay `open`. */
export function linkValueSet({ url, id, compose, expansion }: Json): LinkedCodes {
  const composed = readCompose(compose);
  const isExpanded = composed.open && getProperty(expansion, "contains") !== undefined;
  const { concepts, open } = isExpanded ? readExpansion(expansion) : composed;
  const systems = new Map<string, string[]>();
  for (const { system, code } of concepts)
    if (typeof system === "string" && typeof code === "string")
      getOrCompute(systems, system, () => []).push(code);
  return new LinkedCodes({
    url: typeof url === "string" ? url : `#${typeof id === "string" ? id : ""}`,
    systems: Object.fromEntries(systems),
    ...(open && { open, reason: "the value set does not list all its codes" }),
  });
}

function isListed({ system, concept, filter, valueSet }: Json): boolean {
  return typeof system === "string" && concept !== undefined && !filter && !valueSet;
}

function listConcepts({ system, concept }: Json): Json[] {
  return getObjects(concept).flatMap(({ code }) =>
    typeof code === "string" ? { system, code } : [],
  );
}

function readCompose(compose: unknown): ConceptListing {
  const includes = getObjects(getProperty(compose, "include"));
  const excludes = getObjects(getProperty(compose, "exclude"));
  if (includes.length === 0 || !excludes.every(isListed)) return { concepts: [], open: "any" };
  const getKey = ({ system, code }: Json): string => `${system} ${code}`;
  const excluded = new Set(excludes.flatMap(listConcepts).map(getKey));
  const concepts = includes
    .filter(isListed)
    .flatMap(listConcepts)
    .filter((concept) => !excluded.has(getKey(concept)));
  const others = [...new Set(includes.filter((set) => !isListed(set)).map(({ system }) => system))];
  if (others.length === 0) return { concepts, open: undefined };
  const areSystems = others.every((system) => typeof system === "string");
  return { concepts, open: areSystems ? others : "any" };
}

function readExpansion(expansion: unknown): ConceptListing {
  const concepts = new Set(getObjects(getProperty(expansion, "contains")));
  for (const { contains } of concepts)
    for (const child of getObjects(contains)) concepts.add(child);
  const total = getProperty(expansion, "total");
  const isPartial =
    (typeof total === "number" && total > concepts.size) ||
    getProperty(expansion, "offset") ||
    getObjects(getProperty(expansion, "extension")).some(
      ({ url, valueBoolean }) => /-(?:unclosed|toocostly)$/.test(String(url)) && valueBoolean,
    );
  return {
    concepts: [...concepts].filter(({ abstract }) => abstract !== true),
    open: isPartial ? "any" : undefined,
  };
}
