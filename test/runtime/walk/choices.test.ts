import {
  allowTypes,
  bindTo,
  createCoding,
  createConcept,
  createDerivedProfile,
  createProfile,
  createValueSet,
  includeCodes,
  sliceBy,
  toCoreUrl,
} from "../../support/definitions.ts";
import { ABSENT, describeCases, toReference } from "../cases.ts";

const kilograms = { value: 70, unit: "kg", system: "http://unitsofmeasure.org", code: "kg" };

for (const fhirVersion of ["3.0", "4.0", "4.3", "5.0"] as const) {
  describeCases(
    `a choice of the base in ${fhirVersion}`,
    { type: "Observation", fhirVersion },
    {
      "a value with its primitive extension": [{ valueString: "a", _valueString: { id: "a" } }],
      "two forms": [{ valueString: "a", valueBoolean: true }, "cardinality value[x]"],
      "a primitive extension of another form": [
        { valueBoolean: true, _valueString: ABSENT },
        "cardinality value[x]",
      ],
      "a type that it lacks": [{ valueUri: "urn:a" }, "structure valueUri"],
      "the name of a type's profile": [
        { valueSimpleQuantity: kilograms },
        "structure valueSimpleQuantity",
      ],
      "the bare stem": [{ value: "a" }, "structure value"],
    },
  );

  describeCases(
    `a narrowed choice in ${fhirVersion}`,
    {
      fhirVersion,
      definitions: [
        createProfile("narrow", "Observation", {
          "value[x]": { min: 1, ...allowTypes("Quantity", "string") },
        }),
      ],
    },
    {
      "an allowed type": [{ valueQuantity: kilograms }],
      "only its primitive extension": [{ _valueString: ABSENT }, "warning valueString"],
      "a forbidden type": [{ valueBoolean: true }, "structure valueBoolean"],
      "the primitive extension of a forbidden type": [
        { _valueBoolean: ABSENT },
        "structure valueBoolean",
      ],
      none: [{}, "cardinality value[x]"],
    },
  );

  describeCases(
    `a required shorthand in ${fhirVersion}`,
    {
      fhirVersion,
      definitions: [
        createProfile("short", "Observation", {
          valueQuantity: { min: 1 },
          "valueQuantity.unit": { min: 1 },
        }),
      ],
    },
    {
      "that type": [{ valueQuantity: kilograms }],
      "its rules": [{ valueQuantity: { value: 1 } }, "cardinality valueQuantity.unit"],
      "another type": [{ valueString: "a" }, "structure valueString"],
      none: [{}, "cardinality value[x]"],
    },
  );

  const category =
    fhirVersion === "3.0"
      ? "http://hl7.org/fhir/observation-category"
      : "http://terminology.hl7.org/CodeSystem/observation-category";
  describeCases(
    `the specification's body weight in ${fhirVersion}`,
    {
      fhirVersion,
      definitions: [
        createProfile(
          "weight",
          "Observation",
          { issued: { max: "0" } },
          { baseDefinition: toCoreUrl("bodyweight") },
        ),
      ],
      instance: {
        category: [{ coding: [createCoding("vital-signs", category)] }],
        code: { coding: [createCoding("29463-7", "http://loinc.org")] },
        subject: toReference("Patient/1"),
        effectiveDateTime: "2020-01-01",
      },
    },
    {
      "a weight": [{ valueQuantity: kilograms }],
      "a length": [
        { valueQuantity: { ...kilograms, code: "cm" } },
        { rules: { "vital-signs": "off" } },
        "binding valueQuantity.code",
      ],
    },
  );
}

const typeSlices = (rules: string) =>
  createProfile(rules, "Observation", {
    "value[x]": sliceBy("type $this", rules),
    "value[x]:valueString": { ...allowTypes("string"), maxLength: 3 },
    "value[x]:valueBoolean": { ...allowTypes("boolean"), max: "0" },
  });

describeCases(
  "open type slices",
  { definitions: [typeSlices("open")] },
  {
    "the slice's rule": [{ valueString: "long" }, "range valueString"],
    "a type with no slice": [{ valueInteger: 12345 }],
    "a forbidden slice": [{ valueBoolean: true }, "structure valueBoolean"],
  },
);

describeCases(
  "closed type slices",
  { definitions: [typeSlices("closed")] },
  {
    "a type with a slice": [{ valueString: "abc" }],
    "a type with no slice": [{ valueInteger: 1 }, "structure valueInteger"],
  },
);

const sliced = createProfile("sliced", "Observation", {
  "value[x]": sliceBy("type $this"),
  "value[x]:valueCodeableConcept": { ...allowTypes("CodeableConcept"), ...bindTo("ab") },
  "value[x]:valueString": {
    ...allowTypes("string"),
    extension: [{ url: toCoreUrl("regex"), valueString: "[a-z]+" }],
  },
});

describeCases(
  "rules on a choice and on its slice both apply",
  {
    definitions: [
      createValueSet("ab", includeCodes("a", "b")),
      createValueSet("bc", includeCodes("b", "c")),
      sliced,
      createDerivedProfile("child", sliced, {
        "value[x]": { ...allowTypes("CodeableConcept", "string"), maxLength: 1, ...bindTo("bc") },
      }),
    ],
  },
  {
    "a code of both bindings": [{ valueCodeableConcept: createConcept("b") }],
    "a code of the slice's alone": [
      { valueCodeableConcept: createConcept("a") },
      "binding valueCodeableConcept",
    ],
    "a code of the choice's alone": [
      { valueCodeableConcept: createConcept("c") },
      "binding valueCodeableConcept",
    ],
    "the choice's limit": [{ valueString: "bb" }, "range valueString", "binding valueString"],
  },
);

describeCases(
  "a choice sliced by value",
  {
    definitions: [
      createProfile("byValue", "Observation", {
        "value[x]": sliceBy("value $this"),
        "value[x]:a": {
          ...allowTypes("CodeableConcept"),
          patternCodeableConcept: createConcept("a"),
        },
        "value[x]:a.text": { min: 1 },
      }),
    ],
  },
  {
    "in the slice": [
      { valueCodeableConcept: createConcept("a") },
      "cardinality valueCodeableConcept.text",
    ],
    "of its type but not in it": [{ valueCodeableConcept: createConcept("b") }],
    "of another type": [{ valueString: "a" }],
  },
);

describeCases(
  "re-slices of a type slice",
  {
    definitions: [
      createProfile("resliced", "Observation", {
        "value[x]": sliceBy("type $this"),
        "value[x]:valueQuantity": { ...allowTypes("Quantity"), ...sliceBy("value code") },
        "value[x]:valueQuantity/kg": allowTypes("Quantity"),
        "value[x]:valueQuantity/kg.unit": { min: 1 },
        "value[x]:valueQuantity/kg.code": { fixedCode: "kg" },
      }),
    ],
  },
  {
    "in the re-slice": [
      { valueQuantity: { ...kilograms, unit: undefined } },
      "cardinality valueQuantity.unit",
    ],
    "not in it": [{ valueQuantity: { value: 1 } }],
  },
);

describeCases(
  "an element that only looks like a choice",
  {
    type: "ObservationDefinition",
    fhirVersion: "5.0",
    instance: { status: "draft", code: createConcept("a") },
  },
  {
    "its own name": [{ effectivePeriod: { start: "2020" } }],
    "another suffix": [{ effectiveDateTime: "2020" }, "structure effectiveDateTime"],
  },
);
