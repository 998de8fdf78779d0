import { getRuntimeType, js, printArray, printLiteral } from "../../code/code.ts";
import { getCoreModules, getRegistryRefs, getResourceIndexRef } from "../../code/entry-points.ts";
import { buildProfiles, findSkipReason } from "../../model/input-profiles.ts";
import { CORE_URL, definesType, findBaseType, listResourceTypes } from "../../model/model.ts";
import { getInheritanceChain } from "../../model/navigate.ts";
import type { Profile } from "../../model/profile.ts";
import type { FhirVersion, Workspace } from "../../packages/lookup/workspace.ts";
import type { CodeSet } from "../../terminology/code-set.ts";
import { compareText } from "../../util/strings.ts";
import { declareTypeDescriptions } from "../classes/descriptions.ts";
import type { GuardTables } from "../guards/guard-tables.ts";
import { getInvariantTextsRef } from "../guards/invariant-texts.ts";
import { printMember, printObject } from "../guards/rule-table.ts";
import { collectReachableTables, type Table } from "../guards/table.ts";
import { getPreferredName } from "../names.ts";
import { declareTable, type Statement } from "../statements.ts";
import type { SymbolLocation, SymbolTable } from "../symbol-table.ts";
import { getCodeSetKey, getDefinitionKey, getTableKey, type Catalog } from "./catalog.ts";
import { declareCrossVersionTable } from "./cross-version-table.ts";
import { buildGuideModules, type ModuleContents } from "./guide-modules.ts";
import { OutputLayout } from "./layout.ts";
import type { Module } from "./module.ts";
import { assignShards } from "./shards.ts";

export interface CoreProfiles {
  readonly modules: Module[];
  readonly profiles: readonly Profile[];
  readonly declared: ReadonlySet<Table>;
  /** `renamed` is complete only after `prepareModule` has run on all modules. */
  readonly catalog: Omit<Catalog, "extensible" | "valueSets">;
}

const DIRECTORY = "core";

/** `workspace` has no inputs. */
export function buildCoreProfiles(
  version: FhirVersion,
  workspace: Workspace,
  tables: GuardTables,
): CoreProfiles {
  const core = workspace.getCore(version);
  const findTables = (profiles: readonly Profile[]): Set<Table> =>
    collectReachableTables(
      profiles.flatMap(getInheritanceChain).map((profile) => tables.getTable(profile)),
    );
  const resources = listResourceTypes(core).flatMap((type) => findBaseType(core, type) ?? []);
  const essential = findTables(resources);
  const sources = workspace
    .readAllStructures(version)
    .filter(({ resource }) => !definesType(resource) && !findSkipReason(resource))
    .filter((source) => core.findStructure(source.resource.url) === source);
  const constraints = buildProfiles(sources).profiles;
  const declared = essential.union(findTables(constraints));

  const layout = new OutputLayout(declared, {}, DIRECTORY);
  const { core: coreModule, rules: rulesModule } = getCoreModules(version);
  const getShard = assignShards(version, declared.difference(essential));
  const catalog: CoreProfiles["catalog"] = { profiles: {}, codeSets: {}, tables: {}, renamed: {} };
  const locations = new Map<Profile | CodeSet, SymbolLocation>();
  for (const table of declared) {
    const { subject } = table;
    const rootTable = "profile" in subject ? tables.getTable(subject.profile) : table;
    const module = essential.has(rootTable) ? coreModule : rulesModule;
    catalog.tables[getTableKey(subject)] = table.location = { name: table.name, module };
    if ("profile" in subject) {
      const { name } = layout.findProfile(subject.profile) ?? {};
      if (!name) continue;
      const location = { name, module: module === coreModule ? module : getShard(subject.profile) };
      catalog.profiles[getDefinitionKey(subject.profile.source)] = location;
      locations.set(subject.profile, location);
    } else if ("codeSet" in subject) {
      const { name } = layout.findCodeSet(subject.codeSet) ?? {};
      if (!name) continue;
      catalog.codeSets[getCodeSetKey(subject.codeSet)] = { name, module };
      locations.set(subject.codeSet, { name, module });
    }
  }
  const symbols: SymbolTable = {
    findProfile: (profile) => locations.get(profile),
    getLogicalBase: (element) => layout.getLogicalBase(element),
    findCodeSet: (codeSet) => locations.get(codeSet),
    claim(_module, preferred, key = preferred) {
      const name = layout.claim(`${DIRECTORY}/index`, preferred);
      if (name !== preferred) catalog.renamed[key] = name;
      return name;
    },
  };

  const { profiles } = layout;
  const contents: ModuleContents = { profiles, declared: [...declared], tables, symbols };
  const extras = {
    [coreModule]: [
      buildInvariantTexts(version, tables),
      buildResourceIndex(version, resources, tables),
      declareTypeDescriptions(version, [...essential]),
    ],
    [rulesModule]: [
      ...buildProfileIndex(version, [...resources, ...constraints], tables),
      declareCrossVersionTable(version, resources, workspace, tables),
    ],
  };
  const modules = buildGuideModules(contents).map(({ path, statements }): Module => {
    const subject =
      path === coreModule ? "The base resources of" : "HL7's extensions and profiles for";
    const summary = [`${subject} FHIR ${version}.`];
    return { path, summary, statements: [...statements, ...(extras[path] ?? [])] };
  });
  return { modules, profiles, declared, catalog };
}

/** A separate table, so that `isX`, which formats no messages, does not bundle it. */
function buildInvariantTexts(version: FhirVersion, tables: GuardTables): Statement {
  const texts = Object.entries(tables.getInvariantTexts(version))
    .sort(([left], [right]) => compareText(left, right))
    .map(([key, text]) => printMember(key, printLiteral(text)));
  const type = js`ReturnType<${getRuntimeType("InvariantTexts")}>`;
  return declareTable(getInvariantTextsRef(version).name, type, printObject(texts, true));
}

function buildResourceIndex(
  version: FhirVersion,
  resources: readonly Profile[],
  tables: GuardTables,
): Statement {
  const members = resources.map((profile) =>
    printMember(profile.type, js`${tables.getTable(profile)}`),
  );
  const type = js`Record<string, () => ${getRuntimeType("Shape")}>`;
  return declareTable(getResourceIndexRef(version).name, type, printObject(members));
}

/** Declares the `ShippedProfiles` table and the table of profile names. */
function buildProfileIndex(
  version: FhirVersion,
  profiles: readonly Profile[],
  tables: GuardTables,
): Statement[] {
  const getKey = ({ url }: Profile): string => url.replace(CORE_URL, "");
  const sorted = profiles.toSorted((left, right) => compareText(left.url, right.url));
  const groups = [...Map.groupBy(sorted, (profile) => profile.version ?? "")].map(([key, group]) =>
    printMember(key, printArray(group.map((profile) => js`${tables.getTable(profile)}`))),
  );
  const names = profiles
    .map((profile) => [getKey(profile), getPreferredName(profile.name)])
    .filter(([key, name]) => key !== name);
  const nameTable = printLiteral(Object.fromEntries(names));
  const refs = getRegistryRefs(version);
  const type = js`${getRuntimeType("ShippedProfiles")}`;
  return [
    declareTable(refs.profiles.name, type, printObject(groups, true)),
    declareTable(refs.names.name, js`Record<string, string>`, nameTable),
  ];
}
