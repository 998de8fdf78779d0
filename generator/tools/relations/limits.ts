import type { ValueLimits } from "../../model/profile.ts";
import { compareQuantities, compareTemporal, isEqual } from "../../runtime/tooling.ts";
import { getItems, isJson } from "../../util/json.ts";

export type LimitName = keyof ValueLimits;

const INTEGER_TEXT = /^[-+]?\d+$/;

/** Positive if `left > right`; undefined if a guard could not compare them either. */
export function compareAmounts(left: unknown, right: unknown): number | undefined {
  if (typeof left === "number" && typeof right === "number") return left - right;
  if (typeof left !== "string" || typeof right !== "string") return compareQuantities(left, right);
  const areIntegers = INTEGER_TEXT.test(left) && INTEGER_TEXT.test(right);
  return areIntegers ? Number(BigInt(left) - BigInt(right)) : compareTemporal(left, right);
}

export function getLimitValue(limits: ValueLimits, name: LimitName): unknown {
  return name === "minValue" || name === "maxValue" || name === "allowedUnits"
    ? limits[name]?.value
    : limits[name];
}

/** A Quantity limit on a date is an offset from now: a greater one is looser in both directions. */
export function isDateOffset(amount: unknown, typeCode: string): boolean {
  return isJson(amount) && /^(?:date|dateTime|instant)$/.test(typeCode);
}

/** True only if each value of `typeCodes` that satisfies `narrow[name]` satisfies `wide[name]`. */
export function impliesLimit(
  name: LimitName,
  narrow: ValueLimits,
  wide: ValueLimits,
  typeCodes: readonly string[],
): boolean {
  const [actual, expected] = [getLimitValue(narrow, name), getLimitValue(wide, name)];
  if (expected === undefined || isEqual(actual, expected)) return true;
  if (name === "valueAlternatives") {
    if (narrow.mustHaveValue) return true;
    return Array.isArray(actual) && actual.every((url) => getItems(expected).includes(url));
  }
  const order =
    actual !== undefined && /^m(?:in|ax)/.test(name) ? compareAmounts(actual, expected) : undefined;
  if (order === undefined) return false;
  if (name.startsWith("max")) return order <= 0;
  const offsetCount = typeCodes.filter((code) => isDateOffset(expected, code)).length;
  // In a choice, one Quantity can be an offset for one type and an absolute limit for another.
  return offsetCount === 0 ? order >= 0 : offsetCount === typeCodes.length && order <= 0;
}
