import type * as guide from "../../../generated/ch-emed-epr/index.ts";
import {
  card,
  changedRequest,
  dosage,
  listedRequest,
} from "../../profiles/instances/ch-emed-epr.ts";
import { createLink, createQuantity, identifier } from "../../profiles/instances/swiss.ts";

export const dosages: guide.CHEMEDEPRDosageMedicationRequest[] = [
  // @ts-expect-error no modifier extensions
  { ...dosage, modifierExtension: [createLink("dispense")] },
  // @ts-expect-error a site needs a text
  { ...dosage, site: { coding: [{ code: "mouth" }] } },
  // @ts-expect-error asNeeded is a boolean
  { ...dosage, asNeededCodeableConcept: { text: "Pain" } },
  // @ts-expect-error the bounds are a Period
  { ...dosage, timing: { repeat: { boundsDuration: { value: 7 } } } },
  // @ts-expect-error hours are not an amount unit
  { ...dosage, maxDosePerAdministration: createQuantity(1, "h") },
  // @ts-expect-error a range has both ends
  { ...dosage, doseAndRate: [{ doseRange: { low: createQuantity(1, "g") } }] },
  {
    ...dosage,
    // @ts-expect-error the denominator is a time
    maxDosePerPeriod: { numerator: createQuantity(1, "g"), denominator: createQuantity(1, "kg") },
  },
];

export const listedRequests: guide.CHEMEDEPRMedicationRequestList[] = [
  // @ts-expect-error authoredOn is required
  { ...listedRequest, authoredOn: undefined },
  // @ts-expect-error requester is required
  { ...listedRequest, requester: undefined },
  // @ts-expect-error the intent has a pattern
  { ...listedRequest, intent: "plan" },
  // @ts-expect-error doNotPerform is forbidden
  { ...listedRequest, doNotPerform: false },
  // @ts-expect-error supportingInformation is forbidden
  { ...listedRequest, supportingInformation: [{ reference: "Observation/1" }] },
  // @ts-expect-error two extensions are required
  { ...listedRequest, extension: [createLink("treatmentplan")] },
  // @ts-expect-error a reason needs a text
  { ...listedRequest, reasonCode: [{ coding: [{ code: "pain" }] }] },
];

export const changedRequests: guide.CHEMEDEPRMedicationRequestChangedList[] = [
  // @ts-expect-error supportingInformation is required
  { ...changedRequest, supportingInformation: undefined },
  // @ts-expect-error the status has a pattern
  { ...changedRequest, status: "stopped" },
  // @ts-expect-error implicitRules is forbidden
  { ...changedRequest, implicitRules: "http://example.org/rules" },
];

export const cards: guide.CHEMEDEPRCompositionMedicationCard[] = [
  // @ts-expect-error language is required
  { ...card, language: undefined },
  // @ts-expect-error _confidentiality is required
  { ...card, _confidentiality: undefined },
  // @ts-expect-error the status is fixed
  { ...card, status: "preliminary" },
  // @ts-expect-error the confidentiality has a pattern
  { ...card, confidentiality: "R" },
  // @ts-expect-error the identifier's use has a pattern
  { ...card, identifier: { ...identifier, use: "temp" } },
  // @ts-expect-error exactly one author
  { ...card, author: [{ reference: "Device/1" }, { reference: "Device/2" }] },
  // @ts-expect-error a card can only replace another
  { ...card, relatesTo: [{ code: "appends", targetIdentifier: identifier }] },
  // @ts-expect-error two sections are required
  { ...card, section: [card.section[0]] },
];
