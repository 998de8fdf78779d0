import * as guide from "../../generated/careware/index.ts";
import { request } from "./instances/careware.ts";
import { describeProfile, expectError, expectRequired, expectValid } from "./rules.ts";

const coding = "medicationCodeableConcept.coding";

describeProfile(
  "CAREWareMedicationRequest",
  {
    is: guide.isCAREWareMedicationRequest,
    validate: guide.validateCAREWareMedicationRequest,
    type: "MedicationRequest",
    valid: request,
  },
  [
    expectError("structure", {
      medicationReference: { reference: "Medication/1" },
      medicationCodeableConcept: undefined,
    }),
    expectRequired(coding, `${coding}[0].code`),
    expectError("fixed", { [`${coding}[0].system`]: "http://snomed.info/sct" }),
    expectError(
      "fixed",
      { [`${coding}[1]`]: { system: "http://snomed.info/sct", code: "386864001" } },
      `${coding}[1].system`,
    ),
    expectValid({ [`${coding}[0].system`]: undefined, subject: { reference: "Group/1" } }),
  ],
);
