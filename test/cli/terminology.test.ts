import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, it } from "vitest";
import { generate, loadProfiles } from "../../generator/index.ts";
import { projectRoot } from "../support/corpus.ts";
import {
  bindTo,
  createInvariant,
  createProfile,
  createValueSet,
  sliceBy,
  toTestUrl,
} from "../support/definitions.ts";
import { bundleModule, readJson } from "../support/generated.ts";
import { createCodes, createOutcome, REMOTE, sendResponse } from "../support/terminology-server.ts";
import {
  createBasic,
  filterByPrefix,
  getFetchedPath,
  guide,
  listFetchedUrls,
  setUp,
  TERMINOLOGY_DIRECTORY,
  validateCodes,
  writeJson,
} from "../terminology/server/project.ts";
import {
  enterProject,
  readContents,
  readGeneratedProfiles,
  readState,
  runCli,
  stackTrace,
  startCli,
} from "./support.ts";

const HINT = 'run "fhir-profilegen terminology --server URL"';
const createMaxValueSet = (id: string) => ({
  url: "http://hl7.org/fhir/StructureDefinition/elementdefinition-maxValueSet",
  valueCanonical: toTestUrl(id),
});

/** Its output is small and fast to generate. */
const codingProfile = {
  "input-profiles/profile.json": createProfile("Tag", "Coding", { code: bindTo("A") }),
};

async function runOutput(source: string) {
  const text = await bundleModule(resolve("generated"), source);
  const file = resolve(`bundle-${text.length}.mjs`);
  writeFileSync(file, text);
  return { text, exports: await import(pathToFileURL(file).href) };
}

describe("terminology", () => {
  it("finds the value sets of bindings, discriminators, memberOf and answers, and no others", async () => {
    const needed = ["answers", "maximum", "member", "required", "slice"];
    const rules = {
      "": createInvariant("m-1", `code.memberOf('${toTestUrl("member")}')`),
      "meta.security": sliceBy("value $this"),
      "meta.security:one": bindTo("slice"),
      "meta.tag": bindTo("extensible", "extensible"),
      "identifier.type": {
        binding: {
          ...bindTo("listed", "extensible").binding,
          extension: [createMaxValueSet("maximum")],
        },
      },
      "identifier.value": bindTo("listed"),
      code: bindTo("required"),
    };
    const item = [{ linkId: "1", type: "choice", answerValueSet: toTestUrl("answers") }];
    const { fetch } = await setUp(
      { valueSets: [...needed, "extensible"].map((id) => createValueSet(id, filterByPrefix("a"))) },
      {
        "input-profiles/profile.json": createProfile("Thing", "Basic", rules),
        "input-profiles/listed.json": createValueSet("listed", {
          system: REMOTE,
          concept: [{ code: "a0" }],
        }),
        "input-profiles/form.json": {
          resourceType: "Questionnaire",
          url: toTestUrl("form"),
          status: "active",
          item,
        },
      },
    );
    expect((await fetch()).code).toBe(0);
    expect(listFetchedUrls()).toEqual(needed.map(toTestUrl));

    const registry = await loadProfiles();
    const isValid = (code: string) =>
      registry.validate({
        resourceType: "QuestionnaireResponse",
        questionnaire: toTestUrl("form"),
        status: "completed",
        item: [{ linkId: "1", answer: [{ valueCoding: { system: REMOTE, code } }] }],
      }).valid;
    expect(["a1", "b0"].map(isValid)).toEqual([true, false]);
  });

  it("writes a plain, sorted ValueSet, without the abstract codes", async () => {
    const { fetch, url: server } = await setUp({
      versions: { 7: ["a2", "a0", "a1", "b0"] },
      edit: ({ contains: [, second, third] }) =>
        third && ((second!.abstract = true), (third.inactive = true)),
    });
    await fetch();
    expect(readJson(getFetchedPath("A"))).toEqual({
      resourceType: "ValueSet",
      url: toTestUrl("A"),
      status: "active",
      expansion: {
        total: 2,
        parameter: [
          { name: "fhir-profilegen-format", valueInteger: 1 },
          {
            name: "fhir-profilegen-definition",
            valueString: expect.stringMatching(/^sha256:[\da-f]{64}$/),
          },
          { name: "fhir-profilegen-server", valueUri: server },
          { name: "used-codesystem", valueUri: `${REMOTE}|7` },
        ],
        contains: [
          { system: REMOTE, inactive: true, code: "a1", display: "Display of a1" },
          { system: REMOTE, code: "a2", display: "Display of a2" },
        ],
      },
    });
  });

  it("reads a directory of format 1 as it was committed", async () => {
    enterProject({});
    cpSync(join(projectRoot, "test/cli/terminology-format-1"), ".", { recursive: true });
    expect(await validateCodes(["a1", "b0"])).toEqual(["valid", "invalid"]);
    const { diagnostics, files } = await generate({ only: ["Thing"] });
    expect(diagnostics).toEqual([]);
    const allContent = files.map(({ content }) => content).join();
    for (const text of ["In de a1", "In de b0", "not fetched: the server finds it too costly"])
      expect(allContent).toContain(text);
  });

  it("sends no request on a second run, and modifies no file on an update without changes", async () => {
    const { fetch, requests, behaviour } = await setUp();
    await fetch({ language: ["de"] });
    const [before, requestCount] = [readState(TERMINOLOGY_DIRECTORY), requests.length];
    expect(await fetch()).toEqual({
      code: 0,
      stderr: `2 value sets for ${TERMINOLOGY_DIRECTORY}: 2 unchanged.\n`,
    });
    expect(requests).toHaveLength(requestCount);
    behaviour.edit = (page) => page.contains.reverse();
    await fetch({ update: true });
    expect([requests.length, readState(TERMINOLOGY_DIRECTORY)]).toEqual([requestCount * 2, before]);
  });

  it("uses newer code systems only with --update, and reports the codes gained and lost", async () => {
    const { fetch, behaviour } = await setUp({ versions: { 1: ["a0", "a1", "b0"] } });
    await fetch();
    behaviour.versions[2] = ["a1", "a2", "b0"];
    await fetch({ language: ["fr"] });
    expect(await validateCodes(["a0", "a2"])).toEqual(["valid", "invalid"]);
    expect((await fetch({ update: true })).stderr).toContain(
      `${toTestUrl("A")}: 2 codes, 1 gained and 1 lost, from ${REMOTE}|2.\n  + ${REMOTE}|a2 (Display of a2)\n  - ${REMOTE}|a0 (Display of a0)\n`,
    );
    expect(await validateCodes(["a0", "a2"])).toEqual(["invalid", "valid"]);
  });

  it("does not use a file whose definition has changed, warns, and refetches only that file", async () => {
    const { fetch, requests } = await setUp();
    await fetch();
    writeJson("input-profiles/B.json", {
      ...createValueSet("B", filterByPrefix("b")),
      version: "2",
      title: "Same codes",
    });
    writeJson("input-profiles/A.json", createValueSet("A", filterByPrefix("a1")));
    expect(await validateCodes(["a0"])).toEqual(["unchecked"]);
    writeJson("thing.json", createBasic("a0"));
    for (const command of ["validate thing.json", "docs"]) {
      expect((await runCli(command)).stderr).toContain(
        `warning: ${getFetchedPath("A")}: ${toTestUrl("A")}: The file is not used`,
      );
    }
    const { files, diagnostics } = await generate({ strict: true });
    expect([files, diagnostics.at(-1)?.message]).toEqual([[], expect.stringContaining("is stale")]);

    requests.length = 0;
    expect((await fetch()).stderr).toContain("1 written, 1 unchanged");
    expect([requests.length, listFetchedUrls()]).toEqual([1, [toTestUrl("A"), toTestUrl("B")]]);
    expect(await validateCodes(["a0", "a1"])).toEqual(["invalid", "valid"]);
  });

  it("detects a change in an imported value set or in a code system of the guide", async () => {
    const createCodeSystem = (code: string) => ({
      resourceType: "CodeSystem",
      url: toTestUrl("own"),
      content: "complete",
      concept: [{ code }],
    });
    const files = {
      "input-profiles/A.json": createValueSet(
        "A",
        { valueSet: [toTestUrl("C")] },
        { system: toTestUrl("own") },
      ),
      "input-profiles/C.json": createValueSet("C", filterByPrefix("a")),
      "input-profiles/own.json": createCodeSystem("x"),
    };
    const { fetch } = await setUp({}, files);
    for (const [file, changed] of Object.entries({
      C: createValueSet("C", filterByPrefix("a0")),
      own: createCodeSystem("y"),
    })) {
      await fetch();
      expect(await validateCodes(["a0"])).toEqual(["valid"]);
      writeJson(`input-profiles/${file}.json`, changed);
      expect(await validateCodes(["a0"])).toEqual(["unchecked"]);
    }
  });

  it("keeps a file for each version of a value set that bindings name", async () => {
    const createBinding = (version: string) => ({
      binding: { strength: "required", valueSet: `${toTestUrl("theirs")}|${version}` },
    });
    const { fetch, behaviour } = await setUp(
      {},
      {
        "input-profiles/profile.json": createProfile("Thing", "Basic", {
          "meta.tag": createBinding("1"),
          code: createBinding("2"),
        }),
      },
    );
    behaviour.intercept = (request, response) => {
      const [version] = request.getValues("valueSetVersion");
      const expansion = { total: 1, contains: [{ system: REMOTE, code: `a${version}` }] };
      return sendResponse(response, 200, { resourceType: "ValueSet", version, expansion });
    };
    await fetch();
    expect(listFetchedUrls()).toHaveLength(2);
    expect(await validateCodes(["a1", "a2"])).toEqual(["invalid", "valid"]);
  });

  it("keeps the codes that a value set names, though the server lacks them", async () => {
    const enumerated = { system: REMOTE, concept: [{ code: "national" }] };
    const { fetch } = await setUp(
      {},
      { "input-profiles/A.json": createValueSet("A", filterByPrefix("a"), enumerated) },
    );
    await fetch();
    expect(await validateCodes(["national", "b0"])).toEqual(["valid", "invalid"]);
  });

  it("loses no file when it is killed, and resumes on the next run", async () => {
    const { fetch, behaviour, requests, url: server } = await setUp();
    const main = join(projectRoot, "generator/cli/main.ts");
    const child = spawn(process.execPath, [main, "terminology", "--server", server]);
    behaviour.intercept = () => requests.length === 2 && child.kill("SIGKILL");
    await once(child, "exit");
    expect(Object.keys(readContents(TERMINOLOGY_DIRECTORY))).toEqual([
      "ValueSet-example.org-a.json",
    ]);
    expect((await fetch()).stderr).toContain("1 written, 1 unchanged");
  });

  it("shows progress on a terminal", async () => {
    const { url: server } = await setUp({ maxPageSize: 1 });
    const { code, output } = startCli(`terminology --server ${server}`, { isTTY: true });
    await code;
    expect(output.stderr).toMatch(/Value set 1 of 2, \d of 5 codes/);
  });

  it.each([
    ["terminology", "Name a server with --server"],
    ["terminology --server tx.example.org", "must be an http or https URL"],
    ["terminology --server SERVER --language German!", "is not a language code"],
  ])("rejects %s", async (line, message) => {
    const { url: server } = await setUp();
    const { code, stderr } = await runCli(line.replace("SERVER", server));
    expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
  });
});

describe("the terminology directory", () => {
  it("moves with terminology.out, and may be inside an input", async () => {
    const outputDirectory = "input-profiles/fetched";
    const { url: server } = await setUp();
    writeJson("fhir-profilegen.config.json", { terminology: { out: outputDirectory, server } });
    await runCli("terminology");
    writeJson("thing.json", createBasic("b0"));
    const { code, stderr } = await runCli("validate thing.json");
    expect([code, existsSync(TERMINOLOGY_DIRECTORY)]).toEqual([1, false]);
    expect(stderr).not.toContain("warning:");
    expect(await validateCodes(["b0"], { terminology: outputDirectory })).toEqual(["invalid"]);
  });

  it.each<[string, (text: string) => string, number, string]>([
    ["has a merge conflict", (text) => `<<<<<<< ours\n${text}`, 1, "The file is damaged"],
    [
      "has lost a code",
      (text) => text.replace(/.*"a1".*\n/, ""),
      1,
      "expansion.total is 5, but 4 codes are listed",
    ],
    [
      "is in a later format",
      (text) => text.replace('"valueInteger":1', '"valueInteger":2'),
      2,
      "needs a later fhir-profilegen",
    ],
  ])("stops a run, and is not modified, if a file %s", async (_, damage, exitCode, message) => {
    const { fetch, url: server } = await setUp();
    await fetch();
    writeFileSync(getFetchedPath("A"), damage(readFileSync(getFetchedPath("A"), "utf8")));
    const before = readState(TERMINOLOGY_DIRECTORY);
    for (const command of ["generate", `terminology --server ${server}`]) {
      const { code, stderr } = await runCli(command);
      expect([code, stderr]).toEqual([exitCode, expect.stringContaining(message)]);
      expect(stderr).not.toMatch(stackTrace);
    }
    await expect(loadProfiles()).rejects.toThrow(getFetchedPath("A"));
    expect(readState(TERMINOLOGY_DIRECTORY)).toEqual(before);
  });
});

describe("generated code", () => {
  it("checks what was fetched, and the summary names the command only until then", async () => {
    const { fetch, stop } = await setUp(
      { valueSets: [createValueSet("theirs", filterByPrefix("a"))] },
      {
        "input-profiles/profile.json": createProfile("Tag", "Coding", {
          code: bindTo("theirs"),
          display: bindTo("B"),
        }),
      },
    );
    expect((await runCli("generate")).stderr).toContain(HINT);
    await fetch();
    stop();
    expect((await runCli("generate --strict")).stderr).not.toContain(HINT);
    expect(readGeneratedProfiles()[0]?.unchecked).toEqual([]);
    const { exports } = await runOutput('export { isTag, isTheirsCode } from "./index.js";');
    expect(
      ["a4", "b0"].map((code) => [exports.isTag({ code }), exports.isTheirsCode(code)]),
    ).toEqual([
      [true, true],
      [false, false],
    ]);
  });

  it("declares a base resource itself once a value set that it binds has been fetched", async () => {
    const system = "http://loinc.org";
    const variantTypes = {
      ...createValueSet("any", filterByPrefix("a")),
      url: "http://loinc.org/vs/LL379-9",
    };
    const { fetch } = await setUp(
      {
        valueSets: [variantTypes],
        edit: (page) => page.contains.forEach((entry) => (entry.system = system)),
      },
      { "input-profiles/profile.json": createProfile("Variant", "MolecularSequence", {}) },
    );
    await runCli("generate");
    expect(existsSync("generated/core/4.0/MolecularSequence.ts")).toBe(false);
    await fetch();
    await runCli("generate");
    const { exports } = await runOutput('export * from "./index.js";');
    const sequences = ["a4", "b0"].map((code) => ({
      resourceType: "MolecularSequence",
      coordinateSystem: 0,
      structureVariant: [{ variantType: { coding: [{ system, code }] } }],
    }));
    expect(sequences.map((item) => exports.isVariant(item))).toEqual([true, false]);
    expect(sequences.map((item) => exports.isMolecularSequence(item))).toEqual([true, false]);
  });

  it("reports the server's reason for an unlisted value set, until a fetch succeeds", async () => {
    const { fetch, behaviour } = await setUp({}, codingProfile);
    behaviour.intercept = (_, response) =>
      sendResponse(response, 422, createOutcome("too-costly", crypto.randomUUID()));
    await fetch();
    const before = readState(TERMINOLOGY_DIRECTORY);
    await fetch();
    expect(readState(TERMINOLOGY_DIRECTORY)).toEqual(before);
    expect((await runCli("generate")).stderr).not.toContain(HINT);
    expect(readGeneratedProfiles()[0]?.unchecked[0]?.reason).toContain("too costly");
    behaviour.intercept = undefined;
    await fetch();
    expect(existsSync(join(TERMINOLOGY_DIRECTORY, "unlisted.json"))).toBe(false);
  });

  it.each([3, 600])(
    "has a list of %i codes in each language, bundled only if imported",
    async (size) => {
      const { fetch } = await setUp({ versions: { 1: createCodes(size) } }, codingProfile);
      await fetch({ language: ["de", "fr-ch"] });
      await runCli("generate");
      const french = await runOutput('export { ACodesFrCH } from "./index.js";');
      expect(french.exports.ACodesFrCH).toHaveLength(size);
      expect(french.exports.ACodesFrCH.slice(0, 2)).toEqual([
        { system: REMOTE, code: "a0", display: "Display of a0" },
        { system: REMOTE, code: "a1", display: "In fr-CH a1" },
      ]);
      expect(french.text).not.toContain("In de");
      expect((await runOutput('export { isTag, ACodes } from "./index.js";')).text).not.toMatch(
        /In (de|fr)/,
      );
    },
  );

  it("has translations, but not the codes, from the file of a list that the guide has", async () => {
    const listed = createValueSet("A", {
      system: REMOTE,
      concept: [{ code: "a1" }, { code: "own", display: "Own" }],
    });
    const { fetch, behaviour } = await setUp(
      {},
      { ...codingProfile, "input-profiles/A.json": listed },
    );
    await fetch();
    expect(listFetchedUrls()).toEqual([]);
    // This server ignores `displayLanguage`.
    const designation = [
      { language: "it", value: "Uno" },
      { language: "de-CH", value: "Eins" },
    ];
    behaviour.edit = ({ contains }) => Object.assign(contains[0]!, { display: "One", designation });
    await fetch({ language: ["de"] });
    await runCli("generate");
    const { exports } = await runOutput('export { ACodesDe } from "./index.js";');
    expect(exports.ACodesDe.map(({ display }: { display: string }) => display)).toEqual([
      "Eins",
      "Own",
    ]);
  });
});

describe("an expansion among the inputs", () => {
  const copy = (expansion: object = {}, rest: object = {}) => ({
    resourceType: "ValueSet",
    url: toTestUrl("A"),
    expansion: { total: 1, contains: [{ system: REMOTE, code: "a0" }], ...expansion },
    ...rest,
  });
  const createCollection = (resource: object) => ({
    resourceType: "Bundle",
    type: "collection",
    entry: [{ resource }],
  });

  it.each(["input-profiles/0-expansions.json", "site/expansions.json"])(
    "is used from %s, without a warning",
    async (path) => {
      enterProject({ ...guide, [path]: createCollection(copy()), "thing.json": createBasic("b0") });
      const { code, stderr } = await runCli(
        `validate thing.json --definitions input-profiles --definitions ${path}`,
      );
      expect([code, stderr]).toEqual([1, expect.not.stringContaining("warning:")]);
      expect(await validateCodes(["a0"], { inputs: ["input-profiles", path] })).toEqual(["valid"]);
    },
  );

  it.each([
    ["is partial", copy({ total: 2 })],
    ["is built on a fragment", copy({ parameter: [{ name: "used-fragment", valueUri: REMOTE }] })],
    ["is of another version", copy({}, { version: "0" })],
    ["is of another definition", copy({}, createValueSet("A", filterByPrefix("a0")))],
  ])("is not used if it %s", async (_, resource) => {
    enterProject({ ...guide, "site/expansions.json": createCollection(resource) });
    expect(await validateCodes(["b0"], { inputs: ["input-profiles", "site"] })).toEqual([
      "unchecked",
    ]);
  });

  it("is used from a package of the specification's expansions, except truncated ones", async () => {
    const ids = ["reason-medication-not-given-codes", "medication-codes"];
    const { entry } = readJson(
      join(projectRoot, "node_modules/hl7.fhir.r4.core/Bundle-valueset-expansions.json"),
    );
    const [complete, truncated] = ids.map(
      (id) => entry.find((item: { resource: { id: string } }) => item.resource.id === id).resource,
    );
    const createBinding = ({ url: valueSet }: { url: string }) => ({
      binding: { strength: "required", valueSet },
    });
    enterProject({
      "input-profiles/profile.json": createProfile("Thing", "Basic", {
        "meta.tag": createBinding(truncated),
        code: createBinding(complete),
      }),
      "expansions/package/package.json": {
        name: "hl7.fhir.r4.expansions",
        version: "4.0.1",
        fhirVersions: ["4.0.1"],
      },
      "expansions/package/whole.json": complete,
      "expansions/package/cut.json": truncated,
    });
    const registry = await loadProfiles({ inputs: ["input-profiles", "expansions"] });
    const { system, code } = complete.expansion.contains[0];
    expect(registry.validate(createBasic("1234567", system)).valid).toBe(false);
    const tagged = {
      ...createBasic(code, system),
      meta: { profile: [toTestUrl("Thing")], tag: [{ system, code: "1234567" }] },
    };
    const { valid, issues } = registry.validate(tagged);
    const unchecked = issues.filter(
      ({ kind, message }) => kind === "unchecked" && message.includes("binding"),
    );
    expect([valid, unchecked.map(({ path }) => path)]).toEqual([true, ["Basic.meta.tag[0]"]]);
  });
});
