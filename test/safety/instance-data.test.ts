// The command line prints and publishes no instance data but declared examples.

import { describe, expect, it } from "vitest";
import { enterProject, readContents, runCli } from "../cli/support.ts";
import { prefixPaths, type Files } from "../packages/fixtures.ts";
import { createInvariant, createProfile, toTestUrl } from "../support/definitions.ts";

describe("validate", () => {
  const swapped = {
    resourceType: "Patient",
    id: "Secret_Amy",
    gender: "1987-02-20",
    birthDate: "123-45-6789",
    telecom: [{ system: "secret@example.org", value: "email" }],
  };

  it.each([
    ["a.json", JSON.stringify(swapped), "Patient.gender"],
    ["a.json", '{"resourceType":"Patient","name":[{"family":Secret}]}', "a.json"],
    ["a.ndjson", "Secret,1987-02-20,123-45-6789\n", "a.ndjson"],
    [
      "a.xml",
      '<Patient xmlns="http://hl7.org/fhir"><active value="Secret"/></Patient>',
      "Patient.active",
    ],
    ["a.xml", '<Patient xmlns="http://hl7.org/fhir"><id value="&Secret;"/></Patient>', "a.xml"],
  ])("quotes no value of %s with %s", async (file, content, expected) => {
    enterProject({ [file]: content });
    const { code, stdout, stderr } = await runCli(`validate ${file}`);
    expect([code, stdout]).toEqual([1, expect.stringContaining(expected)]);
    expect(stdout + stderr).not.toMatch(/secret|1987|6789/i);
  });

  it("quotes a near miss of a code", async () => {
    enterProject({ "a.json": { resourceType: "Patient", gender: "femal" } });
    expect((await runCli("validate a.json")).stdout).toContain('found "femal"');
  });
});

describe("an instance among the inputs", () => {
  // The generator cannot solve the invariant, so an example has to come from an instance.
  const rules = {
    identifier: { min: 1 },
    "identifier.value": {
      min: 1,
      ...createInvariant("id-1", "substring(0, 4).toInteger() * 7 = 30247"),
    },
  };
  const insured = createProfile("Insured", "Patient", rules);
  const instance = {
    resourceType: "Patient",
    id: "amy",
    meta: { profile: [toTestUrl("Insured")] },
    identifier: [{ value: "4321-Secret" }],
  };
  const createGuide = (declaration: object): object => ({
    resourceType: "ImplementationGuide",
    url: toTestUrl("guide"),
    definition: { resource: [{ reference: { reference: "Patient/amy" }, ...declaration }] },
  });
  const loose = { "insured.json": insured, "amy.json": instance };
  const manifest = { name: "example.guide", version: "1.0.0", fhirVersions: ["4.0.1"] };
  const packaged = { "package/package.json": manifest, "package/insured.json": insured };

  it.each<[string, boolean, Files]>([
    ["beside the definitions", false, loose],
    [
      "that a guide lists as no example",
      false,
      { ...loose, "guide.json": createGuide({ exampleBoolean: false }) },
    ],
    ["at the root of a package", false, { ...packaged, "package/amy.json": instance }],
    [
      "that a guide declares as an example",
      true,
      { ...loose, "guide.json": createGuide({ exampleCanonical: toTestUrl("Insured") }) },
    ],
    ["in example/ of a package", true, { ...packaged, "package/example/amy.json": instance }],
    [
      "in input/examples/ of a project",
      true,
      {
        "ig.ini": "[IG]",
        "input/resources/insured.json": insured,
        "input/examples/amy.json": instance,
      },
    ],
  ])("%s is published: %s", async (_, isPublished, files) => {
    enterProject(prefixPaths("guide", files));
    for (const [command, directory] of [
      ["docs", "site"],
      ["generate --examples", "output"],
    ] as const) {
      expect(await runCli(`${command} guide --out ${directory}`)).toMatchObject({ code: 0 });
      expect(JSON.stringify(readContents(directory)).includes("Secret"), command).toBe(isPublished);
    }
  });
});
