// Tests the default checks of a guard, by compiling and running a suite against the output.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, it } from "vitest";
import {
  allowTypes,
  createExtension,
  createProfile,
  sliceBy,
  toCoreUrl,
  toTestUrl,
} from "../support/definitions.ts";
import { compile, Project, WITH_NODE } from "../support/project.ts";

const project = new Project();
afterAll(() => project.remove());

const createAbsentReasonRules = (element: string) => ({
  [element]: { min: 1 },
  [`${element}.extension`]: sliceBy("value url"),
  [`${element}.extension:reason`]: {
    type: [{ code: "Extension", profile: [toCoreUrl("data-absent-reason")] }],
  },
});

const guide = [
  createProfile(
    "Member",
    "Patient",
    { identifier: { min: 1 }, "identifier.value": { min: 1 } },
    { version: "1.2.0" },
  ),
  createProfile("Born", "Patient", createAbsentReasonRules("birthDate")),
  createProfile("Lab", "Observation", {
    "effective[x]": { min: 1, ...allowTypes("dateTime", "Period") },
  }),
  createProfile("Answers", "QuestionnaireResponse", { questionnaire: { min: 1 } }),
  {
    resourceType: "Questionnaire",
    url: toTestUrl("smoking"),
    status: "active",
    item: [{ linkId: "smokes", type: "boolean" }],
  },
];

const dependency = [
  createExtension("ward", { "value[x]": allowTypes("string") }),
  createExtension("test-record", { "": { isModifier: true }, "value[x]": allowTypes("boolean") }),
  createProfile("Named", "Patient", { name: { min: 1 } }),
  {
    resourceType: "CodeSystem",
    url: toTestUrl("colors"),
    status: "active",
    content: "complete",
    caseSensitive: true,
    concept: [
      { code: "red", display: "Red" },
      { code: "reddish", display: "Reddish" },
      { code: "blue", display: "Blue" },
    ],
  },
  { resourceType: "ValueSet", url: toTestUrl("all-colors"), status: "active" },
];

function writePackage(directory: string, name: string, resources: object[], dependencies = {}) {
  const manifest = { name, version: "1.0.0", fhirVersions: ["4.0.1"], dependencies };
  for (const [file, content] of [["package", manifest], ...resources.entries()])
    project.write(`${directory}/package/${file}.json`, JSON.stringify(content));
  return join(project.root, directory);
}

const packages = [
  join(writePackage("packages/example.base#1.0.0", "example.base", dependency), ".."),
];
const inputs = [writePackage("guide", "example.guide", guide, { "example.base": "1.0.0" })];
const errors = await project.generate(inputs, { packages });
const source = readFileSync(join(import.meta.dirname, "guards/complete-checks.suite.ts"), "utf8");
const suite = project.write("complete-checks.suite.ts", source);

it("compiles the output and its tests", () => {
  expect(errors).toEqual([]);
  expect(compile([suite], WITH_NODE)).toEqual([]);
});

it("generates no type, guard or class for a dependency's unreferenced definitions", () => {
  expect(project.profiles.filter((entry) => entry.url === toTestUrl("Named"))).toEqual([]);
  expect(project.read(join(project.root, "generated/core/dependencies.ts"))).toContain(
    toTestUrl("Named"),
  );
});

it("bundles the displays of codes with the registry, and not with a guard", () => {
  expect(project.bundle('export { registry } from "./generated/registry.ts";')).toContain(
    "Reddish",
  );
  expect(project.bundle('export { isMember } from "./generated/index.ts";')).not.toContain(
    "Reddish",
  );
});

await import(suite);
