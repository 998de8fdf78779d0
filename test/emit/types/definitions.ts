// R4 profiles for the type tests, in addition to those of the class tests.

import {
  allowProfiles,
  allowTargets,
  allowTypes,
  bindTo,
  createConcept,
  createProfile,
  createValueSet,
  sliceBy,
  SYSTEM,
  toCoreUrl,
  toTestUrl,
} from "../../support/definitions.ts";
import { definitions as shared } from "../classes/definitions.ts";

const fromParent = (name: string) => ({ baseDefinition: toTestUrl(name) });
const drug = allowTargets(toTestUrl("Drug"));

export const INJECTION_TEXT = '*/ export const injected = 1; /* @deprecated `${x}` "\u2028';

function createInjectionProfile(name: string, ...slices: string[]) {
  const sliceRules = slices.flatMap((slice) => [
    [`identifier:${slice}`, { min: 0, max: "1", short: INJECTION_TEXT }],
    [`identifier:${slice}.system`, { fixedUri: `urn:example:${slice}` }],
  ]);
  const rules = {
    code: {
      short: INJECTION_TEXT,
      patternCodeableConcept: { text: INJECTION_TEXT.replace("\u2028", "") },
    },
    identifier: { min: 1, ...sliceBy("value system") },
    ...Object.fromEntries(sliceRules),
  };
  return createProfile(name, "Basic", rules, { description: INJECTION_TEXT });
}

export const definitions: object[] = [
  ...shared,
  createValueSet("Colour", {
    system: SYSTEM,
    concept: [
      { code: "red", display: "Red" },
      { code: "green", display: "Green" },
    ],
  }),
  createProfile("Drug", "Medication", {
    code: { min: 1, ...bindTo("Colour") },
    ingredient: { max: "2" },
  }),
  createProfile("Order", "MedicationRequest", {
    identifier: {
      min: 1,
      short: "Order numbers",
      mustSupport: true,
      constraint: [
        { key: "ord-1", severity: "error", human: "Has a value", expression: "value.exists()" },
      ],
    },
    intent: { fixedCode: "order" },
    category: { min: 2, max: "3" },
    priority: { max: "0" },
    "meta.tag": bindTo("Colour"),
    statusReason: { short: "This element is not supported" },
    encounter: {
      extension: [
        { url: toCoreUrl("structuredefinition-standards-status"), valueCode: "deprecated" },
      ],
    },
    "medication[x]": { type: [{ code: "CodeableConcept" }, ...drug.type] },
    subject: allowTargets("Patient"),
    performerType: { fixedCodeableConcept: createConcept("nurse") },
    "reported[x]": allowTypes("boolean"),
  }),
  createProfile(
    "UrgentOrder",
    "MedicationRequest",
    { identifier: { max: "1" }, "medication[x]": drug },
    fromParent("Order"),
  ),
  createProfile("SameOrder", "MedicationRequest", { identifier: { min: 1 } }, fromParent("Order")),
  createProfile("WithSystem", "Identifier", { system: { min: 1 } }),
  createProfile("WithValue", "Identifier", { value: { min: 1 } }),
  createProfile("Site", "Location", {
    identifier: allowProfiles("Identifier", "WithSystem"),
    telecom: sliceBy("value system", "closed"),
    "telecom:phone": { min: 0, max: "1" },
    "telecom:phone.system": { fixedCode: "phone" },
    "telecom:email": { min: 0, max: "1" },
    "telecom:email.system": { fixedCode: "email" },
  }),
  createProfile("Ward", "Location", { "identifier.value": { min: 1 } }, fromParent("Site")),
  createProfile("EitherId", "Device", {
    identifier: allowProfiles("Identifier", "WithSystem", "WithValue"),
  }),
  createProfile("Chained", "Identifier", {
    system: { min: 1 },
    "assigner.identifier": allowProfiles("Identifier", "Chained"),
  }),
  createProfile("Grouped", "Parameters", {
    "parameter.part": { min: 1 },
    "parameter.part.name": { fixedString: "who" },
  }),
  // Names that are reserved by the generated code or by the language.
  createInjectionProfile(
    "Record",
    "constructor",
    "resource",
    "class",
    "1st",
    "a-b",
    "aB",
    "profile",
  ),
  ...["Array", "Input", "Value", "Options", "Slice", "NonNullable"].map((name) =>
    createInjectionProfile(name, "constructor"),
  ),
];
