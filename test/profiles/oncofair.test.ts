import { describe, expect, test } from "vitest";
import * as guide from "../../generated/oncofair/index.ts";
import { hasCorpus } from "../support/corpus.ts";
import { component, exemption, referent, solute } from "./instances/oncofair.ts";
import { declaresProfile, readPublishedExamples } from "./published.ts";
import {
  describeProfile,
  expectError,
  expectForbidden,
  expectRejectedTargets,
  expectRequired,
  expectValid,
  getErrors,
  otherExtension,
  repeatTwice,
} from "./rules.ts";

const dose = "dosageInstruction[0].doseAndRate[0]";

describeProfile(
  "OncoFAIRMedicationRequestComponent",
  {
    is: guide.isOncoFAIRMedicationRequestComponent,
    validate: guide.validateOncoFAIRMedicationRequestComponent,
    type: "MedicationRequest",
    valid: component,
  },
  [
    expectRequired("basedOn", "note"),
    expectForbidden({
      basedOn: repeatTwice({ reference: "MedicationRequest/1" }),
      dosageInstruction: repeatTwice({ text: "Daily" }),
      "dosageInstruction[0].doseAndRate": repeatTwice({ doseQuantity: { value: 1 } }),
    }),
    expectRejectedTargets({ "basedOn[0]": "CarePlan" }),
    expectError("reference", { "medication.reference.reference": "Substance/1" }, "medication"),
    expectError(
      "binding",
      { "medication.concept.coding[0].system": "http://example.org" },
      "medication",
    ),
    expectError(
      "pattern",
      { "medication.concept.coding[0].code": "element" },
      "medication.concept",
    ),
    [exemption, solute, referent].map((item) =>
      expectError("slicing", { extension: repeatTwice(item) }),
    ),
    expectError("binding", { "extension[0].valueCodeableConcept": { text: "Cancer" } }),
    expectError("slicing", { "note[0]": undefined }, "note"),
    ["wording", "comments", "indication"].map((id) =>
      expectError("slicing", { "note[3]": { id, text: "Again" } }, "note"),
    ),
    expectError("cardinality", { [dose]: { rateQuantity: { value: 1 } } }, `${dose}.dose[x]`),
    expectError("structure", { [dose]: { doseRange: { low: { value: 1 } } } }, `${dose}.doseRange`),
    expectForbidden({ [`${dose}.doseQuantity.comparator`]: "<" }),
    expectValid({ "note[3]": { text: "Unnamed" }, "extension[3]": otherExtension }),
    expectValid({ substitution: { allowedCodeableConcept: { text: "Generic" } } }),
    expectValid({ "medication.concept": undefined }),
  ],
);

const buildSimpleExtensionRules = (value: string) => [
  expectError("fixed", { url: "http://example.org/other" }),
  expectError("structure", { valueString: "yes", [value]: undefined }),
  expectError("cardinality", { extension: [otherExtension], [value]: undefined }),
];

describeProfile(
  "OncoFAIRMRExemptLTC",
  {
    is: guide.isOncoFAIRMRExemptLTC,
    validate: guide.validateOncoFAIRMRExemptLTC,
    type: "Extension",
    valid: exemption,
  },
  [
    buildSimpleExtensionRules("valueCodeableConcept"),
    expectError(
      "binding",
      { "valueCodeableConcept.coding[0].code": "ALD33" },
      "valueCodeableConcept",
    ),
  ],
);

describeProfile(
  "OncoFAIRMRComponentSolute",
  {
    is: guide.isOncoFAIRMRComponentSolute,
    validate: guide.validateOncoFAIRMRComponentSolute,
    type: "Extension",
    valid: solute,
  },
  buildSimpleExtensionRules("valueBoolean"),
);

describeProfile(
  "OncoFAIRMRIsDosageReferent",
  {
    is: guide.isOncoFAIRMRIsDosageReferent,
    validate: guide.validateOncoFAIRMRIsDosageReferent,
    type: "Extension",
    valid: referent,
  },
  buildSimpleExtensionRules("valueBoolean"),
);

describe.skipIf(!hasCorpus)("the published examples", () => {
  test("pass OncoFAIRMedicationRequestComponent", () => {
    const results = readPublishedExamples("ltsi.fhir.oncofair-0.1.0.tgz")
      .filter((example) => declaresProfile(example, "oncofair-medicationrequest-component"))
      .map((example) => guide.validateOncoFAIRMedicationRequestComponent(example));
    expect(results).toHaveLength(3);
    expect(results.flatMap(getErrors)).toEqual([]);
  });
});
