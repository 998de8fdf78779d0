import type { FhirVersion } from "../../runtime/tooling.ts";
import { splitCanonical } from "../definitions/canonical.ts";
import { getVirtualPackageName } from "../definitions/cross-version-names.ts";
import {
  summarize,
  toIndexKey,
  type EntryIndex,
  type IndexEntry,
  type StructureSummary,
} from "../definitions/definition-index.ts";
import type { DefinitionType } from "../definitions/definition-schema.ts";
import type { CodeSystem, ConformanceResource, ValueSet } from "../definitions/resources.ts";
import { embeddedSets, type EmbeddedPackage } from "../discovery/embedded-releases.ts";
import { fhirVersions, matchesVersion } from "../formats/versions.ts";
import { createCrossVersionIndex } from "./cross-version.ts";
import { openEmbeddedIndex } from "./embedded.ts";
import type { Definition, FhirPackage, StructureSource } from "./workspace.ts";

type Identity = Pick<FhirPackage, "name" | "version" | "fhirVersion" | "role"> & {
  readonly isEmbedded?: true;
};
type LookupResult = Definition<ConformanceResource> | undefined;

type SearchOrder = (type: DefinitionType, url: string) => readonly LinkedPackage[];

export class LinkedPackage implements FhirPackage {
  readonly name: string;
  readonly version: string | undefined;
  readonly fhirVersion: FhirVersion;
  readonly role: FhirPackage["role"];
  readonly isEmbedded: boolean;
  /** Maps each canonical whose version is not available to the definition that was used instead. */
  readonly substitutions = new Map<string, Definition<ConformanceResource>>();
  readonly #core: LinkedPackage;
  readonly #index: EntryIndex;
  readonly #searchOrder: SearchOrder;
  readonly #definitions = new Map<IndexEntry, Definition<ConformanceResource>>();
  readonly #lookupCache = new Map<string, LookupResult>();

  constructor(
    identity: Identity,
    index: EntryIndex,
    searchOrder: SearchOrder,
    core?: LinkedPackage,
  ) {
    this.name = identity.name;
    this.version = identity.version;
    this.fhirVersion = identity.fhirVersion;
    this.role = identity.role;
    this.isEmbedded = identity.isEmbedded ?? false;
    this.#core = core ?? this;
    this.#index = index;
    this.#searchOrder = searchOrder;
  }

  get core(): FhirPackage {
    return this.#core;
  }

  findStructure(canonical: string): StructureSource | undefined {
    return this.#lookUp("StructureDefinition", canonical) as StructureSource | undefined;
  }

  listStructureVersions(url: string): StructureSource[] {
    return this.#listVersions("StructureDefinition", url) as StructureSource[];
  }

  listCodeSystemVersions(url: string): Definition<CodeSystem>[] {
    return this.#listVersions("CodeSystem", url) as Definition<CodeSystem>[];
  }

  hasDefinition(type: DefinitionType, url: string): boolean {
    return this.#searchOrder(type, url).some((owner) => owner.#index.find(type, url).length > 0);
  }

  findValueSet(canonical: string): Definition<ValueSet> | undefined {
    return this.#lookUp("ValueSet", canonical) as Definition<ValueSet> | undefined;
  }

  findCodeSystem(canonical: string): Definition<CodeSystem> | undefined {
    return this.#lookUp("CodeSystem", canonical) as Definition<CodeSystem> | undefined;
  }

  needsSubstitute(type: DefinitionType, canonical: string): boolean {
    const { url, version } = splitCanonical(canonical);
    if (version === undefined || this.#choose(type, canonical)) return false;
    // A definition without a version matches any, and a placeholder has no codes that could differ.
    const other = this.#choose(type, url)?.resource;
    return other?.version !== undefined && !summarize(other).isPlaceholder;
  }

  listStructures(): readonly StructureSummary[] {
    return this.#index.listStructures().flatMap((entry) => entry.structure ?? []);
  }

  listUrls(type: DefinitionType): readonly string[] {
    return this.#index.listUrls(type);
  }

  readStructures(): StructureSource[] {
    return this.#index.listStructures().map((entry) => this.#define(entry) as StructureSource);
  }

  readValueSets(): Definition<ValueSet>[] {
    const entries = this.#index.listValueSets?.() ?? [];
    return entries.map((entry) => this.#define(entry) as Definition<ValueSet>);
  }

  #listVersions(type: DefinitionType, url: string): Definition<ConformanceResource>[] {
    return this.#searchOrder(type, url).flatMap((owner) =>
      owner.#index.find(type, url).map((entry) => owner.#define(entry)),
    );
  }

  #lookUp(type: DefinitionType, canonical: string): LookupResult {
    return this.#lookupCache.getOrInsertComputed(
      toIndexKey(type, canonical),
      () => this.#choose(type, canonical) ?? this.#substitute(type, canonical),
    );
  }

  #substitute(type: DefinitionType, canonical: string): LookupResult {
    const other = this.#choose(type, splitCanonical(canonical).url);
    if (other && this.needsSubstitute(type, canonical)) this.substitutions.set(canonical, other);
    return other;
  }

  #choose(type: DefinitionType, canonical: string): LookupResult {
    const { url, version } = splitCanonical(canonical);
    const core = this.#core;
    const [baseType] = type === "StructureDefinition" ? core.#index.find(type, url) : [];
    if (baseType && isBaseType(baseType)) return core.#define(baseType);

    const packages = this.#searchOrder(type, url);
    const findFirst = (
      owners: readonly LinkedPackage[],
      key: string,
      matches: (entry: IndexEntry) => boolean = () => true,
    ): LookupResult => {
      for (const owner of owners) {
        const entry = owner.#index.find(type, key).find(matches);
        if (entry) return owner.#define(entry);
      }
      return undefined;
    };
    if (version === undefined) {
      return findFirst(packages, url, (entry) => !entry.isPlaceholder) ?? findFirst(packages, url);
    }
    return (
      findFirst(packages, url, (entry) => entry.version === version) ??
      // Core pins its own release even on definitions that are versioned by date.
      (version === core.version ? findFirst([core], url) : undefined) ??
      findFirst(packages, url, (entry) => matchesVersion(version, entry.version)) ??
      // The `|` may be part of the URL.
      findFirst(packages, canonical)
    );
  }

  #define(entry: IndexEntry): Definition<ConformanceResource> {
    return this.#definitions.getOrInsertComputed(entry, () => {
      const { file } = entry;
      if (!this.isEmbedded) return { resource: entry.read(), file, package: this };
      // Many lookups need only the package, and an embedded definition has to be decompressed.
      let resource: ConformanceResource | undefined;
      return {
        get resource() {
          return (resource ??= entry.read());
        },
        file,
        package: this,
      };
    });
  }
}

function isBaseType({ structure }: IndexEntry): boolean {
  return structure?.derivation !== "constraint" && structure?.kind !== "logical";
}

export interface Specification {
  readonly core: LinkedPackage;
  /** The order for a guide: HL7's later packages replace core's copies. */
  readonly searchOrder: readonly LinkedPackage[];
}

export function linkSpecification(
  fhirVersion: FhirVersion,
  getCore: (other: FhirVersion) => LinkedPackage,
): Specification {
  const set = embeddedSets[fhirVersion];
  const core: LinkedPackage = new LinkedPackage(
    { ...set.core, fhirVersion, role: "core", isEmbedded: true },
    openEmbeddedIndex(set.core),
    // Core's value sets keep their published codes, except from terminology.hl7.org, as in the reference validator.
    (type, url) => {
      const isHl7Terminology =
        type === "CodeSystem" && url.startsWith("http://terminology.hl7.org/");
      return type === "StructureDefinition" || isHl7Terminology ? searchOrder : coreFirst;
    },
  );
  const link = (embedded: EmbeddedPackage): LinkedPackage =>
    new LinkedPackage(
      { ...embedded, fhirVersion, role: "dependency", isEmbedded: true },
      openEmbeddedIndex(embedded),
      () => searchOrder,
      core,
    );
  const later = [set.extensions, set.terminology].flatMap((embedded) =>
    embedded ? [link(embedded)] : [],
  );
  const coreFirst = [core, ...later];
  const derive = (source: FhirVersion): LinkedPackage =>
    new LinkedPackage(
      { ...set.core, name: getVirtualPackageName(source), fhirVersion, role: "dependency" },
      createCrossVersionIndex(source, fhirVersion, getCore),
      (type) => (type === "CodeSystem" ? [getCore(source), ...searchOrder] : searchOrder),
      core,
    );
  const derived = fhirVersions.filter((source) => source !== fhirVersion).map(derive);
  const searchOrder = [...(fhirVersion === "3.0" ? coreFirst : [...later, core]), ...derived];
  return { core, searchOrder };
}
