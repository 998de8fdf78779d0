// Messages end up in logs, and any value of an instance may be personal data in the wrong element.
// So a value is quoted only where it is a near miss of an expected one.

import { distance } from "fastest-levenshtein";

const MAX_QUOTE_LENGTH = 120;

export function shorten(text: string, maxLength = MAX_QUOTE_LENGTH): string {
  return text.length > maxLength ? `${text.slice(0, maxLength)}…` : text;
}

export function quote(text: string): string {
  return JSON.stringify(shorten(text));
}

export function describeType(value: unknown): string {
  if (value === undefined) return "nothing";
  if (value === null) return "null";
  if (Array.isArray(value)) return value.length === 0 ? "an empty array" : "an array";
  if (value === "") return "an empty string";
  return typeof value === "object" ? "an object" : `a ${typeof value}`;
}

/** Quotes `value` if it is in `expected` or a near miss. Otherwise returns its type and length. */
export function describeValue(value: unknown, expected: Iterable<unknown> = []): string {
  if (typeof value !== "string" || value === "") return describeType(value);
  if (findNearMiss(value, expected) !== undefined) return quote(value);
  return `a string of ${value.length} character${value.length === 1 ? "" : "s"}`;
}

/** The item of `expected` that `text` equals or is a misspelling of. */
export function findNearMiss(text: string, expected: Iterable<unknown>): string | undefined {
  const normalized = text.trim().toLowerCase();
  // A date or an identifier may well be a few digits away from some numeric code.
  const maxDistance =
    /\d{3}/.test(text) && !text.includes("/") ? 0 : Math.min(Math.floor(normalized.length / 3), 3);
  let nearest: string | undefined;
  let limit = maxDistance + 1;
  for (const candidate of expected) {
    if (typeof candidate !== "string") continue;
    const other = candidate.toLowerCase();
    const isInitial = normalized.length === 1 && other[0] === normalized;
    if (isInitial || other === normalized) return candidate;
    if (Math.abs(other.length - normalized.length) >= limit) continue;
    const editCount = distance(normalized, other);
    if (editCount < limit) [nearest, limit] = [candidate, editCount];
  }
  return nearest;
}

export function formatPath(root: string, location: readonly (string | number)[]): string {
  let path = root;
  for (const step of location) path += typeof step === "number" ? `[${step}]` : `.${shorten(step)}`;
  return path;
}

const MAX_LIST_LENGTH = 10;

/** "a", or "one of a, b"; with a noun, "the slice a", or "one of the slices a, b". */
export function formatOneOf(names: readonly unknown[], noun?: string): string {
  const omitted = names.length - MAX_LIST_LENGTH;
  const shown = `${names.slice(0, MAX_LIST_LENGTH).join(", ")}${omitted > 0 ? ` or ${omitted} more` : ""}`;
  if (names.length === 1) return noun ? `the ${noun} ${shown}` : shown;
  return noun ? `one of the ${noun}s ${shown}` : `one of ${shown}`;
}

export function describeCount(min: number, max: number, count: number): string {
  if (max === 0) return `expected none, found ${count}`;
  const expected =
    min === max ? `exactly ${min}` : count < min ? `at least ${min}` : `at most ${max}`;
  return `expected ${expected}, found ${count}`;
}
