import { truncateSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { readDocuments } from "../../generator/cli/validate/documents.ts";
import type { InputSource } from "../../generator/cli/validate/sources.ts";
import { loadProfiles } from "../../generator/index.ts";
import { defaultReadLimits } from "../../generator/packages/formats/read-limits.ts";
import { enterProject, runCli, stackTrace } from "../cli/support.ts";

/** Each extension adds two levels: an array and an object. */
const createNestedJson = (extensions: number) =>
  `{"resourceType":"Patient",${'"extension":[{"url":"urn:x",'.repeat(extensions)}"valueCode":"x"${"}]".repeat(extensions)}}`;
const createNestedXml = (extensions: number) =>
  `<Patient xmlns="http://hl7.org/fhir">${'<extension url="urn:x">'.repeat(extensions)}<valueCode value="x"/>${"</extension>".repeat(extensions)}</Patient>`;

describe("nesting", () => {
  it.each([
    ["JSON", createNestedJson],
    ["XML", createNestedXml],
  ])("in %s is accepted up to the limit, and rejected beyond it", async (_, createNested) => {
    enterProject({});
    expect(await runCli("validate -", { stdin: [createNested(240)] })).toMatchObject({ code: 0 });
    for (const extensions of [260, 100_000]) {
      const { code, stdout } = await runCli("validate -", { stdin: [createNested(extensions)] });
      expect(code).toBe(1);
      expect(stdout).toMatch(/error: .*500.*\[limit/);
    }
  });

  it("in a definition or the configuration is rejected", async () => {
    const deep = `{"resourceType": "StructureDefinition", "x": ${"[".repeat(100_000)}`;
    enterProject({ "deep.json": deep });
    for (const args of ["generate deep.json", "generate --config deep.json"]) {
      const { stderr } = await runCli(args);
      expect(stderr).toMatch(/deep\.json.*deeper than the limit of 200 levels/);
      expect(stderr).not.toMatch(stackTrace);
    }
  });

  it("that is cyclic or too deep makes an object invalid", async () => {
    const registry = await loadProfiles({ inputs: [] });
    const extension = { url: "urn:x", extension: [] as object[] };
    extension.extension.push(extension, extension);
    const bundle = { resourceType: "Bundle", type: "collection", entry: [] as object[] };
    bundle.entry.push({ resource: bundle }, { resource: bundle });
    const container = { resourceType: "Patient", contained: [] as object[] };
    container.contained.push(container);
    const deep = JSON.parse(createNestedJson(100_000));

    for (const value of [
      { resourceType: "Patient", extension: [extension] },
      bundle,
      container,
      deep,
    ]) {
      const { valid, issues } = registry.validate(value);
      expect(valid).toBe(false);
      expect(issues.map(({ kind }) => kind)).toContain("limit");
      const base = registry.get(`http://hl7.org/fhir/StructureDefinition/${value.resourceType}`)!;
      expect(base.is(value)).toBe(false);
    }
  });
});

describe("size", () => {
  it("of a file is limited, and the other files are still checked", async () => {
    enterProject({
      "huge.json": `{${"\n".repeat(100)}`,
      "small.json": { resourceType: "Patient" },
    });
    truncateSync("huge.json", defaultReadLimits.fileBytes + 1);
    const { code, stdout, stderr } = await runCli("validate huge.json small.json");
    expect(code).toBe(2);
    expect(stderr).toContain("huge.json is larger than the limit of 128 MiB");
    expect(stdout).toContain("small.json: valid");
  });

  it("of XML is limited in elements too", async () => {
    enterProject({});
    const stdin = [`<Patient xmlns="http://hl7.org/fhir">${"<name/>".repeat(2e6)}</Patient>`];
    const { code, stdout } = await runCli("validate -", { stdin });
    expect(code).toBe(1);
    expect(stdout).toContain("the limit of 2,000,000 XML elements [limit]");
  });

  it("of the report is limited, but an error after that still counts", async () => {
    enterProject({});
    const entry = Array.from({ length: 10_500 }, (_, index) => ({
      fullUrl: `http://example.org/Patient/${index}`,
      resource: { resourceType: "Patient", id: `${index}`, active: index < 10_499 || "no" },
    }));
    const stdin = [JSON.stringify({ resourceType: "Bundle", type: "collection", entry })];
    const { code, stdout } = await runCli("validate -", { stdin });
    expect(code).toBe(1);
    expect(stdout).toContain("error: Bundle.entry[10499].resource.active");
    expect(stdout).toContain("[limit");
  });

  async function readTexts(label: string, chunks: Iterable<string>) {
    async function* readChunks() {
      for (const chunk of chunks) yield Buffer.from(chunk);
    }
    const source: InputSource = {
      label,
      size: undefined,
      isFromDirectory: false,
      read: readChunks,
    };
    const texts = [];
    for await (const documents of readDocuments(source, 10, () => undefined)) {
      texts.push(...documents.map(({ bytes }) => bytes?.toString()));
    }
    return texts;
  }

  it("of a stream is limited without waiting for its end", async () => {
    function* generateForever() {
      for (;;) yield "[1,2,3,";
    }
    await expect(readTexts("-", generateForever())).rejects.toThrow(
      "larger than the limit of 10 bytes",
    );
  });

  it("of a line is limited, and the next line is read", async () => {
    const chunks = ["first\n012345", "6789", "0\nthird\n"];
    expect(await readTexts("a.ndjson", chunks)).toEqual(["first", undefined, "third"]);
  });
});
