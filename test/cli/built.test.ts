// The build bundles the generator, so each file that it locates by `import.meta` is checked here.

import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { buildProfile } from "../packages/fixtures.ts";
import { projectRoot } from "../support/corpus.ts";
import { enterProject } from "./support.ts";

function runBuiltCli(...args: string[]): { status: number | null; output: string } {
  const main = join(projectRoot, "dist/cli/main.js");
  const { status, stdout, stderr } = spawnSync(process.execPath, [main, ...args], {
    encoding: "utf8",
  });
  return { status, output: stdout + stderr };
}

it("finds the templates, the catalog, the embedded packages and lazily loaded libraries", () => {
  enterProject({
    "input-profiles/guide/named.json": buildProfile("Named"),
    "patient.xml": '<Patient xmlns="http://hl7.org/fhir"><active value="true"/></Patient>',
    "malformed.json": '{ "resourceType": "Patient", }',
  });
  expect(runBuiltCli("generate")).toMatchObject({ status: 0 });
  expect(existsSync("generated/guide/Named.ts")).toBe(true);
  expect(runBuiltCli("validate", "patient.xml", "malformed.json", "--profile", "Named")).toEqual({
    status: 1,
    output: expect.stringMatching(/Patient\.name[^]*JSON allows no comma before "}"/),
  });
});
