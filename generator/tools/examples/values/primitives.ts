import type { ElementNode, TypedValue } from "../../../model/profile.ts";
import { getProperty } from "../../../util/json.ts";
import { compileRegex, generateMatches } from "./regex.ts";

export type PrimitiveValue = string | number | boolean;

export const TEXT = "Example";
const DATE = "2025-01-15";
const INSTANT = `${DATE}T09:30:00Z`;
/** The arc 2.999 is reserved for examples. The reference validator requires a further number. */
export const OID = "urn:oid:2.999.1";
export const BASE_URL = "http://example.org/fhir";

export function createUuid(number: number): string {
  return `urn:uuid:00000000-0000-4000-8000-${String(number).padStart(12, "0")}`;
}

const URLS = ["http://example.org", "https://example.org", OID, createUuid(1)];
const WHOLE_NUMBERS = [1, 2, 0, 10];

/** The first value is the default. The others are tried if a rule rejects it. */
const BY_TYPE: Readonly<Record<string, readonly PrimitiveValue[]>> = {
  base64Binary: [btoa(TEXT)],
  boolean: [false, true],
  canonical: [`${BASE_URL}/example`, OID],
  code: ["example"],
  date: [DATE, "2025-01-16", "2025-01", "2025"],
  dateTime: [INSTANT, DATE, "2025-01-16T09:30:00+01:00", "2025-01", "2025"],
  decimal: [...WHOLE_NUMBERS, 1.5, 1.25, 1.125, 0.5],
  id: ["example"],
  instant: [INSTANT, "2025-01-16T09:30:00.000+01:00"],
  integer: WHOLE_NUMBERS,
  integer64: WHOLE_NUMBERS.map(String),
  oid: [OID],
  positiveInt: [1, 2, 10],
  time: ["09:30:00", "10:30:00"],
  unsignedInt: WHOLE_NUMBERS,
  uri: URLS,
  url: URLS,
  uuid: [createUuid(1)],
  xhtml: ['<div xmlns="http://www.w3.org/1999/xhtml">Example</div>'],
};
const TEXTS = [TEXT, "example", createUuid(1), OID, "http://example.org", "1"];

export function isPrimitiveValue(value: unknown): value is PrimitiveValue {
  return ["string", "number", "boolean"].includes(typeof value);
}

/** Values of `type` within the limits of `elements`, the `preferred` ones first. */
export function listPrimitives(
  type: string,
  elements: readonly ElementNode[],
  preferred: readonly PrimitiveValue[],
  bounds: readonly ElementNode[] = elements,
): PrimitiveValue[] {
  const defaults = BY_TYPE[type] ?? TEXTS;
  const values = [...preferred, ...defaults].filter((value) => typeof value === typeof defaults[0]);
  const limits = elements.filter(({ id }) => id !== type).map((element) => element.limits);
  const minLength = Math.max(0, ...limits.map(({ minLength = 0 }) => minLength));
  const maxLength = Math.min(...limits.map(({ maxLength = Infinity }) => maxLength));
  const regexes = elements
    .flatMap(({ id, limits, types }) => [
      id === type ? undefined : limits.regex,
      ...types.map(({ code, regex }) => (code === type ? regex : undefined)),
    ])
    .flatMap((source) => (source === undefined ? [] : (compileRegex(source, "whole") ?? [])));
  const lowerBounds = bounds.flatMap(({ limits }) => readBound(limits.minValue, defaults[0]) ?? []);
  const upperBounds = bounds.flatMap(({ limits }) => readBound(limits.maxValue, defaults[0]) ?? []);
  const matches = (value: PrimitiveValue): boolean =>
    String(value).length >= minLength &&
    String(value).length <= maxLength &&
    regexes.every((regex) => regex.test(String(value))) &&
    lowerBounds.every((bound) => value >= bound) &&
    upperBounds.every((bound) => value <= bound);
  if (values[0] !== undefined && matches(values[0])) return [...new Set(values.filter(matches))];

  const texts = regexes.flatMap((regex) => generateMatches(regex, minLength));
  const derived = [
    ...values.map((value) =>
      typeof value === "string" ? resizeText(value, minLength, maxLength) : value,
    ),
    ...texts.map((text) => (typeof defaults[0] === "number" ? Number(text) : text)),
    ...[...lowerBounds, ...upperBounds].map((bound) =>
      type === "instant" ? toInstant(bound) : bound,
    ),
  ];
  return [...new Set(derived.filter(matches))];
}

const MAX_TEXT_LENGTH = 10_000;

export function resizeText(text: string, minLength: number, maxLength = minLength): string {
  return text.slice(0, maxLength).padEnd(Math.min(minLength, MAX_TEXT_LENGTH), "1234567890");
}

/** For a Quantity, reads its `value`. Undefined unless the bound has the same type as `sample`. */
function readBound(bound: TypedValue | undefined, sample: unknown): PrimitiveValue | undefined {
  const value = getProperty(bound?.value, "value") ?? bound?.value;
  return isPrimitiveValue(value) && typeof value === typeof sample ? value : undefined;
}

function toInstant(bound: PrimitiveValue): PrimitiveValue {
  return String(bound).length === DATE.length ? `${bound}T00:00:00Z` : bound;
}
