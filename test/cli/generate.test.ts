import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import { describeUnchecked } from "../../generator/cli/generate/summary.ts";
import { buildProfile, buildTgz, hl7, toUrl, type Files } from "../packages/fixtures.ts";
import { projectRoot } from "../support/corpus.ts";
import {
  createDifferential,
  createPeriodProfile,
  enterProject,
  readGeneratedProfiles,
  readState,
  runCli,
  stackTrace,
} from "./support.ts";

const validProfileFiles = { "input-profiles/guide/good.json": createPeriodProfile("Good") };
const getGuidePath = (name: string) => join("input-profiles", "guide", name);
const listProfileNames = () => readGeneratedProfiles().map(({ name }) => name);

const cacheDirectory = mkdtempSync(join(tmpdir(), "profilegen-"));
afterAll(() => rmSync(cacheDirectory, { recursive: true }));

/** Enters a project with the output of `validProfileFiles`, plus `files`. */
async function enterGenerated(files: Files = {}) {
  const cachedOutput = join(cacheDirectory, "generated");
  const root = enterProject({ ...validProfileFiles, ...files });
  if (!existsSync(cachedOutput))
    await runCli(["generate", getGuidePath("good.json"), "--out", cachedOutput]);
  cpSync(cachedOutput, "generated", { recursive: true });
  return root;
}

describe("generate", () => {
  it("turns input-profiles into generated, and a second run modifies no file", async () => {
    enterProject(validProfileFiles);
    const first = await runCli("generate");
    expect(first).toMatchObject({ code: 0, stdout: "" });
    expect(first.stderr).toMatch(
      /^Imports end in \.js, .*\nGenerated \d profiles? in generated: \d+ files written\.\n$/,
    );
    expect(readGeneratedProfiles()).toMatchObject([
      { url: toUrl("Good"), module: "guide/Good.ts" },
    ]);

    const before = readState("generated");
    expect((await runCli("generate")).stderr).toMatch(/0 files written, \d+ unchanged/);
    expect(readState("generated")).toEqual(before);
  });

  it("repairs files that a power loss has left empty", async () => {
    await enterGenerated();
    const { contents } = readState("generated");
    for (const path of ["guide/Good.ts", "core/4.0/index.ts"])
      writeFileSync(`generated/${path}`, "");
    expect((await runCli("generate")).stderr).toContain("2 files written");
    expect(readState("generated").contents).toEqual(contents);
  });

  it("removes the file of a deleted profile, and keeps the user's files", async () => {
    await enterGenerated({ "generated/guide/mine.ts": "mine" });
    writeFileSync(getGuidePath("good.json"), JSON.stringify(createPeriodProfile("Better")));
    expect((await runCli("generate")).stderr).toContain("1 removed");
    expect(existsSync("generated/guide/Good.ts")).toBe(false);
    expect(readFileSync("generated/guide/mine.ts", "utf8")).toBe("mine");
  });

  it("does not overwrite an app's files", async () => {
    await enterGenerated({ "app/package.json": { name: "app" } });
    cpSync("generated/guide", "app/guide", { recursive: true });
    const { contents } = readState("app");
    const { code, stderr } = await runCli("generate --out app");
    expect(code).toBe(2);
    expect(stderr).toContain(`another directory with --out:\n  ${join("app", "package.json")}\n`);
    expect(readState("app").contents).toEqual(contents);
  });

  it("selects profiles with --only", async () => {
    await enterGenerated({
      "input-profiles/guide/second.json": createPeriodProfile("Second"),
      "input-profiles/guide/third.json": createPeriodProfile("Third"),
    });
    await runCli(`generate --only Second --only ${toUrl("Good")}`);
    expect(listProfileNames()).toEqual(["Good", "Second"]);
    expect(await runCli("generate --only Fourth")).toMatchObject({ code: 2 });
  });

  it("finds a base in --packages, and reads loose files as --fhir-version", async () => {
    await enterGenerated({
      "vendor/base.tgz": buildTgz({
        "package/package.json": { name: "org.base", version: "1.0.0", fhirVersions: ["5.0.0"] },
        "package/base.json": createPeriodProfile("Base"),
      }),
      "loose/child.json": createPeriodProfile("Child", { baseDefinition: toUrl("Base") }),
    });
    await runCli("generate loose org.base@1.0.0 --packages vendor --fhir-version 5.0");
    expect(readGeneratedProfiles()).toMatchObject([
      { name: "Child", fhirVersion: "5.0" },
      { name: "Base", fhirVersion: "5.0" },
    ]);
  });

  it("summarizes unchecked rules, which --strict makes errors", async () => {
    const binding = { strength: "required", valueSet: toUrl("absent") };
    await enterGenerated({
      "input-profiles/guide/bound.json": createPeriodProfile("Bound", {
        type: "Coding",
        baseDefinition: `${hl7}/StructureDefinition/Coding`,
        ...createDifferential({ path: "Coding.code", binding }),
      }),
    });
    const strict = await runCli("generate --strict");
    expect(strict.code).toBe(1);
    expect(strict.stderr).toMatch(/^error: .*bound\.json.*Coding\.code.*example\.org\/absent/);

    const lenient = await runCli("generate");
    expect(lenient.code).toBe(0);
    expect(lenient.stderr).toMatch(/1 rule in 1 profile cannot be checked.*\n +1 .*org\/absent/);
  });

  it("groups reasons that differ only in a URL", () => {
    const reasons = ["no parser", "value set http://a.org/x is gone", "value set urn:y is gone"];
    expect(describeUnchecked([{ unchecked: reasons.map((reason) => ({ reason })) }])).toEqual([
      "3 rules in 1 profile cannot be checked (manifest.json lists each):",
      "      2  value set <url> is gone",
      "      1  no parser",
      expect.stringMatching(/up to 2 of them .*fhir-profilegen terminology/),
    ]);
  });

  it.each([
    ["is missing", undefined, "The output needs @types/fhir, which is not installed."],
    ["supports only STU3", "3.0.2", "@types/fhir 3.0.2, an old STU3-only release, is installed"],
  ])("prints the install command if @types/fhir %s", async (_, version, message) => {
    await enterGenerated({ "node_modules/@types/fhir/package.json": { version } });
    if (!version) rmSync("node_modules", { recursive: true });
    const { code, stderr } = await runCli("generate");
    expect(code).toBe(0);
    expect(stderr).toContain(`warning: ${message}`);
    expect(stderr).toContain("npm install --save-dev --save-exact @types/fhir@0.0.44");
  });
});

describe("generate --check", () => {
  it("passes current output, whatever its line endings", async () => {
    await enterGenerated();
    const text = readFileSync("generated/index.ts", "utf8");
    writeFileSync("generated/index.ts", text.replaceAll("\n", "\r\n"));
    expect(await runCli("generate --check")).toMatchObject({ code: 0 });
  });

  it("lists the stale files and writes nothing", async () => {
    await enterGenerated();
    writeFileSync(getGuidePath("good.json"), JSON.stringify(createPeriodProfile("Better")));
    const before = readState("generated");
    const { code, stderr } = await runCli("generate --check");
    expect(code).toBe(1);
    expect(stderr).toContain("missing: guide/Better.ts");
    expect(stderr).toContain("differs: guide/index.ts");
    expect(stderr).toContain("obsolete: guide/Good.ts");
    expect(readState("generated")).toEqual(before);
  });
});

describe("a broken profile", () => {
  const createBrokenFiles = (rest: object) => ({
    "input-profiles/guide/bad.json": buildProfile("Bad", rest),
  });
  const malformed = `{"resourceType": "StructureDefinition",\n "url": "${toUrl("Bad")}",\n "name" "Bad"}`;
  const cases: [string, Files, string, RegExp][] = [
    ["malformed JSON", { "input-profiles/guide/bad.json": malformed }, "", /line 3, column 9/],
    [
      "a missing base",
      createBrokenFiles({ baseDefinition: toUrl("Absent") }),
      "Patient: ",
      /base .*Absent/,
    ],
    [
      "a cycle of bases",
      {
        ...createBrokenFiles({ baseDefinition: toUrl("Worse") }),
        "input-profiles/guide/worse.json": buildProfile("Worse", { baseDefinition: toUrl("Bad") }),
      },
      "Patient: ",
      /cycle.*Worse/,
    ],
    [
      "a path that the base lacks",
      createBrokenFiles(createDifferential({ path: "Patient.nmae", min: 1 })),
      "Patient.nmae: ",
      /has no .*nmae/,
    ],
    [
      "a widened cardinality",
      createBrokenFiles(createDifferential({ path: "Patient.gender", max: "*" })),
      "Patient.gender: ",
      /\*.*1/,
    ],
  ];

  it.each(cases)(
    "%s is reported, and the output is unchanged",
    async (_, files, element, cause) => {
      await enterGenerated(files);
      const before = readState("generated");
      const { code, stdout, stderr } = await runCli("generate");
      const prefix = `error: ${getGuidePath("bad.json")}: ${toUrl("Bad")}: ${element}`;
      expect({ code, stdout }).toEqual({ code: 1, stdout: "" });
      expect(stderr).toContain(prefix);
      expect(stderr.split(prefix)[1]!.split("\n")[0]).toMatch(cause);
      expect(stderr).toContain("Nothing was written.");
      expect(stderr).not.toMatch(stackTrace);
      expect(readState("generated")).toEqual(before);
    },
  );

  it("is shown with all others, and omitted by --skip-broken", async () => {
    await enterGenerated({
      ...cases[0]![1],
      "input-profiles/guide/orphan.json": buildProfile("Orphan", {
        baseDefinition: toUrl("Absent"),
      }),
      "input-profiles/guide/second.json": createPeriodProfile("Second"),
    });
    const { code, stderr } = await runCli("generate --skip-broken");
    expect(code).toBe(0);
    expect(stderr.match(/^error: /gm)).toHaveLength(2);
    expect(listProfileNames()).toEqual(["Good", "Second"]);
  });
});

describe("invalid usage", () => {
  it.each([
    ["", "Usage: fhir-profilegen"],
    ["genrate", "Did you mean generate?"],
    ["generate --skip-brokn", "Did you mean --skip-broken?"],
    ["generate --format java", "Allowed choices are ts, js"],
    ["generate --fhir-version R4", "3.0, 4.0, 4.3, 5.0"],
    ["generate --out", "argument missing"],
    ["generate --out=", "--out must not be empty"],
    ["generate --check --watch", "cannot be used with"],
    ["generate absent.json", "absent.json does not exist"],
    ["generate org.absent@1.0.0", "--download"],
    ["generate --download --registry localhost", "not a URL"],
    ["generate --out input-profiles/guide/good.json", "is not a directory"],
    ["validate", "missing required argument"],
  ])("`%s` exits with 2", async (args, message) => {
    enterProject(validProfileFiles);
    const { code, stdout, stderr } = await runCli(args);
    expect({ code, stdout }).toEqual({ code: 2, stdout: "" });
    expect(stderr).toContain(message);
    expect(stderr).not.toMatch(stackTrace);
  });
});

it("runs as a program, with its streams and exit code", () => {
  const root = enterProject({});
  const main = join(projectRoot, "generator/cli/main.ts");
  const { status, stdout, stderr } = spawnSync(process.execPath, [main, "validate", "-"], {
    cwd: root,
    input: '{"resourceType": "Patient", "active": 1}',
    encoding: "utf8",
  });
  expect(status).toBe(1);
  expect(stdout).toContain("error: Patient.active");
  expect(stderr).toMatch(/^Checked 1 resource: 0 valid, 1 invalid\./);
});
