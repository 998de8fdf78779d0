import { isJson } from "../../util/json.ts";

export type MutableJson = Record<string, unknown>;

/** `isJson`, narrowing to a mutable type. */
export const isObject: (value: unknown) => value is MutableJson = isJson;

export function listObjects(value: unknown): MutableJson[] {
  return Array.isArray(value) ? value.filter(isObject) : [];
}

export function asText(value: unknown): string | undefined {
  return typeof value === "string" && value !== "" ? value : undefined;
}
