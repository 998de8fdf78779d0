import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { generate } from "../../../generator/index.ts";
import { buildOperations } from "../../../generator/model/operations.ts";
import { loadWorkspace } from "../../../generator/packages/load.ts";
import { buildSite } from "../../../generator/tools/docs/site.ts";
import { createExampleFinder } from "../../../generator/tools/examples/examples.ts";
import { compile, Project, WITH_NODE } from "../../support/project.ts";
import { defineOperation, defineParameter, OPERATIONS, PROFILES } from "./definitions.ts";

const project = new Project();
const source = readFileSync(join(import.meta.dirname, "operations.suite.ts"), "utf8");
let cases: Record<string, () => void> = {};

beforeAll(async () => {
  expect(await project.generateFrom([...PROFILES, ...OPERATIONS])).toEqual([]);
  ({ cases } = await project.load<{ cases: typeof cases }>(source));
});
afterAll(() => project.remove());

function writeGuide(directory: string, definitions: readonly object[]): string[] {
  for (const [index, definition] of definitions.entries())
    project.write(`${directory}/guide/${index}.json`, JSON.stringify(definition));
  return [join(project.root, directory, "guide")];
}

it("compiles, with only the expected errors", () => {
  const files = [project.write("suite.ts", source), join(project.root, "generated/operations.ts")];
  expect(compile(files, WITH_NODE, files)).toEqual([]);
});

it.each([...source.matchAll(/^ {2}"(.+)"\(\) {$/gm)].map(([, name]) => name!))("%s", (name) => {
  cases[name]!();
});

it("changes no file of a profile, and removes no line from an index", async () => {
  const { files } = await generate({ inputs: writeGuide("before", PROFILES) });
  const readFile = (path: string) => project.read(join(project.root, "generated", path));
  const changed = files.filter(({ path, content }) => readFile(path) !== content);
  expect(changed.map(({ path }) => path)).toEqual(["guide/index.ts", "manifest.json"]);
  expect(readFile("guide/index.ts").split("\n")).toEqual(
    expect.arrayContaining(changed[0]!.content.split("\n")),
  );
});

it("leaves out a broken operation with a warning, and reads XML", async () => {
  const inputs = writeGuide("broken", [
    defineOperation("BadMax", [defineParameter("in", "a", "0..many", { type: "string" })]),
    defineOperation("BadType", [defineParameter("in", "a", "0..1", { type: "Strnig" })]),
  ]);
  project.write(
    "broken/guide/ping.xml",
    `<OperationDefinition xmlns="http://hl7.org/fhir"><url value="urn:ping"/><name value="Ping"/><code value="ping"/><system value="true"/>
      <parameter><name value="count"/><use value="in"/><min value="1"/><max value="1"/><type value="integer"/></parameter>
    </OperationDefinition>`,
  );
  const { files, diagnostics } = await generate({ inputs });
  expect(diagnostics).toMatchObject([
    { severity: "warning", element: "OperationDefinition.parameter[0].max" },
    { severity: "warning", element: "a", message: expect.stringContaining('"Strnig"') },
  ]);
  const { content = "" } = files.find(({ path }) => path === "operations.ts") ?? {};
  expect(content.match(/(?<=export const )\w+/g)).toEqual(["PingOperation"]);
  expect(content).toContain("count: number;");
  expect(await generate({ inputs, strict: true })).toMatchObject({
    files: [],
    diagnostics: [{ severity: "error" }, { severity: "error" }],
  });
  expect((await generate({ inputs, strict: true, only: ["Ping"] })).files).not.toEqual([]);
});

it("has a page on the reference site", async () => {
  const workspace = await loadWorkspace({ inputs: [join(project.root, "guide")] });
  const { operations } = buildOperations(workspace.operations);
  const findExample = await createExampleFinder(workspace, {});
  const files = await buildSite([], {
    operations,
    findExample,
    getSpecifier: (module) => `./generated/${module}.js`,
  });
  const pages = new Map(files.map(({ path, content }) => [path, content]));
  expect(pages.get("index.html")).toContain('<a href="EstimateOperation.html">');
  for (const text of ["/Patient/[id]/$estimate", "1..2", "A &lt;b&gt;", ">detail<", "Organization"])
    expect(pages.get("EstimateOperation.html")).toContain(text);
});
