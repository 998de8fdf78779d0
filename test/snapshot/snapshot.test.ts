import { describe, expect, it } from "vitest";
import { getSnapshot } from "../../generator/snapshot/snapshot.ts";
import { loadResources } from "./load.ts";
import {
  buildProfile,
  buildSlicing,
  buildType,
  deriveProfile,
  listTypeCodes,
  loadElements,
  loadLast,
  toCoreUrl,
  toTestUrl,
} from "./profiles.ts";

describe("bases", () => {
  it("uses a published snapshot unchanged, even without its base", async () => {
    const snapshot = { element: [{ id: "Patient", path: "Patient", min: 0, max: "*" }] };
    const definition = await loadLast([
      buildProfile("p", { Patient: {} }, { snapshot, baseDefinition: toTestUrl("absent") }),
    ]);
    expect(getSnapshot(definition)).toBe(definition.resource.snapshot!.element);
  });

  it("merges the rules of a chain of differentials", async () => {
    const rule = { key: "a-1", severity: "error", human: "Has text", expression: "text.exists()" };
    const elements = await loadElements([
      buildProfile("a", { "Patient.name": { min: 1, constraint: [rule] } }),
      deriveProfile("b", "a", { "Patient.name": { max: "2" } }),
      deriveProfile("c", "b", { "Patient.name.family": { min: 1 } }),
    ]);
    expect(elements["Patient.name"]).toMatchObject({
      min: 1,
      max: "2",
      base: { path: "Patient.name", min: 0, max: "*" },
      constraint: [{ key: "ele-1" }, { key: "a-1", source: toTestUrl("a") }],
    });
    expect(elements["Patient.name.family"]).toMatchObject({
      min: 1,
      base: { path: "HumanName.family" },
    });
  });

  it("computes a snapshot once and does not mutate the base", async () => {
    const definition = await loadLast([buildProfile("p", { "Patient.name.given": { min: 1 } })]);
    const base = definition.package.findStructure(toCoreUrl("Patient"))!;
    const before = JSON.stringify(base.resource);
    expect(getSnapshot(definition)).toBe(getSnapshot(definition));
    expect(JSON.stringify(base.resource)).toBe(before);
  });

  it("carries element extensions along, and replaces one of the same URL", async () => {
    const buildRegex = (valueString: string) => ({ url: toCoreUrl("regex"), valueString });
    const minLength = { url: toCoreUrl("minLength"), valueInteger: 2 };
    const elements = await loadElements([
      buildProfile("a", { "Patient.name.text": { extension: [minLength, buildRegex(".+")] } }),
      deriveProfile("b", "a", { "Patient.name.text": { extension: [buildRegex("a+")] } }),
    ]);
    expect(elements["Patient.name.text"]!.extension).toEqual([minLength, buildRegex("a+")]);
  });

  it("keeps the targets of a type that is restated without them", async () => {
    const elements = await loadElements([
      buildProfile("p", { "Patient.managingOrganization": buildType("Reference") }),
    ]);
    expect(elements["Patient.managingOrganization"]!.type).toEqual([
      { code: "Reference", targetProfile: [toCoreUrl("Organization")] },
    ]);
  });

  it("records which definition contains an inherited value set", async () => {
    const elements = await loadElements([
      buildProfile("a", {
        "Patient.gender": { binding: { strength: "required", valueSet: "#own" } },
      }),
      deriveProfile("b", "a", { "Patient.gender": { min: 1 } }),
    ]);
    expect(elements["Patient.gender"]!.binding!.valueSet).toBe(`${toTestUrl("a")}#own`);
  });
});

describe("addresses", () => {
  const slicing = { path: "Patient.identifier", ...buildSlicing("system") };
  const slice = { path: "Patient.identifier", sliceName: "mrn" };
  const system = { path: "Patient.identifier.system", fixedUri: "urn:mrn" };

  it.each([
    ["no ids", [slicing, slice, system]],
    [
      "ids that leave out the slice",
      [slicing, { ...slice, id: "Patient.identifier:mrn" }, { ...system, id: system.path }],
    ],
    [
      "the slice's name at the end of an id",
      [
        slicing,
        { ...slice, id: "Patient.identifier:mrn" },
        { ...system, id: `${system.path}:mrn` },
      ],
    ],
    [
      "ids left from a renamed slice",
      [
        slicing,
        { ...slice, id: "Patient.identifier:old" },
        { ...system, id: "Patient.identifier:old.system" },
      ],
    ],
    [
      "ids in reverse order",
      [
        { ...system, id: "Patient.identifier:mrn.system" },
        { ...slice, id: "Patient.identifier:mrn" },
        { ...slicing, id: slicing.path },
      ],
    ],
  ])("finds the slice of an element with %s", async (_, differential) => {
    const elements = await loadElements([buildProfile("p", differential)]);
    expect(elements["Patient.identifier:mrn.system"]!["fixedUri"]).toBe("urn:mrn");
    expect(elements["Patient.identifier.system"]).toBeUndefined();
  });

  it("trusts an id that puts an element outside the preceding slice", async () => {
    const elements = await loadElements([
      buildProfile("p", {
        "Patient.identifier": buildSlicing("system"),
        "Patient.identifier:mrn": {},
        "Patient.identifier:mrn.system": { fixedUri: "urn:mrn" },
        "Patient.identifier.value": { min: 1 },
      }),
    ]);
    expect(elements["Patient.identifier.value"]!.min).toBe(1);
    expect(elements["Patient.identifier:mrn.value"]!.min).toBe(1);
  });
});

describe("slices", () => {
  const parent = buildProfile("parent", {
    "Observation.component": buildSlicing("code"),
    "Observation.component:a": { min: 1, max: "3" },
    "Observation.component:a.code": { patternCodeableConcept: { text: "a" } },
    "Observation.component:b": {},
  });

  it("tightens an inherited slice without its being restated", async () => {
    const elements = await loadElements([
      parent,
      deriveProfile("child", "parent", { "Observation.component:a.value[x]": { min: 1 } }),
    ]);
    expect(elements["Observation.component:a"]).toMatchObject({ min: 1, max: "3" });
    expect(elements["Observation.component:a.value[x]"]!.min).toBe(1);
    expect(elements["Observation.component:b.value[x]"]!.min).toBe(0);
  });

  it("starts a re-slice from its slice, and lists it there", async () => {
    const elements = await loadElements([
      parent,
      deriveProfile("child", "parent", { "Observation.component:a/x": { max: "1" } }),
    ]);
    const slices = Object.values(elements).flatMap(({ sliceName }) => sliceName ?? []);
    expect(slices).toEqual(["a", "a/x", "b"]);
    expect(elements["Observation.component:a/x"]).toMatchObject({ min: 0, max: "1" });
    expect(elements["Observation.component:a/x.code"]!["patternCodeableConcept"]).toEqual({
      text: "a",
    });
  });

  it("expands a re-slice of a slice whose children are unconstrained", async () => {
    const elements = await loadElements([
      buildProfile("p", {
        "Patient.contact": buildSlicing("gender"),
        "Patient.contact:a": {},
        "Patient.contact:a/x": {},
        "Patient.contact:a/x.name": { min: 1 },
      }),
    ]);
    expect(elements["Patient.contact:a/x.name"]!.min).toBe(1);
  });

  it("slices extensions by URL by default, within the extension's own max", async () => {
    const elements = await loadElements([
      buildProfile("p", {
        "Patient.extension:born": {
          min: 1,
          ...buildType("Extension", toCoreUrl("patient-birthPlace")),
        },
      }),
    ]);
    expect(elements["Patient.extension"]).toMatchObject({ min: 1, ...buildSlicing("url") });
    expect(elements["Patient.extension:born"]).toMatchObject({ min: 1, max: "1" });
  });

  it("takes a slice name without slicing as a label", async () => {
    const elements = await loadElements([
      buildProfile("p", { "Patient.birthDate:born": { min: 1 } }),
    ]);
    expect(elements["Patient.birthDate:born"]!.min).toBe(1);
    expect(elements["Patient.birthDate"]).toBeUndefined();
  });
});

describe("choices", () => {
  const shorthand = buildProfile("p", { "Observation.valueQuantity.unit": { min: 1 } });

  it.each(["4.0", "4.3", "5.0"] as const)(
    "reads a renamed path as a type slice in %s",
    async (version) => {
      const elements = await loadElements([shorthand], version);
      expect(listTypeCodes(elements["Observation.value[x]"])).toContain("string");
      expect(elements["Observation.value[x]"]!.slicing!.rules).toBe("open");
      expect(elements["Observation.value[x]:valueQuantity.unit"]!.min).toBe(1);
    },
  );

  it("reads it as the only type in STU3", async () => {
    const elements = await loadElements([shorthand], "3.0");
    expect(listTypeCodes(elements["Observation.value[x]"])).toEqual(["Quantity"]);
    expect(elements["Observation.value[x].unit"]!.min).toBe(1);
  });

  it("finds a choice that an STU3 snapshot has renamed", async () => {
    const elements = await loadElements(
      [
        buildProfile(
          "p",
          { "Observation.valueQuantity.comparator": { max: "0" } },
          { baseDefinition: toCoreUrl("bodyweight") },
        ),
      ],
      "3.0",
    );
    const comparators = Object.values(elements).filter(
      ({ path }) => path === "Observation.value[x].comparator",
    );
    expect(comparators.map(({ max }) => max)).toEqual(["0"]);
  });

  it("narrows a choice to its required slice", async () => {
    const elements = await loadElements([
      buildProfile("p", { "Observation.valueString": { min: 1 } }),
    ]);
    expect(elements["Observation.value[x]"]).toMatchObject({ min: 1, type: [{ code: "string" }] });
  });

  it("does not require a slice because its choice is required", async () => {
    const elements = await loadElements([
      buildProfile("p", { "MedicationRequest.medicationReference": { mustSupport: true } }),
    ]);
    expect(elements["MedicationRequest.medication[x]:medicationReference"]!.min).toBe(0);
    expect(listTypeCodes(elements["MedicationRequest.medication[x]"])).toEqual([
      "CodeableConcept",
      "Reference",
    ]);
  });

  it("limits an extension's value to the types that paths name", async () => {
    const elements = await loadElements([
      buildProfile("e", { "Extension.valueCode": {}, "Extension.valueString": {} }),
    ]);
    expect(listTypeCodes(elements["Extension.value[x]"])).toEqual(["code", "string"]);
  });

  it("lets a slice use another type than the one constrained for all items", async () => {
    const elements = await loadElements([
      buildProfile("p", {
        "Observation.component": buildSlicing("code"),
        "Observation.component.valueQuantity.unit": { min: 1 },
        "Observation.component:note": {},
        "Observation.component:note.valueString": { maxLength: 9 },
      }),
    ]);
    expect(elements["Observation.component:note.value[x]:valueString"]!.maxLength).toBe(9);
  });
});

describe("expanding types", () => {
  const identifier = buildProfile("id", {
    "Identifier.extension:note": buildType("Extension", toTestUrl("note")),
    "Identifier.system": { fixedUri: "urn:mrn" },
  });

  it("takes the children of a type profile", async () => {
    const elements = await loadElements([
      identifier,
      buildProfile("p", {
        "Patient.identifier": buildType("Identifier", toTestUrl("id")),
        "Patient.identifier.value": { min: 1 },
      }),
    ]);
    expect(elements["Patient.identifier.system"]!["fixedUri"]).toBe("urn:mrn");
  });

  it("finds a type profile's slice where the base had expanded the plain type", async () => {
    const elements = await loadElements([
      identifier,
      buildProfile("a", { "Patient.identifier.value": { min: 1 } }),
      deriveProfile("b", "a", {
        "Patient.identifier": buildType("Identifier", toTestUrl("id")),
        "Patient.identifier.extension:note": { min: 1 },
      }),
    ]);
    expect(elements["Patient.identifier.extension:note"]).toMatchObject({
      min: 1,
      ...buildType("Extension", toTestUrl("note")),
    });
  });

  it("expands the plain type of a missing profile", async () => {
    const elements = await loadElements([
      buildProfile("p", {
        "Patient.extension:x": buildType("Extension", toTestUrl("absent")),
        "Patient.extension:x.extension:part.value[x]": { min: 1 },
      }),
    ]);
    expect(elements["Patient.extension:x.extension:part.value[x]"]!.min).toBe(1);
  });

  it("adds the children of a type that is narrowed after the base expanded it", async () => {
    const elements = await loadElements([
      buildProfile("a", { "Bundle.entry.resource.id": { min: 1 } }),
      deriveProfile("b", "a", {
        "Bundle.entry.resource": buildType("Patient"),
        "Bundle.entry.resource.name": { min: 1 },
      }),
    ]);
    expect(elements["Bundle.entry.resource.id"]!.min).toBe(1);
    expect(elements["Bundle.entry.resource.name"]!.min).toBe(1);
  });

  it("expands a content reference from the unconstrained definition", async () => {
    const elements = await loadElements([
      buildProfile("p", {
        "Questionnaire.item.text": { min: 1 },
        "Questionnaire.item.item.prefix": { min: 1 },
      }),
    ]);
    expect(elements["Questionnaire.item.item.prefix"]!.min).toBe(1);
    expect(elements["Questionnaire.item.item.text"]!.min).toBe(0);
  });

  it("returns the same snapshots for mutually recursive extensions in either order", async () => {
    const buildExtension = (id: string, other: string) =>
      buildProfile(id, {
        "Extension.extension:inner": buildType("Extension", toTestUrl(other)),
        "Extension.extension:inner.id": { min: 1 },
      });
    const profiles = [buildExtension("a", "b"), buildExtension("b", "a")];
    const forwards = (await loadResources(profiles)).structures.map(getSnapshot);
    const backwards = (await loadResources(profiles)).structures.toReversed().map(getSnapshot);
    expect(forwards).toHaveLength(2);
    expect(backwards.toReversed()).toEqual(forwards);
  });
});
