import type { CAREWareMedicationRequest } from "../../../generated/careware/index.ts";

export const request: CAREWareMedicationRequest = {
  resourceType: "MedicationRequest",
  status: "active",
  intent: "order",
  medicationCodeableConcept: {
    coding: [{ system: "http://www.nlm.nih.gov/research/umls/rxnorm", code: "197361" }],
    text: "Amlodipine 5 mg",
  },
  subject: { reference: "Patient/1" },
};
