// Edge cases of the walk's fast paths.

import { expect, onTestFinished, test, vi } from "vitest";
import {
  allowTargets,
  bindTo,
  createDerivedProfile,
  createInvariant,
  createProfile,
  createValueSet,
  includeCodes,
  sliceBy,
  SYSTEM,
  toTestUrl,
} from "../../support/definitions.ts";
import { ABSENT, createResource, describeCases, loadRegistry, toReference } from "../cases.ts";

describeCases(
  "a primitive extension in any key order",
  { type: "Patient" },
  {
    "before a wrong value": [{ _birthDate: ABSENT, birthDate: "x" }, "primitive birthDate"],
    "after a wrong code": [{ gender: "x", _gender: ABSENT }, "binding gender"],
    "a wrong one after a right code": [{ gender: "male", _gender: {} }, "structure _gender"],
    "of the chosen type": [{ _deceasedBoolean: ABSENT, deceasedBoolean: true }],
    "of a second type": [
      { deceasedBoolean: true, _deceasedDateTime: ABSENT },
      "cardinality deceased[x]",
    ],
  },
);

// In the order of the definition. A star marks a list, and an underscore a primitive.
const REQUIRED = `_url identifier* _version _name _title _subtitle _experimental _date _publisher
  contact* _description jurisdiction* _purpose _usage _copyright _approvalDate _lastReviewDate
  effectivePeriod topic* author* editor* reviewer* endorser* _profile code _doNotPerform location
  quantity dosage* bodySite* _transform`.split(/\s+/);

describeCases(
  "more required elements than the bit mask has bits",
  {
    definitions: [
      createProfile(
        "demanding",
        "ActivityDefinition",
        Object.fromEntries(REQUIRED.map((name) => [name.replace(/[_*]/, ""), { min: 1 }])),
      ),
    ],
    instance: {
      status: "draft",
      ...Object.fromEntries(
        REQUIRED.map((name) =>
          name.endsWith("*") ? [name.slice(0, -1), [ABSENT]] : [name, ABSENT],
        ),
      ),
    },
  },
  {
    "all of them": [{}],
    "without the first": [{ _url: undefined }, "cardinality url"],
    "without the last but one": [{ bodySite: undefined }, "cardinality bodySite"],
    "without the last": [{ _transform: undefined }, "cardinality transform"],
    "a late choice": [{ productCodeableConcept: ABSENT }],
    "a late choice twice": [
      { productCodeableConcept: ABSENT, productReference: ABSENT },
      "cardinality product[x]",
    ],
  },
);

describeCases(
  "a code has to meet all of its rules",
  {
    definitions: [
      createValueSet("genders", includeCodes("male", "none")),
      createProfile("bound", "Patient", { gender: bindTo("genders") }),
    ],
  },
  {
    "in both value sets": [{ gender: "male" }],
    "only in the profile's": [{ gender: "none" }, "binding gender"],
    "only in the specification's": [{ gender: "female" }, "binding gender"],
  },
);

describeCases(
  "slices with discriminators at different paths",
  {
    definitions: [
      createProfile("mixed", "Patient", {
        identifier: sliceBy(["value system", "value value"], "closed"),
        "identifier:known": { max: "1" },
        "identifier:known.system": { fixedUri: SYSTEM },
        "identifier:none": { max: "1" },
        "identifier:none.value": { fixedString: "none" },
      }),
    ],
  },
  {
    "one of each": [{ identifier: [{ system: SYSTEM }, { system: "urn:x:y", value: "none" }] }],
    "one in both": [{ identifier: [{ system: SYSTEM, value: "none" }] }, "slicing identifier[0]"],
    "one in neither": [{ identifier: [{ system: "urn:x:y" }] }, "slicing identifier[0]"],
  },
);

const active = createProfile("active", "Patient", { active: { min: 1 } });
const gendered = createProfile("gendered", "Patient", { gender: { min: 1 } });
const createFocusRules = (...targets: string[]) => ({ "focus:first": allowTargets(...targets) });
const focusing = createProfile("focusing", "Observation", {
  focus: { ...sliceBy("value display"), ...allowTargets("active", "Group") },
  "focus:first": {},
  "focus:first.display": { fixedString: "first" },
});
const withFocus = (patient: object) => ({
  contained: [createResource("Patient", { id: "p", ...patient })],
  focus: [{ reference: "#p", display: "first" }],
});

describeCases(
  "a target has to meet each layer",
  {
    definitions: [
      active,
      gendered,
      focusing,
      createDerivedProfile("both", focusing, createFocusRules("gendered")),
    ],
  },
  {
    "both profiles": [withFocus({ active: true, gender: "male" })],
    "only the slice's": [
      withFocus({ gender: "male" }),
      "profile focus[0]",
      "cardinality contained[0].active",
    ],
    "types in turn": [
      { focus: ["Patient/1", "Device/1", "Group/1", "Patient/2", "Device/2"].map(toReference) },
      "reference focus[1]",
      "reference focus[4]",
    ],
  },
);

const withCategories = (...texts: string[]) => ({ category: texts.map((text) => ({ text })) });

describeCases(
  "objects that look alike",
  {
    definitions: [
      createProfile("once", "Observation", { "": createInvariant("d-1", "category.isDistinct()") }),
    ],
  },
  {
    "differ in one letter": [withCategories("cat", "cut", "cot")],
    "are the same": [withCategories("cat", "cut", "cat"), "invariant"],
    "are the same in another order": [
      {
        category: [
          { coding: [{ code: "a" }], text: "b" },
          { text: "b", coding: [{ code: "a" }] },
        ],
      },
      "invariant",
    ],
  },
);

// Base64 is decoded in chunks of this length.
const CHUNK = "QUJD".repeat(4096);
const withPhoto = (data: string) => ({ photo: [{ contentType: "image/png", data }] });

describeCases(
  "long base64",
  { type: "Patient" },
  {
    "ends with a chunk": [withPhoto(CHUNK + CHUNK)],
    "ends in a line break after a chunk": [withPhoto(`${CHUNK}\n`)],
    "has a line break in a chunk": [withPhoto(`${CHUNK}QU\n\n\nJD${CHUNK}`)],
    "has padding at the end of a chunk": [
      withPhoto(`${CHUNK.slice(4)}QQ==${CHUNK}`),
      "primitive photo[0].data",
    ],
    "has an invalid character in a later chunk": [
      withPhoto(`${CHUNK}QU!D${CHUNK}`),
      "primitive photo[0].data",
    ],
    "lacks its padding": [withPhoto(`${CHUNK}QQ`), "primitive photo[0].data"],
  },
);

const withInvariant = (expression: string) => ({
  definitions: [createProfile("tested", "Patient", { "": createInvariant("t-1", expression) })],
});

describeCases(
  "an invariant that holds for an empty object",
  withInvariant("birthDate.exists() or deceased.exists() implies active"),
  {
    "holds without its properties": [{ active: false, gender: "other" }],
    "applies with a value": [{ active: false, birthDate: "2000" }, "invariant"],
    "applies with only a primitive extension": [{ active: false, _birthDate: ABSENT }, "invariant"],
    "applies with a choice": [{ active: false, deceasedBoolean: false }, "invariant"],
  },
);

describeCases(
  "an invariant that reads the resource from another element",
  {
    definitions: [
      createProfile("tested", "Patient", {
        name: createInvariant("t-1", "%resource.gender.exists() implies family.exists()"),
      }),
    ],
  },
  { applies: [{ gender: "other", name: [{ text: "A" }] }, "invariant name[0]"] },
);

test("an invariant that reads the clock applies after it has once held", async () => {
  const { definitions } = withInvariant("today() < @2100-01-01 or gender.exists()");
  const { is } = (await loadRegistry(definitions)).get(toTestUrl("tested"))!;
  expect(is(createResource("Patient"))).toBe(true);
  vi.setSystemTime("2100-06-01");
  onTestFinished(() => void vi.useRealTimers());
  expect(is(createResource("Patient"))).toBe(false);
});
