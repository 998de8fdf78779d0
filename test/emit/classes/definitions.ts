// Small R4 profiles that together cover each kind of slice that a class must handle.

import {
  allowProfiles,
  allowTargets,
  allowTypes,
  createConcept,
  createExtension,
  createProfile,
  sliceBy,
  SYSTEM,
  toTestUrl,
  type Rules,
} from "../../support/definitions.ts";

const createSimpleExtension = (name: string, ...codes: string[]) =>
  createExtension(name, {
    extension: { max: "0" },
    "value[x]": { min: 1, ...allowTypes(...codes) },
  });

const createPartRules = (name: string, min: number, max: string, code: string): Rules => ({
  [`extension:${name}`]: { min, max },
  [`extension:${name}.url`]: { fixedUri: name },
  [`extension:${name}.value[x]`]: { min: 1, ...allowTypes(code) },
});

const createComponentRules = (name: string, min: number, max: string): Rules => ({
  [`component:${name}`]: { min, max },
  [`component:${name}.code`]: { patternCodeableConcept: createConcept(name) },
  [`component:${name}.value[x]`]: { min: 1, ...allowTypes("Quantity") },
  [`component:${name}.value[x].system`]: { min: 1, fixedUri: "http://unitsofmeasure.org" },
});

const useExtension = (name: string, max = "1") => ({
  min: 0,
  max,
  ...allowProfiles("Extension", name),
});

export const definitions: object[] = [
  createSimpleExtension("Nickname", "string"),
  createSimpleExtension("Timestamp", "dateTime"),
  createSimpleExtension("Either", "string", "boolean"),
  createExtension("Origin", {
    ...createPartRules("text", 1, "1", "string"),
    ...createPartRules("region", 0, "*", "Coding"),
    "value[x]": { max: "0" },
  }),
  createProfile("StreetAddress", "Address", { "line.extension:street": useExtension("Nickname") }),
  createProfile("ShortText", "string", { value: { maxLength: 5 } }),
  createProfile("Resident", "Patient", {
    "extension:nickname": useExtension("Nickname", "*"),
    "extension:origin": useExtension("Origin"),
    "extension:either": useExtension("Either"),
    identifier: sliceBy("value system"),
    "identifier:local": { min: 1, max: "1" },
    "identifier:local.system": { fixedUri: toTestUrl("local") },
    "identifier:name": { min: 0, max: "1" },
    "identifier:name.system": { fixedUri: toTestUrl("name") },
    "birthDate.extension:birthTime": useExtension("Timestamp"),
    address: allowProfiles("Address", "StreetAddress"),
    "maritalStatus.extension:since": useExtension("Timestamp"),
    "contact.extension:known": useExtension("Timestamp"),
  }),
  createProfile("Panel", "Observation", {
    status: { fixedCode: "final" },
    category: { min: 1, ...sliceBy("pattern $this") },
    "category:lab": { min: 1, max: "1", patternCodeableConcept: createConcept("lab") },
    code: { patternCodeableConcept: createConcept("panel") },
    method: { patternCodeableConcept: { coding: [{ system: toTestUrl("methods") }] } },
    component: sliceBy("pattern code", "openAtEnd", true),
    ...createComponentRules("first", 0, "1"),
    ...createComponentRules("second", 1, "1"),
    ...createComponentRules("third", 0, "*"),
  }),
  createProfile("Tagged", "Basic", {
    meta: { min: 1 },
    "meta.profile": { min: 1, ...sliceBy("value $this") },
    "meta.profile:other": { min: 0, max: "1", fixedCanonical: toTestUrl("Other") },
    "code.coding": sliceBy("value code"),
    "code.coding:main": { min: 1, max: "1" },
    "code.coding:main.system": { min: 1, fixedUri: SYSTEM },
    "code.coding:main.code": { min: 1, fixedCode: "main" },
  }),
  createProfile("Member", "Practitioner", {
    telecom: sliceBy("value system"),
    "telecom:phone": { min: 0, max: "*", ...sliceBy("value use") },
    "telecom:phone.system": { fixedCode: "phone" },
    "telecom:phone/work": { min: 0, max: "1" },
    "telecom:phone/work.use": { fixedCode: "work" },
  }),
  createProfile("Collection", "Bundle", {
    type: { fixedCode: "collection" },
    entry: sliceBy("profile resource"),
    "entry:resident": { min: 1, max: "1" },
    "entry:resident.resource": { min: 1, ...allowProfiles("Patient", "Resident") },
    "entry:panel": { min: 0, max: "*" },
    "entry:panel.resource": { min: 1, ...allowProfiles("Observation", "Panel") },
  }),
  createProfile("Report", "DiagnosticReport", {
    result: sliceBy("profile resolve()"),
    "result:Panel": { min: 0, max: "1", ...allowTargets(toTestUrl("Panel")) },
    "result:OtherPanel": { min: 0, max: "1", ...allowTargets(toTestUrl("OtherPanel")) },
  }),
  createProfile("OtherPanel", "Observation", {
    code: { patternCodeableConcept: createConcept("other") },
  }),
];
