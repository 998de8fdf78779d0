import { join } from "node:path";
import js from "@eslint/js";
import { ESLint, type Linter } from "eslint";
import tseslint from "typescript-eslint";
import { afterAll, beforeAll, expect, it } from "vitest";
import { buildProfile } from "../../packages/fixtures.ts";
import { projectRoot } from "../../support/corpus.ts";
import { compile, ES2017, Project } from "../../support/project.ts";

const project = new Project();
const { files } = project;

beforeAll(async () => {
  const constraint = [
    "name.family.all(matches('^.+ (?<last>.)$'))",
    "name.text.all(replaceMatches('a.', 'b').length() > 1)",
  ].map((expression, index) => ({
    key: `re-${index}`,
    severity: "error",
    human: "Form",
    expression,
  }));
  const matching = buildProfile("Matching", {
    differential: { element: [{ path: "Patient", constraint }] },
  });
  const guide = project.write("guide/matching.json", JSON.stringify(matching));
  expect(await project.generate([guide, join(projectRoot, "input-profiles/oncofair")])).toEqual([]);
});
afterAll(() => project.remove());

it("compiles for the target ES2017, with the declarations that it imports", () => {
  const options = { ...ES2017, skipLibCheck: false, noFallthroughCasesInSwitch: true };
  expect(compile(files, options)).toEqual([]);
});

it("passes typescript-eslint's recommended rules, with no unused directive", async () => {
  const eslint = new ESLint({
    cwd: projectRoot,
    overrideConfigFile: true,
    overrideConfig: [
      js.configs.recommended,
      ...(tseslint.configs.recommended as Linter.Config[]),
      { linterOptions: { reportUnusedDisableDirectives: "error" } },
    ],
  });
  const problems = (await eslint.lintFiles(files)).flatMap(({ filePath, messages }) =>
    messages.map(({ line, message }) => `${filePath}:${line} ${message}`),
  );
  expect(problems).toEqual([]);
});
