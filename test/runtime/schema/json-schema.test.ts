// Each construct, in generated code: the guard and the JSON Schema of each target must agree.

import { validate as validateOpenApi } from "@readme/openapi-parser";
import type { StandardJSONSchemaV1, StandardSchemaV1 } from "@standard-schema/spec";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import {
  allowProfiles,
  allowTypes,
  bindTo,
  createCoding,
  createConcept,
  createExtension,
  createProfile,
  createValueSet,
  includeCodes,
  sliceBy,
  toCoreUrl,
  toTestUrl,
} from "../../support/definitions.ts";
import { createAjv, TARGETS } from "../../support/json-schema.ts";
import { compile, Project } from "../../support/project.ts";
import type { Loose } from "../bundles/fixtures.ts";
import { ABSENT } from "../cases.ts";

const HOSTILE_TEXT = 'A `quoted` ${text} with a \\ and "quotes"';
const regex = { url: toCoreUrl("regex"), valueString: "[A-Z]+" };

const definitions = [
  createValueSet("methods", includeCodes("left", "right")),
  createExtension("Rank", { "value[x]": { min: 1, ...allowTypes("integer"), maxValueInteger: 5 } }),
  createProfile("Reading", "Observation", {
    "extension:rank": { max: "1", short: HOSTILE_TEXT, ...allowProfiles("Extension", "Rank") },
    "identifier.value": { min: 1, maxLength: 4, extension: [regex] },
    status: { fixedCode: "final" },
    category: sliceBy("pattern $this"),
    "category:vital": { min: 1, max: "1", patternCodeableConcept: createConcept("vital") },
    code: { patternCodeableConcept: createConcept("reading") },
    subject: { min: 1 },
    "value[x]": allowTypes("string", "boolean"),
    bodySite: { max: "0" },
    method: { short: "The arm that was used", ...bindTo("methods") },
    component: sliceBy("pattern code", "closed"),
    "component:low": { min: 1, max: "1" },
    "component:low.code": { patternCodeableConcept: createConcept("low") },
    "component:low.value[x]": { min: 1, ...allowTypes("integer") },
    "component:high": { max: "2" },
    "component:high.code": { patternCodeableConcept: createConcept("high") },
  }),
];

const subject = { reference: "Patient/1" };
const low = { code: createConcept("low"), valueInteger: 1 };
const high = { code: createConcept("high") };
const rank = (valueInteger: number) => ({ url: toTestUrl("Rank"), valueInteger });
const reading = {
  resourceType: "Observation",
  status: "final",
  category: [createConcept("vital")],
  code: createConcept("other", "reading"),
  subject,
  component: [low],
};

const VALID = {
  "a minimal resource": {},
  "all slices": { component: [high, low, high], extension: [rank(5)] },
  "a listed code beside another": { method: createConcept("other", "left") },
  "a primitive extension": { valueString: "a", _valueString: ABSENT },
  "limits that are met": { identifier: [{ value: "ABCD" }], issued: "2024-02-29T10:00:00Z" },
  "a contained resource": {
    contained: [{ resourceType: "Patient", id: "a" }],
    subject: { reference: "#a" },
  },
};

const INVALID = {
  "a missing element": { subject: undefined },
  "a forbidden element": { bodySite: { text: "a" } },
  "an unknown property": { colour: "red" },
  "an empty array": { note: [] },
  "a wrong fixed value": { status: "amended" },
  "a missing pattern": { code: createConcept("other") },
  "a forbidden variant": { valueInteger: 1 },
  "two variants": { valueString: "a", _valueBoolean: ABSENT },
  "an unlisted code": { method: createConcept("other") },
  "a code of another system": { method: { coding: [createCoding("left", "http://a.test")] } },
  "a missing slice": { component: [high] },
  "an item outside a closed slicing": { component: [low, { code: { text: "a" } }] },
  "a violated rule of a slice": { component: [{ code: low.code, valueString: "a" }] },
  "a violated rule of an extension": { extension: [rank(6)] },
  "a modifier among the extensions": {
    extension: [{ url: toCoreUrl("request-doNotPerform"), valueBoolean: true }],
  },
  "a long string": { identifier: [{ value: "ABCDE" }] },
  "a string that fails the regex": { identifier: [{ value: "abc" }] },
  "a missing value": { identifier: [{ _value: ABSENT }] },
  "a day that does not exist": { effectiveDateTime: "2024-04-31" },
  "a time without a zone": { effectiveDateTime: "2024-04-30T10:00:00" },
  "an unknown resource type": { contained: [{ resourceType: "Nothing", id: "a" }] },
};

const project = new Project();
let Reading: Loose;
beforeAll(async () => {
  expect(await project.generateFrom(definitions)).toEqual([]);
  Reading = (await project.load<Loose>('export { ReadingProfile } from "./generated/index.js";'))
    .ReadingProfile;
});
afterAll(() => project.remove());

type AnySchema = StandardSchemaV1 & StandardJSONSchemaV1;
const check = (schema: AnySchema, value: unknown): Loose => schema["~standard"].validate(value);
const convert = (schema: AnySchema, target = "draft-2020-12"): Loose =>
  schema["~standard"].jsonSchema.input({ target });
const toJson = (value: object) => JSON.parse(JSON.stringify(value));

describe("schema", () => {
  it.each(TARGETS)("agrees with the guard in %s", (target) => {
    const validateSchema = createAjv(target).compile(convert(Reading.schema, target));
    const expectResult = (name: string, changes: object, expected: boolean) => {
      const value = toJson({ ...reading, ...changes });
      expect([!check(Reading.schema, value).issues, validateSchema(value)], name).toEqual([
        expected,
        expected,
      ]);
    };
    for (const [name, changes] of Object.entries(VALID)) expectResult(name, changes, true);
    for (const [name, changes] of Object.entries(INVALID)) expectResult(name, changes, false);
    // Only this draft can count the items of a slice.
    expect(validateSchema({ ...reading, component: [low, low] })).toBe(target !== "draft-2020-12");
  });

  it("is a valid Schema Object of OpenAPI 3.0", async () => {
    const text = JSON.stringify(
      [Reading.schema, Reading.inputSchema].map((schema) => convert(schema, "openapi-3.0")),
    );
    for (const { definitions, ...root } of JSON.parse(
      text.replaceAll("#/definitions/", "#/components/schemas/"),
    )) {
      const components = { schemas: { ...definitions, root } };
      const document: Loose = {
        openapi: "3.0.3",
        info: { title: "a", version: "1" },
        paths: {},
        components,
      };
      expect(await validateOpenApi(document, { resolve: { external: false } })).toMatchObject({
        valid: true,
      });
    }
  });

  it("follows the option requireValues", () => {
    const schema = convert(Reading.createSchema({ requireValues: false }));
    expect(createAjv().validate(schema, { ...reading, identifier: [{ _value: ABSENT }] })).toBe(
      true,
    );
  });

  it("returns a new object each time, and rejects an unknown target", () => {
    convert(Reading.schema).required.length = 0;
    expect(convert(Reading.schema).required).toContain("subject");
    expect(() => convert(Reading.schema, "draft-04")).toThrow(/draft-07.*found draft-04/);
  });

  it("is not bundled with a guard, and neither are the descriptions", () => {
    const bundle = project.bundle('export { isReading } from "./generated/index.js";');
    expect(bundle).not.toMatch(/json-schema\.org|The arm that was used|Plain text representation/);
  });
});

describe("inputSchema", () => {
  it("agrees with create, and its output is the resource", () => {
    const validateInput = createAjv().compile(convert(Reading.inputSchema));
    const input = { subject, low: { valueInteger: 1 } };
    const cases: [object, boolean][] = [
      [{}, true],
      [{ method: "left", rank: 2, high: [{}, null] }, true],
      [{ low: undefined, component: [low] }, true],
      [
        { method: null, valueString: "", valueBoolean: true, identifier: [{ system: "urn:a" }] },
        true,
      ],
      [{ subject: undefined }, false],
      [{ low: undefined }, false],
      [{ method: "other" }, false],
      [{ rank: 6 }, false],
      [{ status: "amended" }, false],
      [{ colour: "red" }, false],
      [{ component: { ...high, valueString: "a" } }, false],
      [{ category: { text: "a" } }, false],
      [{ valueString: "a", valueBoolean: true }, false],
    ];
    for (const [changes, expected] of cases) {
      const value = toJson({ ...input, ...changes });
      const results = [!check(Reading.inputSchema, value).issues, validateInput(value)];
      expect(results, JSON.stringify(changes)).toEqual([expected, expected]);
    }
    const output = Reading.inputSchema["~standard"].jsonSchema.output({ target: "draft-07" });
    expect(output.required).toContain("resourceType");
  });
});

describe("createInputSchema", () => {
  const fields = ["method", "rank", "low.valueInteger", "note.text"];
  const createSchema = (options = {}) =>
    Reading.createInputSchema({ fields, values: { subject }, ...options });

  it("describes only the fields, with the profile's texts", () => {
    const nullable = (description: string, schema: object) => ({
      description,
      anyOf: [schema, { type: "null" }],
    });
    const closed = (properties: object) => ({
      type: "object",
      properties,
      required: Object.keys(properties),
      additionalProperties: false,
    });
    expect(convert(createSchema())).toMatchObject(
      closed({
        method: nullable("The arm that was used", { type: "string", enum: ["left", "right"] }),
        rank: nullable(HOSTILE_TEXT, { type: "integer", maximum: 5 }),
        low: closed({ valueInteger: { type: "integer", description: "Actual component result" } }),
        note: {
          type: "array",
          description: "Comments about the observation",
          items: closed({ text: { type: "string" } }),
        },
      }),
    );
  });

  it("expands a complex type, in the keywords that providers share", () => {
    const schema = convert(
      createSchema({ fields: ["low", "identifier", "effectiveTiming", "performer"] }),
    );
    const { identifier } = schema.properties;
    expect(Object.keys(identifier.items.properties)).toEqual([
      "use",
      "type",
      "system",
      "value",
      "period",
      "assigner",
    ]);
    expect(JSON.stringify(schema)).not.toMatch(
      /"(\$ref|allOf|oneOf|not|const|extension)":|\(\?[!=]/,
    );
  });

  it("adds the values, whose items come last", () => {
    const values = {
      subject,
      note: [{ text: "Extracted" }],
      low: { interpretation: [{ text: "a" }] },
    };
    const answer = {
      method: "left",
      rank: null,
      low: { valueInteger: 1 },
      note: [{ text: "Seated" }],
    };
    expect(check(createSchema({ values }), answer).value).toMatchObject({
      status: "final",
      subject,
      method: createConcept("left"),
      component: [{ ...low, interpretation: [{ text: "a" }] }],
      note: [{ text: "Seated" }, { text: "Extracted" }],
    });
  });

  it.each([
    [{ subject: { reference: "Patient/2" } }, ["subject"]],
    [{ note: [{ text: "a", authorString: "b" }] }, ["note", 0, "authorString"]],
    [{ note: { text: "a" } }, ["note"]],
    [{ method: createConcept("left") }, ["method"]],
    [{ rank: 6 }, ["rank"]],
  ])("reports %j at its path in the answer", (changes, path) => {
    const { issues } = check(createSchema(), { low: { valueInteger: 1 }, ...changes });
    expect(issues.map((issue: Loose) => issue.path)).toEqual([path]);
  });

  it("passes the options of a guard", () => {
    const schema = createSchema({ rules: { "dom-6": "error" } });
    expect(check(schema, { low: { valueInteger: 1 } }).issues).toMatchObject([
      { issue: { key: "dom-6" } },
    ]);
  });

  it.each([
    [{ fields: [...fields, "note.txet"] }, '"note.txet" is no field'],
    [{ fields: [...fields, "bodySite"] }, '"bodySite" is no field'],
    [{ values: {} }, '"subject" is required'],
    [{ fields: [...fields, "subject.reference"] }, '"subject.reference" is in both'],
    [{ fields: [] }, "at least one path"],
  ])("throws for %j", (options, message) => {
    expect(() => createSchema(options)).toThrow(message);
  });

  it("checks field names and values at compile time", () => {
    const file = project.write(
      "types.ts",
      `import type { StandardJSONSchemaV1, StandardSchemaV1 } from "@standard-schema/spec";
      import { ReadingProfile, type Reading } from "./generated/index.js";
      const schema = ReadingProfile.createInputSchema({ fields: ["method", "note.text", "low.code.coding.code"] });
      export const standard: StandardJSONSchemaV1<unknown, Reading> & StandardSchemaV1<unknown, Reading> = schema;
      type Answer = StandardSchemaV1.InferInput<typeof schema>;
      export const answer: Answer = { method: "left", note: [{ text: "a" }] };
      // @ts-expect-error
      export const other: Answer = { issued: "2020" };
      // @ts-expect-error
      ReadingProfile.createInputSchema({ fields: ["method", "methd"] });
      // @ts-expect-error
      ReadingProfile.createInputSchema({ fields: ["note.txet"] });
      // @ts-expect-error
      ReadingProfile.createInputSchema({ fields: ["issued.length"] });
      // @ts-expect-error
      ReadingProfile.createInputSchema({ fields: ["rank"], values: { method: "other" } });`,
    );
    expect(compile([file], {}, [file])).toEqual([]);
  });
});
