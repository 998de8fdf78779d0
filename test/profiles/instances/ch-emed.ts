import type * as guide from "../../../generated/ch-emed/index.ts";
import {
  createQuantity,
  createSubstitution,
  entry,
  identifier,
  oral,
  practitioner,
  swallowing,
} from "./swiss.ts";

export const dispenseLink: guide.CHEMEDExtDispense = {
  url: "http://fhir.ch/ig/ch-emed/StructureDefinition/ch-emed-ext-dispense",
  extension: [
    { url: "id", valueIdentifier: identifier },
    { url: "externalDocumentId", valueIdentifier: identifier },
  ],
};

export const quantity: guide.CHEMEDQuantityWithEmedUnits = createQuantity(400, "mg");

export const request: guide.CHEMEDMedicationRequest = {
  resourceType: "MedicationRequest",
  ...entry,
  status: "completed",
  intent: "order",
  dosageInstruction: [{ text: "One tablet in the morning" }],
  substitution: { allowedCodeableConcept: createSubstitution("E") },
};

export const dispense: guide.CHEMEDMedicationDispense = {
  resourceType: "MedicationDispense",
  ...entry,
  status: "completed",
  quantity: { value: 1 },
  dosageInstruction: [{ text: "One tablet in the morning" }],
  substitution: { wasSubstituted: true, type: createSubstitution("E") },
};

export const treatmentPlan: guide.CHEMEDMedicationStatementTreatmentPlan = {
  resourceType: "MedicationStatement",
  ...entry,
  status: "completed",
  dosage: [{ route: oral, doseAndRate: [{ doseQuantity: quantity }] }],
};

export const listedAdministration: guide.CHEMEDMedicationAdministrationList = {
  resourceType: "MedicationAdministration",
  ...entry,
  status: "completed",
  effectiveDateTime: "2024-05-06",
  performer: [{ actor: practitioner }],
  dosage: { route: oral, method: swallowing, dose: createQuantity(400, "mg") },
};

export const listedDispense: guide.CHEMEDMedicationDispenseList = {
  resourceType: "MedicationDispense",
  ...entry,
  status: "completed",
  performer: [{ actor: practitioner }],
  quantity: { value: 1 },
  whenHandedOver: "2024-05-06",
  dosageInstruction: [{ patientInstruction: "With food" }],
  substitution: { wasSubstituted: true, type: createSubstitution("E") },
};

export const changedStatement: guide.CHEMEDMedicationStatementChanged = {
  resourceType: "MedicationStatement",
  ...entry,
  partOf: [{ reference: "Observation/advice" }],
  status: "active",
  dateAsserted: "2024-05-06",
  informationSource: practitioner,
  dosage: [{ patientInstruction: "With food" }],
};
