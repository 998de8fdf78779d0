import { formatDepthError } from "../report/messages.ts";
import { setSourceText, unboxDecimal } from "../support/decimals.ts";
import { MAX_DEPTH } from "../support/interruptions.ts";
import { getProperty, isJson } from "../support/json.ts";
import { unwrap } from "../support/proxies.ts";
import type { Step } from "../support/scope.ts";
import { getSourceText } from "../support/source-text.ts";
import { InvalidInputError } from "./invalid-input.ts";
import { retainTargets } from "./targets.ts";
import { setMember, type Mutable } from "./tree.ts";

/** False for a `Date` or a `Map`, which is left uncopied for the guard to reject. */
export function isPlainObject(value: unknown): value is Mutable {
  if (!isJson(value)) return false;
  const isLiteral = Object.getPrototypeOf(value) === Object.prototype;
  return isLiteral || Object.prototype.toString.call(value) === "[object Object]";
}

/** Unwraps an instance or a view, which would otherwise appear to have no elements. */
export function getJson(value: unknown): unknown {
  const isWrapper = typeof getProperty(value, "validate") === "function";
  return isWrapper ? getProperty(value, "resource") : value;
}

/** Omits undefined members. Numbers keep their source text. */
export function deepCopy(value: unknown): unknown {
  return copyValue(value, false, 0);
}

/**
 * Replaces each instance with its resource. Keeps undefined members, so that `dropAbsent` can
 * distinguish `{ a: undefined }` from `{}`.
 */
export function copyInput(input: unknown): unknown {
  return copyValue(input, true, 0);
}

function copyValue(source: unknown, isInput: boolean, depth: number): unknown {
  if (typeof source !== "object" || source === null) return source;
  const value = unwrap(isInput ? getJson(unwrap(source)) : source);
  // Twice the guards' limit, so that this rejects only values that every guard would reject.
  if (depth > 2 * MAX_DEPTH) {
    const location = { path: "input", location: [], profile: "", element: "" };
    throw new InvalidInputError([
      { severity: "error", kind: "limit", message: formatDepthError(), ...location },
    ]);
  }
  if (Array.isArray(value)) {
    const items = new Array<unknown>(value.length);
    for (let index = 0; index < items.length; index++) {
      const item = (items[index] = copyValue(value[index], isInput, depth + 1));
      if (typeof item !== "string") copySourceText(items, value, index, item);
    }
    return items;
  }
  if (!isPlainObject(value)) return value;
  const copy: Mutable = {};
  for (const key of Object.keys(value)) {
    const member = copyValue(value[key], isInput, depth + 1);
    if (member === undefined && !isInput) continue;
    setMember(copy, key, member);
    if (typeof member !== "string") copySourceText(copy, value, key, member);
  }
  return retainTargets(copy);
}

/** `member` is `copy[step]`. Its source text is in a `decimal()`, or recorded on `original`. */
function copySourceText(copy: object, original: object, step: Step, member: unknown): void {
  if (typeof member === "number") setSourceText(copy, step, getSourceText(original, step, member));
  else if (member instanceof Number) unboxDecimal(copy, step);
}
