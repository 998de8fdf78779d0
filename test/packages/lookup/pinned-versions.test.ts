import { describe, expect, it } from "vitest";
import { loadProfiles } from "../../../generator/index.ts";
import { createDifferential, enterProject, runCli } from "../../cli/support.ts";
import {
  buildPackage,
  buildProfile,
  buildValueSet,
  hl7,
  prefixPaths,
  toUrl,
  type Files,
} from "../fixtures.ts";

describe("a guide that names a release of the extension pack", () => {
  const pack = "hl7.fhir.uv.extensions.r4";
  const url = `${hl7}/StructureDefinition/patient-birthTime`;
  const oldPack = prefixPaths("deps/pack", {
    ...buildPackage(pack, "1.0.0"),
    "package/extension.json": buildProfile("BirthTime", {
      url,
      version: "1.0.0",
      kind: "complex-type",
      type: "Extension",
      baseDefinition: `${hl7}/StructureDefinition/Extension`,
      context: [{ type: "element", expression: "Patient" }],
      ...createDifferential({ path: "Extension.value[x]", type: [{ code: "string" }] }),
    }),
  });
  const lib = prefixPaths("deps/lib", buildPackage("org.lib", "1.0.0", { [pack]: "1.0.0" }));

  it.each([
    [{ [pack]: "1.0.0" }, true],
    [{ "org.lib": "1.0.0" }, true],
    [{ "org.lib": "1.0.0", [pack]: "5.3.0-ballot-tc1" }, false],
  ])("with %j takes the old extension: %s", async (dependencies, isOld) => {
    enterProject({
      ...oldPack,
      ...lib,
      ...prefixPaths("app", buildPackage("app", "1.0.0", dependencies)),
    });
    const registry = await loadProfiles({ inputs: ["app"], packages: ["deps"] });
    const patient = { resourceType: "Patient", extension: [{ url, valueString: "noon" }] };
    expect(registry.validate(patient).valid).toBe(isOld);
  });
});

it("checks a claim of any version that a dependency has", async () => {
  enterProject({
    ...prefixPaths("app", buildPackage("app", "1.0.0", { "org.lib": "2.0.0", "org.mid": "1.0.0" })),
    ...prefixPaths("deps/mid", buildPackage("org.mid", "1.0.0", { "org.lib": "1.0.0" })),
    ...prefixPaths("deps/1", buildPackage("org.lib", "1.0.0")),
    ...prefixPaths("deps/2", buildPackage("org.lib", "2.0.0")),
  });
  const registry = await loadProfiles({ inputs: ["app"], packages: ["deps"] });
  expect(registry.get(toUrl("org.lib"))?.version).toBe("2.0.0");
  const nameless = { resourceType: "Patient", meta: { profile: [toUrl("org.lib|1.0.0")] } };
  expect(registry.validate(nameless).valid).toBe(false);
});

describe("a value set that names a version of a code system that is not available", () => {
  const system = toUrl("colours");
  const expansion = { contains: ["red", "blue"].map((code) => ({ system, code })) };
  const buildPatient = (code: string) => ({
    resourceType: "Patient",
    name: [{ text: "a" }],
    maritalStatus: { coding: [{ system, code }] },
  });

  async function check(include: object, rest: object = {}) {
    const binding = { strength: "required", valueSet: toUrl("Colours") };
    const files: Files = {
      "ig/profile.json": buildProfile(
        "Bound",
        createDifferential({ path: "Patient.maritalStatus", binding }),
      ),
      "ig/set.json": buildValueSet("Colours", {
        compose: { include: [{ system, ...include }] },
        ...rest,
      }),
      "ig/system.json": {
        resourceType: "CodeSystem",
        url: system,
        version: "2.0.0",
        content: "complete",
        concept: [{ code: "red" }, { code: "teal" }],
      },
      "blue.json": buildPatient("blue"),
      "teal.json": buildPatient("teal"),
    };
    enterProject(files);
    const { stdout, stderr } = await runCli(
      "validate blue.json teal.json --definitions ig --profile Bound",
    );
    return {
      valid: stdout.match(/\w+(?=\.json: valid)/g),
      warning: /^warning: .*/m.exec(stderr)?.[0],
    };
  }

  it("uses its stored expansion", async () => {
    expect(await check({ version: "1.0.0" }, { expansion })).toEqual({ valid: ["blue"] });
  });

  it("uses its listed codes", async () => {
    expect(await check({ version: "1.0.0", concept: [{ code: "blue" }] })).toEqual({
      valid: ["blue"],
    });
  });

  it("otherwise uses the available version, and warns", async () => {
    const warning = expect.stringContaining(`2.0.0 for ${system}|1.0.0`);
    expect(await check({ version: "1.0.0" })).toEqual({ valid: ["teal"], warning });
  });

  it("uses the requested version if it is available", async () => {
    expect(await check({ version: "2.0.0" }, { expansion })).toEqual({ valid: ["teal"] });
  });
});
