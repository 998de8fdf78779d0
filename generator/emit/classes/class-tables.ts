import {
  getRuntimeRef,
  getRuntimeType,
  join,
  js,
  printArray,
  printIdentifier,
  printLiteral,
  printPropertyKey,
} from "../../code/code.ts";
import type { Code, Ref } from "../../code/code.ts";
import { getTablesModule } from "../../code/entry-points.ts";
import { isSameCode } from "../../code/evaluate.ts";
import { isAbstractResource } from "../../model/model.ts";
import type { ElementNode, Profile, ProfileRef } from "../../model/profile.ts";
import { getTableName } from "../guards/table.ts";
import { declareTable, type Statement } from "../statements.ts";
import { getScope, startsScope, type Accessor } from "../structure/accessors.ts";
import type { Field, Structure, StructureSlice, StructureSlicing } from "../structure/structure.ts";
import type { TypeNames } from "../types/type-names.ts";
import { findChildStructure, hasAccessors, needsClassTable } from "./contents.ts";
import { getDeepDefaults, getDefaults, hasDefault, isAutomaticSlice } from "./defaults.ts";
import { printDescriptions } from "./descriptions.ts";
import { isHeadEntry } from "./entries.ts";
import { getItemValue, getSliceForm } from "./extension-forms.ts";
import { buildCodeEntries } from "./plain-codes.ts";
import { findProfileUrl, listAncestorUrls } from "./profile-url.ts";

type ClassEntry = readonly [string, Code];

export function getClassTableRef(source: Profile | Structure, names: TypeNames): Ref {
  return names.deriveTable(source, "ClassTable");
}

export function declareClassTables(
  profile: Profile,
  definition: Ref,
  names: TypeNames,
  withDefaults: Ref | undefined,
): Statement[] {
  const { name } = names.getLocation(profile);
  const root = profile.kind === "primitive" ? undefined : names.structures.getRoot(profile);
  const url = root && findProfileUrl(profile, root);
  const maxUrls = url && root.fields.get("meta")?.value.structure?.fields.get("profile")?.max;
  const ancestorUrls = listAncestorUrls(profile);
  const head: ClassEntry[] = [
    ...toEntries({ url, version: profile.version, maxUrls: maxUrls !== Infinity && maxUrls }),
    ...toEntries({ ancestorUrls: ancestorUrls.length > 0 && ancestorUrls }),
    ["definition", js`${definition}`],
    ["validate", printIdentifier(`validate${name}`)],
  ];
  head.push(["descriptions", printDescriptions(profile, names)]);
  if (withDefaults) head.push(["withDefaults", js`${withDefaults}`]);
  if (root?.fhirName === "Bundle") head.push(["bundle", js`${getRuntimeRef("BUNDLE_SUPPORT")}`]);
  const { scopes } = names.getTypes(profile);
  const nested = scopes.filter((scope) => !scope.isRoot && hasAccessors(scope));
  return [
    declareTable(
      getClassTableRef(profile, names).name,
      js`${getRuntimeType("ClassTable")}`,
      printEntries([...head, ...(root ? buildRootEntries(profile, root, names) : [])]),
    ),
    ...nested.map((scope) =>
      declareTable(
        getClassTableRef(scope, names).name,
        js`${getRuntimeType("ValueTable")}`,
        printEntries(buildEntries(scope, getScope(scope).accessors, names)),
      ),
    ),
  ];
}

function buildRootEntries(profile: Profile, root: Structure, names: TypeNames): ClassEntry[] {
  const type =
    profile.kind === "resource" && !isAbstractResource(root.fhirName)
      ? { resourceType: profile.type }
      : {};
  const defaults = { ...type, ...(getDefaults(names.structures.getValue(profile)) ?? {}) };
  const buildElements = (scope: Structure): ClassEntry[] =>
    buildElementEntries(scope, getScope(scope).accessors, names);
  const entries = buildElements(root);
  const parent = root.base?.isRoot ? root.base : undefined;
  const inherited = new Map(parent ? buildElements(parent) : []);
  const overrides = entries.filter(([key, code]) => !isSameCode(code, inherited.get(key)));
  const isExtended =
    overrides.length < entries.length &&
    [...inherited.keys()].every((key) => entries.some(([other]) => other === key));
  const elements = isExtended ? overrides : entries;
  return [
    ...(parent && isExtended ? [["parent", js`${getClassTableRef(parent, names)}`] as const] : []),
    ...toEntries({ defaults: Object.keys(defaults).length > 0 && defaults }),
    ...(elements.length > 0 ? [["elements", printEntries(elements)] as const] : []),
  ];
}

function toEntries(values: Readonly<Record<string, unknown>>): ClassEntry[] {
  return Object.entries(values).flatMap(([key, value]): ClassEntry[] =>
    value === undefined || value === false ? [] : [[key, printLiteral(value)]],
  );
}

function printEntries(entries: readonly ClassEntry[]): Code {
  return js`{ ${join(entries.map(([key, value]) => js`${printPropertyKey(key)}: ${value}`))} }`;
}

/** `isMerged`: the parent's defaults already include those of `structure`. */
function buildEntries(
  structure: Structure,
  accessors: readonly Accessor[],
  names: TypeNames,
  isMerged = false,
): ClassEntry[] {
  const defaults = isMerged ? undefined : getDefaults({ structure });
  const elements = buildElementEntries(structure, accessors, names);
  return [
    ...toEntries({ defaults }),
    ...(elements.length > 0 ? [["elements", printEntries(elements)] as const] : []),
  ];
}

function buildScopeEntries(structure: Structure | undefined, names: TypeNames): ClassEntry[] {
  if (structure === undefined || !needsClassTable(structure)) return [];
  return structure.isRoot || hasAccessors(structure)
    ? [["delegate", js`${getClassTableRef(structure, names)}`]]
    : buildEntries(structure, [], names);
}

function buildElementEntries(
  structure: Structure,
  accessors: readonly Accessor[],
  names: TypeNames,
): ClassEntry[] {
  return [...structure.fields.values()].flatMap((field): ClassEntry[] => {
    const child = findChildStructure(field);
    const nested = accessors
      .filter(({ path }) => path[0] === field)
      .map((accessor) => ({ ...accessor, path: accessor.path.slice(1) }));
    const codes = field.max > 0 ? buildCodeEntries(field.value, names) : [];
    // Defaults cannot be merged into a plain code before it is expanded.
    const isMerged = hasDefault(field, structure) && codes.length === 0;
    const entries = startsScope(field)
      ? [...codes, ...buildScopeEntries(child, names), ...buildSlicingEntries(field, nested, names)]
      : [...codes, ...(child ? buildEntries(child, nested, names, isMerged) : [])];
    if (entries.length === 0) return [];
    const isList: ClassEntry[] = field.definition.isList ? [["isList", js`true`]] : [];
    return [[field.property, printEntries([...isList, ...entries])]];
  });
}

function buildSlicingEntries(
  field: Field,
  accessors: readonly Accessor[],
  names: TypeNames,
): ClassEntry[] {
  const { slicing } = field;
  if (slicing === undefined || accessors.length === 0) return [];
  const { module, name } = names.getLocation(slicing.profile);
  const table = {
    module: getTablesModule(module),
    name: getTableName(slicing.profile.isBase ? "shape" : "rules", name),
  };
  const path = findPath(slicing.element, slicing.profile.root) ?? [];

  const slices = accessors.map(({ name, slice }): ClassEntry => [
    slice.name,
    printSliceTable(slice, name, field, names),
  ]);
  return [
    ["slicingPath", printArray([js`${table}`, ...path.map(printLiteral)])],
    ...toEntries({ order: getOrder(slicing) }),
    ["slices", printEntries(slices)],
  ];
}

function getOrder({ element: { slicing } }: StructureSlicing): string | undefined {
  if (slicing?.ordered || slicing?.discriminators.some(({ type }) => type === "position")) {
    return "ordered";
  }
  return slicing?.rules === "openAtEnd" ? "openAtEnd" : undefined;
}

function findPath(target: ElementNode, from: ElementNode): string[] | undefined {
  if (from === target) return [];
  for (const child of [...from.children, ...from.slices]) {
    const rest = target.id.startsWith(child.id) ? findPath(target, child) : undefined;
    if (rest === undefined) continue;
    if (child.sliceName === undefined) return [child.name, ...rest];
    // The slices of a choice are its variants, which add no path segment.
    return child.isChoice ? rest : [`:${child.sliceName}`, ...rest];
  }
  return undefined;
}

/** Whether `list` allows no unsliced item, or none with the target type of the slice. */
function isExhaustive({ name, sliced, value }: StructureSlice, list: Field): boolean {
  if (sliced.slicing?.rules === "closed" || list.slicing?.closedNames?.includes(name)) return true;
  const isByTarget = sliced.slicing?.discriminators.every(
    ({ type, path }) =>
      type !== "value" && type !== "pattern" && /^(\$this\.)?resolve\(\)$/.test(path),
  );
  const sameType = list.value.targetProfiles.filter(({ type = "" }) =>
    value.targets?.includes(type),
  );
  const isOwn = ({ url }: ProfileRef): boolean =>
    value.targetProfiles.some((target) => target.url === url);
  return !!isByTarget && sameType.length > 0 && sameType.every(isOwn);
}

function printSliceTable(slice: StructureSlice, name: string, list: Field, names: TypeNames): Code {
  const form = getSliceForm(slice);
  const value = getItemValue(slice);
  const isAutomatic = isAutomaticSlice(slice);
  const structure = slice.primitiveExtension;
  // An extension is identified by its URL, so its slice is always decidable.
  const mayBeUndecided = value.type !== "Extension" && !isAutomatic;
  return printEntries([
    ...toEntries({
      name: name !== slice.name && name,
      isList: slice.element.max > 1,
      min: mayBeUndecided && slice.element.min > 0 && slice.element.min,
      isExhaustive: mayBeUndecided && isExhaustive(slice, list),
      isAutomatic,
      isFirst: isHeadEntry(slice),
      value: form.kind === "value" && form.field.property,
      hasParts: form.kind === "parts",
      primitiveExtension: structure && (getDeepDefaults({ structure }) ?? {}),
    }),
    ...(value.structure === undefined && isAutomatic
      ? [["defaults", printLiteral(getDefaults(value))] as const]
      : []),
    ...buildCodeEntries(value, names),
    ...buildScopeEntries(findChildStructure({ max: 1, value }), names),
  ]);
}
