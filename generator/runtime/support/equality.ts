import { getProperty, isJson } from "./json.ts";

export function isEqual(value: unknown, fixed: unknown): boolean {
  if (typeof fixed !== "object") return value === fixed;
  if (Array.isArray(fixed)) {
    if (!Array.isArray(value) || value.length !== fixed.length) return false;
    return fixed.every((item, index) => isEqual(value[index], item));
  }
  if (!isJson(fixed) || !isJson(value)) return value === fixed;
  for (const key in fixed) if (!isEqual(getProperty(value, key), fixed[key])) return false;
  for (const key in value)
    if (getProperty(value, key) !== undefined && !Object.hasOwn(fixed, key)) return false;
  return true;
}

export function matchesPattern(value: unknown, pattern: unknown): boolean {
  if (typeof pattern !== "object") return value === pattern;
  if (Array.isArray(pattern)) {
    if (!Array.isArray(value)) return false;
    for (const expected of pattern) {
      let index = 0;
      while (index < value.length && !matchesPattern(value[index], expected)) index++;
      if (index === value.length) return false;
    }
    return true;
  }
  if (!isJson(pattern) || !isJson(value)) return value === pattern;
  for (const key in pattern)
    if (!matchesPattern(getProperty(value, key), pattern[key])) return false;
  return true;
}
