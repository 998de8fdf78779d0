import * as guide from "../../generated/one-medical/index.ts";
import { header, request } from "./instances/one-medical.ts";
import {
  describeProfile,
  expectError,
  expectForbidden,
  expectRejectedTargets,
  expectRequired,
  expectValid,
  expectViolation,
  repeatTwice,
} from "./rules.ts";

describeProfile(
  "VBCMessageHeader",
  {
    is: guide.isVBCMessageHeader,
    validate: guide.validateVBCMessageHeader,
    type: "MessageHeader",
    valid: header,
  },
  [
    expectRequired("id", "meta", "sender", "sender.identifier"),
    expectError("cardinality", { meta: { versionId: "1" } }, "meta.profile"),
    expectError("structure", { eventUri: "http://example.org/event", eventCoding: undefined }),
    expectError("cardinality", { eventCoding: undefined }, "event[x]"),
    expectError("pattern", { "eventCoding.system": "http://example.org" }),
    expectError("pattern", { "eventCoding.code": "admit" }),
    expectError("pattern", { "eventCoding.display": "Admit" }),
    expectError("pattern", { "sender.identifier.system": "http://example.org" }),
    expectError("pattern", { "sender.identifier.value": "PPV" }),
    expectViolation("source-endpoint-rule", { "source.endpoint": "https://example.org" }),
    expectValid({ "eventCoding.display": undefined, "sender.identifier.system": undefined }),
  ],
);

const fill = "dispenseRequest.initialFill";

describeProfile(
  "PPVMedicationRequest",
  {
    is: guide.isPPVMedicationRequest,
    validate: guide.validatePPVMedicationRequest,
    type: "MedicationRequest",
    valid: request,
  },
  [
    expectRequired("id", "meta", "authoredOn", "category[0].coding"),
    expectRequired("encounter.reference", "reasonReference[0].reference"),
    expectRequired(
      `${fill}.quantity`,
      `${fill}.quantity.value`,
      `${fill}.quantity.unit`,
      `${fill}.duration`,
    ),
    expectForbidden({
      identifier: repeatTwice({ value: "1" }),
      category: repeatTwice({ coding: [{ code: "a" }] }),
    }),
    ["security", "tag"].flatMap((list) => [
      expectError("pattern", { [`meta.${list}[0].system`]: "http://example.org" }),
      expectError("pattern", { [`meta.${list}[0].code`]: "other" }),
      expectError("pattern", { [`meta.${list}[0].display`]: "Other" }),
    ]),
    expectError("pattern", { "meta.tag[1]": { code: "other" } }, "meta.tag[1].code"),
    expectError("cardinality", { reportedBoolean: undefined }, "reported[x]"),
    expectError("structure", {
      reportedReference: { reference: "Patient/1" },
      reportedBoolean: undefined,
    }),
    expectError("structure", {
      medicationReference: { reference: "Medication/1" },
      medicationCodeableConcept: undefined,
    }),
    expectRejectedTargets({ subject: "Group", encounter: "EpisodeOfCare" }),
    expectValid({ meta: { versionId: "1" }, encounter: undefined, dispenseRequest: undefined }),
  ],
);
