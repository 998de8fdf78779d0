import { toBrokenEntries } from "../../model/broken-profiles.ts";
import { tryGetProfile } from "../../model/model.ts";
import { findProfileSources } from "../../model/profile-sources.ts";
import type { Profile } from "../../model/profile.ts";
import { splitCanonical } from "../../packages/definitions/canonical.ts";
import { fhirVersions } from "../../packages/formats/versions.ts";
import { findCrossVersionError } from "../../packages/lookup/cross-version.ts";
import type { FhirVersion, StructureSource, Workspace } from "../../packages/lookup/workspace.ts";
import {
  createRegistry,
  defineDefaults,
  VERSION,
  type DefinitionSource,
  type InvariantTexts,
  type ProfileEntry,
  type Questionnaires,
  type QuestionnaireTable,
  type Registry,
  type RuleSettings,
  type WithDefaults,
} from "../../runtime/tooling.ts";
import { getCodeSet } from "../../terminology/expand.ts";
import {
  createWorkspaceTerminology,
  findLatestValueSet,
} from "../../terminology/workspace-terminology.ts";
import { DefinitionError } from "../../util/diagnostics.ts";
import { GuardTables } from "../guards/guard-tables.ts";
import { printQuestionnaireTable } from "../guards/questionnaire-table.ts";
import { getPreferredName } from "../names.ts";
import { createTableEvaluator, type TableEvaluator } from "./evaluate-tables.ts";
import { findLogicalSource } from "../../model/logical-sources.ts";

export interface GuardOptions {
  /** The FHIR version of resources that name no profile. */
  readonly fhirVersion?: FhirVersion | undefined;
  /** Returns a registry even if some profiles are broken. A resource that claims one is invalid. */
  readonly skipBroken?: boolean | undefined;
  /** The defaults of the `rules` option. */
  readonly rules?: RuleSettings | undefined;
}

export interface Guards {
  readonly registry: Registry;
  readonly withDefaults: WithDefaults;
  getDefinition(profile: Profile): DefinitionSource;
  getTexts(profile: Profile): InvariantTexts;
}

/** Pass `tables` to reuse those that are already built. */
export function createGuards(
  workspace: Workspace,
  options: GuardOptions,
  tables = new GuardTables(),
): Guards {
  const versions = new Set(workspace.structures.map((source) => source.package.fhirVersion));
  const defaultVersion =
    options.fhirVersion ?? (versions.has("4.0") ? undefined : [...versions].sort()[0]) ?? "4.0";
  const withDefaults = defineDefaults(VERSION, { rules: options.rules });
  const evaluator = createTableEvaluator();
  const getDefinition = (profile: Profile): DefinitionSource =>
    evaluator.getSource(tables.getTable(profile)) as DefinitionSource;
  const buildEntries = createEntryBuilder(getDefinition, options.skipBroken === true);
  const invariantTexts = Object.fromEntries(
    fhirVersions.map((version) => [
      version,
      (): ReturnType<InvariantTexts> => tables.getInvariantTexts(version),
    ]),
  ) as Record<FhirVersion, InvariantTexts>;
  const entryCache = new Map<string, ProfileEntry[]>();
  const registry = createRegistry({
    withDefaults,
    getDefaultVersion: () => defaultVersion,
    terminology: {
      ...createWorkspaceTerminology(workspace),
      findExtensible: (url, fhirVersion) =>
        tables.getExtensibleCodes(url, fhirVersion).map(evaluator.getCodeSource),
    },
    invariantTexts,
    listModifierCandidates: (fhirVersion) =>
      [...workspace.structures, ...workspace.readAllStructures(fhirVersion)]
        .map(({ resource }) => resource)
        .filter(
          ({ snapshot, differential }) => (snapshot ?? differential)?.element?.[0]?.isModifier,
        )
        .map(({ url }) => url),
    extensions: { findError: (url) => findCrossVersionError(url, workspace.getCore) },
    globals: workspace.globals,
    questionnaires: createQuestionnaires(workspace, evaluator),
    findEntries(url, fhirVersion) {
      const key = `${fhirVersion} ${url}`;
      const entries = entryCache.get(key) ?? [
        ...findProfileSources(url, workspace, fhirVersion, defaultVersion).flatMap(buildEntries),
        ...toBrokenEntries(url, workspace.listErrors(url)),
      ];
      // `url` comes from instance data, so misses are not cached: the cache would be unbounded.
      if (entries.length > 0) entryCache.set(key, entries);
      return entries;
    },
  });
  const getTexts = ({ fhirVersion }: Profile): InvariantTexts => invariantTexts[fhirVersion];
  return { registry, withDefaults, getDefinition, getTexts };
}

function createQuestionnaires(workspace: Workspace, evaluator: TableEvaluator): Questionnaires {
  return {
    list: () =>
      workspace.questionnaires.map((source) => ({
        url: source.url,
        version: source.version,
        table: () => evaluator.evaluate(printQuestionnaireTable(source)) as QuestionnaireTable,
      })),
    findValueSet(canonical, fhirVersion) {
      const { url, version } = splitCanonical(canonical);
      const latest = findLatestValueSet(url, workspace, fhirVersion);
      if (latest === undefined || (version ?? latest.resource.version) !== latest.resource.version)
        return undefined;
      return evaluator.getCodeSource(getCodeSet(url, latest));
    },
  };
}

function createEntryBuilder(
  getDefinition: Guards["getDefinition"],
  skipsBroken: boolean,
): (source: StructureSource) => ProfileEntry[] {
  return (source) => {
    const profile = tryGetProfile(source);
    if (profile instanceof DefinitionError) {
      const isUnreported = source.package.role === "input" && source.resource.snapshot;
      if (isUnreported && !skipsBroken && !findLogicalSource(source)) throw profile;
      return toBrokenEntries(source.resource.url, profile.diagnostics, source);
    }
    const { url, version, type, fhirVersion } = profile;
    const definition = getDefinition(profile);
    return [{ url, version, name: getPreferredName(profile.name), type, fhirVersion, definition }];
  };
}
