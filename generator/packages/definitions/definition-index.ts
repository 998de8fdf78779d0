import { compareText } from "../../util/strings.ts";
import { compareVersions } from "../formats/versions.ts";
import type { DefinitionType } from "./definition-schema.ts";
import type { ConformanceResource, StructureDefinition } from "./resources.ts";

export interface StructureSummary {
  readonly url: string;
  readonly name: string | undefined;
  readonly type: string;
  readonly kind: StructureDefinition["kind"];
  readonly derivation: StructureDefinition["derivation"];
  readonly abstract: boolean;
}

export interface DefinitionSummary {
  readonly resourceType: DefinitionType;
  readonly url: string;
  readonly version: string | undefined;
  /** A code system whose `content` is `not-present`. */
  readonly isPlaceholder: boolean;
  readonly structure: StructureSummary | undefined;
}

export interface IndexEntry extends DefinitionSummary {
  readonly file: string;
  read(): ConformanceResource;
}

export interface EntryIndex {
  /** Returns every version, the newest first. */
  find(type: DefinitionType, url: string): readonly IndexEntry[];
  listStructures(): readonly IndexEntry[];
  /** Parses no definition. */
  listUrls(type: DefinitionType): readonly string[];
  /** Sorted by URL and version. Only the index of an input implements it. */
  listValueSets?(): readonly IndexEntry[];
}

export function summarize(resource: ConformanceResource): DefinitionSummary {
  return {
    resourceType: resource.resourceType,
    url: resource.url,
    version: resource.version,
    isPlaceholder: resource.resourceType === "CodeSystem" && resource.content === "not-present",
    structure:
      resource.resourceType === "StructureDefinition" ? summarizeStructure(resource) : undefined,
  };
}

function summarizeStructure(structure: StructureDefinition): StructureSummary {
  const { url, name, type, kind, derivation } = structure;
  return { url, name, type, kind, derivation, abstract: structure.abstract === true };
}

export function compareSummaries(left: DefinitionSummary, right: DefinitionSummary): number {
  return compareText(left.url, right.url) || compareVersions(left.version, right.version);
}

/** Maps each `toIndexKey` to a function that reads the files that `.index.json` lists for it. */
export type DeferredEntries = ReadonlyMap<string, () => readonly IndexEntry[]>;

export function toIndexKey(type: DefinitionType, url: string): string {
  return `${type} ${url}`;
}

export function createIndex(entries: readonly IndexEntry[], deferred: DeferredEntries): EntryIndex {
  const byKey = groupByUrl(entries);
  const versionsByKey = new Map<string, readonly IndexEntry[]>();

  function listVersions(key: string): readonly IndexEntry[] {
    // URLs come from instances too, so misses must not be cached.
    if (!byKey.has(key) && !deferred.has(key)) return [];
    return versionsByKey.getOrInsertComputed(key, () =>
      [...(byKey.get(key) ?? []), ...(deferred.get(key)?.() ?? [])]
        .filter((entry) => toIndexKey(entry.resourceType, entry.url) === key)
        .sort((left, right) => compareSummaries(right, left)),
    );
  }

  const listKeys = (type: DefinitionType): string[] =>
    [...new Set([...byKey.keys(), ...deferred.keys()])].filter((key) =>
      key.startsWith(toIndexKey(type, "")),
    );
  const listEntries = (type: DefinitionType): IndexEntry[] =>
    listKeys(type).flatMap(listVersions).sort(compareSummaries);

  return {
    find: (type, url) => listVersions(toIndexKey(type, url)),
    listUrls: (type) => listKeys(type).map((key) => key.slice(toIndexKey(type, "").length)),
    listStructures: () => listEntries("StructureDefinition"),
    listValueSets: () => listEntries("ValueSet"),
  };
}

export function groupByUrl<Entry extends DefinitionSummary>(
  entries: readonly Entry[],
): Map<string, Entry[]> {
  return Map.groupBy(entries, ({ resourceType, url }) => toIndexKey(resourceType, url));
}
