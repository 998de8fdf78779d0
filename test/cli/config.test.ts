import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv } from "ajv";
import { describe, expect, it } from "vitest";
import { loadSettings } from "../../generator/cli/generate/settings.ts";
import { createProgram } from "../../generator/cli/program.ts";
import { Terminal } from "../../generator/cli/terminal.ts";
import { buildProfile, toUrl } from "../packages/fixtures.ts";
import { projectRoot } from "../support/corpus.ts";
import {
  createPeriodProfile,
  enterProject,
  readGeneratedProfiles,
  runCli,
  stackTrace,
} from "./support.ts";

const file = "fhir-profilegen.config.json";
const terminal = new Terminal(process);
const schema = JSON.parse(readFileSync(join(projectRoot, "config.schema.json"), "utf8"));

describe("the configuration", () => {
  it("sets the options of generate that have no flag", async () => {
    const generate = {
      inputs: ["defs"],
      out: "src/fhir",
      header: "Copyright Example",
      packageName: "@example/fhir",
      names: { [toUrl("Good")]: "Renamed" },
    };
    enterProject({ [file]: { generate }, "defs/good.json": createPeriodProfile("Good") });
    expect(await runCli("generate")).toMatchObject({ code: 0 });
    expect(readGeneratedProfiles("src/fhir")).toMatchObject([{ name: "Renamed" }]);
    expect(readFileSync("src/fhir/defs/Renamed.ts", "utf8")).toMatch(/^\/\/ Copyright Example\n/);
    expect(JSON.parse(readFileSync("src/fhir/package.json", "utf8")).name).toBe("@example/fhir");
  });

  it("resolves paths against its directory, with either separator, and is overridden by flags", async () => {
    const generate = { inputs: ["fhir\\defs", "org.a@1.0.0"], out: "../out", only: ["A"] };
    enterProject({ "app/c.json": { fhirVersion: "5.0", packages: ["vendor"], generate } });
    expect(await loadSettings([], { config: "app/c.json" }, terminal)).toMatchObject({
      inputs: [join("app", "fhir", "defs"), "org.a@1.0.0"],
      out: "out",
      packages: [join("app", "vendor")],
      fhirVersion: "5.0",
      only: ["A"],
    });
    const flags = { out: "o", packages: ["p"], fhirVersion: "3.0", only: ["B"] } as const;
    expect(await loadSettings(["i"], { config: "app/c.json", ...flags }, terminal)).toMatchObject({
      inputs: ["i"],
      ...flags,
    });
  });

  it("applies the inputs and names of generate to validate, also with a byte-order mark", async () => {
    const config = {
      generate: { inputs: ["defs"], names: { [toUrl("Named")]: "Renamed" } },
      validate: { profile: "Renamed", format: "json" },
    };
    enterProject({
      [file]: `\ufeff${JSON.stringify(config)}`,
      "defs/named.json": buildProfile("Named"),
      "a.json": { resourceType: "Patient" },
    });
    expect(JSON.parse((await runCli("validate a.json")).stdout).valid).toBe(false);
  });

  it.each([
    [
      { generate: { skipBrokn: true } },
      'generate.skipBrokn is not an option. Did you mean "skipBroken"?',
    ],
    [{ "fhir-version": "4.0" }, 'Did you mean "fhirVersion"?'],
    [{ strict: true }, 'strict is not an option. It belongs in "generate".'],
    [{ generate: { packages: [] } }, "It belongs at the top level."],
    [{ validate: { colour: true } }, "Valid options: definitions, defaultProfile,"],
    [{ fhirVersion: 4 }, 'fhirVersion must be one of "3.0", "4.0", "4.3", "5.0", but is 4.'],
    [{ generate: { inputs: "defs" } }, 'generate.inputs must be an array, but is "defs".'],
    [{ generate: { names: { "http://a/b": "" } } }, "generate.names.http://a/b must not be empty."],
    [{ rules: { "dom-6": "never" } }, 'rules.dom-6 must be one of "error", "warning"'],
    [[], "The configuration must be an object, but is an array."],
    ['{\n  "download": true,\n}', "line 3, column 1: JSON allows no comma"],
  ])("is rejected if it is %j", async (config, message) => {
    enterProject({ [file]: config });
    const { code, stderr } = await runCli("generate");
    expect(code).toBe(2);
    expect(stderr).toContain(file);
    expect(stderr).toContain(message);
    expect(stderr).not.toMatch(stackTrace);
  });

  it("must exist if --config names it", async () => {
    enterProject({});
    expect(await runCli("generate --config absent.json")).toMatchObject({
      code: 2,
      stderr: "error: The configuration absent.json does not exist.\n",
    });
  });

  it("has a valid schema, with a key and the same choices for each flag", () => {
    expect(new Ajv().validateSchema(schema)).toBe(true);
    const { commands } = createProgram({ terminal, signal: undefined, exitCode: 0 });
    for (const command of commands.filter((candidate) => candidate.name() in schema.properties)) {
      const keys = { ...schema.properties, ...schema.properties[command.name()].properties };
      for (const option of command.options) {
        const key = option.attributeName();
        if (["check", "watch", "config", "rule", "update"].includes(key)) continue;
        expect(keys, command.name()).toHaveProperty(key);
        expect(keys[key].enum).toEqual(option.argChoices);
      }
    }
  });
});
