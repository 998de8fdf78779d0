// Finds the definitions of `fhir-profilegen/core` by binary search. An index with keys would repeat
// each URL, which adds 5 KB to a gzipped bundle.

import { linkOnce } from "../support/caches.ts";
import { CORE_URL } from "../support/fhir.ts";
import type { ByName, DefinitionSource } from "../tables/tables.ts";

/** Keyed by profile version ("" for none). Each list is sorted by URL, in code unit order. */
export type ShippedProfiles = ByName<readonly DefinitionSource[]>;

export function getShippedUrl(definition: DefinitionSource): string {
  const table = definition();
  return "url" in table ? table.url : CORE_URL + table.name;
}

/** Evaluates only the tables that the search visits, each at most once. */
export function findShippedDefinition(
  definitions: readonly DefinitionSource[],
  url: string,
): DefinitionSource | undefined {
  const urls = linkOnce(definitions, "", () => new Array<string>(definitions.length));
  let [start, end] = [0, definitions.length];
  while (start < end) {
    const middle = (start + end) >> 1;
    const definition = definitions[middle] as DefinitionSource;
    const middleUrl = (urls[middle] ??= getShippedUrl(definition));
    if (middleUrl === url) return definition;
    if (middleUrl < url) start = middle + 1;
    else end = middle;
  }
  return undefined;
}
