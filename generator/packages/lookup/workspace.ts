import type { FhirVersion, GlobalProfile } from "../../runtime/tooling.ts";
import type { Diagnostic } from "../../util/diagnostics.ts";
import type { StructureSummary } from "../definitions/definition-index.ts";
import type { DefinitionType } from "../definitions/definition-schema.ts";
import type { RawQuestionnaire } from "../definitions/documents.ts";
import type { OperationDefinition } from "../definitions/operations.ts";
import type { CodeSystem, StructureDefinition, ValueSet } from "../definitions/resources.ts";
import type { DeclaredExamples } from "../discovery/read-guide.ts";

export type { FhirVersion };

/** Each lookup of a resource returns the same object. */
export interface Definition<Resource> {
  readonly resource: Resource;
  readonly file: string;
  readonly package: FhirPackage;
}

export interface QuestionnaireSource extends RawQuestionnaire {
  readonly package: FhirPackage;
}

export type StructureSource = Definition<StructureDefinition>;

/** A guide in one FHIR version. Lookups search it, its dependencies, other inputs, then embedded packages. */
export interface FhirPackage {
  /** The name in the manifest, else the directory name. */
  readonly name: string;
  readonly version: string | undefined;
  readonly fhirVersion: FhirVersion;
  /** `core` is the specification itself; HL7's extensions and terminology are dependencies. */
  readonly role: "input" | "dependency" | "core";
  readonly isEmbedded: boolean;
  readonly core: FhirPackage;
  findStructure(canonical: string): StructureSource | undefined;
  /** Returns every visible version, in search order. */
  listStructureVersions(url: string): readonly StructureSource[];
  findValueSet(canonical: string): Definition<ValueSet> | undefined;
  findCodeSystem(canonical: string): Definition<CodeSystem> | undefined;
  listCodeSystemVersions(url: string): readonly Definition<CodeSystem>[];
  /** Whether any version of `url` is visible. Parses and caches nothing. */
  hasDefinition(type: "ValueSet" | "CodeSystem", url: string): boolean;
  /** Whether a lookup of `url|version` would return another version. */
  needsSubstitute(type: "ValueSet" | "CodeSystem", canonical: string): boolean;
  /** Lists this package's own StructureDefinitions, sorted by URL. Parses none of them. */
  listStructures(): readonly StructureSummary[];
}

export interface Workspace {
  /** Every StructureDefinition in the inputs, ordered by package, URL and version. */
  readonly structures: readonly StructureSource[];
  /** Also reads those of dependencies, and of `fhirVersion` and the inputs' FHIR versions. */
  readAllStructures(fhirVersion: FhirVersion): readonly StructureSource[];
  /** Covers the inputs and their dependencies. */
  listExtensionUrls(): readonly string[];
  /** Lists the sorted URLs in the inputs and their dependencies, or in the packages embedded for `embeddedVersion`. */
  listUrls(type: DefinitionType, embeddedVersion?: FhirVersion): readonly string[];
  listValueSets(): readonly Definition<ValueSet>[];
  /** The input packages, ordered by name and version. */
  readonly packages: readonly FhirPackage[];
  /** The inputs' Questionnaires that have a URL, sorted by it, with later versions first. */
  readonly questionnaires: readonly QuestionnaireSource[];
  /** Like `questionnaires`, for the examples directories of the inputs. */
  listExampleQuestionnaires(): readonly QuestionnaireSource[];
  /** The inputs' OperationDefinitions, sorted by URL and version. */
  readonly operations: readonly Definition<OperationDefinition>[];
  /** The profiles that the inputs require of every resource of a type. */
  readonly globals: readonly GlobalProfile[];
  /** Malformed files (errors), missing packages and duplicate URLs (warnings). */
  readonly diagnostics: readonly Diagnostic[];
  getCore(fhirVersion: FhirVersion): FhirPackage;
  /** Returns what `url` resolves to in a guide that has only the embedded packages. */
  findEmbeddedValueSet(url: string, fhirVersion: FhirVersion): Definition<ValueSet> | undefined;
  findExamples(guide: FhirPackage): DeclaredExamples | undefined;
  /** Lists the errors of the files for `url`, or of all. Look it up first: some are read lazily. */
  listErrors(url?: string): readonly Diagnostic[];
  /** Reports each lookup so far that returned another version than requested. */
  listSubstitutions(): Diagnostic[];
}
