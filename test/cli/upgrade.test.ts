// Each archive is the generated/ directory that a released commit wrote for input-profiles/ or a part
// of it. Their manifests have format 1.

import { existsSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { extract } from "tar";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { projectRoot } from "../support/corpus.ts";
import { createScratchDirectory, readJson } from "../support/generated.ts";
import { compile } from "../support/project.ts";
import { runCli } from "./support.ts";

/** One of each kind of name and path that the manual shows. */
const DOCUMENTED_IMPORTS = `
  export {
    decimal, nonEmpty, parseJson, readBundle, referenceTo, stringifyJson, transaction, ValidationError,
    type Issue, type NonEmpty, type Options, type RegisteredProfile, type Registry,
    type RegistryOptions, type ValidationResult,
    assertVBCMessageHeader, defineVBCMessageHeader, validateVBCMessageHeader, VBCMessageHeaderProfile,
  } from "./generated/index.js";
  export { isVBCMessageHeader, type VBCMessageHeaderInput } from "./generated/one-medical/index.js";
  export type { VBCMessageHeader } from "./generated/one-medical/VBCMessageHeader.js";
  export {
    assertPatient, definePatient, isPatient, validatePatient, PatientProfile, type Patient,
    type PatientInput, AdministrativeGenderCodes, isAdministrativeGenderCode,
    type AdministrativeGenderCode,
  } from "./generated/core/4.0/index.js";
  export { registry } from "./generated/registry.js";
  export { exampleOfPatient, exampleOfVBCMessageHeader } from "./generated/examples.js";`;

describe.each(["84b79dd", "2f500ff"])("the output of %s, generated again in place", (commit) => {
  const root = createScratchDirectory("upgrade");
  const outputDirectory = join(root, "generated");
  const userFile = "runtime/notes.md";
  let stderr: string;

  beforeAll(async () => {
    await extract({ file: join(import.meta.dirname, `output-${commit}.tar.gz`), cwd: root });
    expect(existsSync(join(outputDirectory, "runtime/index.ts"))).toBe(true);
    writeFileSync(join(outputDirectory, userFile), "The user's own file.");
    const inputs = join(projectRoot, "input-profiles/one-medical");
    const result = await runCli(["generate", inputs, "--examples", "--out", outputDirectory]);
    expect(result.code, result.stderr).toBe(0);
    stderr = result.stderr;
  });
  afterAll(() => rmSync(root, { recursive: true }));

  it("has the documented names, and reports no rename", () => {
    const app = join(root, "app.ts");
    writeFileSync(app, DOCUMENTED_IMPORTS);
    expect(compile([app], {}, [app])).toEqual([]);
    expect(stderr).not.toContain("renamed");
  });

  it("removes the copied files, and keeps the user's own", () => {
    const present = readdirSync(outputDirectory, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map(({ parentPath, name }) =>
        relative(outputDirectory, join(parentPath, name)).replaceAll("\\", "/"),
      );
    const { formatVersion, files } = readJson(join(outputDirectory, "manifest.json"));
    expect(formatVersion).toBe(1);
    expect(present.sort()).toEqual([...files, "manifest.json", userFile].sort());
    expect(readdirSync(join(outputDirectory, "runtime"))).toEqual(["notes.md"]);
  });
});
