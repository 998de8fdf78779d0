import { describe, expect, it } from "vitest";
import { isError, type Diagnostic } from "../../../generator/util/diagnostics.ts";
import { buildPackage, buildProfile, buildTgz, buildValueSet, load } from "../fixtures.ts";

async function listErrors(definition: object): Promise<Diagnostic[]> {
  const { diagnostics } = await load({ "in/a.json": definition }, ["in"]);
  return diagnostics.filter(isError);
}

const buildView = (id: string, rules: object): object => ({
  element: [
    { id: "Patient", path: "Patient" },
    { id, path: id.replace(/:\w+/g, ""), ...rules },
  ],
});
const GENDER = "Patient.gender";

describe("a misspelled key", () => {
  it.each([
    [{ Min: 1 }, "Min", "min"],
    [{ mni: 1 }, "mni", "min"],
    [{ maximum: "1" }, "maximum", "max"],
    [{ fixedcode: "female" }, "fixedcode", "fixedCode"],
    [{ constraints: [] }, "constraints", "constraint"],
    [{ binding: { strength: "required", valueset: "urn:a" } }, "valueset", "valueSet"],
  ])("is an error in %j", async (rules, key, suggestion) => {
    expect(
      await listErrors(buildProfile("A", { differential: buildView(GENDER, rules) })),
    ).toMatchObject([
      {
        file: expect.stringContaining("a.json"),
        element: GENDER,
        message: expect.stringContaining(`"${key}". Did you mean "${suggestion}"?`),
      },
    ]);
  });

  it("is an error in a value set", async () => {
    const compose = { include: [{ system: "urn:a", concepts: [{ code: "a" }] }] };
    expect(await listErrors(buildValueSet("A", { compose }))).toMatchObject([
      {
        message:
          'ValueSet.compose.include[0] has the unknown key "concepts". Did you mean "concept"?',
      },
    ]);
  });

  it.each([
    { fixedInteger64: "1" },
    { _short: { id: "a" } },
    { vendorNote: "a" },
    { "short:de": "a" },
    { minLength: 2 },
  ])("is not found in %j", async (rules) => {
    expect(await listErrors(buildProfile("A", { differential: buildView(GENDER, rules) }))).toEqual(
      [],
    );
  });
});

describe("a snapshot beside a differential", () => {
  const binding = { strength: "required", valueSet: "urn:a" };

  it.each([
    [{ min: 1 }, { min: 0 }],
    [{ max: "0" }, { max: "1" }],
    [{ fixedCode: "female" }, { fixedCode: "male" }],
    [{ binding }, { binding: { ...binding, strength: "example" } }],
    [{ constraint: [{ key: "a-1", expression: "true" }] }, {}],
  ])("is an error if it lacks %j", async (rules, snapshotRules) => {
    const views = {
      differential: buildView(GENDER, rules),
      snapshot: buildView(GENDER, snapshotRules),
    };
    expect(await listErrors(buildProfile("A", views))).toMatchObject([
      { element: GENDER, message: expect.stringContaining(`"${Object.keys(rules)[0]}"`) },
    ]);
  });

  it("is an error if it lacks a slice", async () => {
    const differential = buildView("Patient.name:legal", { sliceName: "legal", min: 1 });
    const snapshot = buildView("Patient.name", { min: 1 });
    expect(await listErrors(buildProfile("A", { differential, snapshot }))).toMatchObject([
      { element: "Patient.name:legal" },
    ]);
  });

  it("may pin a version and rename a choice", async () => {
    const differential = buildView("Patient.deceasedBoolean", { binding });
    const snapshot = buildView("Patient.deceased[x]:deceasedBoolean", {
      binding: { ...binding, valueSet: "urn:a|1" },
    });
    expect(await listErrors(buildProfile("A", { differential, snapshot }))).toEqual([]);
  });
});

it("tolerates both errors in a published package", async () => {
  const views = {
    differential: buildView(GENDER, { min: 1, Max: "1" }),
    snapshot: buildView(GENDER, {}),
  };
  const archive = buildTgz({
    ...buildPackage("a.b", "1.0.0"),
    "package/b.json": buildProfile("B", views),
  });
  const { diagnostics, structures } = await load({ "a.tgz": archive }, ["a.tgz"]);
  expect(diagnostics.filter(isError)).toEqual([]);
  expect(structures.map(({ resource }) => resource.name)).toContain("B");
});
