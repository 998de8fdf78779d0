export type FhirVersion = "3.0" | "4.0" | "4.3" | "5.0";

export const CORE_URL = "http://hl7.org/fhir/StructureDefinition/";

/** `type` must be a concrete resource type. */
export function isDomainResource(type: unknown): boolean {
  return type !== "Binary" && type !== "Bundle" && type !== "Parameters";
}

export type ByVersion<Value> = { readonly [Version in FhirVersion]?: Value };
