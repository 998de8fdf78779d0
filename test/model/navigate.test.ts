import { expect, it } from "vitest";
import {
  findExtensionUrl,
  getBaseType,
  getChildren,
  getInheritanceChain,
  getPropertyName,
} from "../../generator/model/navigate.ts";
import { toCoreUrl } from "../support/definitions.ts";
import { getCoreProfile, getElement } from "./load.ts";

it("lists the ancestors of a profile, nearest first", () => {
  const bp = getCoreProfile("bp");
  const expected = ["bp", "vitalsigns", "Observation", "DomainResource", "Resource"].map(toCoreUrl);
  expect(getInheritanceChain(bp).map(({ url }) => url)).toEqual(expected);
  expect(getBaseType(bp).url).toBe(toCoreUrl("Observation"));
});

it.each([
  ["code", "id extension coding text"],
  ["value[x]", "id extension"],
  ["component.referenceRange", "id extension modifierExtension low high type appliesTo age text"],
])("returns the children of Observation.%s", (path, expected) => {
  const children = getChildren(getElement(getCoreProfile("Observation"), path));
  expect(children.map(({ name }) => name).join(" ")).toBe(expected);
});

it("appends the type to the property name of a choice only", () => {
  const [choice, plain] = ["deceased[x]", "birthDate"].map((path) =>
    getPropertyName(getElement(getCoreProfile("Patient"), path), { code: "dateTime" }),
  );
  expect([choice, plain]).toEqual(["deceasedDateTime", "birthDate"]);
});

it("finds the relative URLs of the parts of a complex extension", () => {
  const { slices } = getElement(getCoreProfile("patient-nationality"), "extension");
  expect(slices.map(findExtensionUrl)).toEqual(["code", "period"]);
});
