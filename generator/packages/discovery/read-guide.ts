import type { FhirVersion } from "../../runtime/tooling.ts";
import { InputError, isError, type Diagnostic } from "../../util/diagnostics.ts";
import { memoize } from "../../util/memo.ts";
import { compareText } from "../../util/strings.ts";
import type { SourceFile } from "../archives/directory.ts";
import { checkDefinition, supportedVersions } from "../definitions/check-definition.ts";
import {
  summarize,
  toIndexKey,
  type DeferredEntries,
  type IndexEntry,
} from "../definitions/definition-index.ts";
import { isDefinitionType } from "../definitions/definition-schema.ts";
import {
  readDocument,
  type DefinitionDocument,
  type DocumentOptions,
} from "../definitions/documents.ts";
import type { GetProperties } from "../definitions/misspelled-keys.ts";
import { isR5Type } from "../definitions/r5-types.ts";
import type { ConformanceResource } from "../definitions/resources.ts";
import { compareVersions, toFhirVersion } from "../formats/versions.ts";
import type { PackageRequest } from "../remote/choose-version.ts";
import type { GuideFiles } from "./guides.ts";
import type { PackageManifest } from "./manifest.ts";
import { readPackageIndex } from "./package-index.ts";
import { RUN_SUSHI_MESSAGE } from "./sushi.ts";

export interface GuideEntry extends IndexEntry {
  /** Undefined for terminology outside a package, which serves every version. */
  readonly fhirVersion: FhirVersion | undefined;
}

/** Any other instance among the inputs may be real data, and so is never used. */
export interface DeclaredExamples {
  /** The files in the examples directory of a package or project. */
  readonly files: readonly SourceFile[];
  readonly references: readonly string[];
  /** The files without a definition, which may contain one of `references`. */
  readonly otherFiles: readonly SourceFile[];
}

export interface Guide {
  readonly name: string;
  readonly label: string;
  readonly manifest: PackageManifest | undefined;
  readonly fhirVersion: FhirVersion | undefined;
  readonly dependencies: readonly PackageRequest[];
  readonly globals: DefinitionDocument["globals"];
  /** Empty for a dependency. */
  readonly questionnaires: DefinitionDocument["questionnaires"];
  /** Reads the examples directory on the first call. */
  readonly listExampleQuestionnaires: () => DefinitionDocument["questionnaires"];
  /** Empty for a dependency. */
  readonly operations: DefinitionDocument["operations"];
  readonly entries: readonly GuideEntry[];
  readonly examples: DeclaredExamples;
  readonly deferred: DeferredEntries;
  readonly diagnostics: readonly Diagnostic[];
  /** Covers the files read so far, even of a dependency. */
  listErrors(): readonly Diagnostic[];
}

export interface ReadOptions extends Pick<DocumentOptions, "limits" | "findProperty"> {
  readonly getProperties: GetProperties;
  readonly role: "input" | "dependency";
  /** The default for a guide whose manifest declares none. */
  readonly fhirVersion: FhirVersion | undefined;
}

export function readGuide(source: GuideFiles, options: ReadOptions): Guide {
  const { name, label, manifest } = source;
  const fhirVersion = (manifest && getFhirVersion(manifest)) ?? options.fhirVersion;
  const isInput = options.role === "input";
  const files = source.files.filter((file) => !isShorthand(file));
  const baseOptions = { ...options, fhirVersion, isPublished: source.isPublished === true };
  const findCanonical = memoize(() => manifest?.canonical ?? findGuideUrl(files, baseOptions));
  const documentOptions = source.isPublished ? baseOptions : { ...baseOptions, findCanonical };
  // The user cannot correct a published package or a dependency.
  const authoring = isInput && !source.isPublished ? options : undefined;
  const globals: DefinitionDocument["globals"][number][] = [];
  const questionnaires: DefinitionDocument["questionnaires"][number][] = [];
  const operations: DefinitionDocument["operations"][number][] = [];
  const references: string[] = [];
  const dependencies = [...(manifest?.dependencies ?? [])];
  const diagnostics: Diagnostic[] = [];

  function readEntries(file: SourceFile): GuideEntry[] {
    const document = readDocument(file, documentOptions);
    diagnostics.push(...document.diagnostics);
    globals.push(...document.globals);
    for (const reference of document.examples) references.push(reference);
    if (isInput) questionnaires.push(...document.questionnaires);
    if (isInput) operations.push(...document.operations);
    if (!manifest) dependencies.push(...document.dependencies);
    return document.definitions.flatMap((raw, index) => {
      const checked = checkDefinition(raw, fhirVersion, diagnostics, authoring);
      if (!checked) return [];
      return {
        ...summarize(checked.resource),
        fhirVersion: checked.fhirVersion,
        file: raw.label,
        // Little of a dependency is ever used, so it is read again rather than kept.
        read: isInput ? () => checked.resource : createReader(file, index, documentOptions),
      };
    });
  }

  const indexFile = isInput || !fhirVersion ? undefined : source.index;
  const { eager, deferred } = splitByIndex(files, indexFile);
  const entriesByFile = eager.map(readEntries);
  const entries = entriesByFile.flat();
  const otherFiles = eager.filter((_, index) => !entriesByFile[index]?.length);
  const hasContent =
    entries.length + questionnaires.length + operations.length + diagnostics.length > 0;
  if (isInput) diagnostics.push(...explainMissingContent(source, hasContent));
  return {
    name,
    label,
    manifest,
    fhirVersion,
    dependencies,
    globals,
    questionnaires,
    listExampleQuestionnaires: memoize(() =>
      (source.examples ?? []).flatMap((file) => readDocument(file, documentOptions).questionnaires),
    ),
    operations,
    entries,
    examples: { files: source.examples ?? [], references, otherFiles },
    deferred: new Map([...deferred].map(([key, list]) => [key, () => list.flatMap(readEntries)])),
    listErrors: () => diagnostics.filter(isError),
    // An error in a dependency matters only to the profiles that use it, and those report it.
    diagnostics: diagnostics.map((diagnostic) =>
      isInput ? diagnostic : { ...diagnostic, severity: "warning" },
    ),
  };
}

export function compareGuides(left: Guide, right: Guide): number {
  return (
    compareText(left.name, right.name) ||
    compareVersions(left.manifest?.version, right.manifest?.version) ||
    compareText(left.label, right.label)
  );
}

function getFhirVersion({ fhirVersions, file }: PackageManifest): FhirVersion | undefined {
  const [version] = fhirVersions.flatMap((label) => toFhirVersion(label) ?? []);
  if (version !== undefined || fhirVersions.length === 0) return version;
  const declared = fhirVersions.join(", ");
  throw new InputError(`${file}: The package is for FHIR ${declared}; ${supportedVersions}.`);
}

/** Returns the canonical URL of the ImplementationGuides in `files`, unless they differ in it. */
function findGuideUrl(files: readonly SourceFile[], options: DocumentOptions): string | undefined {
  const urls = new Set(files.flatMap((file) => readDocument(file, options).canonical ?? []));
  return urls.size === 1 ? [...urls][0] : undefined;
}

/** Terminology packages have thousands of files, so those in `indexFile` are read on demand. */
function splitByIndex(
  files: readonly SourceFile[],
  indexFile: SourceFile | undefined,
): { eager: SourceFile[]; deferred: Map<string, SourceFile[]> } {
  const index = indexFile && readPackageIndex(indexFile);
  const eager: SourceFile[] = [];
  const deferred = new Map<string, SourceFile[]>();
  for (const file of files) {
    const { resourceType, url, type } = index?.get(file.name) ?? {};
    // The profiles of these types may add a FHIR version to the guide.
    if (isDefinitionType(resourceType) && url !== undefined && !isR5Type(type)) {
      deferred.getOrInsertComputed(toIndexKey(resourceType, url), () => []).push(file);
    } else if (resourceType === undefined || isDefinitionType(resourceType)) {
      eager.push(file);
    }
  }
  return { eager, deferred };
}

function isShorthand({ name }: SourceFile): boolean {
  return /\.fsh$/i.test(name);
}

function explainMissingContent(source: GuideFiles, hasContent: boolean): Diagnostic[] {
  const { label, files, manifest } = source;
  const isCompiled = files.some((file) => /(^|[\\/])fsh-generated[\\/]/.test(file.label));
  const shorthand = isCompiled ? undefined : files.find(isShorthand);
  if (shorthand && !hasContent) throw new InputError(`${shorthand.label}: ${RUN_SUSHI_MESSAGE}`);
  if (shorthand)
    return [{ severity: "warning", file: shorthand.label, message: RUN_SUSHI_MESSAGE }];
  if (hasContent || (manifest && manifest.dependencies.length > 0)) return [];
  const message = "The input contains no StructureDefinition, ValueSet or CodeSystem.";
  return [{ severity: "information", file: label, message }];
}

function createReader(
  file: SourceFile,
  index: number,
  options: DocumentOptions,
): () => ConformanceResource {
  return () => {
    const raw = readDocument(file, options).definitions[index];
    const checked = raw && checkDefinition(raw, options.fhirVersion, []);
    if (!checked) throw new InputError(`${file.label} changed while it was being read.`);
    return checked.resource;
  };
}
