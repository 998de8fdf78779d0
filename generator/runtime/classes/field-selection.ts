// Resolves the `fields` of `createInputSchema` to a tree, and checks an input against it.

import { boxItems, boxMember, boxMembers } from "../support/decimals.ts";
import { getProperty, isJson } from "../support/json.ts";
import { formatOneOf, quote } from "../support/phrases.ts";
import type { Issue } from "../tables/issues.ts";
import { isBlank } from "./absent-values.ts";
import type { Codings } from "./class-table.ts";
import { isPlainObject } from "./copy.ts";
import { listMembers, type InputMember, type InputValue } from "./input-members.ts";
import { createIssue } from "./invalid-input.ts";
import type { Location } from "./tree.ts";

export interface FieldSelection {
  readonly value: InputValue;
  /** Undefined for a primitive or a plain code. */
  readonly fields: readonly SelectedField[] | undefined;
  /** Set for a plain code. */
  readonly codings: Codings | undefined;
}

export interface SelectedField extends FieldSelection {
  readonly member: InputMember;
  /** Without this field, the object that contains it is invalid. */
  readonly isRequired: boolean;
}

type Path = readonly string[];

/** Throws a `TypeError` if `fields` has an unknown path, or no input could be valid. */
export function selectFields(root: InputValue, fields: readonly string[]): FieldSelection {
  if (!Array.isArray(fields) || fields.length === 0)
    throw new TypeError("createInputSchema: fields must be an array with at least one path");
  const paths = fields.map((field) => String(field).split("."));
  return { value: root, codings: undefined, fields: selectMembers(root, paths, [], []) };
}

function fail(path: Path, problem: string): never {
  throw new TypeError(`createInputSchema: ${quote(path.join("."))} ${problem}`);
}

/** `paths` are relative to `value`. An empty one selects the members that `isImplied` accepts. */
function selectMembers(
  value: InputValue,
  paths: readonly Path[],
  location: Path,
  ancestors: readonly InputValue[],
): SelectedField[] {
  const members = listMembers(value);
  const isWhole = paths.some((path) => path.length === 0);
  const requestedNames = new Set(paths.flatMap((path) => path.slice(0, 1)));
  const requested = [...requestedNames].map(
    (name) =>
      members.find((member) => member.name === name) ??
      fail([...location, name], "is no field of the input, or the profile forbids it"),
  );
  const lineage = [...ancestors, value];
  const implied = members.filter((member) => isWhole && isImplied(member, lineage));
  const selected = [...new Set([...requested, ...implied])];
  const isSupplied = (name: string): boolean => (getProperty(value.supplied, name) ?? "") !== "";
  const isAvailable = (name: string): boolean =>
    isSupplied(name) || selected.some((member) => member.name === name);
  const missing = members.find(
    ({ name, min, hasDefault, alternatives }) =>
      min > 0 && !hasDefault && ![name, ...alternatives].some(isAvailable),
  );
  if (missing && !isWhole)
    fail([...location, missing.name], "is required, but is in neither fields nor values");

  return selected.flatMap((member): SelectedField[] => {
    const { name, min, hasDefault, alternatives } = member;
    const subpaths = paths.filter(([first]) => first === name).map((path) => path.slice(1));
    if (implied.includes(member)) subpaths.push([]);
    const selection = selectValue(member.value, subpaths, [...location, name], lineage);
    if (selection.fields?.length === 0) {
      if (!requested.includes(member)) return [];
      fail([...location, name], "has no field that an input can set");
    }
    const isRequired =
      min > 0 && !hasDefault && !isSupplied(name) && !alternatives.some(isAvailable);
    return [{ ...selection, member, isRequired }];
  });
}

function selectValue(
  value: InputValue,
  paths: readonly Path[],
  location: Path,
  ancestors: readonly InputValue[],
): FieldSelection {
  const isWhole = paths.every((path) => path.length === 0);
  const codings = isWhole ? value.codings : undefined;
  const isLeaf = isWhole && (!value.isObject || codings !== undefined);
  if (value.supplied !== undefined && (isLeaf || !isPlainObject(value.supplied)))
    fail(location, "is in both fields and values");
  const fields = isLeaf ? undefined : selectMembers(value, paths, location, ancestors);
  return { value, fields, codings: codings && listUniqueCodings(codings) };
}

/** A code that several systems have cannot be expanded. */
function listUniqueCodings(codings: Codings): Codings {
  const counts = new Map<string, number>();
  for (const { code } of codings) counts.set(code, (counts.get(code) ?? 0) + 1);
  return codings.filter(({ code }) => counts.get(code) === 1);
}

/** Whether selecting an object selects `member`. `lineage` ends in that object. */
function isImplied(member: InputMember, lineage: readonly InputValue[]): boolean {
  const { name, value, property, min, hasDefault, isSlice } = member;
  const { node, isObject, supplied, codings } = value;
  const isFixed = node.layers.some(({ rules }) => (rules.fixed ?? rules.pattern) !== undefined);
  if (node.isEmbedded || (hasDefault && isFixed)) return false;
  if (supplied !== undefined && (!isObject || codings || !isPlainObject(supplied))) return false;
  if (isSlice) {
    const isPart = property.slot.owner.name === "Extension";
    const isRecursive = lineage.some((ancestor) => ancestor.node === node);
    return !isRecursive && (min > 0 || isPart || !property.isExtensionArray);
  }
  if (property.isExtensionArray || name !== property.key) return false;
  const isRecursive = lineage.some((ancestor) => ancestor.node.type === node.type);
  return !isRecursive && (name !== "id" || min > 0);
}

/** Reports what `selection` does not allow. The guard checks the values of primitives. */
export function checkFields(input: unknown, selection: FieldSelection): Issue[] {
  const issues: Issue[] = [];
  const report = (location: Location, kind: Issue["kind"], message: string): void =>
    void issues.push(createIssue(selection.value.node.type.name, location, kind, message));

  const checkValue = (
    value: unknown,
    { fields, codings }: FieldSelection,
    location: Location,
  ): void => {
    if (codings && !codings.some(({ code }) => code === value)) {
      const codes = codings.map(({ code }) => code);
      return report(
        location,
        "binding",
        `expected ${formatOneOf(codes, "code")}, found another value`,
      );
    }
    if (fields === undefined) return;
    if (!isPlainObject(value)) return report(location, "structure", "expected an object");
    for (const [key, member] of Object.entries(value)) {
      const field = fields.find(({ member: { name } }) => name === key);
      const path = [...location, key];
      if (field) checkField(member, field, path);
      else if (member !== undefined) {
        const names = fields.map(({ member: { name } }) => name);
        report(path, "structure", `expected ${formatOneOf(names, "field")}, found another`);
      }
    }
  };
  const checkField = (value: unknown, field: SelectedField, location: Location): void => {
    if (isBlank(value)) return;
    if (!field.member.isList) return checkValue(value, field, location);
    if (!Array.isArray(value)) return report(location, "structure", "expected an array");
    value.forEach((item, index) => isBlank(item) || checkValue(item, field, [...location, index]));
  };
  checkValue(input, selection, []);
  return issues;
}

/** The items of `values` follow those of `input`, so that the path of an issue stays valid. */
export function mergeValues(input: unknown, values: unknown): unknown {
  if (Array.isArray(input) && Array.isArray(values))
    return [...boxItems(input), ...boxItems(values)];
  if (!isJson(input) || !isPlainObject(values)) return values ?? input;
  const merged = Object.keys(values).map((key) => [
    key,
    mergeValues(boxMember(input, key), boxMember(values, key)),
  ]);
  return { ...boxMembers(input), ...Object.fromEntries(merged) };
}
