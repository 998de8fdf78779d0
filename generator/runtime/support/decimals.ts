// A number's source text is stored on its container. To move a number with its source text, box it
// with `decimal()`, then unbox it in the new container.

import type { Json } from "./json.ts";
import type { Step } from "./scope.ts";
import { getSourceText, SOURCE_TEXTS, type Annotated } from "./source-text.ts";

export function isDecimalText(text: string): boolean {
  return /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/.test(text);
}

/**
 * A decimal with its source text, such as `decimal("10.50")`, for `create` or a setter. Until one
 * of them unboxes it, it is a `Number` object, which no guard accepts. Throws a `SyntaxError` if
 * `text` is not a JSON number.
 */
export function decimal(text: string): number {
  if (typeof text !== "string" || !isDecimalText(text))
    throw new SyntaxError('decimal() expects a string with a number in it, such as "10.50"');
  const value = Number(text);
  return Object.defineProperties(Object(value), {
    toString: { value: () => text },
    // React Native lacks `JSON.rawJSON`.
    toJSON: { value: () => (JSON as RawJsonSupport).rawJSON?.(text) ?? value },
  });
}

export interface RawJsonSupport {
  rawJSON?(text: string): object;
}

/** Returns the value for `JSON.stringify`: a shallow copy of `container` with its numbers boxed. */
export function toSerializable(container: unknown): unknown {
  const hasSourceTexts = (container as Annotated | undefined)?.[SOURCE_TEXTS] !== undefined;
  if (!hasSourceTexts || !(JSON as RawJsonSupport).rawJSON) return container;
  return Array.isArray(container) ? boxItems(container) : boxMembers(container as Json);
}

function toJSON(this: object): unknown {
  return toSerializable(this);
}

export function setSourceText(container: object, key: Step, text: string | undefined): void {
  if (text !== undefined && text !== String(Number(text)) && !Object.hasOwn(container, "toJSON"))
    Object.defineProperty(container, "toJSON", {
      value: toJSON,
      configurable: true,
      writable: true,
    });
  const sourceTexts = (container as Annotated)[SOURCE_TEXTS];
  if (sourceTexts) sourceTexts[key] = text;
  else if (text !== undefined) {
    const newTexts: Annotated[typeof SOURCE_TEXTS] = {};
    newTexts[key] = text;
    Object.defineProperty(container, SOURCE_TEXTS, { value: newTexts });
  }
}

/** Returns `container[key]`, as a `decimal()` if it is a number with a source text. */
export function boxMember(container: unknown, key: Step): unknown {
  const text = getSourceText(container, key);
  return text === undefined ? (container as Json)[key] : decimal(text);
}

export function boxItems(list: readonly unknown[]): unknown[] {
  return Array.from(list, (_, index) => boxMember(list, index));
}

export function boxMembers(object: Json): Json {
  return Object.fromEntries(Object.keys(object).map((key) => [key, boxMember(object, key)]));
}

/** Replaces each `decimal()` in `container` with a plain number, and records its source text. */
export function unboxDecimals<Container extends object>(container: Container): Container {
  for (const key of Object.keys(container)) {
    if (typeof (container as Json)[key] === "number") setSourceText(container, key, undefined);
    else unboxDecimal(container, key);
  }
  return container;
}

export function unboxDecimal(container: unknown, key: Step): boolean {
  const member = (container as Json | undefined)?.[key];
  if (!(member instanceof Number)) return false;
  const text = String(member);
  Reflect.set(container as object, key, member.valueOf());
  setSourceText(container as object, key, isDecimalText(text) ? text : undefined);
  return true;
}

/** Whether `other` has every source text that `value` has. The two must be equal. */
export function hasSameSourceTexts(value: unknown, other: unknown): boolean {
  if (typeof value !== "object" || value === null) return true;
  return Object.entries(value).every(([key, member]) => {
    const text = getSourceText(value, key);
    if (text !== undefined) return text === getSourceText(other, key);
    return hasSameSourceTexts(member, (other as Json)[key]);
  });
}

/** Applies the exponent first: "1.50e-2" has 4. */
export function countFractionDigits(text: string): number {
  const [, fraction = "", exponent = "0"] = /^[^.e]*(?:\.(\d+))?(?:e(.+))?$/i.exec(text) ?? [];
  return Math.max(fraction.length - Number(exponent), 0);
}

const MAX_TRAILING_ZEROS = 18;

/** Yields the possible source texts of `value`, starting with that of `JSON.stringify`. */
export function* iterateSourceTexts(value: number): Generator<string, undefined> {
  const shortest = String(value);
  yield shortest;
  if (!Number.isFinite(value)) return;
  const sign = value < 0 ? "-" : "";
  const [mantissa = "", power = ""] = Math.abs(value).toExponential().split("e");
  const digits = mantissa.replace(".", "");
  const point = Number(power) + 1;
  const integer = point > 0 ? digits.slice(0, point).padEnd(point, "0") : "0";
  const fraction = point > 0 ? digits.slice(point) : "0".repeat(-point) + digits;
  for (
    let decimals = fraction;
    decimals.length <= fraction.length + MAX_TRAILING_ZEROS;
    decimals += "0"
  ) {
    const text = sign + (decimals ? `${integer}.${decimals}` : integer);
    if (text !== shortest) yield text;
  }
  // A fraction keeps its decimal point, so that it does not look like an integer with an exponent.
  const significand = fraction && digits.length === 1 ? `${mantissa}.0` : mantissa;
  for (const marker of ["e", "E"]) {
    const text = `${sign}${significand}${marker}${point - 1}`;
    if (text !== shortest) yield text;
    if (point > digits.length && digits.length > 1)
      yield `${sign}${digits}${marker}${point - digits.length}`;
  }
}

export const UNKNOWN_SOURCE_TEXT =
  "it depends on how a number was written, which parseJson() and decimal() remember";
