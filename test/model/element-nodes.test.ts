import { expect, it } from "vitest";
import { allowTypes, sliceBy } from "../support/definitions.ts";
import { createSnapshot, getCoreProfile, getElement, listTypeCodes, loadProfile } from "./load.ts";

it.each([
  ["Observation", "status", { min: 1, max: 1, isList: false, isModifier: true }],
  ["Observation", "component", { min: 0, max: Infinity, isList: true, isModifier: false }],
  ["Observation", "value[x]", { name: "value", isChoice: true, mustSupport: false }],
  ["bp", "component", { min: 2, mustSupport: true, slicing: { rules: "open", ordered: false } }],
  // JSON has an array wherever the base type repeats, even if the profile allows only one item.
  ["bp", "component:SystolicBP", { sliceName: "SystolicBP", min: 1, max: 1, isList: true }],
])("builds the element of %s at %s", (name, path, expected) => {
  expect(getElement(getCoreProfile(name), path)).toMatchObject(expected);
});

it("nests the re-slice a/b in the slice a", async () => {
  const rules = { name: sliceBy("value use"), "name:a": {}, "name:a/b": {}, "name:ab": {} };
  const { slices } = getElement(await loadProfile([createSnapshot("p", "Patient", rules)]), "name");
  expect(slices).toMatchObject([
    { sliceName: "a", slices: [{ id: "Patient.name:a/b" }] },
    { sliceName: "ab", slices: [] },
  ]);
});

it.each([
  ["open", {}, 0, ["boolean", "dateTime"]],
  ["closed", {}, 0, ["boolean"]],
  ["open", { min: 1 }, 1, ["boolean"]],
  ["open", { max: "0" }, 0, ["dateTime"]],
])("narrows a choice with %s slicing and the type slice %j", async (rules, slice, min, codes) => {
  const definition = createSnapshot("p", "Patient", {
    "deceased[x]": sliceBy("type $this", rules),
    "deceased[x]:deceasedBoolean": { ...allowTypes("boolean"), ...slice },
  });
  const choice = getElement(await loadProfile([definition]), "deceased[x]");
  expect([choice.min, listTypeCodes(choice)]).toEqual([min, codes]);
});

it("moves the constraints on the value of a primitive to the primitive", async () => {
  const rules = { birthDate: {}, "birthDate.value": { min: 1, maxLength: 4 } };
  const date = getElement(await loadProfile([createSnapshot("p", "Patient", rules)]), "birthDate");
  expect(date).toMatchObject({ min: 0, limits: { mustHaveValue: true, maxLength: 4 } });
  expect(date.children.map(({ name }) => name)).toEqual(["id", "extension"]);
});
