import { describe, expect, it } from "vitest";
import { InputError, loadProfiles } from "../../generator/index.ts";
import { listBuiltInKeys } from "../../generator/runtime/api/rule-keys.ts";
import { buildPackage, buildProfile, prefixPaths } from "../packages/fixtures.ts";
import { createInvariant } from "../support/definitions.ts";
import { importGenerated, readJson } from "../support/generated.ts";
import { createDifferential, enterProject, runCli } from "./support.ts";

const patient = { resourceType: "Patient", name: [{ text: "A" }] };
const project = {
  "fhir-profilegen.config.json": { rules: { "dom-6": "error" }, generate: { inputs: ["defs"] } },
  "defs/named.json": buildProfile("Named"),
  "a.json": patient,
};

describe("the severity of rules", () => {
  it("comes from the configuration in validate, and is overridden by --rule", async () => {
    enterProject(project);
    const strict = await runCli("validate a.json");
    expect(strict).toMatchObject({ code: 1, stdout: expect.stringContaining("dom-6") });
    const quiet = await runCli("validate a.json --rule other-1=error --rule dom-6=off");
    expect(quiet).toMatchObject({ code: 0, stdout: expect.not.stringContaining("dom-6") });
  });

  it("has its key shown by validate", async () => {
    enterProject({
      "a.json": { resourceType: "Patient", extension: [{ url: "urn:a", valueCode: "a" }] },
    });
    expect((await runCli("validate a.json")).stdout).toContain("[unchecked, unknown-extension");
  });

  it.each(["validate a.json", "generate"])("warns of an unknown key in %s", async (command) => {
    const rules = { dom6: "error", "far-from-all": "off" };
    enterProject({
      ...project,
      "fhir-profilegen.config.json": { rules, generate: { inputs: ["defs"] } },
    });
    const { code, stderr } = await runCli(command);
    expect(code).toBe(0);
    expect(stderr.match(/^warning: .*/gm)).toEqual([
      expect.stringMatching(/"dom6".*Did you mean "dom-6"\?$/),
      expect.stringMatching(/"far-from-all", so setting it has no effect\.$/),
    ]);
  });

  it.each(["validate a.json", "report a.json", "generate", "schema defs"])(
    "rejects a misspelt built-in key in %s",
    async (command) => {
      const rules = { "unknown-extention": "error" };
      enterProject({
        ...project,
        "fhir-profilegen.config.json": { rules, generate: { inputs: ["defs"] } },
      });
      const { code, stderr } = await runCli(command);
      expect(code).toBe(2);
      expect(stderr).toMatch(/"unknown-extention"\. Did you mean "unknown-extension"\?\n$/);
    },
  );

  it("rejects a misspelt built-in key in loadProfiles and validate", async () => {
    const registry = await loadProfiles({ inputs: [] });
    for (const key of ["unknwon-code", "extensibel", "unknownCode", "unknown-extensions"]) {
      const rules = { [key]: "error" } as const;
      expect(() => registry.validate(patient, { rules })).toThrow(`"${key}". Did you mean`);
      await expect(loadProfiles({ inputs: [], rules })).rejects.toThrow(InputError);
    }
    for (const key of [...listBuiltInKeys(), "attachment-1", "bundle-time", "gln-length"])
      expect(registry.validate(patient, { rules: { [key]: "off" } }).valid).toBe(true);
  });

  it("recognizes the invariants of inputs, dependencies and the specification", async () => {
    const createProfileWithKey = (key: string) =>
      buildProfile(key, createDifferential({ path: "Patient", ...createInvariant(key, "true") }));
    enterProject({
      ...prefixPaths("app", buildPackage("org.app", "1.0.0", { "org.lib": "1.0.0" })),
      ...prefixPaths("deps/lib", buildPackage("org.lib", "1.0.0")),
      "app/package/own.json": createProfileWithKey("own-1"),
      "deps/lib/package/lib.json": createProfileWithKey("lib-1"),
      "a.json": patient,
    });
    const flags = ["own-1", "lib-1", "obs-6", "display", "lib-2"].map((key) => `--rule ${key}=off`);
    const { stderr } = await runCli(
      `validate a.json --definitions app --packages deps ${flags.join(" ")}`,
    );
    expect(stderr.match(/(?<=has the key )"[^"]*"/g)).toEqual(['"lib-2"']);
  });

  it("must be one of the four severities", async () => {
    enterProject(project);
    const { code, stderr } = await runCli("validate a.json --rule dom-6");
    expect([code, stderr]).toEqual([2, expect.stringContaining("KEY=off")]);
  });

  it("is the default of generated code, and is overridden by the option", async () => {
    enterProject(project);
    expect(await runCli("generate")).toMatchObject({ code: 0 });
    const outputDirectory = `${process.cwd()}/generated`;
    const { guards } = await importGenerated(
      outputDirectory,
      readJson(`${outputDirectory}/manifest.json`),
    );
    const { is, validate } = [...guards.values()].at(-1)!;
    expect(is(patient)).toBe(false);
    expect(validate(patient, { rules: { "dom-6": "warning" } }).valid).toBe(true);
    expect(validate(patient, { rules: { other: "off" } }).valid).toBe(false);
    expect(() => validate(patient, { rules: { extensibel: "error" } })).toThrow(TypeError);
  });
});
