import { expect, it } from "vitest";
import { allowTypes, toCoreUrl } from "../support/definitions.ts";
import { createSnapshot, getCoreProfile, getElement, listTypeCodes, loadProfile } from "./load.ts";

it.each([
  ["Observation", "effective[x]", ["dateTime", "Period", "Timing", "instant"]],
  ["vitalsigns", "effective[x]", ["dateTime", "Period"]],
  // R4's snapshots have FHIRPath's System.String for these three.
  ["Patient", "id", ["id"]],
  ["HumanName", "id", ["string"]],
  ["Extension", "url", ["uri"]],
])("reads the types of %s.%s", (name, path, expected) => {
  expect(listTypeCodes(getElement(getCoreProfile(name), path))).toEqual(expected);
});

it("drops a type that the base choice does not allow", async () => {
  const definition = createSnapshot("p", "Patient", {
    "deceased[x]": allowTypes("string", "boolean"),
  });
  const choice = getElement(await loadProfile([definition]), "deceased[x]");
  expect(listTypeCodes(choice)).toEqual(["boolean"]);
});

it("merges the targets that STU3 lists as separate types", () => {
  const { types } = getElement(getCoreProfile("Patient", "3.0"), "generalPractitioner");
  expect(types).toMatchObject([{ targets: [{ type: "Organization" }, { type: "Practitioner" }] }]);
});

it("reads a content reference, which has no types", () => {
  expect(getElement(getCoreProfile("Questionnaire"), "item.item")).toMatchObject({
    types: [],
    contentReference: { url: toCoreUrl("Questionnaire"), elementId: "Questionnaire.item" },
  });
});
