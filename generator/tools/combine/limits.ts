import type { ValueLimits } from "../../model/profile.ts";
import {
  compareAmounts,
  getLimitValue,
  impliesLimit,
  isDateOffset,
  type LimitName,
} from "../relations/limits.ts";

type TypeCodes = readonly string[];

function listLimitNames(limits: ValueLimits): LimitName[] {
  return Object.keys(limits) as LimitName[];
}

export function formatLimits(limits: ValueLimits): string {
  const entries = listLimitNames(limits).map((name) => [name, getLimitValue(limits, name)]);
  return JSON.stringify(Object.fromEntries(entries));
}

/** Returns undefined if `right` has a backreference, which could bind to another group. */
export function intersectRegexes(left: string, right: string): string | undefined {
  if (left === right) return left;
  return /\\[1-9k]/.test(right) ? undefined : `(?=(?:${left})(?![\\s\\S]))(?:${right})`;
}

export function uniteRegexes(left?: string, right?: string): string | undefined {
  if (left === right) return left;
  if (left === undefined || right === undefined || /\\[1-9k]/.test(right)) return undefined;
  return `(?:${left})|(?:${right})`;
}

/** `unmet` lists the limits of `right` that one element cannot declare together with `left`. */
export function intersectLimits(
  left: ValueLimits,
  right: ValueLimits,
  types: TypeCodes,
): { limits: ValueLimits; unmet: LimitName[] } {
  let limits = { ...right, ...left };
  const unmet: LimitName[] = [];
  for (const name of listLimitNames(right)) {
    if (impliesLimit(name, limits, right, types)) continue;
    const regex = name === "regex" && intersectRegexes(left.regex ?? "", right.regex ?? "");
    if (regex) limits = { ...limits, regex };
    else if (impliesLimit(name, right, left, types)) limits = { ...limits, [name]: right[name] };
    else unmet.push(name);
  }
  return { limits, unmet };
}

export function uniteLimits(left: ValueLimits, right: ValueLimits, types: TypeCodes): ValueLimits {
  const entries = listLimitNames({ ...left, ...right }).map((name): [LimitName, unknown] => {
    if (name === "regex") return [name, uniteRegexes(left.regex, right.regex)];
    if (left[name] !== undefined && impliesLimit(name, right, left, types))
      return [name, left[name]];
    if (impliesLimit(name, left, right, types)) return [name, right[name]];
    const [leftUrls, rightUrls] = [left.valueAlternatives, right.valueAlternatives];
    const isListed = name === "valueAlternatives" && leftUrls && rightUrls;
    return [name, isListed ? [...new Set([...leftUrls, ...rightUrls])] : undefined];
  });
  return Object.fromEntries(entries.filter(([, limit]) => limit !== undefined));
}

export function rejectsAllValues(limits: ValueLimits, types: TypeCodes): boolean {
  const { minLength = 0, maxLength = Infinity, minValue, maxValue, forbidsValue } = limits;
  const isRelative = types.some((code) => isDateOffset(minValue?.value, code));
  const isEmptyRange = !isRelative && (compareAmounts(minValue?.value, maxValue?.value) ?? 0) > 0;
  return minLength > maxLength || isEmptyRange || forbidsValue === true;
}

export function exceedsLimits(value: unknown, limits: ValueLimits): boolean {
  const { minLength = 0, maxLength = Infinity, minValue, maxValue } = limits;
  if ((compareAmounts(value, minValue?.value) ?? 0) < 0) return true;
  if ((compareAmounts(value, maxValue?.value) ?? 0) > 0) return true;
  if (typeof value === "object") return false;
  const { length } = [...String(value)];
  return length < minLength || length > maxLength || limits.forbidsValue === true;
}
