// The published regular expressions are not used: some are exponential, and some are wrong.

import type { FhirVersion } from "./fhir.ts";

export interface PrimitiveFormat {
  readonly base?: "string" | "uri" | "integer";
  test(value: unknown, version: FhirVersion, sourceText?: string): boolean;
}

export const MAX_STRING_LENGTH = 1024 * 1024;
export const MAX_INTEGER = 2147483647;

export const ID = /^[A-Za-z0-9.-]{1,64}$/;
export const ABSOLUTE = /^[A-Za-z][A-Za-z0-9+.-]*:./;
export const TYPE_AND_ID = /^[A-Z]\w+\/./;
export const BAD_CODE =
  /^ |[\t-\r\x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]| {2}| $/;
export const PLAIN_URI = /^(?!(?:urn:)?(?:oid|uuid):)[^ \t-\r]+$/;
export const UUID = /^urn:uuid:[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}(?:[#|]\S*)?$/;
export const OID = /^urn:oid:[0-2](?:\.(?:0|[1-9]\d*)){1,128}(?:[#|]\S*)?$/;
export const DATE = /^(?!0000)\d{4}(?:-(?:0[1-9]|1[0-2])(?:-(?:0[1-9]|[12]\d|3[01]))?)?$/;
export const INTEGER64 = /^(?:0|[-+]?[1-9]\d{0,18})$/;
export const TIME = /^(?:[01]\d|2[0-3]):[0-5]\d:(?:[0-5]\d|60)(?:\.\d+)?$/;
export const INSTANT =
  /^(?!0000)\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01])T(?:[01]\d|2[0-3]):[0-5]\d:(?:[0-5]\d|60)(?:\.\d+)?(?:Z|[+-](?:(?:0\d|1[0-3]):[0-5]\d|14:00))$/;

function isText(value: unknown): value is string {
  return typeof value === "string" && value !== "";
}

export function isString(value: unknown): boolean {
  return typeof value === "string" && value.length > 0 && value.length <= MAX_STRING_LENGTH;
}

export function isCode(value: unknown): boolean {
  if (!isText(value)) return false;
  // Codes are short, so this loop is faster than starting a regular expression.
  for (let index = 0; index < value.length; index++) {
    const charCode = value.charCodeAt(index);
    if (charCode <= 32 || charCode > 127) return !BAD_CODE.test(value);
  }
  return true;
}

function isWideSpace(text: string, index: number): boolean {
  return text.charCodeAt(index) > 127 && BAD_CODE.test(text.charAt(index));
}

/** As in the reference validator, a space from outside ASCII counts only at either end. */
export function isUri(value: unknown): value is string {
  if (!isText(value) || isWideSpace(value, 0) || isWideSpace(value, value.length - 1)) return false;
  return PLAIN_URI.test(value) || UUID.test(value) || OID.test(value);
}

export function isAbsolute(uri: string): boolean {
  return ABSOLUTE.test(uri);
}

function isCanonical(value: unknown, version: FhirVersion): boolean {
  if (!isUri(value)) return false;
  // R4's own examples name resources by type and id.
  return isAbsolute(value) || value[0] === "#" || (version === "4.0" && TYPE_AND_ID.test(value));
}

function isInteger(value: unknown, min: number, sourceText: string | undefined): boolean {
  if (sourceText && /[.e]/i.test(sourceText)) return false;
  return Number.isInteger(value) && (value as number) >= min && (value as number) <= MAX_INTEGER;
}

/** R5 allows at most nanosecond precision. */
export function isTooPrecise(time: string, version: FhirVersion): boolean {
  return version === "5.0" && /\.\d{10}/.test(time);
}

export function isCalendarDate(date: string): boolean {
  const day = date.length < 10 ? 1 : (date.charCodeAt(8) - 48) * 10 + date.charCodeAt(9) - 48;
  if (day <= 28) return true;
  const [year, month] = [+date.slice(0, 4), +date.slice(5, 7)];
  if (month === 2) return day === 29 && year % (year % 100 === 0 ? 400 : 4) === 0;
  return day < 31 || month % 2 === Number(month < 8);
}

function isDate(value: unknown): boolean {
  return typeof value === "string" && DATE.test(value) && isCalendarDate(value);
}

function isInstant(value: unknown, version: FhirVersion): boolean {
  return (
    typeof value === "string" &&
    INSTANT.test(value) &&
    isCalendarDate(value) &&
    !isTooPrecise(value, version)
  );
}

/** Decoding in chunks is ten times as fast, since their memory is reused. */
const BASE64_CHUNK = 16384;

/** Returns -1 if `text` is not base64. Tolerates white space and missing padding. */
export function countBase64Bytes(text: string): number {
  try {
    // `atob` is ten times as fast as a regular expression.
    return atob(text).length;
  } catch {
    return -1;
  }
}

/** `Uint8Array.fromBase64` is missing in React Native. Throws if `text` is not base64. */
export function decodeBase64(text: string): Uint8Array {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = binary.charCodeAt(index);
  return bytes;
}

function isBase64(value: unknown, version: FhirVersion): boolean {
  if (!isText(value)) return false;
  let rest = value;
  while (
    rest.length > BASE64_CHUNK &&
    countBase64Bytes(rest.slice(0, BASE64_CHUNK)) === BASE64_CHUNK * 0.75
  ) {
    rest = rest.slice(BASE64_CHUNK);
  }
  // White space or missing padding makes the byte count disagree with the length.
  const bytes = countBase64Bytes(rest);
  const isCanonicalLength = (text: string): boolean =>
    text.length * 0.75 - Number(text.endsWith("=")) - Number(text.endsWith("==")) === bytes;
  return (
    bytes >= (rest.length < value.length ? 0 : 1) &&
    (isCanonicalLength(rest) || (version !== "5.0" && isCanonicalLength(rest.replace(/\s/g, ""))))
  );
}

function isInteger64(value: unknown): boolean {
  if (typeof value !== "string" || !INTEGER64.test(value)) return false;
  return BigInt.asIntN(64, BigInt(value)) === BigInt(value);
}

export const PRIMITIVES = {
  base64Binary: { test: isBase64 },
  boolean: { test: (value) => typeof value === "boolean" },
  canonical: { base: "uri", test: isCanonical },
  code: { base: "string", test: isCode },
  date: { test: isDate },
  dateTime: {
    test: (value, version) =>
      typeof value === "string" && (value.length > 10 ? isInstant : isDate)(value, version),
  },
  decimal: { test: (value) => Number.isFinite(value) },
  id: { base: "string", test: (value) => typeof value === "string" && ID.test(value) },
  instant: { test: isInstant },
  integer: { test: (value, _, sourceText) => isInteger(value, -MAX_INTEGER - 1, sourceText) },
  integer64: { test: isInteger64 },
  /** Not a FHIR type: an element of a logical model whose JSON form is unchecked. */
  json: { test: () => true },
  markdown: { base: "string", test: isText },
  oid: { base: "uri", test: (value) => typeof value === "string" && OID.test(value) },
  positiveInt: { base: "integer", test: (value, _, sourceText) => isInteger(value, 1, sourceText) },
  string: { test: isString },
  time: {
    test: (value, version) =>
      typeof value === "string" && TIME.test(value) && !isTooPrecise(value, version),
  },
  unsignedInt: { base: "integer", test: (value, _, sourceText) => isInteger(value, 0, sourceText) },
  uri: { test: isUri },
  url: { base: "uri", test: isUri },
  uuid: { base: "uri", test: (value) => typeof value === "string" && UUID.test(value) },
  xhtml: { test: isText },
} satisfies { [name: string]: PrimitiveFormat };

export type PrimitiveName = keyof typeof PRIMITIVES;
