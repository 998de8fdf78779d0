import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, it } from "vitest";
import { compile, Project, WITH_NODE } from "../../support/project.ts";
import { ALL_TYPES, INTAKE, NUMBERED } from "./definitions.ts";

const project = new Project();
afterAll(() => project.remove());

const errors = await project.generateFrom([INTAKE, ALL_TYPES, NUMBERED]);
const source = readFileSync(join(import.meta.dirname, "answers.suite.ts"), "utf8");
const suite = project.write("answers.suite.ts", source);

it("compiles the answers types, and rejects the marked calls", () => {
  expect(errors).toEqual([]);
  const files = [suite, ...project.files.filter((file) => /questionnaires?\.ts$/i.test(file))];
  expect(compile(files, WITH_NODE, files)).toEqual([]);
});

await import(suite);
