import { matchesPattern } from "../../../runtime/tooling.ts";
import { isJson } from "../../../util/json.ts";

/** Returns a pattern that requires both. On a conflict, `second` wins. */
export function mergePatterns(first: unknown, second: unknown): unknown {
  if (Array.isArray(first) && Array.isArray(second)) {
    const kept = first.filter((item) => !second.some((other) => matchesPattern(other, item)));
    const added = second.filter((item) => !kept.some((other) => matchesPattern(other, item)));
    return [...kept, ...added];
  }
  if (!isJson(first) || !isJson(second)) return second ?? first;
  const keys = new Set([...Object.keys(first), ...Object.keys(second)]);
  return Object.fromEntries([...keys].map((key) => [key, mergePatterns(first[key], second[key])]));
}
