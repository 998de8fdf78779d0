import { isMedicationRequest, validateMedicationRequest } from "../../generated/core/4.0/index.ts";
import { request } from "./instances/careware.ts";
import {
  describeProfile,
  expectError,
  expectRejectedTargets,
  expectRequired,
  expectValid,
} from "./rules.ts";

describeProfile(
  "MedicationRequest of R4 core",
  {
    is: isMedicationRequest,
    validate: validateMedicationRequest,
    type: "MedicationRequest",
    valid: request,
  },
  [
    expectRequired("status", "intent", "subject"),
    expectError("cardinality", { medicationCodeableConcept: undefined }, "medication[x]"),
    expectError(
      "cardinality",
      { substitution: { reason: { text: "Cost" } } },
      "substitution.allowed[x]",
    ),
    ["status", "intent", "priority"].map((name) => expectError("binding", { [name]: "other" })),
    expectRejectedTargets({ subject: "Device" }),
    expectValid({
      medicationCodeableConcept: undefined,
      medicationReference: { reference: "Medication/1" },
    }),
  ],
);
