import { compareQuantities } from "../fhirpath/quantity.ts";
import { compareTemporal } from "../fhirpath/temporal.ts";
import { countFractionDigits } from "../support/decimals.ts";
import { getItems, getProperty, isJson } from "../support/json.ts";
import { formatOneOf, shorten } from "../support/phrases.ts";
import type { Regex } from "../support/regex.ts";
import { findSourceText, getSourceText } from "../support/source-text.ts";
import type { Check } from "../tables/tables.ts";
import { failsAsText } from "./text.ts";

function createLengthCheck(limit: { min: number } | { max: number }): Check {
  const { min, max } = { min: 0, max: Infinity, ...limit };
  const isInRange = (text: string): boolean => {
    const count = countCharacters(text);
    return count >= min && count <= max;
  };
  const check: Check = (value, context, _element, location) => {
    if (value === undefined || !failsAsText(value, isInRange, "the length", context, location))
      return;
    const actual = countCharacters(findSourceText(context, value) ?? String(value));
    const message = `expected ${actual < min ? `at least ${min}` : `at most ${max}`} characters, found ${actual}`;
    const bounds = { of: "characters", ...limit, found: actual } as const;
    context.reportError(location, "range", { message, bounds });
  };
  check.declaration = ["length", limit];
  return check;
}

export function countCharacters(text: string): number {
  // A character outside the basic plane takes two code units.
  return text.length - (text.match(/[\uD800-\uDBFF][\uDC00-\uDFFF]/g)?.length ?? 0);
}

export function minLength(min: number): Check {
  return createLengthCheck({ min });
}

export function maxLength(max: number): Check {
  return createLengthCheck({ max });
}

export function maxDecimalPlaces(max: number): Check {
  return (value, context, _element, location) => {
    const number = isJson(value) ? value["value"] : value;
    if (typeof number !== "number") return;
    // No source text has fewer decimal places than `String(number)`.
    const sourceText = findSourceText(context, value) ?? getSourceText(value, "value");
    const actual = countFractionDigits(sourceText ?? String(number));
    if (actual <= max) return;
    const message = `expected at most ${max} decimal places, found ${actual}`;
    const bounds = { of: "decimal places", max, found: actual } as const;
    context.reportError(location, "range", { message, bounds });
  };
}

export function matchesRegex(regex: Regex): Check {
  const matches = (text: string): boolean => regex.test(text);
  const check: Check = (value, context, _element, location) => {
    if (value === undefined) return;
    if (!failsAsText(value, matches, "the regular expression", context, location)) return;
    const message = `expected a value that matches ${shorten(String(regex))}, found one that does not`;
    context.reportError(location, "primitive", message);
  };
  check.declaration = ["regex", regex];
  return check;
}

export function minValue(limit: unknown): Check {
  return createBoundCheck(limit, -1);
}

export function maxValue(limit: unknown): Check {
  return createBoundCheck(limit, 1);
}

/** `side` is the sign of a comparison that violates `limit`. */
function createBoundCheck(limit: unknown, side: number): Check {
  const shown = isJson(limit)
    ? `${limit["value"]} ${limit["code"] ?? limit["unit"] ?? ""}`.trim()
    : String(limit);
  const check: Check = (value, context, _element, location) => {
    if ((isJson(value) ? value["value"] : value) === undefined) return;
    const isRelative = typeof value === "string" && isJson(limit);
    const order = compare(value, isRelative ? addToNow(limit, side) : limit, location.type.name);
    const expected = isRelative
      ? `no more than ${shown} ${side < 0 ? "before" : "after"} now`
      : `${side < 0 ? "at least" : "at most"} ${shown}`;
    if (order === undefined) {
      const message = `the limit of ${expected} is not checked: the two cannot be compared`;
      context.reportUnchecked(location, message);
    } else if (Math.sign(order) === side) {
      const message = `expected ${expected}, found a ${side < 0 ? "lower" : "higher"} value`;
      const bounds = { of: "value", [side < 0 ? "min" : "max"]: limit } as const;
      context.reportError(location, "range", { message, bounds });
    }
  };
  check.declaration = ["bound", limit, side];
  return check;
}

function compare(value: unknown, limit: unknown, type: string): number | undefined {
  if (isJson(value) && isJson(limit)) return compareQuantities(value, limit);
  if (isJson(value)) return compare(value["value"], limit, "decimal");
  if (type === "integer64") {
    const [left, right] = [String(value), String(limit)];
    return /^[-+]?\d+$/.test(left) && /^[-+]?\d+$/.test(right)
      ? Number(BigInt(left) - BigInt(right))
      : undefined;
  }
  if (typeof value === "number") return typeof limit === "number" ? value - limit : undefined;
  return typeof value === "string" && typeof limit === "string"
    ? compareTemporal(value, limit)
    : undefined;
}

const SECONDS = { s: 1, min: 60, h: 3600, d: 86400, wk: 604800, mo: 2629800, a: 31557600 };

/** Returns the instant `duration` before (`side` is -1) or after (1) the current time. */
function addToNow(duration: unknown, side: number): string | undefined {
  const unit = Object.entries(SECONDS).find(([code]) => code === getProperty(duration, "code"));
  const offset = side * 1000 * Number(getProperty(duration, "value")) * Number(unit?.[1]);
  const date = new Date(Date.now() + offset);
  return Number.isNaN(date.getTime()) ? undefined : date.toISOString();
}

/** A primitive must have a value, or an extension with a URL in `alternatives`. */
export function valueRequired(...alternatives: readonly string[]): Check {
  const check: Check = (value, context, element, location) => {
    const isAlternative = (extension: unknown): boolean =>
      alternatives.some((url) => url === getProperty(extension, "url"));
    if (value !== undefined || getItems(element?.["extension"]).some(isAlternative)) return;
    const expected =
      alternatives.length > 0 ? `a value or the extension ${formatOneOf(alternatives)}` : "a value";
    context.reportError(location, "cardinality", `expected ${expected}, found only other content`);
  };
  check.declaration = ["valueRequired", alternatives];
  return check;
}

export function valueForbidden(): Check {
  const check: Check = (value, context, _element, location) => {
    if (value !== undefined)
      context.reportError(location, "cardinality", "expected only extensions, found a value");
  };
  check.declaration = ["valueForbidden"];
  return check;
}
