// Prints the elements of all FHIR versions, from which a generated registry builds the rules of the
// cross-version extensions that no profile names.

import { getRuntimeType, js } from "../../code/code.ts";
import { getRegistryRefs, getResourceIndexRef } from "../../code/entry-points.ts";
import { isCoded } from "../../model/coded-types.ts";
import { CORE_URL, findBaseType, listResourceTypes } from "../../model/model.ts";
import type { Profile } from "../../model/profile.ts";
import { fhirVersions } from "../../packages/formats/versions.ts";
import {
  findElement,
  mapChildren,
  mapElement,
  type MappedElement,
  type Releases,
} from "../../packages/lookup/cross-version-elements.ts";
import { getVersionMap } from "../../packages/lookup/cross-version-map.ts";
import type { FhirVersion, Workspace } from "../../packages/lookup/workspace.ts";
import {
  getCrossVersionPrefix,
  printDictionary,
  printElement,
  type CarriedType,
  type Codes,
  type CodeSource,
  type ShapeSource,
  type TreeElement,
} from "../../runtime/tooling.ts";
import { getCodeSet } from "../../terminology/expand.ts";
import { printDelta } from "../delta.ts";
import { GuardTables } from "../guards/guard-tables.ts";
import { printObject } from "../guards/rule-table.ts";
import { createTableEvaluator, type TableEvaluator } from "../registry/evaluate-tables.ts";
import { declareTable, type Statement } from "../statements.ts";

/** `resources` are the base resources of `version`, in the order of `indexResources`. */
export function declareCrossVersionTable(
  version: FhirVersion,
  resources: readonly Profile[],
  workspace: Workspace,
  tables: GuardTables,
): Statement {
  const target = workspace.getCore(version);
  const evaluator = createTableEvaluator();
  const shapes = resources.map((profile) => [
    profile.type,
    evaluator.getSource(tables.getTable(profile)),
  ]);
  const dictionary = printDictionary(Object.fromEntries(shapes) as Record<string, ShapeSource>);
  // Each version follows a similar one, from which the delta copies most of it.
  const earlier = fhirVersions.filter((other) => other < version).reverse();
  const later = fhirVersions.filter((other) => other > version);
  const tokens: string[] = [];
  for (const source of [version, ...earlier, ...later]) {
    const map = getVersionMap(source, version);
    const releases = { source: workspace.getCore(source), target, map };
    const urls = workspace.listUrls("StructureDefinition", source);
    const typeNames = urls
      .map((url) => url.replace(CORE_URL, ""))
      .filter((name) => /^\w+$/.test(name));
    printElement(buildVersionTree(releases, typeNames, evaluator), tokens);
  }
  const extension = findBaseType(target, "Extension");
  if (extension === undefined) throw new Error("The embedded definitions lack Extension");
  const members = [
    js`extension: ${tables.getTable(extension)}`,
    js`resources: ${getResourceIndexRef(version)}`,
    js`elements: ${printDelta(dictionary, tokens)}`,
  ];
  const type = js`${getRuntimeType("CrossVersionTable")}`;
  return declareTable(getRegistryRefs(version).crossVersion.name, type, printObject(members, true));
}

/**
 * Returns an element that is named after the source's version, and whose children are its types.
 * `typeNames` may include the names of profiles, which are skipped.
 */
function buildVersionTree(
  releases: Releases,
  typeNames: readonly string[],
  evaluator: TableEvaluator,
): TreeElement {
  const { source, target } = releases;
  // A value set is resolved from a definition in the package that binds it.
  const prefix = source === target ? CORE_URL : getCrossVersionPrefix(source.fhirVersion);
  const from = target.findStructure(`${prefix}Element`);
  if (from === undefined) throw new Error(`The embedded definitions lack ${prefix}Element`);
  const codeTables = new GuardTables();
  const getCodes = (canonical: string): Codes =>
    (evaluator.evaluate(codeTables.printCodes(getCodeSet(canonical, from))) as CodeSource)();

  function buildTree(element: MappedElement, path: string): TreeElement {
    const children = mapChildren(path, releases).map((child) =>
      buildTree(child, `${path}.${child.name}`),
    );
    const { strength, valueSet = "" } = element.binding ?? {};
    const isBound = ({ code, isValue }: CarriedType): boolean => {
      if (!isValue) return code === "CodeableReference";
      const definition = findBaseType(target, code);
      const isRedundant = strength === "extensible" && code === "uri";
      return definition !== undefined && isCoded({ code, definition }) && !isRedundant;
    };
    if (!element.types.some(isBound) || (strength !== "required" && strength !== "extensible"))
      return { ...element, binding: undefined, children };
    return {
      ...element,
      types: element.types.map((type) => ({ ...type, ignoresBinding: !isBound(type) })),
      binding: strength === "required" ? getCodes(valueSet) : strength,
      children,
    };
  }

  const children = [...new Set([...listResourceTypes(source), ...typeNames])].flatMap((type) => {
    const root = findElement(source, type);
    return root ? buildTree(mapElement(root, releases), type) : [];
  });
  const name = source.version ?? source.fhirVersion;
  return { name, min: 0, max: 1, isModifier: false, isResource: false, types: [], children };
}
