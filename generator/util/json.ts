export type JsonObject = { readonly [property: string]: unknown };

export function isJson(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Returns `value` if it is an array, and otherwise an empty array. */
export function getItems(value: unknown): readonly unknown[] {
  return Array.isArray(value) ? value : [];
}

export function getProperty(value: unknown, name: string): unknown {
  return isJson(value) ? value[name] : undefined;
}
