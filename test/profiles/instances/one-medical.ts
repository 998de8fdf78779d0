import type {
  PPVMedicationRequest,
  VBCMessageHeader,
} from "../../../generated/one-medical/index.ts";

const system = "http://onemedical.com/terminology";

export const header: VBCMessageHeader = {
  resourceType: "MessageHeader",
  id: "header",
  meta: { profile: ["https://fhir-ig.onemedical.io/StructureDefinition/VBCMessageHeader"] },
  eventCoding: {
    system,
    code: "patient-condition-suspects",
    display: "Patient Condition Suspects",
  },
  sender: { display: "One Medical", identifier: { system, value: "VBC" } },
  source: { endpoint: "one-medical-vbc" },
};

export const request: PPVMedicationRequest = {
  resourceType: "MedicationRequest",
  id: "request",
  meta: {
    security: [
      {
        system: "http://terminology.hl7.org/CodeSystem/v3-ObservationValue",
        code: "UNCERTREL",
        display: "uncertain reliability",
      },
    ],
    tag: [{ system, code: "PPV", display: "One Medical Pay-Per-Visit" }],
  },
  status: "active",
  intent: "order",
  category: [{ coding: [{ code: "outpatient" }], text: "Outpatient" }],
  reportedBoolean: false,
  medicationCodeableConcept: { text: "Amoxicillin 500 mg" },
  subject: { reference: "Patient/1" },
  encounter: { reference: "Encounter/1", display: "Video visit" },
  authoredOn: "2025-03-04",
  reasonReference: [{ reference: "Condition/1", display: "Sinusitis" }],
  dispenseRequest: {
    initialFill: { quantity: { value: 21, unit: "capsule" }, duration: { value: 7, unit: "days" } },
  },
};
