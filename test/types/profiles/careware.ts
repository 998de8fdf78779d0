import type * as guide from "../../../generated/careware/index.ts";
import { request } from "../../profiles/instances/careware.ts";

export const requests: guide.CAREWareMedicationRequest[] = [
  // @ts-expect-error medicationCodeableConcept is required
  { ...request, medicationCodeableConcept: undefined },
  // @ts-expect-error the medication is a concept
  { ...request, medicationReference: { reference: "Medication/1" } },
  // @ts-expect-error a coding is required
  { ...request, medicationCodeableConcept: { text: "Amlodipine" } },
  // @ts-expect-error the coding array cannot be empty
  { ...request, medicationCodeableConcept: { coding: [] } },
  // @ts-expect-error a coding needs a code
  { ...request, medicationCodeableConcept: { coding: [{ display: "Amlodipine" }] } },
  // @ts-expect-error the system is RxNorm
  { ...request, medicationCodeableConcept: { coding: [{ system: "urn:oid:1.2", code: "1" }] } },
];
