import * as guide from "../../generated/ch-emed/index.ts";
import * as valid from "./instances/ch-emed.ts";
import {
  author,
  createLink,
  createQuantity,
  createSubstitution,
  entry,
  oral,
  practitioner,
} from "./instances/swiss.ts";
import {
  describeProfile,
  expectError,
  expectForbidden,
  expectRejectedTargets,
  expectRequired,
  expectValid,
  expectViolation,
  otherExtension,
  repeatTwice,
} from "./rules.ts";
import {
  buildCodedRules,
  buildDosageEntryRules,
  buildQuantityRules,
  codedMedication,
  entryRules,
  expectAtMostOnce,
  medicationIsContained,
} from "./swiss-rules.ts";

const extensions = "http://fhir.ch/ig/ch-emed/StructureDefinition/ch-emed-ext";
const reason = { url: `${extensions}-treatmentreason`, valueString: "Pain" };
const links = ["prescription", "pharmaceuticaladvice", "treatmentplan"].map(createLink);

describeProfile(
  "CHEMEDExtDispense",
  {
    is: guide.isCHEMEDExtDispense,
    validate: guide.validateCHEMEDExtDispense,
    type: "Extension",
    valid: valid.dispenseLink,
  },
  [
    expectError("fixed", { url: `${extensions}-prescription` }),
    expectError("cardinality", { valueString: "Dispense" }),
    ["extension[0]", "extension[1]"].flatMap((part, index) => [
      expectError("slicing", { [part]: otherExtension }, "extension"),
      expectError("slicing", { "extension[2]": valid.dispenseLink.extension[index] }, "extension"),
      expectError("structure", {
        [`${part}.valueString`]: "1",
        [`${part}.valueIdentifier`]: undefined,
      }),
      expectError("cardinality", { [`${part}.extension`]: [otherExtension] }),
    ]),
    expectValid({ "extension[2]": otherExtension }),
  ],
);

describeProfile(
  "CHEMEDQuantityWithEmedUnits",
  {
    is: guide.isCHEMEDQuantityWithEmedUnits,
    validate: guide.validateCHEMEDQuantityWithEmedUnits,
    type: "Quantity",
    valid: valid.quantity,
  },
  [
    expectRequired("value", "unit", "system", "code"),
    expectForbidden({ comparator: "<" }),
    expectError("binding", { code: "[lb_av]" }),
    expectValid({ system: "http://snomed.info/sct", code: "732936001" }),
  ],
);

const freeText = { text: "One tablet in the morning" };
const normal = {
  timing: { repeat: { boundsPeriod: { start: "2024-05-06" }, when: ["MORN"] } },
  doseAndRate: [{ doseQuantity: valid.quantity }],
};
const createSplitDosage = (sequence: number) => ({ ...normal, sequence });

/** The rules common to CH EMED 2 entries; `key` is the invariant against mixed dosage kinds. */
const buildReleaseTwoRules = (dosage: string, key: string) => [
  ...entryRules,
  ...expectRequired(dosage),
  ...expectForbidden({
    contained: [
      ...entry.contained,
      { resourceType: "Basic", code: { text: "Other" }, subject: { reference: "#" } },
    ],
    note: repeatTwice({ text: "Note" }),
  }),
  expectError("fixed", { status: "stopped" }),
  expectError("structure", codedMedication),
  expectError("slicing", { [dosage]: repeatTwice(freeText) }),
  expectError("slicing", { [dosage]: repeatTwice(normal) }),
  expectViolation(key, { [dosage]: [normal, createSplitDosage(1)] }, ""),
  expectValid({ [dosage]: [createSplitDosage(1), createSplitDosage(2)] }),
];

describeProfile(
  "CHEMEDMedicationRequest",
  {
    is: guide.isCHEMEDMedicationRequest,
    validate: guide.validateCHEMEDMedicationRequest,
    type: "MedicationRequest",
    valid: valid.request,
  },
  [
    buildReleaseTwoRules("dosageInstruction", "ch-dosage-2"),
    expectAtMostOnce(createLink("treatmentplan")),
    expectForbidden({ reasonCode: repeatTwice({ text: "Pain" }) }),
    expectError(
      "structure",
      { substitution: { allowedBoolean: true } },
      "substitution.allowedBoolean",
    ),
    expectValid({ dosageInstruction: [freeText, normal, { ...freeText, ...normal }] }),
    // Without a timing, a dosage is outside the slice for normal dosages, which is open.
    expectValid({ dosageInstruction: repeatTwice({ route: oral }) }),
  ],
);

describeProfile(
  "CHEMEDMedicationDispense",
  {
    is: guide.isCHEMEDMedicationDispense,
    validate: guide.validateCHEMEDMedicationDispense,
    type: "MedicationDispense",
    valid: valid.dispense,
  },
  [
    buildReleaseTwoRules("dosageInstruction", "ch-dosage-3"),
    expectAtMostOnce(reason, ...links),
    expectRequired("quantity", "substitution.type"),
    expectValid({ subject: undefined, dosageInstruction: [freeText, normal] }),
  ],
);

describeProfile(
  "CHEMEDMedicationStatementTreatmentPlan",
  {
    is: guide.isCHEMEDMedicationStatementTreatmentPlan,
    validate: guide.validateCHEMEDMedicationStatementTreatmentPlan,
    type: "MedicationStatement",
    valid: valid.treatmentPlan,
  },
  [
    buildReleaseTwoRules("dosage", "ch-dosage-1"),
    expectAtMostOnce({
      url: `${extensions}-substitution`,
      valueCodeableConcept: createSubstitution("E"),
    }),
    expectForbidden({ reasonCode: repeatTwice({ text: "Pain" }) }),
    expectViolation("ch-dosage-4", { dosage: [freeText, normal] }, ""),
    // After each edit, the dosage matches none of the three closed slices.
    [
      { "dosage[0].text": "Both text and structure" },
      { "dosage[0].route.coding[0].code": "99999999" },
      { "dosage[0].route.coding[0].display": undefined },
      { "dosage[0].doseAndRate[1]": { doseQuantity: valid.quantity } },
      { "dosage[0].doseAndRate[0].doseQuantity.code": "[lb_av]" },
      { "dosage[0].doseAndRate[0]": { doseRange: { low: { value: 1 } } } },
    ].map((edits) => expectError("slicing", edits, "dosage[0]")),
  ],
);

/** The rules common to the listed administration and dispense. */
const listRules = [
  ...entryRules,
  ...expectAtMostOnce(...links, createLink("dispense"), author),
  ...expectRequired("performer", "performer[0].actor.reference"),
  ...expectForbidden({ performer: repeatTwice({ actor: practitioner }) }),
  ...expectRejectedTargets({ "performer[0].actor": "Practitioner" }),
  expectError("fixed", { status: "stopped" }),
  medicationIsContained,
  expectValid(codedMedication),
];

const rate = { numerator: createQuantity(5, "mL"), denominator: createQuantity(1, "h") };

describeProfile(
  "CHEMEDMedicationAdministrationList",
  {
    is: guide.isCHEMEDMedicationAdministrationList,
    validate: guide.validateCHEMEDMedicationAdministrationList,
    type: "MedicationAdministration",
    valid: valid.listedAdministration,
  },
  [
    listRules,
    expectRequired("dosage"),
    buildCodedRules("dosage.route"),
    buildCodedRules("dosage.method"),
    buildQuantityRules("dosage.dose"),
    expectValid({ "dosage.rateRatio": rate }),
    expectError(
      "cardinality",
      { "dosage.rateRatio": { ...rate, numerator: { value: 5 } } },
      "dosage.rateRatio.numerator.code",
    ),
    expectError("cardinality", { "dosage.rateQuantity": { value: 5 } }, "dosage.rateQuantity.code"),
  ],
);

describeProfile(
  "CHEMEDMedicationDispenseList",
  {
    is: guide.isCHEMEDMedicationDispenseList,
    validate: guide.validateCHEMEDMedicationDispenseList,
    type: "MedicationDispense",
    valid: valid.listedDispense,
  },
  [
    listRules,
    expectRequired("quantity", "whenHandedOver"),
    buildDosageEntryRules("dosageInstruction", "ch-dosage-meddis"),
    expectValid({ extension: repeatTwice(reason) }),
    expectError("binding", { "substitution.type": createSubstitution("N") }),
    expectViolation("ch-emed-dis-1", { "substitution.wasSubstituted": false }, "substitution"),
    expectValid({ substitution: { wasSubstituted: false } }),
  ],
);

describeProfile(
  "CHEMEDMedicationStatementChanged",
  {
    is: guide.isCHEMEDMedicationStatementChanged,
    validate: guide.validateCHEMEDMedicationStatementChanged,
    type: "MedicationStatement",
    valid: valid.changedStatement,
  },
  [
    entryRules,
    medicationIsContained,
    expectValid(codedMedication),
    expectAtMostOnce({
      url: `${extensions}-substitution`,
      valueCodeableConcept: createSubstitution("E"),
    }),
    expectRequired("partOf", "dateAsserted", "informationSource", "informationSource.reference"),
    expectForbidden({
      partOf: repeatTwice({ reference: "Observation/1" }),
      reasonCode: repeatTwice({ text: "Pain" }),
    }),
    expectRejectedTargets({ "partOf[0]": "Procedure", informationSource: "Organization" }),
    expectError("reference", {
      "partOf[0]": { reference: "#advice" },
      "contained[1]": {
        resourceType: "Observation",
        id: "advice",
        status: "final",
        code: { text: "Change" },
      },
    }),
    buildDosageEntryRules("dosage", "ch-dosage-medstat"),
  ],
);
