// An object with only qualifiers, such as a unit without a value, is treated as absent.

import { linkOnce } from "../support/caches.ts";
import { getProperty, type Json } from "../support/json.ts";
import { getNamedSlices, resolveTable, type NamedSlice, type ValueTable } from "./class-table.ts";
import type { ValueType } from "./json-types.ts";
import { getPrimitiveKey, type Location } from "./tree.ts";

type QualifierRule = readonly [
  types: RegExp,
  content: readonly string[],
  qualifiers: readonly string[],
];

const QUANTITY_TYPES = /Quantity$|^(?:Age|Count|Distance|Duration)$/;

const RULES: readonly QualifierRule[] = [
  [QUANTITY_TYPES, ["value"], ["unit", "system", "code", "comparator"]],
  [/^Money$/, ["value"], ["currency", "unit", "system", "code"]],
  [/^Coding$/, ["code", "display"], ["system", "version", "userSelected"]],
  [/^Identifier$/, ["value"], ["system", "use", "type"]],
  [/^ContactPoint$/, ["value"], ["system", "use", "rank"]],
  [/^HumanName$/, ["family", "given"], ["use"]],
  [/^Address$/, ["line", "city", "postalCode"], ["use", "type"]],
  [/^Reference$/, ["reference"], ["type"]],
  [/^Attachment$/, ["data", "url"], ["contentType", "language"]],
  [/^Narrative$/, ["div"], ["status"]],
  [/^Timing\.repeat$/, ["period", "duration"], ["periodUnit", "durationUnit"]],
  [/^Dosage\.doseAndRate$/, ["doseQuantity", "doseRange", "rateQuantity", "rateRatio"], ["type"]],
];

/** The properties of the data type `typeName` that have no meaning without its value. */
export function listQualifiers(typeName: string): readonly string[] {
  return linkOnce(RULES, typeName, () => RULES.find(([types]) => types.test(typeName))?.[2] ?? []);
}

/** The properties that are qualifiers in some type. */
export function listAllQualifiers(): string[] {
  return [...new Set(RULES.flatMap(([, , qualifiers]) => qualifiers))];
}

export interface InputType {
  readonly type: ValueType;
  readonly table?: ValueTable | undefined;
  /** The defaults that an ancestor's table supplies for this object. */
  readonly defaults?: unknown;
}

/** `key` is a JSON property or a slice name. */
export function getMemberType(parent: InputType | undefined, key: string): InputType | undefined {
  if (parent === undefined) return undefined;
  const table = parent.table && resolveTable(parent.table);
  const namedSlice = table?.elements && getNamedSlices(table).get(key);
  if (namedSlice) return getSliceInputType(parent.type, namedSlice);
  const type = parent.type.slots.get(getPrimitiveKey(key) ?? key)?.type;
  const defaults = getProperty(table?.defaults ?? parent.defaults, key);
  return type && !type.isResource ? { type, table: table?.elements?.[key], defaults } : undefined;
}

export function getSliceInputType(
  parent: ValueType | undefined,
  namedSlice: NamedSlice,
): InputType | undefined {
  const { slice, path } = namedSlice;
  const type = findType(parent, slice.value ? [...path, slice.value] : path);
  if (!slice.value) return type && { type, table: slice };
  return type && { type, defaults: getProperty(resolveTable(slice).defaults, slice.value) };
}

export function findType(root: ValueType | undefined, location: Location): ValueType | undefined {
  return location.reduce(
    (type, step) =>
      typeof step === "number" ? type : type?.slots.get(getPrimitiveKey(step) ?? step)?.type,
    root,
  );
}

/**
 * Whether `object` has only qualifiers, even with the profile's defaults. Inside an embedded
 * resource `input` is undefined, and the type is inferred from `absentKeys`.
 */
export function hasOnlyQualifiers(
  object: Json,
  absentKeys: readonly string[],
  input: InputType | undefined,
): boolean {
  const keys = Object.keys(object);
  if (input === undefined) {
    return RULES.some(
      ([, content, qualifiers]) =>
        keys.every((key) => qualifiers.includes(key)) &&
        absentKeys.some((key) => content.includes(key)),
    );
  }
  const qualifiers = listQualifiers(input.type.name);
  const isQualifier = (key: string): boolean => qualifiers.includes(key);
  if (qualifiers.length === 0 || !keys.every(isQualifier)) return false;
  const defaults = resolveTable(input.table ?? {}).defaults ?? input.defaults;
  return [defaults].flat().every((value) => Object.keys(value ?? {}).every(isQualifier));
}
