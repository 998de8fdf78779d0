import { listAliases } from "../emit/names.ts";
import { findResponseType } from "../emit/forms/answer-fields.ts";
import { listOperationAliases } from "../emit/operation-names.ts";
import { CORE_URL, findBaseType, listResourceTypes } from "../model/model.ts";
import type { Profile } from "../model/profile.ts";
import { formatCanonical } from "../packages/definitions/canonical.ts";
import { compareVersions } from "../packages/formats/versions.ts";
import { listCoreOperations, type OperationSource } from "../packages/lookup/operations.ts";
import type {
  FhirPackage,
  FhirVersion,
  QuestionnaireSource,
  StructureSource,
  Workspace,
} from "../packages/lookup/workspace.ts";
import { InputError } from "../util/diagnostics.ts";
import { compareText } from "../util/strings.ts";
import { findQuestionnaires } from "./questionnaire-selection.ts";

export interface SelectionOptions {
  /** The version of the base resources, if the inputs contain no profile. */
  readonly fhirVersion?: FhirVersion | undefined;
  readonly only?: readonly string[] | undefined;
  readonly names?: Readonly<Record<string, string>> | undefined;
}

export function listCores(
  workspace: Workspace,
  { fhirVersion = "4.0" }: SelectionOptions,
): FhirPackage[] {
  const { structures, operations } = workspace;
  const sources = structures.length > 0 ? structures : operations;
  const cores = new Set(sources.map((source) => source.package.core));
  return cores.size > 0 ? [...cores] : [workspace.getCore(fhirVersion)];
}

export function listBaseResources(core: FhirPackage): Profile[] {
  return listResourceTypes(core).flatMap((type) => findBaseType(core, type) ?? []);
}

export interface Selection {
  readonly sources: readonly StructureSource[];
  /** Includes the base resources that the Questionnaires need. */
  readonly bases: Profile[];
  readonly questionnaires: readonly QuestionnaireSource[];
  readonly operations: readonly OperationSource[];
}

/** Like `selectProfiles`, but a name in `only` that no profile has may select another definition. */
export function selectDefinitions(
  workspace: Workspace,
  cores: readonly FhirPackage[],
  options: SelectionOptions,
): Selection {
  const questionnaires = new Set(options.only?.length ? [] : workspace.questionnaires);
  const operations = new Set(options.only?.length ? [] : workspace.operations);
  const { sources, bases } = selectProfiles(workspace.structures, cores, options, (nameOrUrl) => {
    const matches = findQuestionnaires(workspace, nameOrUrl, options.names);
    for (const source of matches) questionnaires.add(source);
    const hasName = (source: OperationSource): boolean =>
      listOperationAliases(source, options.names ?? {}).includes(nameOrUrl);
    const operationMatches = workspace.operations.filter(hasName);
    if (matches.length + operationMatches.length === 0)
      operationMatches.push(...cores.flatMap(listCoreOperations).filter(hasName));
    for (const source of operationMatches) operations.add(source);
    return matches.length + operationMatches.length > 0;
  });
  const sorted = [...questionnaires].sort(
    (left, right) =>
      compareText(left.url, right.url) || compareVersions(right.version, left.version),
  );
  return {
    sources,
    bases: [...new Set([...bases, ...sorted.map(findResponseType)])],
    questionnaires: sorted,
    operations: [...operations].sort((left, right) =>
      compareText(formatCanonical(left.resource), formatCanonical(right.resource)),
    ),
  };
}

/**
 * Resolves each name in `only` to an input profile, else a base resource, else a dependency.
 * `selectOther` gets each remaining name, and returns whether it is known.
 */
export function selectProfiles(
  structures: readonly StructureSource[],
  cores: readonly FhirPackage[],
  { only = [], names = {} }: SelectionOptions,
  selectOther?: (nameOrUrl: string) => boolean,
): { sources: readonly StructureSource[]; bases: Profile[] } {
  if (only.length === 0) return { sources: structures, bases: [] };
  const selected = new Set<StructureSource>();
  const bases: Profile[] = [];
  for (const nameOrUrl of only) {
    const inputMatches = structures.filter(({ resource }) => {
      const keys = [resource.url, formatCanonical(resource), ...listAliases(resource, names)];
      return keys.includes(nameOrUrl);
    });
    const types =
      inputMatches.length > 0
        ? []
        : cores.flatMap((core) => findBaseType(core, nameOrUrl.replace(CORE_URL, "")) ?? []);
    const resources = types.filter(({ kind, isAbstract }) => kind === "resource" && !isAbstract);
    const packages =
      inputMatches.length + types.length > 0
        ? []
        : [...structures.map((source) => source.package), ...cores];
    const dependencyMatches = packages.flatMap((pkg) => pkg.findStructure(nameOrUrl) ?? []);
    const matches = [...inputMatches, ...dependencyMatches];
    if (matches.length + resources.length === 0 && !selectOther?.(nameOrUrl))
      throw new InputError(`No profile has the name or URL ${nameOrUrl}.`);
    for (const source of matches) selected.add(source);
    bases.push(...resources);
  }
  return { sources: [...selected], bases };
}
