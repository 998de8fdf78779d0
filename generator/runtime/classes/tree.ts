import { boxMember, unboxDecimals } from "../support/decimals.ts";
import { getItems, getMember, getProperty, isJson } from "../support/json.ts";

export type Location = readonly (string | number)[];

export type Mutable = { [property: string]: unknown };

export function isMutable(value: unknown): value is Mutable {
  return isJson(value);
}

export function getValue(root: unknown, location: Location): unknown {
  let value = root;
  for (const step of location) value = getMember(value, step);
  return value;
}

/** Unlike an assignment, it creates a property named `__proto__` and keeps the prototype. */
export function setMember(object: Mutable, key: string, value: unknown): void {
  if (key !== "__proto__") object[key] = value;
  else
    Object.defineProperty(object, key, {
      value,
      enumerable: true,
      writable: true,
      configurable: true,
    });
}

/** Returns "given" for "_given", and undefined if `property` is no primitive extension. */
export function getPrimitiveKey(property: string | number | undefined): string | undefined {
  return typeof property === "string" && property.startsWith("_") ? property.slice(1) : undefined;
}

/** Creates the object if it is missing. In an array, only a primitive extension can be missing. */
export function ensureObject(root: unknown, location: Location): Mutable {
  const existing = getValue(root, location);
  if (isMutable(existing)) return existing;
  const created = {};
  const last = location.at(-1);
  if (typeof last === "string") {
    ensureObject(root, location.slice(0, -1))[last] = created;
  } else if (last !== undefined) {
    const container = ensureObject(root, location.slice(0, -2));
    const property = String(location[location.length - 2]);
    const values = getItems(getProperty(container, getPrimitiveKey(property) ?? property));
    const old = getItems(container[property]);
    container[property] = (old.length > values.length ? old : values).map((_, index) =>
      index === last ? created : (old[index] ?? null),
    );
  }
  return created;
}

/** Also removes each ancestor that becomes empty. */
export function prune(root: unknown, location: Location): void {
  const value = getValue(root, location);
  const last = location.at(-1);
  const isEmpty = Array.isArray(value)
    ? value.every((item) => item === null)
    : isJson(value) && Object.keys(value).length === 0;
  if (!isEmpty || last === undefined) return;
  const container = getValue(root, location.slice(0, -1));
  if (Array.isArray(container) && typeof last === "number") {
    const padding = getPrimitiveKey(location[location.length - 2]) === undefined ? [] : [null];
    container.splice(last, 1, ...padding);
  } else if (isMutable(container)) {
    Reflect.deleteProperty(container, last);
  }
  prune(root, location.slice(0, -1));
}

export interface ArrayEntry {
  readonly value?: unknown;
  primitiveExtension?: unknown;
}

export function getEntries(root: unknown, list: Location): ArrayEntry[] {
  const values = getItems(getValue(root, list));
  const extensions = getItems(getValue(root, [...list.slice(0, -1), `_${list.at(-1)}`]));
  const entries: ArrayEntry[] = [];
  for (let index = 0; index < Math.max(values.length, extensions.length); index++)
    entries.push({
      value: boxMember(values, index),
      primitiveExtension: extensions[index] ?? undefined,
    });
  return entries;
}

/** Mutates the array at `list`, and keeps its primitive extensions (`_name`) aligned with it. */
export function setEntries(root: unknown, list: Location, entries: readonly ArrayEntry[]): void {
  const container = ensureObject(root, list.slice(0, -1));
  const property = String(list.at(-1));
  const old = container[property];
  const values: unknown[] = (container[property] =
    Array.isArray(old) && !Object.isFrozen(old) ? old : []);
  values.length = entries.length;
  entries.forEach(({ value }, index) => (values[index] = value ?? null));
  unboxDecimals(values);
  if (entries.some((entry) => entry.primitiveExtension !== undefined))
    container[`_${property}`] = entries.map((entry) => entry.primitiveExtension ?? null);
  else if (Array.isArray(container[`_${property}`]))
    Reflect.deleteProperty(container, `_${property}`);
}
