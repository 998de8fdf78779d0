// The code systems and value sets that an output adds to those of `fhir-profilegen/core`.

import { getRuntimeType, js, printArray, type Code, type Ref } from "../../code/code.ts";
import { getRegistryRefs, isPackageModule } from "../../code/entry-points.ts";
import type { Profile } from "../../model/profile.ts";
import type { FhirVersion, Workspace } from "../../packages/lookup/workspace.ts";
import type { CodeSet } from "../../terminology/code-set.ts";
import { listGuideCodeSystemTables } from "../../terminology/code-system-tables.ts";
import { getCodeSet } from "../../terminology/expand.ts";
import { indexMissingCodes } from "../../terminology/missing-versions.ts";
import { findLatestValueSet, listLookupPackages } from "../../terminology/workspace-terminology.ts";
import { printCodesTable } from "../guards/codes-table.ts";
import type { GuardTables } from "../guards/guard-tables.ts";
import { printMember, printObject } from "../guards/rule-table.ts";
import { collectReachableTables, type Table } from "../guards/table.ts";
import { declareTable } from "../statements.ts";
import { getCodeDigest, readCatalog } from "./catalog.ts";
import type { Module } from "./module.ts";
import {
  listBoundValueSets,
  printTerminologyTables,
  sortUrls,
  type TerminologyContents,
} from "./terminology-tables.ts";
import { buildValueSetIndex, mapCodeTables, type ValueSetCandidate } from "./value-set-index.ts";

export const CODE_TABLES: Ref = { module: "core/terminology", name: "getCodeTables" };
export const WARNING_TABLES: Ref = { module: "core/warnings", name: "getWarningTables" };

/** With `isPartial`, includes only the terminology that `profiles` bind. */
export function buildTerminologyModules(
  versions: readonly FhirVersion[],
  profiles: readonly Profile[],
  isPartial: boolean,
  tables: GuardTables,
  workspace: Workspace,
): Module[] {
  const printed = versions.map((version) => {
    const selected = profiles.filter(({ fhirVersion }) => fhirVersion === version);
    const contents = listGuideTerminology(version, selected, isPartial, tables, workspace);
    return { version, ...printTerminologyTables(contents, (code) => js`() => (${code})`) };
  });
  const buildModule = (ref: Ref, part: "codes" | "warnings", summary: string): Module => {
    const type = part === "codes" ? "TerminologyTable" : "WarningTable";
    const layers = printed.map(({ version, [part]: table }) => {
      const shipped = getRegistryRefs(version)[part];
      return printMember(version, printArray([js`() => (${table})`, js`${shipped}`]));
    });
    const layersType: Code = js`${getRuntimeType("TableLayers")}<${getRuntimeType(type)}>`;
    const statements = [declareTable(ref.name, layersType, printObject(layers, true))];
    return { path: ref.module, summary: [summary], statements };
  };
  return [
    buildModule(CODE_TABLES, "codes", "The code systems of the guides, followed by HL7's."),
    buildModule(WARNING_TABLES, "warnings", "Displays and extensible value sets, for warnings."),
  ];
}

/** Larger value sets, such as fetched expansions, are in a guard only if a binding requires them. */
const MAX_INLINED_CODE_COUNT = 1000;

/** Lists the value sets that are bound, are inputs, or replace one of the shipped index. */
function listValueSetCandidates(
  version: FhirVersion,
  bound: ReadonlyMap<CodeSet, Table>,
  isPartial: boolean,
  workspace: Workspace,
): ValueSetCandidate[] {
  const shipped = new Set(readCatalog(version).valueSets);
  const inputs = isPartial ? [] : workspace.listValueSets().map(({ resource }) => resource.url);
  const overridden = new Set(workspace.listUrls("ValueSet")).intersection(shipped);
  const boundUrls = [...bound.keys()].map(({ url }) => url);
  return sortUrls([...inputs, ...overridden, ...boundUrls]).flatMap((url) => {
    const definition = findLatestValueSet(url, workspace, version);
    if (definition === undefined) return [];
    const codeSet = getCodeSet(url, definition);
    const isInlined = codeSet.concepts.length <= MAX_INLINED_CODE_COUNT;
    return { url, codeSet, isInlined, isOverride: shipped.has(url) };
  });
}

function listGuideTerminology(
  version: FhirVersion,
  profiles: readonly Profile[],
  isPartial: boolean,
  tables: GuardTables,
  workspace: Workspace,
): TerminologyContents {
  const packages = listLookupPackages(workspace, version);
  const bound = listBoundValueSets(profiles);
  const boundUrls = sortUrls(bound.flatMap(({ url, definition }) => (definition ? [url] : [])));
  const boundParts = isPartial ? bound.flatMap(({ concepts, open }) => [...concepts, ...open]) : [];
  const boundSystems = new Set(boundParts.map(({ system }) => system));
  const systems = sortUrls([
    ...workspace.listUrls("CodeSystem"),
    ...indexMissingCodes(workspace).keys(),
  ]).filter((url) => !isPartial || boundSystems.has(url));
  const shipped = new Set(readCatalog(version).extensible);
  const printExtensible = (url: string): Code[] =>
    tables.getExtensibleCodes(url, version).map(printCodesTable);
  const codeSystems = systems.map(
    (url) => [url, listGuideCodeSystemTables(url, packages, workspace)] as const,
  );
  const reached = collectReachableTables(profiles.map((profile) => tables.getTable(profile)));
  const codeTables = mapCodeTables([...reached].filter(({ module }) => !isPackageModule(module)));
  const candidates = listValueSetCandidates(version, codeTables, isPartial, workspace);
  return {
    codeSystems,
    bound: codeTables,
    index: buildValueSetIndex(candidates, codeSystems, codeTables),
    valueSets: (isPartial ? boundUrls : workspace.listUrls("ValueSet")).filter(
      (url) => !workspace.getCore(version).hasDefinition("ValueSet", url),
    ),
    extensible: boundUrls
      .map((url) => [url, printExtensible(url)] as const)
      .filter(([, codes]) => !codes.every((code) => shipped.has(getCodeDigest(code)))),
  };
}
