// Operations on plain JSON, used where the compiler knows the types and cardinalities. An empty
// collection is `undefined`, or NaN where a number is expected.

import { getItems, isJson, type Json } from "../support/json.ts";

/** `objects` is an array or a single object. */
export function some(objects: unknown, test: (object: Json) => boolean): boolean {
  if (!Array.isArray(objects)) return isJson(objects) && test(objects);
  for (const object of objects) if (isJson(object) && test(object)) return true;
  return false;
}

export function every(objects: unknown, test: (object: Json) => boolean): boolean {
  if (!Array.isArray(objects)) return !isJson(objects) || test(objects);
  for (const object of objects) if (isJson(object) && !test(object)) return false;
  return true;
}

export function sum(objects: unknown, amount: (object: Json) => number): number {
  if (!Array.isArray(objects)) return isJson(objects) ? amount(objects) : 0;
  let total = 0;
  for (const object of objects) if (isJson(object)) total += amount(object);
  return total;
}

/** An item of a primitive array may exist only in `primitiveExtensions` (`_name`). */
export function count(array: unknown, primitiveExtensions?: unknown): number {
  return Math.max(getItems(array).length, getItems(primitiveExtensions).length);
}

export function getAt(array: unknown, index: number): unknown {
  return getItems(array)[index];
}

export function getValueOrElement(parent: unknown, name: string): unknown {
  return isJson(parent) ? (parent[name] ?? parent[`_${name}`]) : undefined;
}

export function equalsPrimitive(a: unknown, b: unknown): boolean | undefined {
  return a === undefined || b === undefined || a !== a || b !== b ? undefined : a === b;
}

export function differs(a: unknown, b: unknown): boolean {
  return equalsPrimitive(a, b) === false;
}

export function isOneOf(value: unknown, options: readonly unknown[]): boolean | undefined {
  return value === undefined ? undefined : options.includes(value);
}

export function not(value: boolean | undefined): boolean | undefined {
  return value === undefined ? undefined : !value;
}

export function and(a: boolean | undefined, b: () => boolean | undefined): boolean | undefined {
  if (a === false) return false;
  const right = b();
  return right === true ? a : right;
}

export function or(a: boolean | undefined, b: () => boolean | undefined): boolean | undefined {
  if (a === true) return true;
  const right = b();
  return right === false ? a : right;
}

export function mapDefined(value: unknown, project: (value: unknown) => unknown): unknown {
  return value === undefined ? undefined : project(value);
}

export function asBoolean(value: unknown): boolean | undefined {
  return typeof value === "boolean" ? value : undefined;
}

export function asNumber(value: unknown): number {
  return typeof value === "number" ? value : NaN;
}

export function toFinite(value: number): number | undefined {
  return Number.isFinite(value) ? value : undefined;
}

export function testOrder(difference: number, operator: string): boolean | undefined {
  if (Number.isNaN(difference)) return undefined;
  return operator.includes(difference < 0 ? "<" : difference > 0 ? ">" : "=");
}

export function containsPattern(value: unknown, pattern: unknown): boolean {
  if (Array.isArray(pattern)) return pattern.every((part) => containsPattern(value, part));
  if (Array.isArray(value)) return value.some((item) => containsPattern(item, pattern));
  if (!isJson(pattern)) return value === pattern;
  if (!isJson(value)) return false;
  return Object.keys(pattern).every((key) => containsPattern(value[key], pattern[key]));
}
