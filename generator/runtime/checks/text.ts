// Rules about the source text that a value was parsed from.

import { iterateSourceTexts, UNKNOWN_SOURCE_TEXT } from "../support/decimals.ts";
import { findSourceText, REPEATED_KEYS, type Annotated } from "../support/source-text.ts";
import type { Context, RuleLocation } from "../tables/context.ts";
import type { KeyedRule } from "../tables/rules.ts";
import type { Check } from "../tables/tables.ts";

const DUPLICATE_KEY: KeyedRule = { key: "duplicate-key", kind: "structure", severity: "error" };

export const checkUniqueKeys: Check = (resource, context, _element, location) => {
  (resource as Annotated)[REPEATED_KEYS]?.forEach((path) =>
    context.report(DUPLICATE_KEY, location, context.messages?.REPEATED_KEY, ...path),
  );
};

/**
 * Whether the source text of `value` fails `test`. If a number's source text is unknown and only
 * some of the possible texts fail, reports `rule` as unchecked and returns false.
 */
export function failsAsText(
  value: unknown,
  test: (text: string) => boolean,
  rule: string,
  context: Context,
  location: RuleLocation,
): boolean {
  const sourceText = findSourceText(context, value);
  if (test(sourceText ?? String(value))) return false;
  const isOpen = typeof value === "number" && !sourceText && location.type.name === "decimal";
  if (!isOpen || context.isOutgoing || ![...iterateSourceTexts(value)].some(test)) return true;
  context.reportUnchecked(location, context.messages?.formatUnchecked(rule, UNKNOWN_SOURCE_TEXT));
  return false;
}

const DECIMAL_DIGITS: KeyedRule = { key: "decimal-digits", kind: "primitive", severity: "error" };

const R5_DECIMAL = /^-?\d{1,18}(?:\.\d{1,17})?(?:[eE](?:0|[+-]?[1-9]\d{0,9}))?$/;

const isR5Decimal = (text: string): boolean => R5_DECIMAL.test(text);

export const checkR5Digits: Check = (value, context, _element, location) => {
  if (value === undefined) return;
  if (!failsAsText(value, isR5Decimal, "the limit on digits", context, location)) return;
  const expected = "at most 18 digits before the point, 17 after it, and no padded exponent";
  const message = `expected ${expected}, found a number written otherwise`;
  context.report(DECIMAL_DIGITS, location, message);
};
