import { isDeepStrictEqual } from "node:util";
import type { FhirVersion } from "../../runtime/tooling.ts";
import { describeDiagnostic, type Diagnostic } from "../../util/diagnostics.ts";
import { memoize } from "../../util/memo.ts";
import { compareText } from "../../util/strings.ts";
import { isPublishedPackage, isVirtualPackage } from "../definitions/cross-version-names.ts";
import { createIndex, groupByUrl, type IndexEntry } from "../definitions/definition-index.ts";
import { isR5Type } from "../definitions/r5-types.ts";
import { findEmbeddedRole } from "../discovery/embedded-releases.ts";
import { compareGuides, type Guide } from "../discovery/read-guide.ts";
import { compareVersions, fhirVersions } from "../formats/versions.ts";
import { removeDuplicates } from "./duplicates.ts";
import { LinkedPackage, linkSpecification, type Specification } from "./linked-package.ts";
import { listInputOperations } from "./operations.ts";
import type { QuestionnaireSource, Workspace } from "./workspace.ts";

interface GuidePart {
  readonly guide: Guide;
  readonly entries: readonly IndexEntry[];
  readonly linked: LinkedPackage;
}

/** `dependencies` has every guide as a key, whether input or not. */
export function linkWorkspace(
  inputs: readonly Guide[],
  dependencies: ReadonlyMap<Guide, readonly Guide[]>,
  earlierDiagnostics: readonly Diagnostic[],
): Workspace {
  const guides = [...dependencies.keys()].sort(compareGuides);
  const diagnostics = [...earlierDiagnostics, ...guides.flatMap((guide) => guide.diagnostics)];
  const specifications = new Map<FhirVersion, Specification>();
  const versionsInUse = fhirVersions.filter((version) =>
    inputs.some((guide) => listFhirVersions(guide).includes(version)),
  );
  const newestFirst = inputs.toSorted(
    (left, right) => compareText(left.name, right.name) || compareGuides(right, left),
  );

  const getSpecification = (fhirVersion: FhirVersion): Specification =>
    specifications.getOrInsertComputed(fhirVersion, () => linkSpecification(fhirVersion, getCore));
  const getCore = (fhirVersion: FhirVersion): LinkedPackage => getSpecification(fhirVersion).core;

  /** Returns `start`, then the transitive dependencies in breadth-first order. */
  function listWithDependencies(start: readonly Guide[]): Guide[] {
    const reached = new Set(start);
    for (const guide of reached)
      dependencies.get(guide)?.forEach((dependency) => reached.add(dependency));
    return [...reached];
  }

  function computeSearchOrder(guide: Guide, fhirVersion: FhirVersion): LinkedPackage[] {
    const listParts = (other: Guide): LinkedPackage[] =>
      parts.filter((part) => part.guide === other).map((part) => part.linked);
    const listVersionParts = (other: Guide): LinkedPackage[] =>
      listParts(other).filter((linked) => linked.fhirVersion === fhirVersion);
    // A declared dependency counts even if it is for another FHIR version.
    const declared = listWithDependencies([guide]).flatMap((other) => {
      const matching = listVersionParts(other);
      const hasR5Types = other.entries.some(({ structure }) => isR5Type(structure?.type));
      return matching.length > 0 && !hasR5Types ? matching : [...matching, ...listParts(other)];
    });
    const others = listWithDependencies(newestFirst).flatMap(listVersionParts);
    const embedded = getSpecification(fhirVersion).searchOrder;
    // An embedded package that replaces a dependency precedes other guides' releases of it.
    const installed = dependencies.get(guide)?.map(({ name }) => findEmbeddedRole(name)) ?? [];
    const replacements = embedded.filter(({ name }) => {
      const role = findEmbeddedRole(name);
      return (
        !installed.includes(role) &&
        guide.dependencies.some((other) => findEmbeddedRole(other.name) === role)
      );
    });
    const order = [...declared.slice(1), ...others].flatMap((other) => [
      ...replacements.filter(({ name }) => findEmbeddedRole(name) === findEmbeddedRole(other.name)),
      other,
    ]);
    // HL7's cross-version packages carry another version's code systems under this one's URLs.
    const published = order.filter(({ name }) => isPublishedPackage(name));
    const usual = order.filter((other) => !published.includes(other));
    const releasePackages = embedded.filter(({ name }) => !isVirtualPackage(name));
    const preferred = [...declared.slice(0, 1), ...usual, ...releasePackages];
    return [...new Set([...preferred, ...published, ...embedded])];
  }

  function createPart(guide: Guide, fhirVersion: FhirVersion): GuidePart {
    const role = inputs.includes(guide) ? "input" : "dependency";
    const entries = removeDuplicates(
      guide.entries.filter((entry) => (entry.fhirVersion ?? fhirVersion) === fhirVersion),
      role === "input" ? diagnostics : [],
    );
    let order: LinkedPackage[] | undefined;
    const linked = new LinkedPackage(
      { name: guide.name, version: guide.manifest?.version, fhirVersion, role },
      createIndex(entries, fhirVersion === guide.fhirVersion ? guide.deferred : new Map()),
      () => (order ??= computeSearchOrder(guide, fhirVersion)),
      getCore(fhirVersion),
    );
    return { guide, entries, linked };
  }

  const parts = guides.flatMap((guide): GuidePart[] => {
    const { manifest, entries, questionnaires, operations } = guide;
    if (!manifest && entries.length + questionnaires.length + operations.length === 0) return [];
    const versions = [listFhirVersions(guide), versionsInUse].find((list) => list.length > 0);
    return (versions ?? ["4.0" as const]).map((version) => createPart(guide, version));
  });
  const allPackages = parts.map(({ linked }) => linked);
  const inputParts = parts.filter(({ linked }) => linked.role === "input");
  diagnostics.push(...versionsInUse.flatMap((version) => findSharedUrls(inputParts, version)));

  return {
    structures: inputParts.flatMap(({ linked }) => linked.readStructures()),
    readAllStructures(fhirVersion) {
      const versions = [...new Set([...versionsInUse, fhirVersion])];
      const embedded = versions.flatMap((version) => getSpecification(version).searchOrder);
      return [...allPackages, ...embedded].flatMap((linked) => linked.readStructures());
    },
    listUrls(type, embeddedVersion) {
      const packages = embeddedVersion
        ? getSpecification(embeddedVersion).searchOrder
        : allPackages;
      return [...new Set(packages.flatMap((linked) => linked.listUrls(type)))].sort(compareText);
    },
    listExtensionUrls: () =>
      parts
        .flatMap(({ linked }) => linked.listStructures())
        .filter(({ type, derivation }) => type === "Extension" && derivation === "constraint")
        .map(({ url }) => url),
    listValueSets: () => inputParts.flatMap(({ linked }) => linked.readValueSets()),
    packages: inputParts.map(({ linked }) => linked),
    questionnaires: listQuestionnaires(inputParts, (guide) => guide.questionnaires, diagnostics),
    listExampleQuestionnaires: memoize(() =>
      listQuestionnaires(inputParts, (guide) => guide.listExampleQuestionnaires(), []),
    ),
    operations: listInputOperations(inputParts, diagnostics),
    globals: inputParts.flatMap(({ guide, linked: { fhirVersion } }) =>
      guide.globals.map((global) => ({ guide: guide.name, fhirVersion, ...global })),
    ),
    diagnostics: [...new Map(diagnostics.map((item) => [describeDiagnostic(item), item])).values()],
    getCore,
    findEmbeddedValueSet: (url, fhirVersion) =>
      getSpecification(fhirVersion)
        .searchOrder.find(({ role }) => role !== "core")
        ?.findValueSet(url),
    findExamples: (fhirPackage) =>
      parts.find(({ linked }) => linked === fhirPackage)?.guide.examples,
    listErrors: (url) =>
      guides
        .flatMap((guide) => guide.listErrors())
        .filter(({ profile }) => url === undefined || profile === url),
    listSubstitutions: () =>
      parts.flatMap(({ guide, linked }) => describeSubstitutions(guide, linked)),
  };
}

function listQuestionnaires(
  parts: readonly GuidePart[],
  listRaw: (guide: Guide) => Guide["questionnaires"],
  diagnostics: Diagnostic[],
): QuestionnaireSource[] {
  const sorted = parts
    .flatMap(({ guide, linked }) => listRaw(guide).map((raw) => ({ ...raw, package: linked })))
    .sort((a, b) => compareText(a.url, b.url) || compareVersions(b.version, a.version));
  return sorted.filter(({ url, version, resource, file }, index) => {
    const previous = sorted[index - 1];
    if (previous?.url !== url || previous.version !== version) return true;
    if (!isDeepStrictEqual(previous.resource["item"], resource["item"])) {
      const message = `This Questionnaire has the same URL and version as ${previous.file}, and is ignored.`;
      diagnostics.push({ severity: "warning", file, message });
    }
    return false;
  });
}

const MAX_REPORTED_SUBSTITUTIONS = 3;

/** The severity is `information` if only embedded packages substitute, which is reported anyway. */
function describeSubstitutions(guide: Guide, linked: LinkedPackage): Diagnostic[] {
  const sorted = [...linked.substitutions].sort(([left], [right]) => compareText(left, right));
  if (sorted.length === 0) return [];
  const isEmbedded = sorted.every(([, used]) => findEmbeddedRole(used.package.name));
  const shown = sorted
    .slice(0, MAX_REPORTED_SUBSTITUTIONS)
    .map(([canonical, used]) => `${used.resource.version} for ${canonical}`);
  if (sorted.length > shown.length) shown.push(`and ${sorted.length - shown.length} more`);
  const message = `${guide.name} references versions that are not available, so others are used: ${shown.join(", ")}. Add the packages that have them.`;
  return [{ severity: isEmbedded ? "information" : "warning", file: guide.label, message }];
}

function listFhirVersions(guide: Guide): FhirVersion[] {
  return fhirVersions.filter((version) =>
    [guide, ...guide.entries].some((item) => item.fhirVersion === version),
  );
}

/** Releases of one guide share URLs, but different guides should not. */
function findSharedUrls(parts: readonly GuidePart[], fhirVersion: FhirVersion): Diagnostic[] {
  const entries = parts
    .filter(({ linked }) => linked.fhirVersion === fhirVersion)
    .flatMap(({ guide, entries }) => entries.map((entry) => ({ ...entry, owner: guide.name })));
  return [...groupByUrl(entries).values()].flatMap(([first, ...others]) =>
    others
      .filter(({ owner }) => owner !== first?.owner)
      .map(({ file, url }) => ({
        severity: "warning" as const,
        file,
        profile: url,
        message: `The guide ${first?.owner} defines this URL too, in ${first?.file}. Each guide uses its own; others use that of a dependency, else that of ${first?.owner}.`,
      })),
  );
}
