import {
  allowProfiles,
  allowTypes,
  bindTo,
  createCoding,
  createConcept,
  createExtension,
  createProfile,
  createValueSet,
  includeCodes,
  SYSTEM,
  toCoreUrl,
  toTestUrl,
} from "../../support/definitions.ts";
import { ABSENT, describeCases } from "../cases.ts";

const ab = createValueSet("ab", includeCodes("a", "b"));
const SNOMED = "http://snomed.info/sct";
const withExtension = (value: object) => ({ extension: [{ url: toTestUrl("coded"), ...value }] });

describeCases(
  "a required binding on each type",
  {
    definitions: [
      ab,
      createExtension("coded", {
        "value[x]": {
          ...allowTypes(
            "code",
            "string",
            "uri",
            "url",
            "Coding",
            "CodeableConcept",
            "Quantity",
            "boolean",
          ),
          ...bindTo("ab"),
        },
      }),
      createProfile("host", "Patient", { "extension:coded": allowProfiles("Extension", "coded") }),
    ],
  },
  {
    ...Object.fromEntries(
      Object.entries({
        valueCode: (code: string) => code,
        valueString: (code: string) => code,
        valueUri: (code: string) => code,
        valueUrl: (code: string) => code,
        valueCoding: createCoding,
        valueCodeableConcept: createConcept,
        valueQuantity: (code: string) => ({ value: 1, ...createCoding(code) }),
      }).flatMap(([key, createValue]) => [
        [`${key} inside`, [withExtension({ [key]: createValue("a") })]],
        [
          `${key} outside`,
          [withExtension({ [key]: createValue("c") }), `binding extension[0].${key}`],
        ],
      ]),
    ),
    "a type that has no code": [withExtension({ valueBoolean: true })],
    "another case": [withExtension({ valueCode: "A" }), "binding extension[0].valueCode"],
    "a primitive extension for a code": [
      withExtension({ _valueCode: ABSENT }),
      "binding extension[0].valueCode",
    ],
    "another system": [
      withExtension({ valueCoding: createCoding("a", toTestUrl("other")) }),
      "binding extension[0].valueCoding",
    ],
    "no system": [
      withExtension({ valueCoding: { code: "a" } }),
      "binding extension[0].valueCoding",
    ],
    "one coding of several": [withExtension({ valueCodeableConcept: createConcept("c", "b") })],
    "system and code in two codings": [
      withExtension({
        valueCodeableConcept: {
          coding: [createCoding("c"), createCoding("a", toTestUrl("other"))],
        },
      }),
      "binding extension[0].valueCodeableConcept",
    ],
    "text alone": [
      withExtension({ valueCodeableConcept: { text: "a" } }),
      "binding extension[0].valueCodeableConcept",
    ],
  },
);

describeCases(
  "bindings of the base, and weaker ones",
  {
    definitions: [
      ab,
      createProfile("bound", "CodeableConcept", { "": bindTo("ab") }),
      createProfile("weak", "Observation", {
        category: bindTo("ab", "preferred"),
        code: bindTo("ab", "extensible"),
        method: allowProfiles("CodeableConcept", "bound"),
      }),
    ],
  },
  {
    "only a required binding restricts the codes": [
      { category: [createConcept("c")], code: createConcept("c") },
    ],
    "the base's still applies": [{ status: "done" }, "binding status"],
    "also in a data type": [{ identifier: [{ use: "new" }] }, "binding identifier[0].use"],
    "on the root of a type's profile": [{ method: createConcept("c") }, "binding method"],
  },
);

describeCases(
  "abstract codes",
  { type: "Questionnaire" },
  {
    "are no values": [{ item: [{ linkId: "1", type: "question" }] }, "binding item[0].type"],
    "have children that are": [{ item: [{ linkId: "1", type: "boolean" }] }],
  },
);

const withSnomedCode = (code: string) => ({ code: { coding: [createCoding(code, SNOMED)] } });
const memberOf = ({ system, code }: { system?: string; code: string }, valueSetUrl: string) =>
  system === SNOMED && valueSetUrl === toTestUrl("open")
    ? { "1": true, "2": false }[code]
    : undefined;

describeCases(
  "value sets that cannot be enumerated",
  {
    definitions: [
      createValueSet("open", includeCodes("a"), {
        system: SNOMED,
        filter: [{ property: "concept", op: "is-a", value: "404684003" }],
      }),
      createProfile("unknown", "Observation", { code: bindTo("open"), method: bindTo("missing") }),
    ],
    instance: { code: createConcept("a") },
  },
  {
    "a listed code": [{}, "checked code"],
    "a code of the open system": [withSnomedCode("1"), "unchecked code"],
    "a code of a closed system": [{ code: createConcept("c") }, "binding code"],
    "a missing value set": [{ method: createConcept("c") }, "unchecked method"],
    "memberOf returns true": [withSnomedCode("1"), { memberOf }, "checked code"],
    "memberOf returns false": [withSnomedCode("2"), { memberOf }, "binding code"],
    "memberOf returns undefined": [withSnomedCode("3"), { memberOf }, "unchecked code"],
    "memberOf is not called for an enumerated system": [
      { code: createConcept("c") },
      { memberOf: () => true },
      "binding code",
    ],
  },
);

const UCUM = "http://unitsofmeasure.org";

describeCases(
  "grammars",
  {
    definitions: [
      createValueSet("units", { system: UCUM }),
      createProfile("grammars", "Media", {
        "extension.value[x]": { ...allowTypes("Quantity"), ...bindTo("units") },
      }),
    ],
    instance: { status: "completed", content: { title: "a" } },
  },
  {
    "a mime type": [{ content: { contentType: "text/plain; charset=utf-8" } }],
    "no mime type": [{ content: { contentType: "plain text" } }, "binding content.contentType"],
    "a language": [{ language: "gsw-CH" }],
    "no language": [{ language: "de_CH" }, "binding language"],
    "a unit": [withExtension({ valueQuantity: createCoding("mg/(kg.d)", UCUM) })],
    "no unit": [
      withExtension({ valueQuantity: createCoding("mg//d", UCUM) }),
      "binding extension[0].valueQuantity",
      { guard: "bare" },
    ],
  },
);

const createMaxBinding = (strength: string) => ({
  binding: {
    ...bindTo("a", strength).binding,
    extension: [
      { url: toCoreUrl("elementdefinition-maxValueSet"), valueCanonical: toTestUrl("ab") },
    ],
  },
});

describeCases(
  "a maximum value set",
  {
    definitions: [
      ab,
      createValueSet("a", includeCodes("a")),
      createProfile("maximum", "Observation", {
        code: createMaxBinding("extensible"),
        method: createMaxBinding("preferred"),
      }),
    ],
    instance: { code: createConcept("a") },
  },
  {
    "within it": [{ code: createConcept("b") }],
    "outside it": [{ code: createConcept("c") }, "binding code"],
    "text alone, under an extensible binding": [{ code: { text: "c" } }, "binding code"],
    "text alone, under a preferred one": [{ method: { text: "c" } }],
    "a code, under a preferred one": [{ method: createConcept("c") }, "binding method"],
  },
);

const createAdditionalBinding = (...rules: object[]) => ({
  binding: {
    ...bindTo("ab", "extensible").binding,
    additional: rules.map((rule) => ({ valueSet: toTestUrl("ab"), ...rule })),
  },
});
const inCategory = {
  code: { system: toCoreUrl("Observation"), code: "Observation.category" },
  valueCodeableConcept: createConcept("lab"),
};

describeCases(
  "additional bindings in R5",
  {
    fhirVersion: "5.0",
    definitions: [
      ab,
      createProfile("additional", "Observation", {
        dataAbsentReason: createAdditionalBinding({ purpose: "required" }),
        interpretation: createAdditionalBinding({ purpose: "required", any: true }),
        bodySite: createAdditionalBinding({ purpose: "candidate" }, { purpose: "ui" }),
        method: createAdditionalBinding({ purpose: "required", usage: [inCategory] }),
      }),
    ],
  },
  {
    "a required one is met": [{ dataAbsentReason: createConcept("a") }],
    "a required one is not": [{ dataAbsentReason: { text: "a" } }, "binding dataAbsentReason"],
    "other purposes close nothing": [{ bodySite: createConcept("c") }],
    "one for any repetition": [
      { interpretation: [createConcept("c"), createConcept("a")] },
      "unchecked interpretation[0]",
      "unchecked interpretation[1]",
    ],
    "in its context of use": [
      { category: [createConcept("lab")], method: createConcept("c") },
      "binding method",
    ],
    "outside its context of use": [
      { category: [createConcept("exam")], method: createConcept("c") },
    ],
  },
);

describeCases(
  "a CodeableReference",
  {
    fhirVersion: "5.0",
    definitions: [ab, createProfile("reason", "Procedure", { reason: bindTo("ab") })],
    instance: { status: "completed", subject: { display: "A" } },
  },
  {
    "its concept": [
      {
        reason: [
          { concept: createConcept("a") },
          { concept: { coding: [createCoding("c", SYSTEM)] } },
        ],
      },
      "binding reason[1]",
    ],
    "only a reference": [{ reason: [{ reference: { reference: "Condition/1" } }] }],
    "its target's type": [
      { reason: [{ reference: { reference: "Patient/1" } }] },
      "reference reason[0]",
    ],
  },
);
