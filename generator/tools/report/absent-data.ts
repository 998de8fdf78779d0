// Distinguishes data from a statement that the data is absent.

import { CORE_URL } from "../../model/model.ts";
import { getItems, getProperty, isJson, type JsonObject } from "../../util/json.ts";

export const ABSENT_REASON_EXTENSION = `${CORE_URL}data-absent-reason`;

/** The URL of the code system since R4, and in STU3. */
const ABSENT_REASON_SYSTEMS: readonly unknown[] = [
  "http://terminology.hl7.org/CodeSystem/data-absent-reason",
  "http://hl7.org/fhir/data-absent-reason",
];

const isAbsentCoding = (coding: unknown): boolean =>
  ABSENT_REASON_SYSTEMS.includes(getProperty(coding, "system"));
const isAbsentExtension = (extension: unknown): boolean =>
  getProperty(extension, "url") === ABSENT_REASON_EXTENSION;

/** Whether `element` has the data-absent-reason extension, or only codes of that code system. */
export function hasAbsentReason(element: JsonObject): boolean {
  const { extension, coding } = element;
  if (extension !== undefined && getItems(extension).some(isAbsentExtension)) return true;
  if (!Array.isArray(coding)) return isAbsentCoding(element);
  return coding.length > 0 && coding.every(isAbsentCoding);
}

/**
 * Whether `value`, the JSON property `key`, contains a primitive value. The extensions of a
 * primitive do not count, nor does a data-absent-reason unless `acceptsAbsentReason` is true.
 */
export function hasData(value: unknown, key = "", acceptsAbsentReason = false): boolean {
  if (Array.isArray(value)) return value.some((item) => hasData(item, key, acceptsAbsentReason));
  if (!isJson(value)) return value !== undefined && value !== null && value !== "";
  const isExtension = key === "extension" || key === "modifierExtension";
  if (!acceptsAbsentReason && (hasAbsentReason(value) || (isExtension && isAbsentExtension(value))))
    return false;
  for (const name in value) {
    if (name === "id" || name[0] === "_" || (isExtension && name === "url")) continue;
    if (hasData(value[name], name, acceptsAbsentReason)) return true;
  }
  return false;
}
