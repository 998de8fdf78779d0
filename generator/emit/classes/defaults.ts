// Computes the defaults of `create`: required elements that have only one valid value.

import { isJson } from "../../util/json.ts";
import { getChoices, isPlain, isRequired } from "../structure/structure.ts";
import type { Field, FieldValue, Structure, StructureSlice } from "../structure/structure.ts";

const VALUE_TYPES = "Identifier ContactPoint Quantity Age Count Distance Duration Money".split(" ");

/** The essential properties of each type. A Coding with only a fixed `system` is not fixed. */
const ESSENTIALS: ReadonlyMap<string, RegExp> = new Map([
  ["Coding", /^code$/],
  ["CodeableConcept", /^(coding|text)$/],
  ["Reference", /^(reference|identifier|display)$/],
  ["Extension", /^(value|extension$)/],
  ["Attachment", /^(data|url)$/],
  ["HumanName", /^(text|family|given)$/],
  ["Address", /^(text|line|city|postalCode|country)$/],
  ...VALUE_TYPES.map((type): [string, RegExp] => [type, /^value$/]),
]);

/** The enclosing structures. A value that requires itself has no default. */
type Ancestors = readonly Structure[];

function isFullyFixed(value: FieldValue, ancestors: Ancestors = []): boolean {
  const { structure, literals, unions, type } = value;
  if (structure === undefined) return literals?.length === 1;
  if (type === "Resource" || unions.length > 0 || ancestors.includes(structure)) return false;
  if (isPlain(structure) || getChoices(structure).some((choice) => choice.isRequired)) return false;
  const expected = [...structure.fields.values()].filter((field) => isExpected(field, structure));
  const essential = ESSENTIALS.get(type);
  return (
    expected.some((field) => essential?.test(field.property) ?? true) &&
    expected.every((field) => isFixedField(field, [...ancestors, structure]))
  );
}

/** Includes optional fixed primitives if an essential property, such as `code`, is fixed. */
function isExpected(field: Field, structure: Structure): boolean {
  if (isRequired(field, structure)) return true;
  const isFixed = ({ max, value, definition }: Field): boolean =>
    max > 0 &&
    value.hasDeclaredValue &&
    !value.structure &&
    !definition.isList &&
    !definition.isChoice;
  const essential = ESSENTIALS.get(structure.fhirName);
  const isEssential = ({ property }: Field): boolean => !!essential?.test(property);
  return isFixed(field) && [...structure.fields.values()].filter(isEssential).some(isFixed);
}

export function hasDefault(field: Field, structure: Structure): boolean {
  return isExpected(field, structure) && isFixedField(field, []);
}

function isFixedField(field: Field, ancestors: Ancestors): boolean {
  const { min, contains, value } = field;
  // The length of a `_name` array depends on the caller's array of values.
  if (field.isPrimitiveExtension && field.definition.isList) return false;
  const slices = listRequiredSlices(field);
  if (!slices.every((slice) => isAutomaticSlice(slice, ancestors))) return false;
  if (!contains.every((pattern) => isCompletePattern(pattern, value.type))) return false;
  const count = Math.max(slices.length, contains.length);
  return count > 0 ? count >= min : min <= 1 && isFullyFixed(value, ancestors);
}

export function listRequiredSlices({ slicing }: Field): StructureSlice[] {
  const slices = slicing?.slices.filter((slice) => slice.element.min > 0) ?? [];
  // The items of a required re-slice count toward its parent slice.
  return slices.filter(({ name }) => !slices.some((other) => other.name.startsWith(`${name}/`)));
}

export function isAutomaticSlice(
  { element, value }: StructureSlice,
  ancestors: Ancestors = [],
): boolean {
  if (element.min !== 1 || !isFullyFixed(value, ancestors)) return false;
  if (value.structure === undefined || ESSENTIALS.has(value.type)) return true;
  // A slice with a fixed code and an optional value is meaningless without that value.
  const { fields } = value.structure;
  const isOpen = ({ docElement, min, max }: Field): boolean => !!docElement && min === 0 && max > 0;
  return ![...fields.values()].some(
    (field) => isOpen(field) || (field.definition.isChoice && field.max > 0 && field.min === 0),
  );
}

function isCompletePattern(pattern: unknown, type: string): boolean {
  const essential = ESSENTIALS.get(type);
  return !essential || (isJson(pattern) && Object.keys(pattern).some((key) => essential.test(key)));
}

type DefaultsSource = Partial<Pick<FieldValue, "structure" | "literals">>;

export function getDefaults({ structure, literals }: DefaultsSource): unknown {
  if (structure === undefined) return literals?.length === 1 ? literals[0] : undefined;
  if (isPlain(structure)) return undefined;
  const members = [...structure.fields.values()].flatMap((field) => {
    const defaults = getFieldDefault(field, structure);
    return defaults === undefined ? [] : [[field.property, defaults]];
  });
  return members.length === 0 ? undefined : Object.fromEntries(members);
}

function getFieldDefault(field: Field, structure: Structure): unknown {
  if (field.max > 0 && field.contains.length > 0) return field.contains;
  // The runtime adds slices individually, depending on which ones the input has.
  if (!hasDefault(field, structure) || listRequiredSlices(field).length > 0) return undefined;
  if (!field.definition.isList) return getDefaults(field.value) ?? {};
  // An empty pattern adds an item only to an empty array. Each item then gets its own defaults.
  return [field.value.structure ? {} : getDefaults(field.value)];
}

/** Like `getDefaults`, plus the automatic slices, for a value that has no class table. */
export function getDeepDefaults(value: DefaultsSource): unknown {
  const lists = [...(value.structure?.fields.values() ?? [])].flatMap((field) => {
    const slices = listRequiredSlices(field).filter((slice) => isAutomaticSlice(slice));
    const items = slices.map((slice) => getDeepDefaults(slice.value));
    return items.length > 0 ? [[field.property, items]] : [];
  });
  const defaults = getDefaults(value);
  return lists.length > 0 ? Object.assign({}, defaults, Object.fromEntries(lists)) : defaults;
}
