import * as fc from "fast-check";
import { describe, expect, it } from "vitest";
import { normalizeDefinition } from "../../../generator/packages/definitions/normalize.ts";
import { buildProfile, buildValueSet, hl7, load, summarizePackages, toUrl } from "../fixtures.ts";

const buildProfileWith = (element: unknown, rest: object = {}) =>
  buildProfile("A", { differential: { element: [element] }, ...rest });
const name = { id: "Patient.name", path: "Patient.name" };

describe("an invalid file", () => {
  it("is an error with its position and URL, and the rest loads", async () => {
    const text = `{\n "extension": [{ "url": "other" }],\n "url": "${toUrl("A")}"\n "name": "A"\n}`;
    const workspace = await load({ "g/a.json": text, "g/b.json": buildProfile("B") }, ["g"]);
    expect(summarizePackages(workspace)).toEqual(["g 4.0: B"]);
    expect(workspace.diagnostics).toEqual([
      {
        severity: "error",
        file: expect.stringMatching(/a\.json$/),
        profile: toUrl("A"),
        message: 'Malformed JSON: line 4, column 2: expected "," or "}", found a double quote.',
      },
    ]);
  });

  it("is only a warning if it is an example", async () => {
    const files = { "g/a.json": buildProfile("A"), "g/p.json": '{ "resourceType": "Patient", }' };
    expect((await load(files, ["g"])).diagnostics).toMatchObject([{ severity: "warning" }]);
  });

  it.each([
    [buildProfile("A", { differential: { element: {} } }), undefined, "element must be an array"],
    [buildProfile("A", { url: undefined }), undefined, 'has no "url"'],
    [buildProfileWith({ id: "Patient.name" }), "Patient.name", 'element[0] has no "path"'],
    [buildProfileWith(null), undefined, "element[0] must be an object, but is null"],
    [
      buildProfileWith({ ...name, min: "one" }),
      "Patient.name",
      "min must be a non-negative integer",
    ],
    [buildProfileWith({ ...name, max: "many" }), "Patient.name", "max must be a string with"],
    [buildProfileWith({ ...name, type: "HumanName" }), "Patient.name", "type must be an array"],
    [
      buildProfileWith({ ...name, binding: { strength: "strong" } }),
      "Patient.name",
      "one of required",
    ],
    [buildValueSet("A", { compose: { include: [{ concept: [{}] }] } }), undefined, 'has no "code"'],
  ])("names the element and cause of wrong shape %#", async (definition, element, cause) => {
    const { structures, diagnostics } = await load({ "a.json": definition }, ["a.json"]);
    expect(structures).toEqual([]);
    expect(diagnostics).toMatchObject([
      { severity: "error", message: expect.stringContaining(cause) },
    ]);
    expect([diagnostics[0]!.profile, diagnostics[0]!.element]).toEqual([definition.url, element]);
  });

  it("has quoted numbers converted with a warning, and nulls and unknown keys tolerated", async () => {
    const definition = buildProfileWith({ ...name, min: "1", max: 2, short: null, stray: 1 });
    const { structures, diagnostics } = await load({ "a.json": definition }, ["a.json"]);
    expect(structures[0]!.resource.differential!.element).toEqual([
      { ...name, min: 1, max: "2", stray: 1 },
    ]);
    expect(diagnostics).toMatchObject([{ severity: "warning", element: "Patient.name" }]);
  });

  it("has its first errors shown and the rest counted", async () => {
    const definition = buildProfile("A", { differential: { element: Array(50).fill({}) } });
    const { diagnostics } = await load({ "a.json": definition }, ["a.json"]);
    expect(diagnostics.slice(20)).toMatchObject([
      { message: "The definition has 30 more errors." },
    ]);
  });

  it("is rejected above the limits of size and depth", async () => {
    const files = { "g/deep.json": "[".repeat(300), "g/large.json": " ".repeat(2000) };
    const { diagnostics } = await load(files, ["g"], { limits: { fileBytes: 1000 } });
    expect(diagnostics.map(({ message }) => message)).toEqual([
      expect.stringContaining("line 1, column 201: the JSON nests deeper than the limit of 200"),
      expect.stringContaining("larger than the limit of 1000 bytes"),
    ]);
  });

  it("never makes the check itself throw", async () => {
    const keys = [
      "type",
      "binding",
      "extension",
      "context",
      "contained",
      "snapshot",
      "compose",
      "base",
    ];
    const junk = fc.dictionary(fc.constantFrom(...keys), fc.jsonValue({ maxDepth: 3 }));
    const type = fc.constantFrom("StructureDefinition" as const, "ValueSet" as const);
    await fc.assert(
      fc.property(junk, junk, type, (definitionProperties, elementProperties, resourceType) => {
        const json = JSON.parse(
          JSON.stringify(buildProfileWith({ ...name, ...elementProperties }, definitionProperties)),
        );
        const { resource, errors } = normalizeDefinition(json, resourceType, "3.0");
        expect(resource !== undefined || errors.length > 0).toBe(true);
      }),
      { seed: 1, numRuns: 500 },
    );
  });
});

describe("STU3", () => {
  async function loadConverted(element: object, rest: object = {}) {
    const definition = buildProfileWith({ ...name, ...element }, { fhirVersion: "3.0.1", ...rest });
    return (await load({ "a.json": definition }, ["a.json"])).structures[0]!.resource;
  }

  it("merges the entries of one type, where an unrestricted entry wins", async () => {
    const type = [
      { code: "Reference", targetProfile: "a", aggregation: ["bundled"] },
      { code: "Quantity", profile: "q" },
      { code: "Reference", targetProfile: "b" },
    ];
    expect((await loadConverted({ type })).differential!.element[0]!.type).toEqual([
      { code: "Reference", targetProfile: ["a", "b"] },
      { code: "Quantity", profile: ["q"] },
    ]);
  });

  it.each([{ valueSetUri: "v" }, { valueSetReference: { reference: "v" } }])(
    "converts the binding %j",
    async (binding) => {
      expect((await loadConverted({ binding })).differential!.element[0]!.binding).toEqual({
        valueSet: "v",
      });
    },
  );

  it("converts contexts and the regex extension", async () => {
    const extension = [{ url: `${hl7}/StructureDefinition/structuredefinition-regex` }];
    const structure = await loadConverted(
      { extension },
      { contextType: "datatype", context: ["Address", "*"] },
    );
    expect(structure.context).toEqual([
      { type: "element", expression: "Address" },
      { type: "element", expression: "Element" },
    ]);
    expect(structure.differential!.element[0]!.extension).toEqual([
      { url: `${hl7}/StructureDefinition/regex` },
    ]);
  });
});
