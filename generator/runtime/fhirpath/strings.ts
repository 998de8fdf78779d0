// `input` is a string, undefined for an empty collection, or any other value for an element without
// text. As in the reference validator, a test on such an element is false, not empty.

import type { Regex } from "../support/regex.ts";
import { wrap, type Items } from "./items.ts";

export function startsWith(input: unknown, prefix: unknown): boolean | undefined {
  if (input === undefined || typeof prefix !== "string") return undefined;
  return typeof input === "string" && input.startsWith(prefix);
}

export function endsWith(input: unknown, suffix: unknown): boolean | undefined {
  if (input === undefined || typeof suffix !== "string") return undefined;
  return typeof input === "string" && input.endsWith(suffix);
}

export function includes(input: unknown, part: unknown): boolean | undefined {
  if (input === undefined || typeof part !== "string") return undefined;
  return typeof input === "string" && input.includes(part);
}

export function matches(input: unknown, pattern: Regex): boolean | undefined {
  return input === undefined ? undefined : typeof input === "string" && pattern.test(input);
}

export function getLength(input: unknown): number {
  return typeof input === "string" ? input.length : NaN;
}

export function indexOf(input: unknown, part: unknown): number {
  return typeof input === "string" && typeof part === "string" ? input.indexOf(part) : NaN;
}

export function lastIndexOf(input: unknown, part: unknown): number {
  return typeof input === "string" && typeof part === "string" ? input.lastIndexOf(part) : NaN;
}

export function substring(input: unknown, start: number, length = NaN): string | undefined {
  if (typeof input !== "string" || !(start >= 0 && start < input.length)) return undefined;
  return input.slice(start, Number.isNaN(length) ? undefined : start + Math.max(length, 0));
}

export function upper(input: unknown): string | undefined {
  return typeof input === "string" ? input.toUpperCase() : undefined;
}

export function lower(input: unknown): string | undefined {
  return typeof input === "string" ? input.toLowerCase() : undefined;
}

export function trim(input: unknown): string | undefined {
  return typeof input === "string" ? input.trim() : undefined;
}

export function replace(input: unknown, part: unknown, substitute: unknown): string | undefined {
  if (typeof input !== "string" || typeof part !== "string" || typeof substitute !== "string") {
    return undefined;
  }
  return (part === "" ? ["", ...input, ""] : input.split(part)).join(substitute);
}

export function replaceMatches(
  input: unknown,
  pattern: Regex,
  substitute: unknown,
): string | undefined {
  if (typeof input !== "string" || typeof substitute !== "string") return undefined;
  if (pattern.source === "(?:)") return input;
  // Java uses `$0` for the whole match, `${name}` for a named group, and a backslash to escape.
  const template = substitute.replace(
    /\\([^])|\$\{(\w+)}|\$0/g,
    (_, literal?: string, name?: string) =>
      literal === "$" ? "$$" : (literal ?? (name ? `$<${name}>` : "$&")),
  );
  if ("replaceAll" in pattern) return pattern.replaceAll(input, template);
  return input.replace(new RegExp(pattern, `${pattern.flags}g`), template);
}

export function split(input: unknown, separator: unknown): Items {
  if (typeof input !== "string" || typeof separator !== "string") return [];
  return wrap(separator === "" ? [...input] : input.split(separator), "System.String");
}

export function joinTexts(items: Items, separator: unknown = ""): string | undefined {
  const texts = items.flatMap(({ value }) => (typeof value === "string" ? [value] : []));
  return items.length === 0 ? undefined : texts.join(String(separator));
}

/** `&`, which treats an empty operand as the empty string. */
export function concatenate(a: unknown, b: unknown): string {
  return `${a ?? ""}${b ?? ""}`;
}

export function addStrings(a: unknown, b: unknown): string | undefined {
  return typeof a === "string" && typeof b === "string" ? a + b : undefined;
}
