import { getProperty, isJson, type Json } from "../support/json.ts";
import type { Environment } from "../tables/environment.ts";
import { toUcum } from "./calendar.ts";
import { assertSingleton, fail, type Item, type Items } from "./items.ts";
import { getScale, round } from "./numbers.ts";
import { compareQuantities, getUnitRatio } from "./quantity.ts";
import { compareTemporal, parseDateTime } from "./temporal.ts";
import { isQuantity, isTemporal, toScalar } from "./type-tests.ts";

export function serializeCanonical(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(serializeCanonical).join()}]`;
  if (!isJson(value)) return JSON.stringify(value ?? null);
  const keys = Object.keys(value).filter((key) => value[key] !== undefined);
  return `{${keys.sort().map((key) => JSON.stringify(key) + serializeCanonical(value[key]))}}`;
}

/** Equivalent to comparing the results of `serializeCanonical`. */
function isSameJson(left: unknown, right: unknown): boolean {
  if ((left ?? null) === (right ?? null)) return true;
  if (Array.isArray(left) && Array.isArray(right) && left.length === right.length)
    return left.every((item, index) => isSameJson(item, right[index]));
  if (!isJson(left) || !isJson(right)) return false;
  for (const key in left)
    if (!isSameJson(getProperty(left, key), getProperty(right, key))) return false;
  for (const key in right)
    if (getProperty(left, key) === undefined && getProperty(right, key) !== undefined) return false;
  return true;
}

/** Returns both values if they are dates or times. An untyped string is tested by its format. */
function asTemporalPair(a: Item, b: Item): [string, string] | undefined {
  if (typeof a.value !== "string" || typeof b.value !== "string") return undefined;
  const isTemporalOperand = (item: Item, other: Item): boolean =>
    isTemporal(item) ||
    (item.type === undefined &&
      (isTemporal(other) || /^\d{4}-/.test(String(item.value))) &&
      parseDateTime(String(item.value)) !== undefined);
  return isTemporalOperand(a, b) && isTemporalOperand(b, a) ? [a.value, b.value] : undefined;
}

function areEqual(a: Item, b: Item): boolean | undefined {
  if (isJson(a.value) || isJson(b.value)) {
    if (isQuantity(a) && isQuantity(b) && [a.type, b.type].includes("System.Quantity")) {
      const order = compareQuantities(toUcum(a.value), toUcum(b.value));
      return order === undefined ? undefined : order === 0;
    }
    return isSameJson(a.value, b.value);
  }
  const dateTimes = asTemporalPair(a, b);
  // The reference validator compares primitives as text, so `active = 'true'` can be true.
  if (dateTimes === undefined) return String(a.value) === String(b.value);
  const order = compareTemporal(...dateTimes);
  if (order !== undefined) return order === 0;
  const [first, second] = dateTimes;
  return parseDateTime(first)?.isTime === parseDateTime(second)?.isTime ? undefined : false;
}

export function equals(left: Items, right: Items): boolean | undefined {
  if (left.length === 0 || right.length === 0) return undefined;
  if (left.length !== right.length) return false;
  const results = left.map((item, index) => areEqual(item, right[index] ?? item));
  return results.includes(false) ? false : results.includes(undefined) ? undefined : true;
}

/** `=` with a string operand. It does not import the date and quantity code. */
export function equalsText(items: Items, text: string): boolean | undefined {
  return items[0] && items.length === 1 && !isJson(items[0].value) && `${items[0].value}` === text;
}

/** `in` with string operands. It does not import that code either. */
export function isInTexts(items: Items, texts: readonly string[]): boolean | undefined {
  const [item] = assertSingleton(items);
  return item && !isJson(item.value) && texts.includes(`${item.value}`);
}

export function isIn(items: Items, options: Items): boolean | undefined {
  const [item] = assertSingleton(items);
  return item && options.some((option) => areEqual(item, option));
}

/** `~`. `scale` is the smaller number of fraction digits of two decimal literals. */
export function areEquivalent(left: Items, right: Items, scale?: number): boolean {
  if (left.length !== right.length) return false;
  const unmatched = [...right];
  return left.every((item) => {
    const index = unmatched.findIndex((other) => areItemsEquivalent(item, other, scale));
    return index >= 0 && unmatched.splice(index, 1).length > 0;
  });
}

function areItemsEquivalent(a: Item, b: Item, scale: number | undefined): boolean {
  if (isQuantity(a) && isQuantity(b))
    return areQuantitiesEquivalent(toUcum(a.value), toUcum(b.value));
  const dateTimes = asTemporalPair(a, b);
  if (dateTimes) return compareTemporal(...dateTimes) === 0;
  if (typeof a.value === "number" && typeof b.value === "number") {
    const minScale = scale ?? Math.min(getScale(a.value), getScale(b.value));
    return round(a.value, minScale) === round(b.value, minScale);
  }
  return serializeLoose(a.value) === serializeLoose(b.value);
}

function areQuantitiesEquivalent(a: Json, b: Json): boolean {
  const ratio = getUnitRatio(b, a);
  if (ratio === undefined) return false;
  if (ratio > 1) return areQuantitiesEquivalent(b, a);
  const [coarse, fine] = [Number(a["value"]), Number(b["value"]) * ratio];
  const scale = Math.min(getScale(coarse), getScale(fine));
  return round(coarse, scale) === round(fine, scale);
}

/** Ignores case, the kind of whitespace, element ids and the order of arrays. */
function serializeLoose(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(serializeLoose).sort().join()}]`;
  if (!isJson(value)) return JSON.stringify(String(value).trim().replace(/\s/g, " ").toLowerCase());
  const keys = Object.keys(value).filter((key) => key !== "id" && value[key] !== undefined);
  return `{${keys.sort().map((key) => key + serializeLoose(value[key]))}}`;
}

/** Negative if `left` is less than `right`, positive if greater, NaN if indeterminate. */
export function compare(left: Items, right: Items, env?: Environment): number {
  const [a] = assertSingleton(left);
  const [b] = assertSingleton(right);
  if (a?.value === undefined || b?.value === undefined) return NaN;
  if (isQuantity(a) && isQuantity(b)) {
    const order = compareQuantities(toUcum(a.value), toUcum(b.value));
    const haveValues = [a, b].every(({ value }) => getProperty(value, "value") !== undefined);
    if (order === undefined && haveValues) env?.markIndeterminate("the units cannot be compared");
    return order ?? NaN;
  }
  const dateTimes = asTemporalPair(a, b);
  if (dateTimes) return compareTemporal(...dateTimes) ?? NaN;
  const [first, second] = [toScalar(a), toScalar(b)];
  if (typeof first === "number" && typeof second === "number") return first - second;
  if (typeof first !== "string" || typeof second !== "string" || isTemporal(a) || isTemporal(b)) {
    return fail(`Cannot order ${a.type ?? typeof first} and ${b.type ?? typeof second}`);
  }
  return first < second ? -1 : first > second ? 1 : 0;
}

/** An empty key sorts first in either direction. */
export function sort(
  items: Items,
  keys: readonly (readonly [key: (item: Item) => Items, direction: number])[],
): Items {
  return [...items].sort((a, b) => {
    for (const [key, direction] of keys) {
      const [left, right] = [key(a), key(b)];
      const order = left.length - right.length || compare(left, right) * direction;
      if (order) return order;
    }
    return 0;
  });
}
