// The profiles of create.test.ts and create.suite.ts.

import {
  allowProfiles,
  allowTypes,
  bindTo,
  createConcept,
  createDerivedProfile,
  createExtension,
  createInvariant,
  createProfile,
  createValueSet,
  includeCodes,
  sliceBy,
  SYSTEM,
  toTestUrl,
  type Rules,
} from "../../support/definitions.ts";

const createVersioned = (id: string, rules: Rules) =>
  createProfile(id, "Organization", rules, { version: "2.1.0" });

/** `{url}` in `test` stands for the profile's URL. */
const createWithUrlTest = (id: string, test: string) =>
  createVersioned(id, { "": createInvariant("url-1", test.replaceAll("{url}", toTestUrl(id))) });

// The form of CARIN Blue Button's invariants.
const prefixed = createWithUrlTest(
  "Prefixed",
  "meta.profile.exists($this.startsWith('{url}|2.1.'))",
);

const requiredMarker = { min: 1, max: "1", ...allowProfiles("Extension", "Marker") };

export const createDefinitions = [
  prefixed,
  createDerivedProfile("PrefixedChild", prefixed, {}),
  createWithUrlTest("Shortened", "meta.profile contains '{url}|2.1'"),
  createWithUrlTest("Excluded", "meta.profile.where($this = '{url}|2.1.0').empty()"),
  createVersioned("Matched", { "meta.profile": createInvariant("url-1", "matches('[|][0-9]')") }),

  createExtension("Marker", {
    "value[x]": { min: 1, ...allowTypes("code"), fixedCode: "official" },
  }),
  createProfile("Marked", "Patient", {
    "name.family.extension:marker": requiredMarker,
    "name.given.extension:marker": requiredMarker,
    "birthDate.extension:marker": requiredMarker,
  }),
  createProfile("MarkedRequired", "Patient", {
    name: { min: 1 },
    "name.family": { min: 1 },
    "name.family.extension:marker": requiredMarker,
    birthDate: { min: 1 },
    "birthDate.extension:marker": requiredMarker,
  }),

  createExtension("PackSize", { "value[x]": { min: 1, ...allowTypes("string") } }),
  createProfile("Pack", "Medication", {
    "amount.numerator.extension:packSize": { max: "1", ...allowProfiles("Extension", "PackSize") },
  }),

  createValueSet("Substitutions", includeCodes("N", "E")),
  createProfile("Drug", "Medication", { code: { min: 1 } }),
  createProfile("Order", "MedicationRequest", {
    contained: sliceBy("type $this"),
    "contained:drug": { min: 1, max: "1", ...allowProfiles("Medication", "Drug") },
    supportingInformation: sliceBy("value display"),
    "supportingInformation:leaflet": { max: "1" },
    "supportingInformation:leaflet.display": { min: 1, fixedString: "Leaflet" },
    modifierExtension: { max: "0" },
    doNotPerform: { max: "0" },
    "dosageInstruction.route": bindTo("Substitutions"),
    "substitution.allowed[x]": { ...allowTypes("CodeableConcept"), ...bindTo("Substitutions") },
    "substitution.allowed[x].coding.system": { min: 1, fixedUri: SYSTEM },
    "substitution.allowed[x].coding.code": { min: 1, fixedCode: "N" },
  }),
  createProfile("Orders", "Bundle", {
    entry: sliceBy("type resource"),
    "entry:order": { min: 1 },
    "entry:order.resource": { min: 1, ...allowProfiles("MedicationRequest", "Order") },
  }),

  createExtension("Origin", {
    "extension:text": { min: 1, max: "1", short: "The origin as text" },
    "extension:text.url": { fixedUri: "text" },
    "extension:text.value[x]": { min: 1, ...allowTypes("string") },
    "extension:detail": { max: "1" },
    "extension:detail.url": { fixedUri: "detail" },
    "extension:detail.value[x]": { min: 1, ...allowTypes("string") },
    "value[x]": { max: "0" },
  }),
  createProfile("Panel", "Observation", {
    "extension:origin": { max: "1", ...allowProfiles("Extension", "Origin") },
    identifier: sliceBy("value system"),
    "identifier:local": { max: "1", short: "The local identifier" },
    "identifier:local.system": { min: 1, fixedUri: SYSTEM },
    "identifier:local.value": { min: 1, short: "The local number" },
    status: { fixedCode: "final" },
    code: { patternCodeableConcept: createConcept("panel") },
    "effective[x]": { min: 1, short: "The time of measurement" },
    component: { min: 1, ...sliceBy("pattern code") },
    "component:first": { min: 1, max: "1", short: "The first measurement" },
    "component:first.code": { patternCodeableConcept: createConcept("first") },
    "component:first.value[x]": { min: 1, ...allowTypes("string") },
    "component:second": { max: "1" },
    "component:second.code": { patternCodeableConcept: createConcept("second") },
    "component:second.value[x]": { min: 1, ...allowTypes("Quantity") },
    "component:second.value[x].value": { min: 1 },
    "component:second.value[x].unit": { min: 1 },
    "component:second.value[x].system": { min: 1, fixedUri: "http://unitsofmeasure.org" },
  }),
];
