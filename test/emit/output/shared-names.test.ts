import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { buildProfile, createDirectory, toUrl, type Files } from "../../packages/fixtures.ts";
import { compile, Project } from "../../support/project.ts";

/** Compiles and runs a module against the guides, and returns its `result`. */
async function evaluateModule(files: Files, source: string): Promise<unknown> {
  const project = new Project();
  onTestFinished(() => project.remove());
  const root = createDirectory(files);
  const guides = new Set(Object.keys(files).map((path) => join(root, path.split("/")[0]!)));
  expect(await project.generate([...guides])).toEqual([]);
  const checked = [project.write("app.ts", source), join(project.root, "generated/index.ts")];
  expect(compile(checked, {}, checked)).toEqual([]);
  return (await project.load<{ result: unknown }>(source)).result;
}

it("capitalizes a profile that has the name of a function of the runtime", async () => {
  const files = { "guide/transaction.json": buildProfile("transaction") };
  const source = `import { isTransaction, transaction, type Transaction } from "./generated/index.js";
    const patient: Transaction = { resourceType: "Patient", name: [{ family: "Shaw" }] };
    export const result = [isTransaction(patient), transaction([patient]).type];`;
  expect(await evaluateModule(files, source)).toEqual([true, "transaction"]);
});

it("exports a name that two guides share from each guide's index", async () => {
  const binding = { strength: "required", valueSet: toUrl("Colour") };
  const element = [{ id: "Patient.language", path: "Patient.language", binding }];
  const compose = { include: [{ system: "urn:oid:2.999", concept: [{ code: "de" }] }] };
  const files = {
    "one/profile.json": buildProfile("ColourCode"),
    "two/profile.json": buildProfile("Bound", { differential: { element } }),
    "two/codes.json": { resourceType: "ValueSet", url: toUrl("Colour"), name: "Colour", compose },
  };
  const source = `import { isColourCode } from "./generated/one/index.js";
    import { isColourCode as isCode } from "./generated/two/index.js";
    export const result = [isColourCode({ resourceType: "Patient", name: [{ family: "Shaw" }] }), isCode("de")];`;
  expect(await evaluateModule(files, source)).toEqual([true, true]);
});
