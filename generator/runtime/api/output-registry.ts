import type { GlobalProfile } from "../checks/implied-profiles.ts";
import { linkProfile } from "../link/profiles.ts";
import { getOrCompute, linkOnce } from "../support/caches.ts";
import { CORE_URL, type ByVersion, type FhirVersion } from "../support/fhir.ts";
import { getOwnProperty } from "../support/json.ts";
import type { WithDefaults } from "../tables/defaults.ts";
import type { GuardRegistry, Registry } from "../tables/issues.ts";
import type { Questionnaires } from "../tables/questionnaires.ts";
import type { ByName, DefinitionSource, InvariantTexts } from "../tables/tables.ts";
import type { TerminologyTable, WarningTable } from "../tables/terminology.ts";
import { CrossVersionExtensions, type CrossVersionTable } from "./cross-version/extensions.ts";
import {
  createGuardRegistry,
  findProfile,
  type ProfileEntry,
  type RegistryIndex,
} from "./guard-registry.ts";
import { createRegistry } from "./registry.ts";
import { findShippedDefinition, getShippedUrl, type ShippedProfiles } from "./shipped-profiles.ts";
import { createTerminology, findValueSet, type TableLayers } from "./terminology.ts";

export interface Definitions {
  /**
   * Entries with the same URL are in order of precedence, and override shipped profiles. `[]` makes
   * the literal a tuple, since the compiler cannot reduce a union of 1,000 item types (TS2590).
   */
  readonly entries: readonly [] | readonly ProfileEntry[];
  readonly shipped: ByVersion<() => ShippedProfiles>;
  readonly crossVersion?: ByVersion<() => CrossVersionTable>;
  readonly terminology: TableLayers<TerminologyTable>;
  /** The URLs of the extensions that `--only` excluded, without the prefix `CORE_URL`. */
  readonly leftOut?: () => readonly string[];
  readonly globals?: readonly GlobalProfile[];
  readonly questionnaires?: Pick<Questionnaires, "list">;
}

export interface RegistryExtras {
  readonly withDefaults: WithDefaults;
  readonly getWarnings: () => TableLayers<WarningTable>;
  readonly invariantTexts: ByVersion<InvariantTexts>;
  /** Keyed by URL without the prefix `CORE_URL`: the profile names that differ from their key. */
  readonly names: ByVersion<() => ByName<string>>;
}

export function createDefaultRegistry(
  definitions: Definitions,
  warnings?: TableLayers<WarningTable>,
): GuardRegistry {
  return createGuardRegistry(indexDefinitions(definitions, warnings, {}));
}

/** Calls `getDefinitions` on first use. */
export function createOutputRegistry(
  getDefinitions: () => Definitions,
  extras: RegistryExtras,
): Registry {
  let registry: Registry | undefined;
  const getRegistry = (): Registry =>
    (registry ??= createRegistry({
      ...indexDefinitions(getDefinitions(), extras.getWarnings(), extras.names),
      ...extras,
    }));
  return {
    get: (url) => getRegistry().get(url),
    validate: (resource, options) => getRegistry().validate(resource, options),
    get "~guards"() {
      return getRegistry()["~guards"];
    },
  };
}

function indexDefinitions(
  { entries, shipped, crossVersion, terminology, leftOut, globals, questionnaires }: Definitions,
  warnings: TableLayers<WarningTable> | undefined,
  names: RegistryExtras["names"],
): RegistryIndex {
  const byUrl = new Map<string, ProfileEntry[]>();
  for (const entry of entries) getOrCompute(byUrl, entry.url, () => []).push(entry);
  const versions = Object.keys(shipped) as FhirVersion[];
  const findShipped = (url: string, fhirVersion: FhirVersion): ProfileEntry[] => {
    const [getProfiles, getNames] = [shipped[fhirVersion], names[fhirVersion]];
    if (!getProfiles) return [];
    return Object.entries(linkOnce(getProfiles, "", getProfiles)).flatMap(([version, profiles]) => {
      const definition = findShippedDefinition(profiles, url);
      if (!definition) return [];
      const key = url.replace(CORE_URL, "");
      const name = getOwnProperty(getNames && linkOnce(getNames, "", getNames), key) ?? key;
      const { type } = linkProfile(definition);
      return { url, version: version || undefined, name, type: type.name, fhirVersion, definition };
    });
  };
  const derived = new Map(
    Object.entries(crossVersion ?? {}).map(([key, getTable]) => {
      const version = key as FhirVersion;
      const findDefinition = (url: string): DefinitionSource | undefined =>
        findProfile(index, url, version)?.definition;
      return [version, new CrossVersionExtensions(getTable, version, findDefinition)];
    }),
  );
  const index: RegistryIndex = {
    findEntries(url, fhirVersion, profileVersion) {
      const declared = byUrl.get(url) ?? [];
      const isMatch = (entry: ProfileEntry): boolean =>
        entry.fhirVersion === fhirVersion && entry.version === (profileVersion ?? entry.version);
      // Searching the shipped profiles would take a fifth of a guard's first call.
      if (fhirVersion && declared.some(isMatch)) return declared;
      const findOthers = (version: FhirVersion): ProfileEntry | ProfileEntry[] =>
        // A declared extension takes precedence, and then the table need not be decoded.
        (declared.every((entry) => entry.fhirVersion !== version) &&
          derived.get(version)?.findEntry(url)) ||
        findShipped(url, version);
      return [...declared, ...(fhirVersion ? [fhirVersion] : versions).flatMap(findOthers)];
    },
    getDefaultVersion: () => (!shipped["4.0"] && versions[0]) || "4.0",
    listModifierCandidates: (fhirVersion) => [
      ...byUrl.keys(),
      ...Object.values(shipped[fhirVersion]?.() ?? {})
        .flat()
        .map(getShippedUrl),
    ],
    terminology: createTerminology(terminology, warnings),
    extensions: {
      listOmitted: leftOut ?? (() => []),
      findError: (url, fhirVersion) => derived.get(fhirVersion)?.findError(url),
    },
    globals,
    questionnaires: {
      list: questionnaires?.list ?? (() => []),
      findValueSet: (canonical, fhirVersion) => findValueSet(terminology, canonical, fhirVersion),
    },
  };
  return index;
}
