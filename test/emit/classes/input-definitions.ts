// R4 profiles for the tests of the input of `create`, and of `view` and the setters.

import {
  allowProfiles,
  allowTargets,
  allowTypes,
  bindTo,
  createConcept,
  createExtension,
  createProfile,
  createValueSet,
  includeCodes,
  sliceBy,
  SYSTEM,
  toCoreUrl,
  toTestUrl,
  type Rules,
} from "../../support/definitions.ts";

const createVersionedProfile = (name: string, rules: string, min: number) =>
  createProfile(name, "Organization", {
    "meta.profile": sliceBy("value $this", rules),
    "meta.profile:own": { min, max: "1", fixedCanonical: `${toTestUrl(name)}|1.0` },
  });
const createReportProfile = (name: string, rules: string, min: number, targets: object = {}) =>
  createProfile(name, "DiagnosticReport", {
    result: { ...sliceBy("profile resolve()", rules), ...targets },
    "result:panel": { min, max: "*", ...allowTargets(toTestUrl("Panel")) },
  });
const createLineRules = (name: string, min: number): Rules => ({
  [`address.line:${name}`]: { min, max: "1" },
  [`address.line:${name}.extension:role`]: {
    min: 1,
    max: "1",
    ...allowProfiles("Extension", "Role"),
  },
  [`address.line:${name}.extension:role.value[x]`]: { fixedCode: name },
});

export const inputDefinitions: object[] = [
  createValueSet("Shade", {
    system: SYSTEM,
    concept: [{ code: "dark", display: "Dark" }, { code: "light" }],
  }),
  createValueSet("Mixed", includeCodes("both", "one"), {
    ...includeCodes("both"),
    system: `${SYSTEM}2`,
  }),
  createExtension("Tint", { "value[x]": { min: 1, ...allowTypes("Coding"), ...bindTo("Shade") } }),
  createProfile("Finding", "Condition", {
    "extension:tint": { max: "1", ...allowProfiles("Extension", "Tint") },
    category: sliceBy("value $this"),
    "category:shade": { min: 0, max: "*", ...bindTo("Shade") },
    severity: bindTo("Mixed"),
    code: bindTo("Shade"),
    "code.coding.display": { max: "0" },
    bodySite: bindTo("Shade"),
    "bodySite.text.extension:alias": { max: "1", ...allowProfiles("Extension", "Nickname") },
    subject: allowTargets(toTestUrl("Resident")),
    "stage.summary": { ...bindTo("Shade"), patternCodeableConcept: { text: "Stage" } },
  }),
  createProfile("Timed", "Observation", {
    "extension:effectiveNote": { max: "1", ...allowProfiles("Extension", "Nickname") },
    identifier: { min: 1 },
    "identifier.value": { min: 1 },
    "effective[x]": { min: 1, ...allowTypes("dateTime", "Period") },
    issued: { min: 1 },
    "issued.extension:absent": {
      max: "1",
      type: [{ code: "Extension", profile: [toCoreUrl("data-absent-reason")] }],
    },
  }),
  createExtension("Tree", {
    "extension:label": { min: 1, max: "1" },
    "extension:label.url": { fixedUri: "label" },
    "extension:label.value[x]": { min: 1, ...allowTypes("string") },
    "extension:branch": { max: "*", ...allowProfiles("Extension", "Tree") },
    "value[x]": { max: "0" },
  }),
  createProfile("Branching", "Device", {
    "extension:tree": { max: "1", ...allowProfiles("Extension", "Tree") },
  }),
  createExtension("Role", { "value[x]": { min: 1, ...allowTypes("code") } }),
  createProfile("Housed", "Location", {
    "address.line": sliceBy(`value extension('${toTestUrl("Role")}').value`),
    ...createLineRules("street", 1),
    ...createLineRules("flat", 0),
  }),
  createProfile("Licensed", "Coverage", {
    "relationship.coding": sliceBy("value $this"),
    "relationship.coding:licensed": { max: "1", ...bindTo("Unavailable") },
  }),
  createReportProfile("OpenReport", "open", 0),
  createReportProfile("ClosedReport", "closed", 0),
  createReportProfile("RequiredReport", "open", 1),
  createReportProfile("NarrowReport", "open", 0, allowTargets(toTestUrl("Panel"))),
  createVersionedProfile("Versioned", "open", 1),
  createVersionedProfile("MaybeVersioned", "closed", 0),
  createProfile("Single", "Organization", { "meta.profile": { max: "1" } }),
  createProfile("Secret", "Composition", {
    confidentiality: { min: 1 },
    "confidentiality.extension:why": {
      min: 1,
      max: "1",
      ...allowProfiles("Extension", "Nickname"),
    },
    type: { patternCodeableConcept: createConcept("secret") },
  }),
];
