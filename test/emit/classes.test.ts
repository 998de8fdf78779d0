import { readFileSync } from "node:fs";
import { join } from "node:path";
import * as fc from "fast-check";
import ts from "typescript";
import { afterAll, describe, expect, it } from "vitest";
import {
  checkAccessors,
  listAccessorNames,
  tryRead,
  type AnyClass,
} from "../support/class-properties.ts";
import { toTestUrl } from "../support/definitions.ts";
import { compile, Project, STRICTEST, WITH_NODE } from "../support/project.ts";
import { definitions } from "./classes/definitions.ts";
import { inputDefinitions } from "./classes/input-definitions.ts";

const project = new Project();
afterAll(() => project.remove());

const errors = await project.generateFrom([...definitions, ...inputDefinitions]);
const suites = ["classes", "input", "reading", "caching"].map((name) => {
  const source = readFileSync(join(import.meta.dirname, `classes/${name}.suite.ts`), "utf8");
  return project.write(`${name}.suite.ts`, source);
});

it("compiles the classes and their tests", () => {
  expect(errors).toEqual([]);
  expect(compile(suites, WITH_NODE)).toEqual([]);
});

for (const suite of suites) await import(suite);

describe("the first line of the message of create", () => {
  const head = `
    import * as g from "./generated/index.js";
    import type { ReferenceTo } from "fhir-profilegen/runtime/internal";
    declare const patient: ReferenceTo<"Patient">, group: ReferenceTo<"Group">, date: string | null;
    const undated = { status: "final", code: { text: "a" }, identifier: [{ value: "1" }], issued: "a" } as const;
    const timed = { ...undated, effectiveDateTime: "2020" };
    const second = { valueQuantity: {} };
    g.TimedProfile.create({ ...timed, valueString: date, valueBoolean: null, effectiveNote: "a" });
    declare const input: g.CollectionInput, collection: g.CollectionProfile;
    g.CollectionProfile.create(input); g.CollectionProfile.create({ ...collection.resource, panel: collection.panel });
    g.FindingProfile.create({ subject: { ...patient, display: date } });
  `.replaceAll("\n", " ");
  const cases: [call: string, message: string][] = [
    [`TimedProfile.create(undated)`, "effective[x] is required"],
    [`TimedProfile.create({ ...undated, effectiveDateTime: date })`, "effective[x] is required"],
    [`TimedProfile.create({ ...timed, effectivePeriod: {} })`, "effective[x] takes only one of"],
    [
      `TimedProfile.tryCreate({ ...timed, valueString: "a", valueInteger: 1 })`,
      "value[x] takes only one of",
    ],
    [`TimedProfile.create({ ...timed, identifier: [] })`, "identifier needs at least 1 item"],
    [
      `TimedProfile.create({ ...timed, identifier: [date ? { value: date } : null] })`,
      "identifier needs at least 1 item",
    ],
    [`FindingProfile.create({})`, "subject is required"],
    [
      `FindingProfile.create({ subject: group })`,
      "subject must not refer to a resource of type Group",
    ],
    [`FindingProfile.create({ subject: { reference: "Practitioner/1" } })`, "type Practitioner"],
    [
      `FindingProfile.create({ subject: patient, shade: [{ text: "a" }] })`,
      "shade needs a coding from",
    ],
    [
      `FindingProfile.create({ subject: patient, bodySite: [{ text: "a", alias: "b" }] })`,
      "bodySite needs a coding from",
    ],
    [`PanelProfile.create({ first: second })`, "component needs the slice second"],
    [
      `PanelProfile.create({ component: [{ code: { text: "a" } }] })`,
      "component needs the slice second",
    ],
    [
      `PanelProfile.create({ component: [{ code: { coding: [{ system: "http://example.org/codes", code: "second" }] } }] })`,
      "valueQuantity is required in the slice second",
    ],
    [
      `ResidentProfile.create({ local: {}, origin: { region: [] } })`,
      "extension needs the slice text",
    ],
    [
      `CollectionProfile.create({ resident: { fullUrl: "urn:x", resource: { resourceType: "Patient", identifier: [{}] } } })`,
      "identifier needs the slice local",
    ],
  ];
  const file = project.write(
    "messages.ts",
    [head, ...cases.map(([call]) => `g.${call};`)].join("\n"),
  );
  const diagnostics = compile([file], {}, [file]);
  const listFirstLines = (line: number) =>
    diagnostics.filter((error) => error.line === line).map(({ message }) => message.split("\n")[0]);

  it("is absent for a valid input", () => {
    expect(listFirstLines(0)).toEqual([]);
  });

  it.each(cases.map(([, message], index) => [message, index + 1] as const))(
    "contains %s",
    (message, line) => {
      expect(listFirstLines(line)).toEqual([expect.stringContaining(message)]);
    },
  );
});

it("offers the plain codes as completions", () => {
  const source = `import { FindingProfile } from "./generated/index.js"; FindingProfile.create({ code: "" });`;
  const file = project.write("completions.ts", source);
  const service = ts.createLanguageService({
    ...ts.sys,
    useCaseSensitiveFileNames: () => true,
    getCompilationSettings: () => STRICTEST,
    getDefaultLibFileName: ts.getDefaultLibFilePath,
    getScriptFileNames: () => [file],
    getScriptVersion: () => "",
    getScriptSnapshot: (name) => ts.ScriptSnapshot.fromString(ts.sys.readFile(name) ?? ""),
  });
  const completions = service.getCompletionsAtPosition(file, source.lastIndexOf('"'), {});
  expect(completions?.entries.map(({ name }) => name)).toEqual(
    expect.arrayContaining(["dark", "light"]),
  );
});

describe("for any input", async () => {
  const names = ["Resident", "Panel", "Member", "Housed", "Branching", "Finding", "Collection"];
  const classes = await project.load<Record<string, AnyClass>>(
    `export { ${names.map((name) => `${name}Profile as ${name}`).join()} } from "./generated/index.js";`,
  );
  const runOptions = { seed: 1, numRuns: 300 };
  const toNullable = <Value>(value: fc.Arbitrary<Value>) =>
    fc.oneof(value, fc.constantFrom(null, undefined));
  const text = fc.constantFrom("a", "b", "", null, undefined);
  const toNullableArray = <Item>(item: fc.Arbitrary<Item>) =>
    toNullable(fc.array(toNullable(item), { maxLength: 3 }));
  const toPartialRecord = (members: Record<string, fc.Arbitrary<unknown>>) =>
    fc.record(members, { requiredKeys: [] });
  const date = fc.constantFrom("2020", "", null);
  const extension = fc.oneof(
    fc.record({ url: fc.constantFrom(toTestUrl("Nickname"), "urn:other"), valueString: text }),
    fc.constant({ id: "n", url: toTestUrl("Nickname"), valueString: "c" }),
    fc.constant({
      url: toTestUrl("Nickname"),
      _valueString: { extension: [{ url: "urn:other", valueString: "d" }] },
    }),
  );
  const resident = toPartialRecord({
    nickname: toNullableArray(text),
    extension: toNullableArray(extension),
    origin: toNullable(
      fc.record({
        text: fc.constant("a"),
        region: toNullableArray(toPartialRecord({ code: text })),
      }),
    ),
    identifierName: toNullable(toPartialRecord({ value: text })),
    birthTime: date,
    since: date,
    name: toNullableArray(
      toPartialRecord({
        family: text,
        given: toNullableArray(text),
        _given: toNullableArray(toPartialRecord({ extension: toNullableArray(extension) })),
      }),
    ),
    address: toNullableArray(
      toPartialRecord({
        line: toNullableArray(text),
        _line: toNullableArray(toPartialRecord({ street: text })),
        period: toNullable(toPartialRecord({ start: date })),
      }),
    ),
  });

  it("create builds a valid resource from nullable values, which accessors do not change", async () => {
    await fc.assert(
      fc.property(resident, (input) => {
        const Class = classes["Resident"]!;
        const { instance, issues } = Class.tryCreate({ ...input, local: { value: "1" } });
        expect(issues.filter(({ severity }) => severity === "error")).toEqual([]);
        const sent: unknown = JSON.parse(JSON.stringify(instance));
        expect(sent).toStrictEqual(instance?.resource);
        expect(checkAccessors(Class, sent)).toEqual([]);
      }),
      runOptions,
    );
  });

  // Keys and values from the profiles, so that random objects pass the first checks.
  const key = fc.constantFrom(
    ..."extension url valueString identifier system address line _line component code coding category entry resource resourceType telecom use _birthDate __proto__ constructor local second street tree label branch".split(
      " ",
    ),
  );
  const leaf = fc.constantFrom<unknown>(
    ...[
      null,
      0,
      true,
      "",
      "text",
      "phone",
      "Patient",
      "second",
      "http://example.org/local",
      "http://example.org/codes",
    ],
    ...["Nickname", "Origin", "Tree", "Role"].map(toTestUrl),
  );
  const { object: randomObject } = fc.letrec((tie) => ({
    object: fc.dictionary(key, tie("value"), { maxKeys: 6 }),
    value: fc.oneof(
      { maxDepth: 3 },
      leaf,
      tie("object"),
      fc.array(fc.oneof(leaf, tie("object")), { maxLength: 3 }),
    ),
  }));
  const json = fc.oneof(fc.jsonValue(), randomObject, randomObject, randomObject);

  it.each(names)(
    "the view of %s throws only a ValidationError, tryCreate throws nothing, and neither changes its argument",
    async (name) => {
      const Class = classes[name]!;
      await fc.assert(
        fc.property(json, (value) => {
          const before = JSON.stringify(value);
          const view = Class.view(value);
          expect(JSON.stringify(view)).toBe(value === null ? undefined : before);
          tryRead(() => JSON.stringify(view["resource"]));
          for (const accessor of listAccessorNames(Class)) {
            tryRead(() => JSON.stringify(view[accessor]));
            tryRead(() => JSON.stringify(view.at(accessor)));
          }
          tryRead(() => JSON.stringify(view.at("address").at("line")));
          const { instance } = Class.tryCreate(value);
          expect(instance?.validate().valid ?? true).toBe(true);
          expect(JSON.stringify(value)).toBe(before);
        }),
        runOptions,
      );
    },
  );

  it("view throws for a value that is nested too deeply", () => {
    let tree: object = {};
    for (let depth = 0; depth < 20_000; depth++) {
      tree = { url: toTestUrl("Tree"), extension: [{ url: "label", valueString: "a" }, tree] };
    }
    const view = classes["Branching"]!.view({ resourceType: "Device", extension: [tree] });
    expect(() => view["tree"]).toThrow("levels of nesting");
  });
});

describe("a bundle", () => {
  const CLASS_CODE = /~standard|There is no item|get\w+ClassTable|ProfileInstance|matchItemSlices/;

  it("has no class code if the app imports only a guard", () => {
    const code = project.bundle(`export { isPanel, isResident } from "./generated/index.js";`);
    expect(code).toContain("function isPanel");
    expect(code).not.toMatch(CLASS_CODE);
  });

  it("has only the class that the app imports", () => {
    const code = project.bundle(`export { ResidentProfile } from "./generated/index.js";`);
    expect(code).toMatch(CLASS_CODE);
    expect(code.match(/\w+(?= = class( \w+)? extends \w+ProfileBase)/g)).toEqual([
      "ResidentProfile",
    ]);
  });

  it("has no guard if the app imports only a define function", () => {
    const code = project.bundle(`export { definePanel } from "./generated/index.js";`, true);
    expect(code).toMatch(/^function \w+\((\w+)\)\{return \1\}export/);
  });
});
