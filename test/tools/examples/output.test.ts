import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { enterProject, readContents, readGeneratedProfiles, runCli } from "../../cli/support.ts";
import {
  allowProfiles,
  allowTypes,
  bindTo,
  createConcept,
  createExtension,
  createInvariant,
  createProfile,
  createValueSet,
  includeCodes,
  sliceBy,
  toTestUrl,
} from "../../support/definitions.ts";
import {
  checkCreateCalls,
  findCodeBlock,
  generateExamples,
  type ExampleEntry,
} from "../../support/example-output.ts";
import { compile, Project } from "../../support/project.ts";
import { toFiles } from "../docs/fixtures.ts";

const VERSIONS = { r3: "3.0.2", r4: "4.0.1", r4b: "4.3.0", r5: "5.0.0" };

const reading = createProfile("Reading", "Observation", {
  "extension:checked": { min: 1, max: "1", ...allowProfiles("Extension", "Flag") },
  category: { min: 1, ...sliceBy("value coding.code") },
  "category:main": { min: 1, max: "1" },
  "category:main.coding": { min: 1 },
  "category:main.coding.system": { min: 1, fixedUri: toTestUrl("categories") },
  "category:main.coding.code": { min: 1, fixedCode: "main" },
  code: { patternCodeableConcept: createConcept("reading") },
  bodySite: { min: 1, ...bindTo("sides") },
  component: sliceBy("pattern code"),
  "component:left": { min: 1, max: "1" },
  "component:left.code": { patternCodeableConcept: createConcept("left") },
  "component:left.value[x]": { min: 1, ...allowTypes("string") },
});
const guide = [
  reading,
  createExtension("Flag", { "value[x]": { min: 1, ...allowTypes("boolean") } }),
  createValueSet("sides", includeCodes("left", "right")),
];
const namedProfile = createProfile("Named", "Parameters", { parameter: { min: 1 } });

describe("examples.ts", () => {
  const project = new Project();
  const options = { inputs: [join(project.root, "guides")] };
  let result: { entries: ExampleEntry[]; errors: string[] };
  beforeAll(async () => {
    for (const [name, version] of Object.entries(VERSIONS)) {
      const manifest = { name, version: "1.0.0", fhirVersions: [version] };
      project.write(`guides/${name}/package.json`, JSON.stringify(manifest));
      for (const definition of name === "r4" ? [...guide, namedProfile] : [namedProfile])
        project.write(`guides/${name}/${definition.id}.json`, JSON.stringify(definition));
    }
    result = await generateExamples(project, options);
  });
  afterAll(() => project.remove());

  it("compiles and returns valid resources in each FHIR version, and disambiguates equal names", () => {
    expect(result.errors).toEqual([]);
    expect(
      result.entries.filter(({ isInput }) => isInput).map(({ example }) => example?.name),
    ).toEqual([
      ...["exampleOfNamedInR3", "exampleOfNamedInR4", "exampleOfReading"],
      ...["exampleOfNamedInR4b", "exampleOfNamedInR5"],
    ]);
    expect(result.entries.filter(({ noExample }) => noExample)).toEqual([]);
  });

  it("returns a new value on each call, and accepts overrides", async () => {
    const source = `
      import { exampleOfReading } from "./generated/examples.js";
      import { decimal, stringifyJson, ValidationError } from "./generated/index.js";
      export { exampleOfReading, ValidationError };
      export const note = [{ text: "Mine" }];
      export const noted = exampleOfReading({ note, status: "amended", meta: undefined });
      export const serialized = stringifyJson(exampleOfReading({ valueQuantity: { value: decimal("1.50") } }));
      // @ts-expect-error
      export const createWithInvalidStatus = () => exampleOfReading({ status: "done" });
      export const createWithoutSlice = () => exampleOfReading({ component: undefined });`;
    const file = project.write("app.ts", source);
    expect(compile([file], {}, [file])).toEqual([]);
    const app = await project.load<{
      exampleOfReading(): { component: unknown };
      ValidationError: typeof Error;
      note: unknown;
      noted: { note: unknown };
      serialized: string;
      createWithInvalidStatus(): unknown;
      createWithoutSlice(): unknown;
    }>(source, "app");
    const [first, second] = [app.exampleOfReading(), app.exampleOfReading()];
    expect(first).toEqual(second);
    expect(first.component).not.toBe(second.component);
    expect(app.noted).toEqual({ ...first, meta: undefined, note: app.note, status: "amended" });
    expect(app.noted).not.toHaveProperty("meta");
    expect(app.noted.note).not.toBe(app.note);
    expect(app.serialized).toContain('"value":1.50');
    expect(app.createWithInvalidStatus).toThrow(app.ValidationError);
    expect(app.createWithoutSlice).toThrow("slice left");
  });

  it("matches the results of the create calls on the pages", async () => {
    expect(await checkCreateCalls(project, options, result.entries)).toEqual([]);
  });
});

it("changes no other code, supports --check, and is removed without --examples", async () => {
  enterProject(toFiles("input-profiles/demo", [namedProfile]));
  await runCli("generate");
  const before = readContents("generated");
  expect(await runCli("generate --examples --check")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("missing: examples.ts"),
  });
  expect((await runCli("generate --examples")).stderr).toContain("Made 2 examples.\n");
  const after = readContents("generated");
  expect(Object.keys(before).filter((path) => before[path] !== after[path])).toEqual([
    "manifest.json",
    "package.json",
  ]);
  expect(JSON.parse(after["package.json"]!).exports["./examples"]).toBe("./examples.ts");
  expect((await runCli("generate --examples --check")).code).toBe(0);
  await runCli("generate");
  expect(readContents("generated")).toEqual(before);
});

it("is configured, and runs in plain Node, where one variant of a choice replaces another", async () => {
  const event = createProfile("Event", "MessageHeader", {});
  enterProject({
    ...toFiles("input-profiles/demo", [namedProfile, event]),
    "fhir-profilegen.config.json": { generate: { examples: true, format: "js", only: ["Event"] } },
    "app.mjs": `
      import * as examples from "./generated/examples.js";
      const keys = (example) => Object.keys(example).filter((key) => key.startsWith("event"));
      const { exampleOfEvent } = examples;
      console.log(...keys(exampleOfEvent()), ...keys(exampleOfEvent({ eventUri: "urn:example:ping" })));
      console.log("exampleOfNamed" in examples);`,
  });
  expect((await runCli("generate")).code).toBe(0);
  expect(existsSync("generated/examples.d.ts")).toBe(true);
  const { stdout, stderr } = spawnSync(process.execPath, ["app.mjs"], { encoding: "utf8" });
  expect(stdout + stderr).toBe("eventCoding eventUri\nfalse\n");
});

it.each([
  ["ts", '"./demo/Named.ts"'],
  ["none", '"./demo/Named"'],
])("applies --import-extension %s to its imports", async (extension, specifier) => {
  enterProject(toFiles("input-profiles/demo", [namedProfile]));
  await runCli(`generate --examples --import-extension ${extension}`);
  expect(readFileSync("generated/examples.ts", "utf8")).toContain(specifier);
});

it("lists the profiles without an example, and warns of an unsatisfiable one", async () => {
  const hard = createProfile("Hard", "Parameters", {
    "": createInvariant("hard-1", "id.toInteger() = 4711 * 3"),
  });
  const never = createProfile("Never", "Parameters", { "": createInvariant("never-1", "false") });
  enterProject(toFiles("input-profiles/demo", [hard, never]));
  const { code, stderr } = await runCli("generate --examples");
  expect(code).toBe(0);
  expect(stderr.match(/^warning.*/gm)).toEqual([
    expect.stringMatching(/Never.json.*Parameters: no resource can meet this profile: .*never-1/),
  ]);
  expect(stderr).toMatch(/Found none for 2 profiles.*\n +Hard: Parameters: hard-1.*\n +Never: /);
  expect(readGeneratedProfiles()).toMatchObject([
    { name: "Hard", noExample: { element: "Parameters", rule: "hard-1" } },
    { name: "Never", noExample: { element: "Parameters", rule: "never-1" } },
  ]);
  expect(readFileSync("generated/examples.ts", "utf8")).not.toMatch(/Hard|Never/);

  await runCli("docs");
  expect(readFileSync("profile-docs/demo/Hard.html", "utf8")).toContain(
    "No valid example was found.",
  );
  expect(readFileSync("profile-docs/demo/Never.html", "utf8")).toContain("No resource can meet");
});

it("satisfies a rule whose severity the configuration raises", async () => {
  enterProject({
    ...toFiles("input-profiles/demo", [createProfile("Told", "Basic", {})]),
    "fhir-profilegen.config.json": { rules: { "dom-6": "error" } },
  });
  await runCli("docs");
  const json = findCodeBlock(readFileSync("profile-docs/demo/Told.html", "utf8"), "example-json");
  expect(JSON.parse(json!)).toHaveProperty("text.div");
});

it("shows a call with slices by name, and without the values that create fills in", async () => {
  enterProject(toFiles("input-profiles/demo", guide));
  await runCli("docs");
  expect(
    findCodeBlock(readFileSync("profile-docs/demo/Reading.html", "utf8"), "example-call"),
  ).toBe(
    `import { ReadingProfile } from "./generated/demo/index.js";

const example = ReadingProfile.create({
  checked: false,
  status: "final",
  bodySite: "left",
  left: { valueString: "Example" },
});
`,
  );
});
