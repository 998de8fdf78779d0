import { isEqual, matchesPattern } from "../support/equality.ts";
import type { Check } from "../tables/tables.ts";

export function createValueCheck(expected: unknown, kind: "fixed" | "pattern"): Check {
  const isExact = kind === "fixed";
  const matches = isExact ? isEqual : matchesPattern;
  return (value, context, element, location) => {
    if (matches(value, expected) && !(isExact && element?.["extension"] !== undefined)) return;
    const message = context.messages?.formatValueError(value, expected, isExact);
    // The reference validator accepts extensions instead of a value, even a fixed one.
    if (value === undefined) context.reportMissingValue(location, message, false);
    else context.reportError(location, kind, message);
  };
}
