export type Json = { readonly [property: string]: unknown };

export function isJson(value: unknown): value is Json {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export const EMPTY_ARRAY: readonly unknown[] = [];

export function getItems(value: unknown): readonly unknown[] {
  return Array.isArray(value) ? value : EMPTY_ARRAY;
}

/**
 * Use it in a `for…in` loop over input too. There V8 can optimize `value[key]` for the one key that
 * missed its cache, and then deoptimizes the function again and again.
 */
export function getProperty(value: unknown, name: string): unknown {
  return isJson(value) ? value[name] : undefined;
}

/** Returns the array item or the property at one `step` of a path. */
export function getMember(value: unknown, step: string | number): unknown {
  return typeof step === "number" ? getItems(value)[step] : getProperty(value, step);
}

/** Creates the array if needed. Most arrays keep one item, and `push` reserves capacity for 17. */
export function appendItem<Item>(items: Item[] | undefined, item: Item): Item[] {
  items?.push(item);
  return items ?? [item];
}

/** Ignores the prototype, since `name` may come from instance data and be "constructor". */
export function getOwnProperty<Value>(
  table: { readonly [name: string]: Value } | undefined,
  name: string,
): Value | undefined {
  return table && Object.hasOwn(table, name) ? table[name] : undefined;
}
