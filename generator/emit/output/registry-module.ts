import { getRuntimeRef, getRuntimeType, join, js, printLiteral } from "../../code/code.ts";
import type { Code, Ref } from "../../code/code.ts";
import { getRegistryRefs, isPackageModule } from "../../code/entry-points.ts";
import { listBrokenReferences, toBrokenEntries } from "../../model/broken-profiles.ts";
import { CORE_URL } from "../../model/model.ts";
import type { Profile } from "../../model/profile.ts";
import { compareVersions } from "../../packages/formats/versions.ts";
import type { FhirVersion, Workspace } from "../../packages/lookup/workspace.ts";
import type { BrokenEntry } from "../../runtime/tooling.ts";
import { compareText } from "../../util/strings.ts";
import type { GuardTables } from "../guards/guard-tables.ts";
import { getInvariantTextsRef } from "../guards/invariant-texts.ts";
import { printMember, printObject } from "../guards/rule-table.ts";
import { getPreferredName } from "../names.ts";
import { printPacked } from "../packed-texts.ts";
import { declareTable, toStatement } from "../statements.ts";
import { DEFINITIONS, WITH_DEFAULTS } from "./defaults.ts";
import { isProfile, type DependencyTables } from "./dependency-tables.ts";
import type { OutputLayout } from "./layout.ts";
import type { Module } from "./module.ts";
import type { NamedQuestionnaire } from "./questionnaire-names.ts";
import { buildQuestionnairesModule, QUESTIONNAIRES } from "./questionnaires.ts";
import { buildTerminologyModules, CODE_TABLES, WARNING_TABLES } from "./terminology-module.ts";
import { sortUrls } from "./terminology-tables.ts";

export interface RegistryContents {
  readonly layout: OutputLayout;
  readonly tables: GuardTables;
  readonly workspace: Workspace;
  readonly versions: readonly FhirVersion[];
  /** The inputs that failed to build. */
  readonly broken: readonly BrokenEntry[];
  readonly dependencies: DependencyTables;
  readonly questionnaires: readonly NamedQuestionnaire[];
  /** Whether `--only` selected the profiles. */
  readonly isPartial: boolean;
}

export function buildRegistryModules(contents: RegistryContents): Module[] {
  const { layout, tables, workspace, versions, dependencies, isPartial } = contents;
  const profiles = [...new Set([...dependencies.entries.filter(isProfile), ...layout.profiles])];
  const modules = buildTerminologyModules(versions, profiles, isPartial, tables, workspace);
  const printByVersion = (key: string, getRef: (version: FhirVersion) => Ref): Code => {
    const refs = versions.map((version) => printMember(version, js`${getRef(version)}`));
    return printMember(key, printObject(refs));
  };

  const rows = printEntries(contents).map((entry) => js`  ${entry},\n`);
  const members = [
    // `prettier-ignore` keeps each entry on one line instead of eight.
    rows.length > 0 ? js`// prettier-ignore\nentries: [\n${join(rows, "")}]` : js`entries: []`,
    printByVersion("shipped", (version) => getRegistryRefs(version).profiles),
    printByVersion("crossVersion", (version) => getRegistryRefs(version).crossVersion),
    js`terminology: ${CODE_TABLES}()`,
  ];
  const profileUrls = new Set(profiles.map(({ url }) => url));
  const omitted = isPartial
    ? workspace.listExtensionUrls().filter((url) => !profileUrls.has(url))
    : [];
  if (omitted.length > 0) {
    const names = printPacked(sortUrls(omitted.map((url) => url.replace(CORE_URL, ""))));
    members.push(js`leftOut: () => ${getRuntimeRef("unpack")}(${names})`);
  }
  if (workspace.globals.length > 0)
    members.push(printMember("globals", printLiteral(workspace.globals)));
  const hasResponses = !isPartial || profiles.some(({ type }) => type === "QuestionnaireResponse");
  if (hasResponses && workspace.questionnaires.length + contents.questionnaires.length > 0) {
    modules.push(buildQuestionnairesModule(workspace.questionnaires, contents.questionnaires));
    members.push(js`questionnaires: { list: ${QUESTIONNAIRES} }`);
  }

  const extras = printObject([
    js`${WITH_DEFAULTS}`,
    js`getWarnings: ${WARNING_TABLES}`,
    printByVersion("invariantTexts", getInvariantTextsRef),
    printByVersion("names", (version) => getRegistryRefs(version).names),
  ]);
  const type = js`${getRuntimeType("Definitions")}`;
  const registryCode = js`export const registry: ${getRuntimeType("Registry")} = /* @__PURE__ */ ${getRuntimeRef("createOutputRegistry")}(${DEFINITIONS}, ${extras});`;
  return [
    ...modules,
    {
      path: DEFINITIONS.module,
      summary: ["The definitions, by URL, that guards check in addition to their own profile."],
      statements: [declareTable(DEFINITIONS.name, type, printObject(members, true))],
    },
    {
      path: "registry",
      summary: ["Finds each profile by its URL. Importing it bundles the displays of all codes."],
      statements: [toStatement(registryCode)],
    },
  ];
}

/** The entries of one URL are in order of precedence. */
function printEntries(contents: RegistryContents): Code[] {
  const { layout, tables, workspace, broken, dependencies, isPartial } = contents;
  const getName = (profile: Profile): string =>
    layout.findProfile(profile)?.name ?? getPreferredName(profile.name);
  const isImplied = (profile: Profile): boolean =>
    isPackageModule(tables.getTable(profile).module) &&
    getName(profile) === getPreferredName(profile.name);
  const isInput = ({ source }: Profile): boolean => source.package.role === "input";
  const compareNewestFirst = (left: Profile | BrokenEntry, right: Profile | BrokenEntry): number =>
    compareVersions(right.version, left.version);
  const explicit = layout.profiles.filter((profile) => !isImplied(profile));
  const brokenUrls = new Set(
    [...broken, ...dependencies.entries].flatMap((entry) => (isProfile(entry) ? [] : entry.url)),
  );
  const fileErrors = Map.groupBy(isPartial ? [] : workspace.listErrors(), ({ profile }) => profile);
  const malformed = [...fileErrors].flatMap(([url, errors]) =>
    url === undefined || brokenUrls.has(url) ? [] : toBrokenEntries(url, errors),
  );
  const entries = new Set([
    ...[...explicit.filter(isInput), ...broken].sort(compareNewestFirst),
    ...dependencies.entries,
    ...explicit.sort(compareNewestFirst),
    ...malformed,
    ...listBrokenReferences(layout.profiles).filter(({ url }) => !brokenUrls.has(url)),
  ]);
  const printMembers = (fields: Record<string, string | undefined>): Code[] =>
    Object.entries(fields).flatMap(([key, value]) =>
      value === undefined ? [] : printMember(key, printLiteral(value)),
    );
  return [...entries]
    .sort((left, right) => compareText(left.url, right.url))
    .map((entry) => {
      if (!isProfile(entry)) return printObject(printMembers({ ...entry }));
      const { url, version, type, fhirVersion } = entry;
      const fields = { url, version, name: getName(entry), type, fhirVersion };
      return printObject([...printMembers(fields), js`definition: ${tables.getTable(entry)}`]);
    });
}
