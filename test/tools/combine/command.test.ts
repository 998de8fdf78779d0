import { writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { generate, loadProfiles } from "../../../generator/index.ts";
import { enterProject, runCli, stackTrace } from "../../cli/support.ts";
import {
  allowProfiles,
  allowTypes,
  bindTo,
  createCoding,
  createExtension,
  createProfile,
  createValueSet,
  includeCodes,
  toTestUrl,
} from "../../support/definitions.ts";

const started = createProfile("started", "Period", { start: { min: 1 } });
const ended = createProfile("ended", "Period", { end: { min: 1 } });
const files = { "a.json": started, "b.json": ended };

describe("intersect and union", () => {
  it("print a definition that generates, the same each time", async () => {
    enterProject(files);
    const { code, stdout, stderr } = await runCli("intersect a.json b.json");
    expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
    expect((await runCli("intersect a.json b.json")).stdout).toBe(stdout);
    const union = JSON.parse((await runCli("union a.json b.json")).stdout);
    expect([JSON.parse(stdout).name, union.name]).toEqual(["StartedAndEnded", "StartedOrEnded"]);
    expect(union.url).not.toBe(JSON.parse(stdout).url);
    writeFileSync("result.json", stdout);
    const output = await generate({ inputs: ["result.json"] });
    expect(output.diagnostics).toEqual([]);
    expect(output.files.map(({ path }) => path)).toContainEqual(
      expect.stringMatching(/StartedAndEnded\.ts$/),
    );
  });

  it("accept names, and a URL and name from flags or the configuration", async () => {
    const config = { union: { definitions: ["defs"], url: toTestUrl("wide"), name: "Wide" } };
    enterProject({
      "defs/a.json": started,
      "defs/b.json": ended,
      "fhir-profilegen.config.json": config,
    });
    const { stdout } = await runCli(`union started ${toTestUrl("ended")} --name Either`);
    expect(JSON.parse(stdout)).toMatchObject({
      id: "wide",
      url: toTestUrl("wide"),
      name: "Either",
    });
  });

  it("combine two files of one URL and version", async () => {
    enterProject({ "a.json": started, "b.json": { ...ended, url: started.url } });
    const { stdout, stderr } = await runCli("intersect a.json b.json");
    const { element } = JSON.parse(stdout).snapshot;
    expect(element.filter(({ min }: { min: number }) => min === 1)).toHaveLength(2);
    expect(stderr).toBe("");
  });

  /** Two releases of a guide, whose value set and type profile change under the same URLs. */
  function setUpReleases(getVersion: (createRelease: string) => string) {
    const createRelease = (name: string, codes: string[], part: string) => {
      const version = getVersion(name);
      return {
        [`${name}/package.json`]: {
          name: "guide",
          version: `${name}.0.0`,
          fhirVersions: ["4.0.1"],
        },
        [`${name}/codes.json`]: { ...createValueSet("kinds", includeCodes(...codes)), version },
        [`${name}/part.json`]: createProfile("part", "Period", { [part]: { min: 1 } }, { version }),
        [`${name}/main.json`]: createProfile(
          "main",
          "Identifier",
          { "type.coding": bindTo("kinds"), period: allowProfiles("Period", "part") },
          { version: name },
        ),
      };
    };
    enterProject({
      ...createRelease("1", ["a", "b"], "start"),
      ...createRelease("2", ["b", "c"], "end"),
    });
    return async (command: string) => {
      const operands = `${toTestUrl("main")}|1 ${toTestUrl("main")}|2 --definitions 1 --definitions 2`;
      const { stdout, stderr } = await runCli(
        `${command} ${operands} --url ${toTestUrl("result")}`,
      );
      writeFileSync("result.json", stdout);
      const guard = (await loadProfiles({ inputs: ["1", "2", "result.json"] })).get(
        toTestUrl("result"),
      )!;
      const periods = [{ start: "2020" }, { end: "2020" }, { start: "2020", end: "2021" }];
      return {
        stderr,
        codes: ["a", "b", "c", "d"].filter((code) =>
          guard.is({ type: { coding: [createCoding(code)] } }),
        ),
        periods: periods.map((period) => guard.is({ period })),
      };
    };
  }

  it("distinguish the definitions of two releases by version", async () => {
    const combine = setUpReleases((release) => release);
    expect(await combine("intersect")).toEqual({
      stderr: "",
      codes: ["b"],
      periods: [false, false, true],
    });
    expect(await combine("union")).toMatchObject({
      codes: ["a", "b", "c"],
      periods: [true, true, true],
    });
  });

  it("keep the slice of an extension that has changed between releases", async () => {
    const release = (version: string, type: string) => ({
      [`${version}/package.json`]: {
        name: "guide",
        version: `${version}.0.0`,
        fhirVersions: ["4.0.1"],
      },
      [`${version}/note.json`]: createExtension(
        "note",
        { "value[x]": allowTypes(type) },
        { version },
      ),
      [`${version}/main.json`]: createProfile(
        "main",
        "Period",
        { "extension:note": { min: 1, ...allowProfiles("Extension", "note") } },
        { version },
      ),
    });
    enterProject({ ...release("1", "string"), ...release("2", "code") });
    const { stdout } = await runCli(
      `union 1/main.json 2/main.json --definitions 1 --definitions 2 --url ${toTestUrl("result")}`,
    );
    writeFileSync("result.json", stdout);
    const guard = (await loadProfiles({ inputs: ["1", "2", "result.json"] })).get(
      toTestUrl("result"),
    )!;
    const notes = [
      { valueString: "a" },
      { valueCode: "a" },
      { valueBoolean: true },
      { url: toTestUrl("other"), valueCode: "a" },
    ];
    const results = notes.map((note) =>
      guard.is({ extension: [{ url: toTestUrl("note"), ...note }] }),
    );
    expect(results).toEqual([true, true, false, false]);
  });

  it("copy a value set, and warn of a profile, whose URL and version are ambiguous", async () => {
    const { stderr, codes } = await setUpReleases(() => "stale")("union");
    expect(codes).toEqual(["a", "b", "c"]);
    expect(stderr).toContain(`warning: Different definitions have the URL ${toTestUrl("part")}`);
  });

  it.each([
    ["intersect a.json missing.json", 2, "missing.json does not exist"],
    ["intersect a.json Nothing", 2, "No profile has the name or URL Nothing"],
    ["intersect a.json codes.json", 2, "codes.json contains no StructureDefinition"],
    ["intersect a.json b.json --url relative", 2, "needs an absolute URL"],
    ["intersect a.json r5.json", 2, "FHIR 4.0 and 5.0"],
    ["union a.json coding.json", 2, "a StructureDefinition has one type"],
    ["intersect a.json coding.json", 1, "nothing is both Period and Coding"],
    ["intersect a.json broken.json", 1, "Period.middle"],
    ["intersect a.json", 2, "missing required argument"],
  ])("reject %s", async (args, exitCode, message) => {
    enterProject({
      ...files,
      "codes.json": createValueSet("codes", includeCodes("a")),
      "r5.json": { ...ended, fhirVersion: "5.0.0" },
      "coding.json": createProfile("coded", "Coding", { code: { min: 1 } }),
      "broken.json": createProfile("broken", "Period", { middle: { min: 1 } }),
    });
    const { code, stdout, stderr } = await runCli(args);
    expect({ code, stdout }).toEqual({ code: exitCode, stdout: "" });
    expect(stderr).toContain(message);
    expect(stderr).not.toMatch(stackTrace);
  });
});
