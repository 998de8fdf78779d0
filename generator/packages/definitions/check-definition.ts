import type { FhirVersion } from "../../runtime/tooling.ts";
import type { Diagnostic } from "../../util/diagnostics.ts";
import { asText } from "../formats/json-object.ts";
import { toFhirVersion } from "../formats/versions.ts";
import type { RawDefinition } from "./documents.ts";
import { findMisspelledKeys, type GetProperties } from "./misspelled-keys.ts";
import { normalizeDefinition } from "./normalize.ts";
import { getProfileVersion } from "./r5-types.ts";
import type { ConformanceResource } from "./resources.ts";
import { findStaleRules } from "./stale-snapshot.ts";

export const supportedVersions = "STU3 (3.0), R4 (4.0), R4B (4.3) and R5 (5.0) are supported";

const MAX_REPORTED_ERRORS = 20;

export interface CheckedDefinition {
  readonly resource: ConformanceResource;
  readonly fhirVersion: FhirVersion | undefined;
}

/** Returns undefined for an unusable definition. `authoring` also rejects misspelled keys and a stale snapshot. */
export function checkDefinition(
  { type, json, label }: RawDefinition,
  guideVersion: FhirVersion | undefined,
  diagnostics: Diagnostic[],
  authoring?: { readonly getProperties: GetProperties },
): CheckedDefinition | undefined {
  const profile = asText(json["url"]);
  const report = (severity: Diagnostic["severity"], message: string, element?: string): void => {
    diagnostics.push({
      severity,
      file: label,
      ...(profile === undefined ? {} : { profile }),
      ...(element === undefined ? {} : { element }),
      message,
    });
  };

  let fhirVersion = guideVersion;
  if (fhirVersion === undefined && type === "StructureDefinition") {
    const declaredVersion = asText(json["fhirVersion"]) ?? "4.0";
    fhirVersion = toFhirVersion(declaredVersion);
    if (fhirVersion === undefined) {
      const message = `The definition is for FHIR ${declaredVersion}; ${supportedVersions}. --fhir-version overrides this.`;
      report("error", message);
      return undefined;
    }
  }
  if (fhirVersion && type === "StructureDefinition")
    fhirVersion = getProfileVersion(json["type"], fhirVersion);
  const misspelledKeys = authoring
    ? findMisspelledKeys(json, fhirVersion ?? "4.0", authoring.getProperties)
    : [];
  const { resource, errors } = normalizeDefinition(json, type, fhirVersion ?? "4.0");
  const staleRules =
    authoring && resource?.resourceType === "StructureDefinition" ? findStaleRules(resource) : [];
  // Nothing can refer to terminology that has no URL, and examples often have none.
  const severity = type !== "StructureDefinition" && profile === undefined ? "warning" : "error";
  const fatal = [...misspelledKeys, ...errors, ...staleRules].filter((error) => !error.isRepaired);
  for (const { message, element } of fatal.slice(0, MAX_REPORTED_ERRORS))
    report(severity, message, element);
  if (fatal.length > MAX_REPORTED_ERRORS)
    report(severity, `The definition has ${fatal.length - MAX_REPORTED_ERRORS} more errors.`);
  const [repair, ...otherRepairs] = errors.filter((error) => error.isRepaired);
  if (repair) {
    const others =
      otherRepairs.length > 0 ? `, as were ${otherRepairs.length} more such values` : "";
    report("warning", `${repair.message} The value was converted${others}.`, repair.element);
  }
  return resource && fatal.length === 0 ? { resource, fhirVersion } : undefined;
}
