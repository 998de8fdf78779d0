import { describe, expect, test } from "vitest";
import * as guide from "../../generated/ch-emed-epr/index.ts";
import { hasCorpus } from "../support/corpus.ts";
import * as valid from "./instances/ch-emed-epr.ts";
import {
  author,
  createLink,
  createQuantity,
  createSubstitution,
  practitioner,
  time,
} from "./instances/swiss.ts";
import { declaresProfile, readPublishedExamples } from "./published.ts";
import {
  describeProfile,
  expectError,
  expectForbidden,
  expectRejectedTargets,
  expectRequired,
  expectValid,
  expectViolation,
  expectWarning,
  getErrors,
  otherExtension,
  repeatTwice,
} from "./rules.ts";
import {
  buildCodedRules,
  buildDosageEntryRules,
  buildQuantityRules,
  codedMedication,
  createDosage,
  entryRules,
  medicationIsContained,
} from "./swiss-rules.ts";

const modifierExtension = [otherExtension];

const buildAmountRules = (path: string) => [
  ...buildQuantityRules(path),
  expectError("binding", { [`${path}.code`]: "h" }),
  expectWarning("amount-quantity-int-or-simple-decimal", { [`${path}.value`]: 0.3 }),
];

const buildAmountPerTimeRules = (path: string) => [
  ...expectRequired(`${path}.numerator`, `${path}.denominator`),
  ...buildAmountRules(`${path}.numerator`),
  ...buildQuantityRules(`${path}.denominator`),
  expectError("binding", { [`${path}.denominator.code`]: "wk" }),
  expectError("pattern", { [`${path}.denominator.system`]: "http://snomed.info/sct" }),
  expectViolation("time-quantity-strict-positive", { [`${path}.denominator.value`]: 0 }),
  expectViolation("time-quantity-only-integer", { [`${path}.denominator.value`]: 1.5 }),
];

const dose = "doseAndRate[0]";
const range = { low: createQuantity(200, "mg"), high: createQuantity(400, "mg") };

describeProfile(
  "CHEMEDEPRDosageMedicationRequest",
  {
    is: guide.isCHEMEDEPRDosageMedicationRequest,
    validate: guide.validateCHEMEDEPRDosageMedicationRequest,
    type: "Dosage",
    valid: valid.dosage,
  },
  [
    expectViolation("ch-dosage-1", { sequence: 2 }),
    expectViolation("ch-dosage-3", { timing: undefined }, ""),
    expectViolation("ch-dosage-4", { sequence: 1, "timing.repeat.when": undefined }, ""),
    expectValid({ sequence: 1 }),
    expectValid({ timing: undefined, patientInstruction: "When it hurts" }),
    expectWarning("base-dosage-text", { text: undefined }, ""),
    expectViolation("only-standard-event-timings", { "timing.repeat.when[1]": "HS" }),
    expectForbidden({
      modifierExtension,
      "timing.modifierExtension": modifierExtension,
      doseAndRate: repeatTwice({ doseQuantity: createQuantity(1, "g") }),
    }),
    expectError(
      "cardinality",
      { "additionalInstruction[0]": createSubstitution("E") },
      "additionalInstruction[0].text",
    ),
    expectError("cardinality", { site: createSubstitution("E") }, "site.text"),
    expectRequired("route.text", "method.text"),
    buildCodedRules("route"),
    buildCodedRules("method"),
    expectError("structure", {
      "timing.repeat.boundsRange": { low: createQuantity(1, "d") },
      "timing.repeat.boundsPeriod": undefined,
    }),
    expectError("structure", {
      asNeededCodeableConcept: { text: "Pain" },
      asNeededBoolean: undefined,
    }),
    expectError("structure", {
      [`${dose}.rateQuantity`]: createQuantity(1, "mL"),
      [`${dose}.rateRatio`]: undefined,
    }),
    expectValid({ [dose]: { doseRange: range } }),
    ["low", "high"].flatMap((end) => [
      expectError(
        "cardinality",
        { [dose]: { doseRange: range }, [`${dose}.doseRange.${end}`]: undefined },
        `${dose}.doseRange.${end}`,
      ),
      expectError(
        "binding",
        { [dose]: { doseRange: range }, [`${dose}.doseRange.${end}.code`]: "h" },
        `${dose}.doseRange.${end}.code`,
      ),
    ]),
    [`${dose}.doseQuantity`, "maxDosePerAdministration", "maxDosePerLifetime"].flatMap(
      buildAmountRules,
    ),
    [`${dose}.rateRatio`, "maxDosePerPeriod"].flatMap(buildAmountPerTimeRules),
  ],
);

const allowed = "substitution.allowedCodeableConcept";
const sameUnit = "split-dosage-instruction-unit-must-match-base-dosage-instruction";

/** The rules common to both listed requests; `parent` names the parent document's extension. */
const buildRequestRules = (parent: string) => [
  entryRules,
  expectRequired(
    "extension",
    "authoredOn",
    "requester",
    "requester.reference",
    "reasonCode[0].text",
  ),
  expectForbidden({
    implicitRules: "http://example.org/rules",
    doNotPerform: false,
    modifierExtension,
    "dispenseRequest.modifierExtension": modifierExtension,
    "dispenseRequest.initialFill.modifierExtension": modifierExtension,
    "substitution.modifierExtension": modifierExtension,
  }),
  [0, 1].map((index) =>
    expectError("slicing", { [`extension[${index}]`]: undefined }, "extension"),
  ),
  [createLink("treatmentplan"), createLink(parent), author].map((item) =>
    expectError("slicing", { "extension[3]": item }, "extension"),
  ),
  expectError("slicing", { "extension[0].extension[1]": otherExtension }, "extension[0].extension"),
  expectRequired("extension[2].valueReference.reference"),
  expectError("slicing", { "extension[2].valueReference.extension": repeatTwice(time) }),
  expectRejectedTargets({
    "extension[2].valueReference": "Practitioner",
    requester: "Practitioner",
  }),
  expectError("pattern", { intent: "plan" }),
  expectError("structure", codedMedication),
  medicationIsContained,
  expectError("reference", {
    subject: { reference: "#patient" },
    "contained[1]": { resourceType: "Patient", id: "patient" },
  }),
  buildDosageEntryRules("dosageInstruction", "ch-dosage-medreq"),
  expectError("slicing", { "dosageInstruction[0].route.text": undefined }, "dosageInstruction[0]"),
  expectError(
    "slicing",
    { dosageInstruction: [createDosage(1, "MORN"), createDosage(2, "HS")] },
    "dosageInstruction[1]",
  ),
  expectViolation(
    sameUnit,
    {
      dosageInstruction: [createDosage(1, "MORN"), createDosage(2, "EVE", createQuantity(1, "g"))],
    },
    "",
  ),
  ["dispenseRequest.quantity", "dispenseRequest.initialFill.quantity"].flatMap(buildAmountRules),
  expectError(
    "structure",
    { substitution: { allowedBoolean: false } },
    "substitution.allowedBoolean",
  ),
  expectError("binding", { [allowed]: { text: "None" } }),
  expectError("pattern", { [allowed]: createSubstitution("E") }, `${allowed}.coding[0]`),
  expectError("pattern", { [`${allowed}.coding[0].display`]: undefined }, `${allowed}.coding[0]`),
];

describeProfile(
  "CHEMEDEPRMedicationRequestList",
  {
    is: guide.isCHEMEDEPRMedicationRequestList,
    validate: guide.validateCHEMEDEPRMedicationRequestList,
    type: "MedicationRequest",
    valid: valid.listedRequest,
  },
  [
    ...buildRequestRules("prescription"),
    expectForbidden({ supportingInformation: [{ reference: "Observation/1" }] }),
    expectValid({ status: "stopped" }),
  ],
);

const advice = { resourceType: "Observation", status: "final", code: { text: "Change" } };
const server: Record<string, object> = {
  "Observation/advice": advice,
  "Observation/other": advice,
  "Device/pump": { resourceType: "Device" },
};

describeProfile(
  "CHEMEDEPRMedicationRequestChangedList",
  {
    is: guide.isCHEMEDEPRMedicationRequestChangedList,
    validate: guide.validateCHEMEDEPRMedicationRequestChangedList,
    type: "MedicationRequest",
    valid: valid.changedRequest,
    options: { resolve: (reference) => server[reference] },
  },
  [
    ...buildRequestRules("pharmaceuticaladvice"),
    expectError("pattern", { status: "stopped" }),
    expectRequired("supportingInformation"),
    expectError("slicing", { supportingInformation: [{ reference: "Device/pump" }] }),
    expectError(
      "slicing",
      { "supportingInformation[1]": { reference: "Observation/other" } },
      "supportingInformation",
    ),
    expectValid({ "supportingInformation[1]": { reference: "Device/pump" } }),
    expectError("reference", {
      "supportingInformation[0]": { reference: "#advice" },
      "contained[1]": { ...advice, id: "advice" },
    }),
  ],
);

const [original, medication, remark, vitalSigns] = [
  "section[0]",
  "section[1]",
  "section[2]",
  "section[3]",
] as const;
const level = "_confidentiality.extension[0].valueCodeableConcept";
const subsection = [{ entry: [{ reference: "Basic/1" }] }];

describeProfile(
  "CHEMEDEPRCompositionMedicationCard",
  {
    is: guide.isCHEMEDEPRCompositionMedicationCard,
    validate: guide.validateCHEMEDEPRCompositionMedicationCard,
    type: "Composition",
    valid: valid.card,
  },
  [
    expectRequired("language", "identifier", "identifier.system", "identifier.value", "section"),
    expectRequired("subject", "subject.reference", "author[0].reference", "custodian.reference"),
    expectForbidden({
      implicitRules: "http://example.org/rules",
      modifierExtension,
      author: repeatTwice({ reference: "Device/1" }),
    }),
    expectError("slicing", { "extension[2]": valid.card.extension![1] }, "extension"),
    expectValid({ "extension[2]": valid.card.extension![0] }),
    expectError("slicing", { "extension[1].extension": [time] }),
    expectError("slicing", { "author[0].extension": repeatTwice(time) }),
    expectRejectedTargets({
      "extension[0].valueReference": "Device",
      "extension[1].extension[0].valueReference": "Practitioner",
      "identifier.assigner": "Patient",
      subject: "Group",
      encounter: "EpisodeOfCare",
      "author[0]": "PractitionerRole",
      "attester[0].party": "Organization",
      custodian: "Patient",
    }),
    expectError("pattern", { "identifier.use": "temp" }),
    expectError("fixed", { "identifier.system": "http://example.org" }),
    expectViolation("urn-uuid-invariant", { "identifier.value": "urn:oid:1.2.3" }),
    expectError("fixed", { status: "preliminary" }),
    expectError("pattern", { "type.coding[0].code": "419891008" }, "type"),
    expectViolation(
      "ch-emed-comp-card",
      { "type.coding[1]": { system: "http://loinc.org", code: "11488-4" } },
      "type",
    ),
    expectValid({ "type.coding[1]": { system: "http://loinc.org", code: "56445-0" } }),
    expectViolation("datetime-only-instant-invariant", { date: "2024-05-06" }),
    expectValid({ date: "2024-05-06T06:30:00.250Z" }),
    expectWarning("pmlc-composition-title", { language: "fr-CH" }, ""),
    expectError("cardinality", { confidentiality: undefined, _confidentiality: undefined }),
    expectError("pattern", { confidentiality: "R" }),
    expectError("cardinality", { _confidentiality: undefined }, "_confidentiality.extension"),
    expectError(
      "cardinality",
      { "_confidentiality.extension[1]": otherExtension },
      "_confidentiality.extension",
    ),
    expectError("slicing", { "_confidentiality.extension": [otherExtension] }),
    expectError("pattern", { [`${level}.coding[0].code`]: "263856008" }, `${level}.coding[0]`),
    expectForbidden({
      [`${level}.coding`]: repeatTwice({ system: "http://snomed.info/sct", code: "17621005" }),
    }),
    expectError("slicing", { "attester[1].mode": "legal" }, "attester"),
    expectRequired("attester[0].party", "attester[1].party.reference"),
    expectValid({ "attester[1].party": undefined }),
    expectError("pattern", { "relatesTo[0].code": "appends" }),
    [original, medication].map((section) =>
      expectError("slicing", { [section]: undefined }, "section"),
    ),
    valid.card.section.map((section) =>
      expectError("slicing", { "section[4]": section }, "section"),
    ),
    expectValid({ [vitalSigns]: undefined, [remark]: undefined }),
    expectValid({ "section[4]": { code: { text: "Other" }, entry: [{ reference: "Basic/1" }] } }),
    [original, medication, remark, vitalSigns].flatMap((section) => [
      ...expectForbidden({ [`${section}.modifierExtension`]: modifierExtension }),
      expectError("pattern", { [`${section}.mode`]: "working" }),
    ]),
    [original, medication, remark].flatMap((section) => [
      ...expectRequired(`${section}.title`),
      ...expectForbidden({ [`${section}.section`]: subsection }),
    ]),
    expectRequired(`${original}.text`, `${original}.entry`, `${medication}.entry[0].reference`),
    expectRequired(`${remark}.text`, `${vitalSigns}.entry`),
    expectForbidden({
      [`${original}.entry`]: repeatTwice({ reference: "Binary/1" }),
      [`${medication}.author`]: [practitioner],
      [`${vitalSigns}.entry`]: repeatTwice({ reference: "Observation/1" }),
    }),
    expectRejectedTargets({
      [`${original}.entry[0]`]: "DocumentReference",
      [`${medication}.entry[0]`]: "MedicationRequest",
      [`${vitalSigns}.entry[0]`]: "Condition",
    }),
  ],
);

describe.skipIf(!hasCorpus)("the published examples of 2.0.0", () => {
  /** Returns each standalone or document resource, with a `resolve` function for its references. */
  const listResources = () =>
    readPublishedExamples("ch.fhir.ig.ch-emed-epr-2.0.0.tgz").flatMap((example) => {
      const entries = example.entry ?? [];
      const resolve = (url: string) => entries.find(({ fullUrl }) => fullUrl === url)?.resource;
      return [example, ...entries.map(({ resource }) => resource)].map((resource) => ({
        resource,
        resolve,
      }));
    });

  test.each([
    ["ch-emed-epr-medicationrequest-list", 3, guide.validateCHEMEDEPRMedicationRequestList],
    [
      "ch-emed-epr-medication-request-changed-list",
      1,
      guide.validateCHEMEDEPRMedicationRequestChangedList,
    ],
    ["ch-emed-epr-composition-medicationcard", 5, guide.validateCHEMEDEPRCompositionMedicationCard],
  ])("pass %s", (id, count, validate) => {
    const results = listResources()
      .filter(({ resource }) => declaresProfile(resource, id))
      .map(({ resource, resolve }) => validate(resource, { resolve }));
    expect(results).toHaveLength(count);
    expect(results.flatMap(getErrors)).toEqual([]);
  });

  test("pass ch-emed-epr-dosage-medicationrequest with the first dosage of each request", () => {
    const results = listResources()
      .filter(({ resource }) => resource.resourceType === "MedicationRequest")
      .map(({ resource }) =>
        guide.validateCHEMEDEPRDosageMedicationRequest(resource.dosageInstruction?.[0]),
      );
    expect(results).toHaveLength(12);
    expect(results.flatMap(getErrors)).toEqual([]);
  });
});
