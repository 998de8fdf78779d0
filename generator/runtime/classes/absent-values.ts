import { linkOnce } from "../support/caches.ts";
import { boxItems, unboxDecimals } from "../support/decimals.ts";
import { getItems } from "../support/json.ts";
import type { SharedMembers } from "./changes.ts";
import { getNamedSlices, type ValueTable } from "./class-table.ts";
import { isPlainObject } from "./copy.ts";
import { getMemberType, hasOnlyQualifiers, type InputType } from "./qualifiers.ts";
import { getPrimitiveKey, getValue } from "./tree.ts";

export interface DropOptions {
  /** Keeps an object that was written as `{}`, so that its defaults can be filled in. */
  readonly keepsEmptyObjects?: boolean;
  readonly shared?: SharedMembers;
  /** The objects that will get the item of a slice which an ancestor has by name. */
  readonly sliceParents?: ReadonlySet<unknown>;
}

export function isBlank(value: unknown): value is undefined | null | "" {
  return value === undefined || value === null || value === "";
}

/**
 * Removes each undefined, null and "", then each container left empty or with only qualifiers.
 * Returns whether anything remains. `input` is the type of `value`, and `property` its key.
 */
export function dropAbsent(
  value: unknown,
  options: DropOptions = {},
  input?: InputType,
  property = "",
): boolean {
  if (typeof value !== "object") return !isBlank(value);
  if (Array.isArray(value)) return dropFromArrays([value], options, input, property);
  if (!isPlainObject(value)) return value !== null;
  const shared = options.shared?.get(value);
  const keys = Object.keys(value);
  const hasPairs = keys.some((key) => key[0] === "_");
  const absentKeys: string[] = [];
  const nestedPaths = input?.table && getNestedSlicePaths(input.table);
  // Such a slice is content of its parents, so it is decided before them.
  if (nestedPaths?.size) keys.sort((a, b) => +nestedPaths.has(b) - +nestedPaths.has(a));
  for (const key of keys) {
    const member = value[key];
    const nestedPath = nestedPaths?.get(key);
    if (typeof member === "string" && member !== "" && !nestedPath) continue;
    const pairedKey = hasPairs ? (getPrimitiveKey(key) ?? `_${key}`) : undefined;
    const paired = pairedKey && value[pairedKey];
    const isPaired = Array.isArray(member) && Array.isArray(paired);
    if (shared?.has(key) && (!isPaired || shared.has(`${pairedKey}`))) continue;
    const type = typeof member === "object" ? getMemberType(input, key) : undefined;
    // In the unchecked JSON of a logical model, a null or an empty container may have a meaning.
    const isUnlisted = input?.type.isOpen && member !== undefined && !input.type.slots.has(key);
    if (isUnlisted || type?.type.name === "json") {
      options.shared?.set(value, new Set(options.shared.get(value)).add(key));
      continue;
    }
    if (isPaired) dropFromArrays([member, paired], options, type, key);
    const isKept = isPaired
      ? // An array of null values still determines the item count.
        member.some((item) => item !== null || key[0] !== "_")
      : dropAbsent(member, options, type, key);
    if (!isKept && Reflect.deleteProperty(value, key)) absentKeys.push(key);
    if (isKept && nestedPath) {
      const parents = nestedPath.map((_, depth) => getValue(value, nestedPath.slice(0, depth + 1)));
      options = {
        ...options,
        sliceParents: new Set([...(options.sliceParents ?? []), ...parents]),
      };
    }
  }
  if (absentKeys.length === keys.length)
    return keys.length === 0 && options.keepsEmptyObjects === true;
  const mayBeAbsent = (input || absentKeys.length > 0) && !options.sliceParents?.has(value);
  if (mayBeAbsent && hasOnlyQualifiers(value, absentKeys, input)) return false;
  const isExtension = property === "extension" || property === "modifierExtension";
  return !isExtension || absentKeys.length === 0 || Object.keys(value).some((key) => key !== "url");
}

/** By name, the path to the parent of each slice that is not in an array of the object itself. */
function getNestedSlicePaths(table: ValueTable): ReadonlyMap<string, readonly string[]> {
  return linkOnce(table, "nested slices", () => {
    const nested = [...getNamedSlices(table)].filter(([, { ancestors }]) => ancestors.length > 0);
    return new Map(nested.map(([name, { path }]) => [name, path.slice(0, -1)]));
  });
}

/** Pads with null to keep an array of primitives aligned with its primitive extensions (`_name`). */
function dropFromArrays(
  lists: unknown[][],
  options: DropOptions,
  input: InputType | undefined,
  property: string,
): boolean {
  const keptFlags = lists.map((list) => {
    const shared = options.shared?.get(list);
    const flags: boolean[] = [];
    for (let index = 0; index < list.length; index++)
      flags.push(shared?.has(String(index)) || dropAbsent(list[index], options, input, property));
    return flags;
  });
  const isDense = (list: unknown[], listIndex: number): boolean =>
    !keptFlags[listIndex]?.includes(false) && !list.includes(null);
  if (lists.every(isDense)) return lists.some((list) => list.length > 0);
  const padded = lists.map((list, listIndex) =>
    boxItems(list).map((item, index) => (keptFlags[listIndex]?.[index] ? item : null)),
  );
  const isOccupied = (index: number): boolean =>
    padded.some((list) => (list[index] ?? null) !== null);
  lists.forEach((list, listIndex) => {
    const shared = options.shared?.get(list);
    const keys = new Set<string>();
    list.length = 0;
    getItems(padded[listIndex]).forEach((item, index) => {
      if (!isOccupied(index)) return;
      if (shared?.has(String(index))) keys.add(String(list.length));
      list.push(item);
    });
    if (shared) options.shared?.set(list, keys);
    unboxDecimals(list);
  });
  return lists.some((list) => list.length > 0);
}
