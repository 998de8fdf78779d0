import { expect, it } from "vitest";
import { diff } from "../../../generator/index.ts";
import { enterProject, runCli, stackTrace } from "../../cli/support.ts";
import {
  allowProfiles,
  allowTypes,
  createExtension,
  createInvariant,
  createProfile,
  toTestUrl,
} from "../../support/definitions.ts";
import { createGuide, HOSTILE, toFiles } from "../docs/fixtures.ts";

const loose = createProfile("loose", "Patient", {});
const strict = createProfile("strict", "Patient", { name: { min: 1 } });
const project = {
  ...toFiles("v1", [loose, strict]),
  ...toFiles("v2", [{ ...loose, differential: strict.differential }, strict]),
  ...toFiles("less", [loose]),
};

it.each([
  ["v1 v2", 0],
  ["v1 v2 --fail-on narrows", 1],
  ["v1 v2 --fail-on widens", 0],
  ["v2 v1 --fail-on widens", 1],
  ["v1 v1 --fail-on any", 0],
  ["v1 v2 --fail-on any --profile strict", 0],
  ["v1 less --fail-on narrows --profile strict", 1],
  ["less v1 --fail-on widens", 0],
  ["less v1 --fail-on any", 1],
  ["v1/loose.json v1/strict.json --fail-on narrows", 1],
  ["v1/loose.json v1/strict.json --fail-on widens", 0],
])("diff %s exits with %i", async (args, code) => {
  enterProject(project);
  expect(await runCli(`diff ${args}`)).toMatchObject({ code, stderr: "" });
});

it("prints as JSON what the library returns, with the options of the configuration", async () => {
  const config = { diff: { format: "json", failOn: "narrows", profile: toTestUrl("loose") } };
  enterProject({ ...project, "fhir-profilegen.config.json": config });
  const { code, stdout } = await runCli("diff v1 v2");
  const changes = [
    { element: "Patient.name", aspect: "min", left: 0, right: 1, effect: "narrows" },
  ];
  const profiles = [{ url: toTestUrl("loose"), status: "changed", metadata: [], changes }];
  expect([code, JSON.parse(stdout)]).toEqual([1, { profiles, dependencies: [] }]);
  expect(await diff("v1", "v2", { profile: "loose" })).toStrictEqual(JSON.parse(stdout));
});

it.each([
  ["v1 nowhere", 2, "nowhere"],
  ["v1 v2 --profile nobody", 2, "nobody"],
  ["v1 v2 --fail-on all", 2, "narrows, widens, any"],
  ["v1 broken", 1, "nose"],
])("diff %s reports the error", async (args, code, cause) => {
  enterProject({
    ...project,
    ...toFiles("broken", [createProfile("loose", "Patient", { nose: {} })]),
  });
  const result = await runCli(`diff ${args}`);
  expect(result).toMatchObject({ code, stdout: "", stderr: expect.stringContaining(cause) });
  expect(result.stderr).not.toMatch(stackTrace);
});

it("escapes the text of definitions", async () => {
  enterProject({
    ...toFiles("old", createGuide("plain")),
    ...toFiles("new", createGuide(HOSTILE)),
  });
  const print = async (format: string) =>
    (await runCli(`diff old new --profile Child --format ${format}`)).stdout;
  const [text, markdown] = [await print("text"), await print("markdown")];
  expect(text).toContain("\\u001b[2J");
  expect(text + markdown).not.toContain("\x1b");
  expect(markdown).toContain("@all");
  const outsideCode = markdown.replace(/(?<!`)(`+)(?!`).*?(?<!`)\1(?!`)/g, "");
  expect(outsideCode).not.toMatch(/<img|@all|\]\(|`|^# /m);
  expect(JSON.parse(await print("json")).profiles[0].metadata[0].right).toBe(HOSTILE);
});

it("shows both expressions of an invariant for one profile, and a replaced parent", async () => {
  const createRelease = (expression: string, parent: string) => [
    loose,
    strict,
    createProfile(
      "child",
      "Patient",
      { "": createInvariant("i-1", expression) },
      { baseDefinition: toTestUrl(parent) },
    ),
  ];
  enterProject({
    ...toFiles("old", createRelease("gender.exists()", "loose")),
    ...toFiles("new", createRelease("active.exists()", "strict")),
  });
  const { stdout } = await runCli("diff old new --profile child");
  expect(stdout).toMatch(/was gender\.exists\(\)\n +now active\.exists\(\)\n/);
  expect(stdout).toMatch(
    /^Replaced parents.*\n {2}- Child now derives from Strict \(was Loose\)$/m,
  );
});

it("lists changes that affect every resource first, with TypeScript names", async () => {
  const createRelease = (changed: boolean) => [
    createExtension("pet-name", {
      "value[x]": changed ? allowTypes("string") : allowTypes("string", "code"),
    }),
    createProfile("my-patient", "Patient", {
      "extension:pet-name": allowProfiles("Extension", "pet-name"),
      "contact.name.family": { min: Number(changed) },
      "telecom.system": { min: Number(changed) },
      birthDate: changed ? { fixedDate: "2000", min: 1 } : { min: 1 },
      "link.other": { mustSupport: changed },
    }),
  ];
  enterProject({ ...toFiles("old", createRelease(false)), ...toFiles("new", createRelease(true)) });
  const { stdout } = await runCli("diff old new --profile my-patient");
  expect(stdout.slice(stdout.indexOf("Narrows")).trimEnd().split("\n")).toEqual([
    "Narrows: breaks code that writes (3)",
    "  - Patient.birthDate must now be 2000",
    "      in MyPatient",
    "  - Patient.telecom.system is now required",
    "      in MyPatient",
    "      also contact.name.family in MyPatient",
    "  - PetName.value[x] may no longer be code",
    "",
    "Flags, warnings and other changes that leave validity alone (1)",
    "  - Patient.link.other is now must-support",
    "      in MyPatient",
  ]);
});
