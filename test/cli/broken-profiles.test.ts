import { describe, expect, it } from "vitest";
import { loadProfiles } from "../../generator/index.ts";
import {
  buildPackage,
  buildProfile,
  createDirectory,
  prefixPaths,
  toUrl,
  type Files,
} from "../packages/fixtures.ts";
import { runGenerated } from "../support/generated.ts";
import { createDifferential, enterProject, runCli, stackTrace } from "./support.ts";

const invalidDifferential = createDifferential({ path: "Patient.nickname", min: 1 });
const invalidSnapshot = {
  differential: undefined,
  snapshot: { element: [{ path: "Patient" }, { path: "Patient.a", min: 1 }] },
};
const createPatientClaiming = (canonical: string) => ({
  resourceType: "Patient",
  meta: { profile: [toUrl(canonical)] },
  name: [{ text: "a" }],
});
const wrapInBundle = (resource: object) => ({
  resourceType: "Bundle",
  type: "collection",
  entry: [{ fullUrl: "urn:uuid:0d1c5c8e-3f4e-4b6a-9d7e-2a1b3c4d5e6f", resource }],
});

const cases: [string, Files[string], RegExp][] = [
  ["an invalid differential", buildProfile("Bad", invalidDifferential), /no element nickname/],
  ["an invalid snapshot", buildProfile("Bad", invalidSnapshot), /no element "a"/],
  ["a missing base", buildProfile("Bad", { baseDefinition: toUrl("Gone") }), /Gone was not found/],
  ["a property of the wrong type", buildProfile("Bad", { kind: 1 }), /kind must be/],
  ["malformed JSON", JSON.stringify(buildProfile("Bad")).slice(0, -1), /Malformed JSON/],
];

describe.each(cases)("a profile with %s", (_, brokenProfile, cause) => {
  const instances = {
    "good.json": createPatientClaiming("Good"),
    "bad.json": createPatientClaiming("Bad"),
  };

  it("stops validate, unless --skip-broken makes just its own resources invalid", async () => {
    enterProject({
      ...instances,
      "ig/good.json": buildProfile("Good"),
      "ig/bad.json": brokenProfile,
    });
    const run = (args: string) => runCli(`validate --definitions ig ${args}`);
    expect(await run("bad.json")).toMatchObject({ code: 1, stdout: "" });
    expect(await run("good.json --skip-broken")).toMatchObject({ code: 0 });
    const claimed = await run("bad.json --skip-broken");
    expect(claimed.code).toBe(1);
    expect(claimed.stdout).toMatch(cause);
    const withProfileFlag = await run(`good.json --skip-broken --profile ${toUrl("Bad")}`);
    expect(withProfileFlag.code).toBe(1);
    expect(withProfileFlag.stderr).not.toMatch(stackTrace);
  });

  it("rejects a resource that claims it, if it is in a dependency", async () => {
    const indexEntry = {
      filename: "bad.json",
      resourceType: "StructureDefinition",
      url: toUrl("Bad"),
    };
    enterProject({
      ...prefixPaths("app", buildPackage("org.app", "1.0.0", { "org.lib": "1.0.0" })),
      ...prefixPaths("deps/lib", buildPackage("org.lib", "1.0.0")),
      "deps/lib/package/.index.json": { files: [indexEntry] },
      "deps/lib/package/bad.json": brokenProfile,
      "a.json": wrapInBundle(createPatientClaiming("Bad")),
    });
    const { code, stdout } = await runCli("validate a.json --definitions app --packages deps");
    expect(code).toBe(1);
    expect(stdout).toMatch(cause);
  });
});

describe("a registry with broken profiles", () => {
  const files = {
    "1.json": buildProfile("Two", { version: "1.0.0" }),
    "2.json": buildProfile("Two", { version: "2.0.0", ...invalidDifferential }),
  };
  const createOptions = () => ({ inputs: [createDirectory(files)], skipBroken: true });

  it.each([
    ["loaded", () => loadProfiles(createOptions())],
    ["generated", async () => (await runGenerated(createOptions())).registry],
  ])("distinguishes them from other versions when it is %s", async (_, create) => {
    const registry = await create();
    const results = ["Two|1.0.0", "Two|2.0.0", "Two", "Unknown"].map(
      (canonical) => registry.validate(createPatientClaiming(canonical)).valid,
    );
    expect(results).toEqual([true, false, false, true]);
    expect(registry.get(toUrl("Two|2.0.0"))).toBeUndefined();
  });
});
