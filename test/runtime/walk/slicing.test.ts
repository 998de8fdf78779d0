import {
  bindTo,
  createCoding,
  createConcept,
  createDerivedProfile,
  createInvariant,
  createProfile,
  createValueSet,
  sliceBy,
  toCoreUrl,
  toTestUrl,
  type Rules,
} from "../../support/definitions.ts";
import { describeCases, toReference } from "../cases.ts";

/** A slice of `Patient.identifier` for the system of this name. */
const defineSystemSlice = (name: string, rules: object = {}): Rules => ({
  [`identifier:${name}`]: rules,
  [`identifier:${name}.system`]: { min: 1, fixedUri: toTestUrl(name) },
});
const createIdentifier = (name: string, properties: object = {}) => ({
  system: toTestUrl(name),
  ...properties,
});
const withIdentifiers = (...names: string[]) => ({
  identifier: names.map((name) => createIdentifier(name)),
});

const createSuite = (rules: string, ordered = false, root: object = {}) => ({
  definitions: [
    createProfile("two", "Patient", {
      identifier: { ...sliceBy("value system", rules, ordered), ...root },
      ...defineSystemSlice("a", { min: 1, max: "2" }),
      ...defineSystemSlice("b"),
    }),
  ],
});

describeCases("open slicing", createSuite("open", false, { max: "4" }), {
  "any order, and other items": [withIdentifiers("x", "b", "a", "x")],
  "a required slice is missing": [withIdentifiers("b"), "slicing identifier"],
  "a required slice makes the array required": [{}, "slicing identifier"],
  "too many of a slice": [withIdentifiers("a", "a", "a"), "slicing identifier"],
  "the root counts all items": [withIdentifiers("a", "b", "x", "x", "x"), "cardinality identifier"],
});

describeCases("closed slicing", createSuite("closed"), {
  "only slices": [withIdentifiers("b", "a")],
  "another item": [withIdentifiers("a", "x"), "slicing identifier[1]"],
  "an item without the discriminator": [
    { identifier: [createIdentifier("a"), { value: "1" }] },
    "slicing identifier[1]",
  ],
});

describeCases("ordered slicing", createSuite("open", true), {
  "in order, with others between": [withIdentifiers("x", "a", "a", "x", "b")],
  "out of order": [withIdentifiers("b", "a"), "slicing identifier[1]"],
  "a slice in two runs": [withIdentifiers("a", "b", "a"), "slicing identifier[2]"],
});

describeCases("slicing that is open at the end", createSuite("openAtEnd", true), {
  "others last": [withIdentifiers("a", "b", "x")],
  "another first": [withIdentifiers("x", "a"), "slicing identifier[1]"],
});

describeCases(
  "a closed slicing that has no slices yet",
  {
    definitions: [
      createProfile("empty", "Patient", { identifier: sliceBy("value system", "closed") }),
    ],
  },
  { "forbids nothing": [withIdentifiers("x")] },
);

describeCases(
  "rules of the root and of slices",
  {
    definitions: [
      createProfile("both", "Patient", {
        identifier: {
          min: 1,
          ...sliceBy("value system"),
          ...createInvariant("root-1", "period.empty()"),
        },
        "identifier.value": { min: 1 },
        ...defineSystemSlice("a", createInvariant("a-1", "use.exists()")),
        "identifier:a.value": { maxLength: 1 },
        ...defineSystemSlice("b", { max: "0" }),
      }),
    ],
  },
  {
    "an optional slice under a required root": [
      { identifier: [createIdentifier("x", { value: "12" })] },
    ],
    "the root binds items of a slice": [
      { identifier: [createIdentifier("a", { use: "temp", period: { start: "2020" } })] },
      "cardinality identifier[0].value",
      "invariant identifier[0]",
    ],
    "and the others": [withIdentifiers("x"), "cardinality identifier[0].value"],
    "a match that breaks its slice is an error": [
      { identifier: [createIdentifier("a", { value: "12" })] },
      "range identifier[0].value",
      "invariant identifier[0]",
    ],
    "a forbidden slice": [
      { identifier: [createIdentifier("b", { value: "1" })] },
      "slicing identifier",
    ],
  },
);

describeCases(
  "slices that overlap",
  {
    definitions: [
      createProfile("overlap", "Observation", {
        category: sliceBy("pattern $this"),
        "category:a": { patternCodeableConcept: createConcept("a") },
        "category:b": { patternCodeableConcept: createConcept("b") },
      }),
    ],
  },
  {
    "an item each": [{ category: [createConcept("a"), createConcept("b")] }],
    "one item in both": [{ category: [createConcept("a", "b")] }, "slicing category[0]"],
  },
);

const defineUseSlice = (name: string, code: string, rules: object = {}): Rules => ({
  [`identifier:${name}`]: rules,
  [`identifier:${name}.use`]: { min: 1, fixedCode: code },
});
const official = { use: "official", value: "1" };

describeCases(
  "re-slicing",
  {
    definitions: [
      createProfile("resliced", "Patient", {
        identifier: sliceBy("value system"),
        ...defineSystemSlice("a", { max: "2", ...sliceBy("value use", "closed") }),
        ...defineUseSlice("a/official", "official", { min: 1, max: "1" }),
        "identifier:a/official.value": { min: 1 },
        ...defineUseSlice("a/old", "old"),
      }),
    ],
  },
  {
    "each in its re-slice": [
      {
        identifier: [
          createIdentifier("a", { use: "old" }),
          createIdentifier("a", official),
          createIdentifier("x", { use: "official" }),
        ],
      },
    ],
    "the rules of a re-slice": [
      { identifier: [createIdentifier("a", { use: "official" })] },
      "cardinality identifier[0].value",
    ],
    "items outside the slice do not count": [
      { identifier: [createIdentifier("x", official)] },
      "slicing identifier",
    ],
    "items count towards the slice": [
      {
        identifier: [
          createIdentifier("a", official),
          createIdentifier("a", { use: "old" }),
          createIdentifier("a", { use: "old" }),
        ],
      },
      "slicing identifier",
    ],
    "it is closed for the slice alone": [
      {
        identifier: [createIdentifier("x"), createIdentifier("a", official), createIdentifier("a")],
      },
      "slicing identifier[2]",
    ],
  },
);

const bySystemAndValue = createProfile("parent", "Patient", {
  identifier: sliceBy(["value system", "value value"], "open"),
  ...defineSystemSlice("a"),
});

describeCases(
  "re-slicing by the root's discriminators",
  {
    definitions: [
      bySystemAndValue,
      createDerivedProfile("child", bySystemAndValue, {
        "identifier:a/one": { max: "1" },
        "identifier:a/one.value": { fixedString: "1" },
      }),
    ],
  },
  {
    "others stay in the slice": [
      {
        identifier: [
          createIdentifier("a", { value: "1" }),
          createIdentifier("a", { value: "2" }),
          createIdentifier("x", { value: "1" }),
        ],
      },
    ],
    "too many": [
      {
        identifier: [createIdentifier("a", { value: "1" }), createIdentifier("a", { value: "1" })],
      },
      "slicing identifier",
    ],
  },
);

const SNOMED = "http://snomed.info/sct";

describeCases(
  "re-slicing a slice that a binding discriminates",
  {
    definitions: [
      createValueSet(
        "open",
        { system: toTestUrl("codes"), concept: [{ code: "a" }] },
        { system: SNOMED },
      ),
      createProfile("doubtful", "Observation", {
        category: sliceBy("value $this"),
        "category:s": { ...bindTo("open"), ...sliceBy("value text") },
        "category:s/bad": { max: "0" },
        "category:s/bad.text": { fixedString: "bad" },
      }),
    ],
  },
  {
    "re-slices beside an undecided item": [
      {
        category: [{ coding: [createCoding("1", SNOMED)] }, { ...createConcept("a"), text: "bad" }],
      },
      "slicing category",
    ],
  },
);

describeCases(
  "the default slice",
  {
    definitions: [
      createProfile("default", "Patient", {
        identifier: sliceBy("value system", "closed"),
        ...defineSystemSlice("a"),
        "identifier:@default": { max: "1" },
        "identifier:@default.value": { min: 1 },
      }),
    ],
  },
  {
    "matches the remaining items": [
      { identifier: [createIdentifier("a"), createIdentifier("x", { value: "1" })] },
    ],
    "has rules": [withIdentifiers("a", "x"), "cardinality identifier[1].value"],
    "has a maximum": [{ identifier: [{ value: "1" }, { value: "2" }] }, "slicing identifier"],
  },
);

describeCases(
  "slicing without a discriminator",
  {
    definitions: [
      createProfile("trial", "Patient", {
        name: sliceBy([], "closed"),
        "name:plain": { min: 1 },
        "name:plain.text": { min: 1 },
        "name:plain.family": { max: "0" },
        "name:split": {},
        "name:split.family": { min: 1 },
      }),
    ],
  },
  {
    "each item meets one slice": [{ name: [{ family: "A", text: "A" }, { text: "A" }] }],
    "an item meets none": [
      { name: [{ text: "A" }, { given: ["A"] }] },
      "cardinality name[1].text",
      "slicing name[1]",
    ],
    "a slice is missing": [{ name: [{ family: "A" }] }, "slicing name"],
  },
);

describeCases(
  "a slice name without slicing",
  {
    definitions: [
      createProfile("labelled", "Patient", {
        "name:only": {},
        "name:only.family": { min: 1 },
        "birthDate:born": { min: 1 },
      }),
    ],
    instance: { birthDate: "2000" },
  },
  {
    "on a single element is the element": [{ birthDate: undefined }, "cardinality birthDate"],
    "on an array is the array": [{ name: [{ text: "A" }] }, "cardinality name[0].family"],
  },
);

const first = createProfile("first", "Patient", {
  identifier: sliceBy("value system"),
  ...defineSystemSlice("a"),
  ...defineSystemSlice("b"),
});
const second = createDerivedProfile("second", first, {
  "identifier:a": { min: 1 },
  ...defineSystemSlice("c", { max: "1" }),
});
const third = createDerivedProfile("third", second, {
  identifier: sliceBy("value system", "closed"),
  "identifier.value": { min: 1 },
  "identifier:a.use": { min: 1 },
  "identifier:b": { max: "0" },
});
const c = createIdentifier("c", { value: "1" });

describeCases(
  "slices through three levels",
  { definitions: [first, second, third] },
  {
    "all rules met": [{ identifier: [createIdentifier("a", official), c] }],
    "the second level's minimum": [{ identifier: [c] }, "slicing identifier"],
    "the second level's slice": [
      { identifier: [createIdentifier("a", official), c, c] },
      "slicing identifier",
    ],
    "the third level's rule in the first's slice": [
      { identifier: [createIdentifier("a", { value: "1" })] },
      "cardinality identifier[0].use",
    ],
    "new root rules bind inherited slices": [
      { identifier: [createIdentifier("a", official), createIdentifier("c")] },
      "cardinality identifier[1].value",
    ],
    "an inherited slice is forbidden": [
      { identifier: [createIdentifier("a", official), createIdentifier("b", official)] },
      "slicing identifier",
    ],
    "the slicing is closed": [
      { identifier: [createIdentifier("a", official), createIdentifier("x", official)] },
      "slicing identifier[1]",
    ],
  },
);

describeCases(
  "a parent beside its children",
  { definitions: [third, second, first] },
  {
    "has none of their rules": [withIdentifiers("b", "x")],
  },
);

const createLoincConcept = (code: string) => ({ coding: [createCoding(code, "http://loinc.org")] });
const createPressure = (code: string, unit = "mm[Hg]") => ({
  code: createLoincConcept(code),
  valueQuantity: { value: 100, unit: "mmHg", system: "http://unitsofmeasure.org", code: unit },
});

for (const fhirVersion of ["4.0", "4.3", "5.0"] as const) {
  describeCases(
    `nested slices of the specification's blood pressure in ${fhirVersion}`,
    {
      fhirVersion,
      definitions: [
        createProfile(
          "pressure",
          "Observation",
          { issued: { max: "0" } },
          { baseDefinition: toCoreUrl("bp") },
        ),
      ],
      instance: {
        category: [
          {
            coding: [
              createCoding(
                "vital-signs",
                "http://terminology.hl7.org/CodeSystem/observation-category",
              ),
            ],
          },
        ],
        code: createLoincConcept("85354-9"),
        subject: toReference("Patient/1"),
        effectiveDateTime: "2020-01-01",
      },
    },
    {
      "both, and a remark": [
        {
          component: [
            createPressure("8462-4"),
            createPressure("8480-6"),
            { code: createLoincConcept("8357-6"), valueString: "cuff" },
          ],
        },
      ],
      "one twice": [
        { component: [createPressure("8480-6"), createPressure("8480-6")] },
        { rules: { "vital-signs": "off" } },
        "slicing component",
      ],
      "a wrong unit": [
        { component: [createPressure("8480-6", "kg"), createPressure("8462-4")] },
        { rules: { "vital-signs": "off" } },
        "fixed component[0].valueQuantity.code",
      ],
    },
  );
}
