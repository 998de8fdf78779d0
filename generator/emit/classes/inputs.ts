import { join, js, printPropertyKey, type Code } from "../../code/code.ts";
import { isAbstractResource } from "../../model/model.ts";
import type { Profile } from "../../model/profile.ts";
import type { FhirVersion } from "../../runtime/tooling.ts";
import {
  declareInterface,
  declareType,
  type Statement,
  type StatementHead,
} from "../statements.ts";
import { getScope, startsScope } from "../structure/accessors.ts";
import { getUnionChoices, isRequired, MAX_UNION_MEMBERS } from "../structure/structure.ts";
import type { Field, FieldValue, Structure, StructureSlice } from "../structure/structure.ts";
import { formatSliceComment, printOneOfTypes } from "../types/interfaces.ts";
import {
  printFhirType,
  printHelper,
  printLiterals,
  printPlainType,
  printValueType,
} from "../types/type-expressions.ts";
import type { TypeNames } from "../types/type-names.ts";
import { findChildStructure, hasAccessors, needsClassTable } from "./contents.ts";
import { hasDefault, listRequiredSlices } from "./defaults.ts";
import { isEntry, omitCollected } from "./entries.ts";
import { getItemValue, getSliceForm } from "./extension-forms.ts";
import { findNullablePaths, type NullablePaths } from "./nullable-paths.ts";
import { findPlainCodes, printPlainCodeType } from "./plain-codes.ts";
import { findProfileUrl } from "./profile-url.ts";
import { canOmit, listRequirements, type InputRequirement } from "./requirements.ts";
import { isLogicalType } from "../../model/logical-sources.ts";

export function declareInputs(profile: Profile, names: TypeNames): Statement[] {
  const head = {
    name: names.deriveType(profile, "Input").name,
    isPublic: true,
    comment: `The argument of {@link ${names.deriveType(profile, "Profile").name}.create}.`,
  };
  if (profile.kind === "primitive") {
    return [declareType(head, js`${{ ...names.getLocation(profile), isType: true }}`)];
  }
  return names.getTypes(profile).scopes.flatMap((scope) => {
    if (scope.isRoot) return declareInput(head, scope, listRootPaths(profile, scope), names);
    if (!isNamedInput(scope, names)) return [];
    const { name } = names.deriveType(scope, "Input");
    return declareInput({ name, isPublic: false }, scope, [], names);
  });
}

/** The required paths that `create` fills in for a resource. */
export function listRootPaths(profile: Profile, root: Structure): string[] {
  if (profile.kind !== "resource" || isAbstractResource(root.fhirName)) return [];
  const field = root.fields.get("meta");
  const meta = field?.value.structure;
  const list = meta?.fields.get("profile");
  if (!field || !meta || !list || !findProfileUrl(profile, root)) return ["resourceType"];
  const isCovered = list.min <= 1 && listRequiredSlices(list).length === 0;
  const isComplete = [...meta.fields.values()].every(
    (member) =>
      (member === list && isCovered) || !isRequired(member, meta) || hasDefault(member, meta),
  );
  return [
    "resourceType",
    ...(field.min > 0 && isComplete ? ["meta"] : []),
    ...(list.min > 0 && isCovered ? ["meta.profile"] : []),
  ];
}

/** If false, the parent's input type lists the defaulted paths of `scope` instead. */
function hasNamedInput(scope: Structure): boolean {
  if (!needsClassTable(scope)) return false;
  return scope.isRoot || hasAccessors(scope) || getOutline(scope).overrides.length > 0;
}

/** A slice's input is named too, for its setter's hover. A simple extension takes its value. */
function isNamedInput(scope: Structure, names: TypeNames): boolean {
  const types = scope.owner && names.getTypes(scope.owner);
  // A forbidden slice has no accessor, and so no type.
  if (!types?.scopes.includes(scope)) return false;
  const slice = types.structures.find((declared) => declared.structure === scope)?.slice;
  return slice
    ? getSliceForm(slice).kind !== "value" && needsClassTable(scope)
    : hasNamedInput(scope);
}

interface InputOutline {
  /** The paths of the required elements that an input may omit. */
  readonly defaulted: readonly string[];
  /** The fields whose input type differs from their resource type. */
  readonly overrides: readonly Field[];
}

function getOutline(structure: Structure): InputOutline {
  const defaulted: string[] = [];
  const overrides: Field[] = [];
  for (const field of structure.fields.values()) {
    if (isRequired(field, structure) && canOmit(field, structure)) defaulted.push(field.property);
    const child = findChildStructure(field);
    if (field.max > 0 && (findPlainCodes(field.value) || isEntry(field.value)))
      overrides.push(field);
    if (overrides.includes(field) || child === undefined || !needsClassTable(child)) continue;
    const outline = startsScope(field) && hasNamedInput(child) ? undefined : getOutline(child);
    if (outline?.overrides.length === 0) {
      defaulted.push(...outline.defaulted.map((path) => `${field.property}.${path}`));
    } else {
      overrides.push(field);
    }
  }
  return { defaulted, overrides };
}

function printInputType(
  type: Code,
  structure: Structure,
  names: TypeNames,
  extraPaths: string[] = [],
): Code {
  const outline = getOutline(structure);
  const defaulted = [...new Set([...extraPaths, ...outline.defaulted])];
  if (defaulted.length + outline.overrides.length === 0)
    return js`${printHelper("CreateInput")}<${type}>`;
  const members = outline.overrides.map((field) => {
    const input = printValueInput(field.value, startsScope(field), structure.fhirVersion, names);
    return js`${printPropertyKey(field.property)}: ${input}`;
  });
  const overrides = members.length > 0 ? js`, { ${join(members, "; ")} }` : js``;
  return js`${printHelper("CreateInput")}<${type}, ${printLiterals(defaulted)}${overrides}>`;
}

function declareInput(
  head: StatementHead,
  scope: Structure,
  extraPaths: string[],
  names: TypeNames,
): Statement[] {
  const ref = names.findInterface(scope);
  const type = ref
    ? js`${ref}`
    : isLogicalType(scope.fhirName)
      ? printPlainType(names.getDeclared(scope), names)
      : printFhirType(scope.fhirVersion, scope.fhirName);
  const members = getScope(scope).accessors.map(({ name, slice }) => ({
    key: printPropertyKey(name),
    isOptional: true,
    type: js`${printHelper("Optional")}<${printSliceInput(slice, scope.fhirVersion, names)}>`,
    comment: formatSliceComment(slice),
  }));
  const choices = getUnionChoices(names.getDeclared(scope));
  let size = choices.reduce((product, choice) => product * choice.variants.length, 1);
  const candidates = listRequirements(scope).map((item) => omitCollected(item, scope));
  const requirements = candidates.filter(({ property, names, needsAll }) => {
    const nextSize = size * (needsAll ? 2 : names.length + 1);
    if (extraPaths.includes(property) || nextSize > MAX_UNION_MEMBERS) return false;
    size = nextSize;
    return true;
  });
  const optionalPaths = [...extraPaths, ...requirements.map(({ property }) => property)];
  const base = printInputType(type, scope, names, optionalPaths);
  if (choices.length + requirements.length === 0) return [declareInterface(head, base, members)];
  const elements = js`${names.deriveType(scope, "InputElements")}`;
  const unions = [
    ...printOneOfTypes(elements, choices, "WithOne"),
    ...requirements.map((requirement) => printRequirement(requirement, elements)),
  ];
  // `NoInfer` keeps the input from being a union, for whose members editors show no documentation.
  const parts = [elements, js`NoInfer<${join(unions, " & ")}>`];
  const { name } = names.deriveType(scope, "InputElements");
  return [
    declareType(head, join(parts, " & ")),
    declareInterface({ name, isPublic: false }, base, members),
  ];
}

function printRequirement({ property, names, needsAll }: InputRequirement, elements: Code): Code {
  if (!needsAll)
    return js`${printHelper("WithAny")}<${elements}, ${printLiterals([...names, property])}>`;
  const printWith = (keys: readonly string[]): Code =>
    js`${printHelper("With")}<${elements}, ${printLiterals(keys)}>`;
  return js`(${printWith([property])} | ${printWith(names)})`;
}

export function printSliceInput(
  slice: StructureSlice,
  version: FhirVersion,
  names: TypeNames,
): Code {
  const form = getSliceForm(slice);
  const [value, isScope] =
    form.kind === "value"
      ? [form.field.value, startsScope(form.field)]
      : [getItemValue(slice), true];
  // The compiler cannot resolve `NullableSlice` on a self-referential profile, which is in `unions`.
  const isNullable = slice.element.min === 0 && slice.value.unions.length === 0;
  const nullable = isNullable ? findNullablePaths(value) : undefined;
  const item = printValueInput(value, isScope, version, names, nullable);
  return slice.element.max > 1 ? js`readonly ${printHelper("Optional")}<${item}>[]` : item;
}

/** The input type of an array item, in which a simple extension is not unwrapped. */
export function printItemInput(
  slice: StructureSlice,
  version: FhirVersion,
  names: TypeNames,
): Code {
  return printValueInput(getItemValue(slice), true, version, names);
}

function printValueInput(
  value: FieldValue,
  isScope: boolean,
  version: FhirVersion,
  names: TypeNames,
  nullable?: NullablePaths,
): Code {
  const type = printValueType(value, version, names);
  if (value.structure === undefined && value.type !== "Resource") return type;
  const structure = findChildStructure({ max: 1, value });
  const input =
    structure === undefined
      ? js`${printHelper("CreateInput")}<${type}>`
      : isScope && isNamedInput(structure, names)
        ? js`${names.deriveType(structure, "Input")}`
        : printInputType(type, structure, names);
  if (isEntry(value)) return js`${printHelper("EntryInput")}<${input}, ${type}>`;
  if (value.type === "Resource") return js`${input} | ${printHelper("Instance")}<${type}>`;
  const code = printPlainCodeType(value, names);
  const object = nullable ? printNullableSlice(input, nullable) : input;
  return code ? js`${code} | ${object}` : object;
}

function printNullableSlice(input: Code, { values, qualifiers }: NullablePaths): Code {
  if (values.length === 0) return input;
  const paths = [values, qualifiers].filter(({ length }) => length > 0).map(printLiterals);
  return js`${printHelper("NullableSlice")}<${input}, ${join(paths)}>`;
}
