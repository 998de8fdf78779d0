import type { QICoreMedicationRequest } from "../../../generated/qicore/index.ts";

export const request: QICoreMedicationRequest = {
  resourceType: "MedicationRequest",
  status: "active",
  intent: "order",
  medicationReference: { reference: "Medication/1" },
  subject: { reference: "Patient/1" },
  context: { reference: "Encounter/1" },
  authoredOn: "2018-02-01",
  requester: {
    agent: { reference: "Practitioner/1" },
    onBehalfOf: { reference: "Organization/1" },
  },
  dosageInstruction: [{ text: "Infuse slowly" }],
};
