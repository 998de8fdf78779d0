import { linkOnce } from "../support/caches.ts";
import { matchesPattern } from "../support/equality.ts";
import { getProperty, isJson } from "../support/json.ts";
import type { Codings, ValueTable } from "./class-table.ts";
import { deepCopy } from "./copy.ts";
import { isMutable } from "./tree.ts";

/** Mutates and returns `value`. It overwrites nothing, so that the guard reports wrong values. */
export function mergeDefaults(value: unknown, defaults: unknown): unknown {
  if (value === undefined) return deepCopy(defaults);
  if (Array.isArray(value) && Array.isArray(defaults)) {
    for (const expected of defaults) {
      if (value.some((item) => matchesPattern(item, expected))) continue;
      // A coding with only a code gets its system, instead of a second coding being added.
      const partial: unknown = value.find((item) => isJson(item) && isCompatible(item, expected));
      if (partial === undefined) value.push(deepCopy(expected));
      else mergeDefaults(partial, expected);
    }
  } else if (isMutable(value) && isJson(defaults)) {
    for (const [key, expected] of Object.entries(defaults))
      value[key] = mergeDefaults(value[key], expected);
  }
  return value;
}

function isCompatible(value: unknown, pattern: unknown): boolean {
  if (value === undefined) return true;
  if (!isJson(pattern)) return matchesPattern(value, pattern);
  return Object.entries(pattern).every(([key, expected]) =>
    isCompatible(getProperty(value, key), expected),
  );
}

/** Converts a plain code to a Coding or CodeableConcept. Returns any other `value` unchanged. */
export function expandCode(value: unknown, { coding, concept, omitsDisplay }: ValueTable): unknown {
  const codings = coding ?? concept;
  if (typeof value !== "string" || codings === undefined) return value;
  const byCode = linkOnce(codings, "by code", () => {
    const index = new Map<string, Partial<Codings[number]> | undefined>();
    for (const entry of codings) index.set(entry.code, index.has(entry.code) ? undefined : entry);
    return index;
  });
  // An unknown code, or one that several systems have, is left for the guard to report.
  const match = byCode.get(value) ?? { code: value };
  const copy = deepCopy(omitsDisplay ? { ...match, display: undefined } : match);
  return coding ? copy : { coding: [copy] };
}
