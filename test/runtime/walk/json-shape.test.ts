import { expect, test } from "vitest";
import {
  allowProfiles,
  allowTypes,
  createExtension,
  createProfile,
  toCoreUrl,
  toTestUrl,
} from "../../support/definitions.ts";
import { ABSENT, createResource, describeCases, loadRegistry } from "../cases.ts";

describeCases(
  "objects and arrays",
  { type: "Patient" },
  {
    "an unknown property": [{ colour: "red" }, "structure colour"],
    "a property named like one of every object": [{ constructor: "x" }, "structure constructor"],
    "a resourceType inside an element": [
      { name: [{ resourceType: "HumanName", text: "A" }] },
      "structure name[0].resourceType",
    ],
    "another resource type": [{ resourceType: "Person" }, "structure resourceType"],
    "undefined is absent": [
      { colour: undefined, name: undefined, deceasedBoolean: true, deceasedDateTime: undefined },
    ],
    "an object of undefined is empty": [{ name: [{ text: undefined }] }, "structure name[0]"],
    null: [{ active: null, meta: null }, "structure active", "structure meta"],
    "an empty array": [{ name: [] }, "structure name"],
    "an empty object": [{ maritalStatus: {} }, "structure maritalStatus"],
    "an empty string": [{ name: [{ text: "" }] }, "primitive name[0].text"],
    "an object for an array": [{ name: { text: "A" } }, "structure name"],
    "an array for an object": [{ maritalStatus: [{ text: "A" }] }, "structure maritalStatus"],
    "an array for a primitive": [{ active: [true] }, "structure active"],
    "a nested array": [{ name: [[{ text: "A" }]] }, "structure name[0]"],
    "null in an array of objects": [{ name: [null] }, "structure name[0]"],
    "an element with only an id": [{ maritalStatus: { id: "a" } }, "invariant maritalStatus"],
    "a missing required child": [{ link: [{ type: "seealso" }] }, "cardinality link[0].other"],
    "modifierExtension on a data type": [
      { name: [{ text: "A", modifierExtension: ABSENT.extension }] },
      "structure name[0].modifierExtension",
    ],
  },
);

const withGivenNames = (values: unknown, primitiveExtensions?: unknown) => ({
  name: [{ given: values, _given: primitiveExtensions }],
});
const strict = { requireValues: true };

describeCases(
  "primitive extensions of primitives",
  { type: "Patient" },
  {
    "beside a value": [{ birthDate: "2000", _birthDate: { id: "a" } }],
    "instead of a value": [{ _birthDate: ABSENT }, strict],
    "only an id instead of a value": [{ _birthDate: { id: "a" } }, "invariant _birthDate"],
    "a value inside": [{ _birthDate: { ...ABSENT, value: "2000" } }, "structure _birthDate.value"],
    "of a complex element": [{ _maritalStatus: ABSENT }, "structure _maritalStatus"],
    "an array for a single one": [{ _birthDate: [ABSENT] }, "structure _birthDate"],
    "a single one for an array": [withGivenNames(["A"], ABSENT), "structure name[0]._given"],
    "an array without its values": [withGivenNames(undefined, [ABSENT]), strict],
    "null padding": [withGivenNames(["A", null], [null, ABSENT]), "warning name[0].given[1]"],
    "null padding under requireValues": [
      withGivenNames(["A", null], [null, ABSENT]),
      strict,
      "primitive name[0].given[1]",
      "warning name[0]._given[0]",
    ],
    "null on both sides": [
      withGivenNames(["A", null], [ABSENT, null]),
      "structure name[0].given[1]",
    ],
    "null with no primitive extension": [withGivenNames(["A", null]), "structure name[0].given[1]"],
    "null for a single value": [{ birthDate: null, _birthDate: ABSENT }, "structure birthDate"],
  },
);

describeCases(
  "counts under a profile",
  {
    definitions: [
      createProfile("counted", "Patient", {
        active: { max: "0" },
        name: { max: "1" },
        "name.given": { min: 2, max: "2" },
        birthDate: { min: 1 },
      }),
    ],
    instance: { birthDate: "2000" },
  },
  {
    "an array narrowed to one item stays an array": [withGivenNames(["A", "B"])],
    "and is no object": [{ name: { given: ["A", "B"] } }, "structure name"],
    "too many": [{ name: [{ given: ["A", "B"] }, { given: ["A", "B"] }] }, "cardinality name"],
    "too few": [withGivenNames(["A"]), "cardinality name[0].given"],
    "positions count": [withGivenNames(["A", null], [null, ABSENT])],
    "also too many positions": [
      withGivenNames(["A", "B", null], [null, null, ABSENT]),
      "cardinality name[0].given",
    ],
    "a primitive extension meets min": [
      { birthDate: undefined, _birthDate: ABSENT },
      "warning birthDate",
    ],
    "but not under requireValues": [
      { birthDate: undefined, _birthDate: ABSENT },
      strict,
      "primitive birthDate",
    ],
    "a primitive extension breaks max 0": [{ _active: ABSENT }, "cardinality active"],
    "undefined does not meet min": [{ birthDate: undefined }, "cardinality birthDate"],
  },
);

const mark = { extension: [{ url: toTestUrl("mark"), valueBoolean: true }] };

describeCases(
  "rules on the children of a primitive",
  {
    definitions: [
      createExtension("mark", { "value[x]": allowTypes("boolean") }),
      createProfile("below", "Patient", {
        "name.family.value": { fixedString: "Doe" },
        "name.given.extension:mark": { min: 1, ...allowProfiles("Extension", "mark") },
        "birthDate.value": { min: 1 },
      }),
    ],
  },
  {
    "each item has its extension": [withGivenNames(["A", "B"], [mark, mark])],
    "one lacks it": [
      withGivenNames(["A", "B"], [mark, null]),
      "slicing name[0]._given[1].extension",
      "cardinality name[0]._given[1].extension",
    ],
    "there is no primitive extension": [
      withGivenNames(["A"]),
      "slicing name[0]._given[0].extension",
      "cardinality name[0]._given[0].extension",
    ],
    "a required value is there": [{ birthDate: "2000" }],
    "a required value is not": [{ _birthDate: ABSENT }, "cardinality birthDate"],
    "a fixed value leaves extensions free": [{ name: [{ family: "Doe", _family: mark }] }],
    "a fixed value differs": [{ name: [{ family: "Roe" }] }, "pattern name[0].family"],
  },
);

describeCases(
  "what may replace a value in R5",
  {
    fhirVersion: "5.0",
    definitions: [
      createProfile("values", "Patient", {
        active: { mustHaveValue: true },
        birthDate: { valueAlternatives: [toCoreUrl("data-absent-reason")] },
      }),
    ],
  },
  {
    nothing: [{ _active: ABSENT }, "cardinality active"],
    "the named extension": [{ _birthDate: ABSENT }],
    "another extension": [{ _birthDate: mark }, "cardinality birthDate"],
  },
);

test("a value that contains itself ends in an issue", async () => {
  const { is, validate } = (await loadRegistry([])).get(toCoreUrl("Questionnaire"))!;
  const item: Record<string, unknown> = { linkId: "1", type: "group" };
  item["item"] = [item];
  const value = createResource("Questionnaire", { item: [item] });
  expect(validate(value).issues).toContainEqual(expect.objectContaining({ kind: "limit" }));
  expect(is(value)).toBe(false);
});

test("rejects a value that is not an object", async () => {
  const { is, validate } = (await loadRegistry([])).get(toCoreUrl("Patient"))!;
  for (const value of [undefined, null, 1, "Patient", [], [createResource("Patient")], () => 1]) {
    expect(validate(value).issues).toMatchObject([{ kind: "structure", path: "Patient" }]);
    expect(is(value)).toBe(false);
  }
});
