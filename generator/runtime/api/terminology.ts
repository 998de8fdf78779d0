import { linkOnce } from "../support/caches.ts";
import type { ByVersion, FhirVersion } from "../support/fhir.ts";
import { getOwnProperty } from "../support/json.ts";
import { cacheByUrl } from "../support/url-cache.ts";
import { expandPrefixes, toggleTexts, unpack } from "../tables/packed.ts";
import type { Codes, CodeSource } from "../tables/tables.ts";
import {
  expandValueSet,
  type CodeSystemTable,
  type Terminology,
  type TerminologyTable,
  type WarningTable,
} from "../tables/terminology.ts";

/** For each FHIR version: the guides' table, then the specification's. */
export type TableLayers<Table> = ByVersion<readonly (() => Table)[]>;

/** Each table is unpacked on first use. */
export function createTerminology(
  tables: TableLayers<TerminologyTable>,
  warnings: TableLayers<WarningTable> | undefined,
): Terminology {
  const unpackCodeSystem = (url: string, fhirVersion: FhirVersion): CodeSystemTable[] => {
    const layers = linkLayers(tables, fhirVersion).map((layer, layerIndex) => {
      const displays = getOwnProperty(linkLayers(warnings, fhirVersion)[layerIndex]?.displays, url);
      return unpackVersions(layer, url).map((table, index) => {
        const texts = displays?.[index];
        return texts ? addDisplays(table, unpack(texts())) : table;
      });
    });
    // A guide's release replaces the specification's entry that only names the code system.
    return layers.flatMap((layer, index) =>
      index > 0 && layers[0]?.length ? layer.filter((table) => !isPlaceholder(table)) : layer,
    );
  };
  return {
    omitsWarnings: warnings === undefined,
    findCodeSystems: cacheByUrl(unpackCodeSystem),
    isValueSet: (url, fhirVersion) =>
      linkLayers(tables, fhirVersion).some(({ valueSets }) =>
        linkOnce(valueSets, "", () => new Set(expandPrefixes(unpack(valueSets)))).has(url),
      ),
    findExtensible: (url, fhirVersion) =>
      linkLayers(warnings, fhirVersion)
        .map(({ extensible }) => getOwnProperty(extensible, url))
        .find(Boolean) ?? [],
  };
}

function linkLayers<Table>(
  layers: TableLayers<Table> | undefined,
  fhirVersion: FhirVersion,
): Table[] {
  const sources = layers?.[fhirVersion];
  return sources ? linkOnce(sources, "", () => sources.map((source) => source())) : [];
}

function hasBase(header: string): boolean {
  // The flags are the last field but one.
  return header[header.lastIndexOf("\t") - 1] === "b";
}

function unpackVersions(table: TerminologyTable, url: string): CodeSystemTable[] {
  return linkOnce(table, "", () => indexRows(table))(url);
}

/** Returns a function that unpacks each version of a URL. */
function indexRows(table: TerminologyTable): (url: string) => CodeSystemTable[] {
  const headers = expandPrefixes(unpack(table.headers));
  const { separator, lines } = table.codes;
  // An empty text ends each row. Splitting all rows would add a tenth to a guard's first call.
  const text = ["", ...lines, ""].join(separator);
  const starts = [0];
  let withBases: string[] | undefined;
  return (url) => {
    const versions: CodeSystemTable[] = [];
    headers.forEach((header, index) => {
      if (header.indexOf("\t") !== url.length || !header.startsWith(url)) return;
      while (starts.length <= index + 1)
        starts.push(text.indexOf(separator + separator, starts.at(-1)) + 1);
      const changes = text.slice(starts[index], starts[index + 1]).split(separator);
      const base = hasBase(header)
        ? table.bases?.[(withBases ??= headers.filter(hasBase)).indexOf(header)]
        : undefined;
      const previous = base?.().systems?.[url] ?? versions.at(-1)?.concepts ?? [];
      const codes = toggleTexts(previous, expandPrefixes(changes.slice(1, -1)));
      versions.push(parseHeader(header, codes));
    });
    return versions;
  };
}

type ValueSetEntry = readonly [version: string, codes?: CodeSource];

/** Returns the codes of a value set, for a Questionnaire that is not among the inputs. */
export function findValueSet(
  tables: TableLayers<TerminologyTable>,
  canonical: string,
  fhirVersion: FhirVersion,
): CodeSource | undefined {
  const [url = "", expected] = canonical.split("|");
  const [version, codes] =
    linkLayers(tables, fhirVersion)
      .map((layer) => linkOnce(layer, "valueSets", () => indexValueSets(layer)).get(url))
      .find(Boolean) ?? [];
  return (expected ?? version) === version ? codes : undefined;
}

function indexValueSets(table: TerminologyTable): Map<string, ValueSetEntry> {
  const byUrl = new Map<string, ValueSetEntry>(Object.entries(table.otherValueSets?.() ?? {}));
  const versionCounts = new Map<string, number>();
  for (const header of expandPrefixes(unpack(table.headers))) {
    const [system = "", , systemVersion = "", , abbreviations] = header.split("\t");
    const index = versionCounts.get(system) ?? 0;
    versionCounts.set(system, index + 1);
    for (const text of abbreviations ? abbreviations.split(" ") : []) {
      const [url, version] = expandValueSet(text, system, systemVersion);
      const getCodes = (): Codes => {
        const { concepts = [], isCaseInsensitive } = unpackVersions(table, system)[index] ?? {};
        const caseInsensitive = isCaseInsensitive ? [system] : [];
        return { url, systems: { [system]: concepts }, caseInsensitive };
      };
      byUrl.set(url, [version, getCodes]);
    }
  }
  return byUrl;
}

function parseHeader(header: string, concepts: readonly string[]): CodeSystemTable {
  const [, content, version, flags = ""] = header.split("\t");
  return {
    ...(version && { version }),
    content: content as CodeSystemTable["content"],
    isCaseInsensitive: flags.includes("i"),
    concepts,
  };
}

function addDisplays(table: CodeSystemTable, texts: readonly string[]): CodeSystemTable {
  const concepts = table.concepts.map((code, index) =>
    texts[index] ? `${code}\t${texts[index]}` : code,
  );
  return { ...table, concepts };
}

function isPlaceholder({ content, version, concepts }: CodeSystemTable): boolean {
  return content === "unlisted" && version === undefined && concepts.length === 0;
}
