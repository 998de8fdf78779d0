// The packages of cross-version extensions.

import { RELEASE_NAMES, type FhirVersion } from "../../runtime/tooling.ts";

const PUBLISHED_PREFIX = "hl7.fhir.uv.xver-";

export function getPublishedPackageName(source: FhirVersion, target: FhirVersion): string {
  return `${PUBLISHED_PREFIX}${RELEASE_NAMES[source]}.${RELEASE_NAMES[target]}`;
}

export function isPublishedPackage(name: string): boolean {
  return name.startsWith(PUBLISHED_PREFIX);
}

/** SUSHI's projects declare `hl7.fhir.extensions.r5` to use these extensions, but no such package exists. */
export function isVirtualPackage(name: string): boolean {
  return /^hl7\.fhir\.extensions\.r(?:[235]|4b?)$/.test(name);
}

export function getVirtualPackageName(source: FhirVersion): string {
  return `hl7.fhir.extensions.${RELEASE_NAMES[source]}`;
}
