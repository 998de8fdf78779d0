// Each slice has a rule that plays no part in matching, so that an error shows which items are in it.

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
  sliceBy,
  SYSTEM,
  toTestUrl,
  type Definition,
  type Rules,
} from "../../support/definitions.ts";
import { ABSENT, describeCases, type Case } from "../cases.ts";

const OTHER = toTestUrl("other");

/** Slices `Observation.component`. `slice` has the rules of one slice, by their id relative to the slice. */
function describeSlice(
  title: string,
  discriminator: string | string[],
  slice: Rules,
  items: { inside: object[]; outside: object[] },
  definitions: Definition[] = [],
) {
  const rules = Object.entries({ "": {}, ...slice, referenceRange: { min: 1 } }).map(
    ([id, rule]) => [id === "" ? "component:s" : `component:s.${id}`, rule],
  );
  const withComponent = (item: object) => ({ component: [{ code: createConcept("z"), ...item }] });
  const cases = [
    ...items.inside.map((item, index): [string, Case] => [
      `inside ${index + 1}`,
      [withComponent(item), "cardinality component[0].referenceRange"],
    ]),
    ...items.outside.map((item, index): [string, Case] => [
      `outside ${index + 1}`,
      [withComponent(item)],
    ]),
  ];
  const sliced = createProfile("sliced", "Observation", {
    component: sliceBy(discriminator),
    ...Object.fromEntries(rules),
  });
  describeCases(title, { definitions: [...definitions, sliced] }, Object.fromEntries(cases));
}

const crossed = { code: { coding: [createCoding("b"), createCoding("a", OTHER)] } };
const codeA = {
  inside: [{ code: createConcept("a") }, { code: createConcept("b", "a") }],
  outside: [{ code: createConcept("b") }, { code: { text: "a" } }],
};
const wholeCodeA = { ...codeA, outside: [...codeA.outside, crossed] };
const patternA = { code: { patternCodeableConcept: createConcept("a") } };
const nestedA = {
  "code.coding": sliceBy("value code"),
  "code.coding:a": { min: 1 },
  "code.coding:a.system": { min: 1, fixedUri: SYSTEM },
  "code.coding:a.code": { min: 1, fixedCode: "a" },
};

describeSlice("a pattern, by pattern", "pattern code", patternA, wholeCodeA);
describeSlice("a pattern, by value", "value code", patternA, wholeCodeA);
describeSlice("a pattern on an ancestor", "value code.coding.code", patternA, codeA);
describeSlice(
  "a value in a nested slice",
  ["value code.coding.code", "value code.coding.system"],
  nestedA,
  codeA,
);
describeSlice("values on the parts of the discriminator", "value code", nestedA, wholeCodeA);
describeSlice(
  "a value in the type's profile",
  "value code",
  { code: allowProfiles("CodeableConcept", "a") },
  wholeCodeA,
  [createProfile("a", "CodeableConcept", { "": patternA.code })],
);
describeSlice(
  "a value in one of two profiles",
  "value code",
  { code: allowProfiles("CodeableConcept", "a", "c") },
  { ...codeA, inside: [{ code: createConcept("a") }, { code: createConcept("c") }] },
  [
    createProfile("a", "CodeableConcept", { "": patternA.code }),
    createProfile("c", "CodeableConcept", { "": { patternCodeableConcept: createConcept("c") } }),
  ],
);
describeSlice("a binding", "value code", { code: bindTo("a") }, wholeCodeA, [
  createValueSet("a", includeCodes("a")),
]);
describeSlice(
  "a pattern before a binding",
  "value code",
  { code: { ...patternA.code, ...bindTo("ab") } },
  codeA,
  [createValueSet("ab", includeCodes("a", "b"))],
);
describeSlice(
  "two discriminators",
  ["value code", "type value"],
  { ...patternA, "value[x]": allowTypes("string") },
  {
    inside: [{ code: createConcept("a"), valueString: "a" }],
    outside: [
      { code: createConcept("a"), valueBoolean: true },
      { valueString: "a" },
      { code: createConcept("a") },
    ],
  },
);
describeSlice(
  "one of two discriminators",
  ["value code", "value dataAbsentReason"],
  patternA,
  codeA,
);
describeSlice(
  "max 0 on a discriminator",
  ["value code", "value dataAbsentReason"],
  { ...patternA, dataAbsentReason: { max: "0" } },
  {
    inside: [{ code: createConcept("a") }],
    outside: [{ code: createConcept("a"), dataAbsentReason: createConcept("a") }],
  },
);
describeSlice(
  "a path through an array",
  "value interpretation.text",
  { "interpretation.text": { patternString: "a" } },
  {
    inside: [{ interpretation: [createConcept("b"), { text: "a" }] }],
    outside: [{ interpretation: [{ text: "b" }] }, {}],
  },
);
describeSlice(
  "presence",
  "exists value",
  { "value[x]": { min: 1 } },
  {
    inside: [{ valueBoolean: false }, { _valueString: ABSENT }],
    outside: [{}, { valueString: undefined }],
  },
);
describeSlice(
  "absence",
  "exists value",
  { "value[x]": { max: "0" } },
  {
    inside: [{}],
    outside: [{ valueInteger: 0 }, { _valueString: ABSENT }],
  },
);
describeSlice(
  "the type of a choice",
  "type value",
  { "value[x]": allowTypes("string", "Quantity") },
  {
    inside: [{ valueString: "a" }, { valueQuantity: { value: 1 } }, { _valueString: ABSENT }],
    outside: [{ valueBoolean: true }, {}],
  },
);
describeSlice(
  "the value of a choice",
  "value value",
  { "value[x]": { ...allowTypes("boolean"), fixedBoolean: false } },
  {
    inside: [{ valueBoolean: false }],
    outside: [{ valueBoolean: true }, { valueString: "false" }],
  },
);
describeSlice(
  "ofType",
  "value value.ofType(Quantity).unit",
  { "value[x]": allowTypes("Quantity"), "value[x].unit": { fixedString: "a" } },
  {
    inside: [{ valueQuantity: { unit: "a" } }],
    outside: [{ valueQuantity: { unit: "b" } }, { valueString: "a" }],
  },
);
describeSlice(
  "the profile of a data type",
  "profile code",
  { code: allowProfiles("CodeableConcept", "worded") },
  {
    inside: [{ code: { text: "a" } }],
    outside: [{ code: createConcept("a") }],
  },
  [createProfile("worded", "CodeableConcept", { text: { min: 1 } })],
);
describeSlice(
  "a profile on one type of a choice",
  "profile value",
  { "value[x]": { type: [...allowProfiles("Quantity", "valued").type, { code: "string" }] } },
  {
    inside: [{ valueQuantity: { value: 1 } }, { valueString: "a" }],
    outside: [{ valueQuantity: { unit: "a" } }, { valueBoolean: true }],
  },
  [createProfile("valued", "Quantity", { value: { min: 1 } })],
);

const kind = createExtension("kind.v1", { "value[x]": allowTypes("code", "boolean") });
const createKind = (value: object) => ({
  extension: [
    { url: OTHER, valueCode: "a" },
    { url: kind.url, ...value },
  ],
});
const withKind = { "extension:kind": { min: 1, ...allowProfiles("Extension", kind.id) } };
const kindA = { ...withKind, "extension:kind.value[x]": { ...allowTypes("code"), fixedCode: "a" } };
const kinds = {
  inside: [createKind({ valueCode: "a" })],
  outside: [createKind({ valueCode: "b" }), createKind({ valueBoolean: true }), {}],
};

describeSlice("the value of an extension", `value extension('${kind.url}').value`, kindA, kinds, [
  kind,
]);
describeSlice("the same in double quotes", `value extension("${kind.url}").value`, kindA, kinds, [
  kind,
]);
describeSlice(
  "the type of an extension",
  `type extension('${kind.url}').value`,
  { ...withKind, "extension:kind.value[x]": allowTypes("boolean") },
  {
    inside: [createKind({ valueBoolean: true })],
    outside: [createKind({ valueCode: "a" })],
  },
  [kind],
);
describeSlice(
  "the presence of an extension",
  `exists extension('${kind.url}')`,
  withKind,
  {
    inside: [createKind({ valueCode: "b" })],
    outside: [{ extension: [{ url: OTHER, valueCode: "a" }] }],
  },
  [kind],
);
describeSlice(
  "the absence of all extensions",
  `exists extension('${kind.url}')`,
  { extension: { max: "0" } },
  {
    inside: [{}],
    outside: [createKind({ valueCode: "b" })],
  },
  [kind],
);

describeCases(
  "a fixed concept as the discriminator",
  {
    definitions: [
      createProfile("fixed", "Observation", {
        category: sliceBy("value $this"),
        "category:a": { fixedCodeableConcept: createConcept("a") },
      }),
    ],
  },
  {
    "the very value": [{ category: [createConcept("a"), createConcept("b")] }],
    "more than the value is in the slice, and breaks it": [
      { category: [{ ...createConcept("a"), text: "a" }] },
      "fixed category[0]",
    ],
  },
);

describeCases(
  "values on required and optional parts",
  {
    definitions: [
      createProfile("parts", "Patient", {
        identifier: sliceBy("value $this"),
        "identifier:a": { min: 1 },
        "identifier:a.use": { fixedCode: "official" },
        "identifier:a.system": { min: 1, fixedUri: SYSTEM },
      }),
    ],
  },
  {
    "an optional part may be absent": [{ identifier: [{ system: SYSTEM }] }],
    "but may not differ": [{ identifier: [{ system: SYSTEM, use: "temp" }] }, "slicing identifier"],
  },
);

const SNOMED = "http://snomed.info/sct";

describeCases(
  "a binding that cannot be enumerated",
  {
    definitions: [
      createValueSet("open", includeCodes("a"), { system: SNOMED }),
      createProfile("undecided", "Observation", {
        component: sliceBy("value code.coding", "closed"),
        "component:s": { min: 1 },
        "component:s.code.coding": bindTo("open"),
        "component:s.value[x]": { min: 1 },
      }),
    ],
  },
  {
    "is reported instead of no match": [
      { component: [{ code: { coding: [createCoding("1", SNOMED)] } }] },
      "unchecked component[0]",
    ],
    "is decided by memberOf": [
      { component: [{ code: { coding: [createCoding("1", SNOMED)] } }] },
      { memberOf: () => true },
      "cardinality component[0].value[x]",
    ],
    "excludes other systems": [
      { component: [{ code: createConcept("b") }] },
      "slicing component",
      "slicing component[0]",
    ],
    "a definite match beside an indeterminate one": [
      { component: [{ code: { coding: [createCoding("1", SNOMED), createCoding("a")] } }] },
      "cardinality component[0].value[x]",
    ],
  },
);

describeCases(
  "positions",
  {
    fhirVersion: "5.0",
    definitions: [
      createProfile("positions", "Patient", {
        name: sliceBy("position $this"),
        "name:first": { min: 1, max: "1" },
        "name:first.family": { min: 1 },
        "name:next": { max: "2" },
        "name:next.text": { min: 1 },
      }),
    ],
  },
  {
    "each at its index": [{ name: [{ family: "A" }, { text: "B" }, { text: "C" }] }],
    swapped: [
      { name: [{ text: "B" }, { family: "A" }] },
      "cardinality name[0].family",
      "cardinality name[1].text",
    ],
    "past the last slice of an open slicing": [
      { name: [{ family: "A" }, { text: "B" }, { text: "C" }, { family: "D" }] },
    ],
    none: [{}, "slicing name"],
  },
);

for (const path of ["$this", "concept"]) {
  describeCases(
    `the binding of a CodeableReference, at ${path}`,
    {
      fhirVersion: "5.0",
      definitions: [
        createValueSet("a", includeCodes("a")),
        createProfile("reasons", "Procedure", {
          reason: sliceBy(`value ${path}`),
          "reason:a": { min: 1, ...bindTo("a") },
        }),
      ],
      instance: { status: "completed", subject: { display: "A" } },
    },
    {
      inside: [{ reason: [{ concept: createConcept("a") }] }],
      outside: [{ reason: [{ concept: createConcept("b") }] }, "slicing reason"],
    },
  );
}
