import { gzipSync } from "node:zlib";
import * as fc from "fast-check";
import { describe, expect, it, vi } from "vitest";
import type { DocumentResult } from "../../generator/cli/validate/checker.ts";
import { LineSplitter } from "../../generator/cli/validate/lines.ts";
import { buildProfile, toUrl, type Files } from "../packages/fixtures.ts";
import { createDifferential, enterProject, runCli, stackTrace, startCli } from "./support.ts";

const definitions = { "input-profiles/guide/named.json": buildProfile("NamedProfile") };
const namelessPatient = { resourceType: "Patient" };
const namedPatient = { ...namelessPatient, name: [{ family: "Müller" }] };
const claimingPatient = { ...namelessPatient, meta: { profile: [toUrl("NamedProfile")] } };
const createXml = (body: string, type = "Patient") =>
  `<${type} xmlns="http://hl7.org/fhir">${body}</${type}>`;
const toNdjson = (...lines: (object | string)[]) =>
  lines.map((line) => `${typeof line === "string" ? line : JSON.stringify(line)}\n`).join("");

async function validate(args: string, files: Files, stdin: (string | Uint8Array)[] = []) {
  enterProject({ ...definitions, ...files });
  const { code, stdout, stderr } = await runCli(`validate ${args} --format json`, { stdin });
  const { results, valid } = JSON.parse(stdout) as { results: DocumentResult[]; valid: boolean };
  expect(valid).toBe(code === 0);
  const errors = results.map(({ issues }) => issues.filter(({ severity }) => severity === "error"));
  return { code, stderr, results, errors };
}

describe("validate", () => {
  it("prints results to stdout and the summary to stderr", async () => {
    enterProject({ ...definitions, "a.json": namedPatient, "b.json": claimingPatient });
    const { code, stdout, stderr } = await runCli("validate a.json b.json");
    expect(code).toBe(1);
    expect(stdout).toMatch(/^a\.json: valid$/m);
    expect(stdout).toMatch(
      /^b\.json: invalid\n {2}error: Patient\.name: .* \[cardinality, NamedProfile\]$/m,
    );
    expect(stderr).toMatch(/^Checked 2 resources: 1 valid, 1 invalid\./);
  });

  it.each(["Named", "NamedProfile", toUrl("NamedProfile")])(
    "accepts --profile %s",
    async (name) => {
      const { errors } = await validate(`a.json --profile ${name}`, { "a.json": namelessPatient });
      expect(errors).toMatchObject([[{ kind: "cardinality", profile: toUrl("NamedProfile") }]]);
    },
  );

  it("includes the specification's profiles, and needs no definitions", async () => {
    enterProject({
      "a.json": { resourceType: "Observation", status: "final", code: { text: "x" } },
    });
    expect(await runCli("validate a.json")).toMatchObject({ code: 0 });
    expect(await runCli("validate a.json --profile vitalsigns")).toMatchObject({ code: 1 });
  });

  it.each([
    ["a.json --profile Namde", 'No profile has the name or URL Namde. Did you mean "Named"?'],
    ["a.json --profile Named --definitions input-profiles --definitions other", "Several"],
    ["a.json absent.json", "absent.json does not exist."],
  ])("rejects `%s`", async (args, message) => {
    enterProject({
      ...definitions,
      "a.json": namedPatient,
      "other/twin.json": buildProfile("Named"),
    });
    const { code, stdout, stderr } = await runCli(`validate ${args}`);
    expect({ code, stdout }).toEqual({ code: 2, stdout: "" });
    expect(stderr).toContain(message);
  });

  it("prints no result while a definition is broken", async () => {
    const broken = buildProfile(
      "NamedProfile",
      createDifferential({ path: "Patient.nmae", min: 1 }),
    );
    enterProject({ "input-profiles/broken.json": broken, "a.json": claimingPatient });
    const { code, stdout, stderr } = await runCli("validate a.json");
    expect({ code, stdout }).toEqual({ code: 1, stdout: "" });
    expect(stderr).toContain("Patient.nmae");
  });

  it("traverses directories in order, and skips files that are not resources", async () => {
    const { results, stderr } = await validate("data", {
      "data/b é.JSON": namedPatient,
      "data/a.xml": createXml(""),
      "data/deeper/c.ndjson": toNdjson(namedPatient),
      "data/package.json": { name: "data" },
      "data/pom.xml": "<project/>",
      "data/notes.txt": "text",
      "data/.index.json": "{",
    });
    expect(results.map(({ file }) => file.replaceAll("\\", "/"))).toEqual([
      "data/a.xml",
      "data/b é.JSON",
      "data/deeper/c.ndjson",
    ]);
    expect(stderr).toContain("3 files skipped.");
  });

  it.each([
    ['{"resourceType": "Patient",\n "active": tru}', "line 2, column 12: expected a value"],
    ["", "the text is empty"],
    ["[]", "resourceType"],
    [createXml("\n<name>"), "line 2"],
    ["<Patient/>", "lacks xmlns"],
    [
      createXml('<gender value="male"/><active value="true"/>'),
      "<active> must come before <gender>",
    ],
  ])("reports %j as invalid", async (text, message) => {
    const { code, errors, stderr } = await validate("a", { a: text });
    expect(code).toBe(1);
    expect(errors).toMatchObject([[{ message: expect.stringContaining(message) }]]);
    expect(stderr).not.toMatch(stackTrace);
  });

  it("reads XML in the FHIR version of the profile that it claims", async () => {
    // Encounter.class is an array in R5 only.
    const r5 = buildProfile("Visit", {
      fhirVersion: "5.0.0",
      type: "Encounter",
      baseDefinition: "http://hl7.org/fhir/StructureDefinition/Encounter",
      ...createDifferential({ path: "Encounter.class", min: 1 }),
    });
    const body = `<meta><profile value="${toUrl("Visit")}"/></meta>
      <status value="completed"/><class><text value="visit"/></class>`;
    const files = { "input-profiles/r5/visit.json": r5, "a.xml": createXml(body, "Encounter") };
    expect((await validate("a.xml", files)).errors).toEqual([[]]);
  });

  it("only counts, as text, the errors that follow from another", async () => {
    const type = [{ code: "Reference", targetProfile: [toUrl("NamedProfile")] }];
    const link = { other: { reference: "#p" }, type: "seealso" };
    const files = {
      "input-profiles/guide/linked.json": buildProfile(
        "Linked",
        createDifferential({ path: "Patient.link.other", type }),
      ),
      "a.json": {
        ...namelessPatient,
        contained: [{ ...namelessPatient, id: "p" }],
        link: [link, link],
      },
    };
    expect((await validate("a.json --profile Linked", files)).errors[0]).toHaveLength(3);
    const { stdout } = await runCli("validate a.json --profile Linked --rule dom-6=off");
    expect(stdout.trimEnd().split("\n")).toEqual([
      "a.json: invalid",
      expect.stringContaining("error: Patient.contained[0].name: "),
      "  2 more errors only follow from the above (see --format json).",
    ]);
  });

  it("prints OperationOutcomes that are valid themselves", async () => {
    enterProject({
      ...definitions,
      "a.json": claimingPatient,
      "b.ndjson": toNdjson(namedPatient, "{"),
    });
    const single = await runCli("validate a.json --format outcome");
    expect(JSON.parse(single.stdout).issue).toContainEqual(
      expect.objectContaining({ severity: "error", expression: ["Patient.name"] }),
    );
    const multiple = await runCli("validate a.json b.ndjson --format outcome");
    const { entry } = JSON.parse(multiple.stdout) as {
      entry: { resource: { extension: unknown } }[];
    };
    expect(entry.map(({ resource }) => resource.extension)).toMatchObject(
      ["a.json", "b.ndjson:1", "b.ndjson:2"].map((valueString) => [{ valueString }]),
    );
    for (const { stdout } of [single, multiple]) {
      expect((await runCli("validate -", { stdin: [stdout] })).stdout).not.toContain("error");
    }
  });
});

describe("NDJSON", () => {
  const text = toNdjson(namedPatient, "{oops", "", claimingPatient, namedPatient);
  const expectedResults = [
    { line: 1, valid: true },
    { line: 2, valid: false, issues: [{ message: expect.stringMatching(/^line 2, column 2/) }] },
    { line: 4, valid: false },
    { line: 5, valid: true },
  ];

  it.each([
    ["a.ndjson", text],
    ["unmarked.json", text],
    ["crlf.jsonl", `\ufeff${text.replaceAll("\n", "\r\n").trimEnd()}`],
  ])("in %s has a result for each line", async (name, content) => {
    expect((await validate(name, { [name]: content })).results).toMatchObject(expectedResults);
  });

  it("rejects a line in Windows-1252, and still checks the others", async () => {
    const lines = ["Zürich", "Bern"].map((city) =>
      JSON.stringify({ resourceType: "Patient", address: [{ city }] }),
    );
    const files = { "a.ndjson": Buffer.from(toNdjson(...lines), "latin1") };
    expect((await validate("a.ndjson", files)).results).toMatchObject([
      {
        file: "a.ndjson",
        valid: false,
        issues: [{ message: expect.stringContaining("as UTF-8") }],
      },
      { valid: true },
    ]);
  });

  it("is distinguished from one resource on standard input, in chunks of one byte", async () => {
    const splitBytes = (content: Buffer) => [...content].map((byte) => Uint8Array.of(byte));
    expect((await validate("-", {}, splitBytes(Buffer.from(text)))).results).toMatchObject(
      expectedResults,
    );
    const multiline = `{"resourceType": "Patient", "name": [\n{"family": "A"}\n]}\n`;
    const { results } = await runCli("validate - --format json", {
      stdin: splitBytes(Buffer.from(multiline)),
    }).then(({ stdout }) => JSON.parse(stdout));
    expect(results).toEqual([{ file: "-", valid: true, issues: expect.any(Array) }]);
  });

  it("shows each warning once as text, and every error", async () => {
    enterProject({
      ...definitions,
      "a.ndjson": toNdjson(namedPatient, namedPatient, claimingPatient, claimingPatient),
    });
    const { stdout, stderr } = await runCli("validate a.ndjson");
    expect(stdout.match(/^\S+: \w+$|^ +\w+/gm)).toEqual([
      ...["a.ndjson:1: valid", "  warning"],
      ...["a.ndjson:3: invalid", "  error"],
      ...["a.ndjson:4: invalid", "  error"],
    ]);
    expect(stderr).toContain("4 warnings");
  });

  it("is recognised after a bad first line", async () => {
    const { results } = await validate("-", {}, [toNdjson("{oops", namedPatient, namedPatient)]);
    expect(results.map(({ valid }) => valid)).toEqual([false, true, true]);
  });

  it("is reported before the stream ends, with progress on a terminal", async () => {
    enterProject(definitions);
    vi.stubEnv("TERM", "xterm");
    async function* readStdin() {
      yield toNdjson(claimingPatient, namedPatient);
      await vi.waitUntil(() => output.stderr.includes("Checked 2"), { timeout: 60_000 });
      expect(output.stdout).toContain("-:1: invalid");
      yield toNdjson(namedPatient);
    }
    const { output, code } = startCli("validate -", { stdin: readStdin(), isTTY: true });
    expect(await code).toBe(1);
    expect(output.stderr.split("\r\x1b[K").at(-1)).toMatch(/^Checked 3 resources.*\n$/);
  });

  it("splits into the same lines at any chunk size", async () => {
    const line = fc.string({ unit: fc.constantFrom("{", "é", "😀", "\r") });
    const size = fc.integer({ min: 1, max: 9 });
    const property = fc.property(fc.array(line), size, (lines, size) => {
      const bytes = Buffer.from(`\ufeff${toNdjson("{}", ...lines)}`);
      const splitter = new LineSplitter(Infinity);
      const documents = [];
      for (let offset = 0; offset < bytes.length; offset += size) {
        documents.push(...splitter.push(bytes.subarray(offset, offset + size)));
      }
      const texts = [...documents, ...splitter.flush()].map(({ bytes }) => bytes!.toString());
      expect(texts.map((text) => text.replace("\ufeff", ""))).toEqual(["{}", ...lines]);
    });
    await fc.assert(property, { seed: 1 });
  });
});

describe("a claimed profile that is not available", () => {
  const url = toUrl("NamedProfile");
  const misspelled = url.replace("http:", "https:");
  const claim = (...profile: string[]) => ({ ...namedPatient, meta: { profile } });

  it.each([
    [misspelled, `found "${misspelled}". Did you mean "${url}"?`],
    [`${url}|9.9`, `Did you mean "${url}`],
    ["http://hl7.org/fhir/StructureDefinition/patient", 'StructureDefinition/Patient"?'],
    ["urn:oid:1.2.3", 'found "urn:oid:1.2.3". Add its guide with --definitions'],
    ["mailto:a@b", "found a string of 10 characters."],
  ])("is an error: %s", async (canonical, message) => {
    const { code, errors } = await validate("a.json", { "a.json": claim(canonical) });
    expect(code).toBe(1);
    expect(errors).toMatchObject([
      [{ key: "unknown-profile", message: expect.stringContaining(message) }],
    ]);
  });

  it("is an error in an entry of a Bundle", async () => {
    const entry = [
      { fullUrl: "http://example.org/Patient/1", resource: { ...claim(misspelled), id: "1" } },
    ];
    const { errors } = await validate("a.json", {
      "a.json": { resourceType: "Bundle", type: "collection", entry },
    });
    expect(errors).toMatchObject([[{ path: "Bundle.entry[0].resource.meta.profile[0]" }]]);
  });

  it.each([
    ["a.json", [misspelled, url]],
    ["a.json --profile Named", [misspelled]],
    ["a.json --rule unknown-profile=warning", [misspelled]],
  ])("is not an error with `%s` and the claims %j", async (args, claims) => {
    expect(await validate(args, { "a.json": claim(...claims) })).toMatchObject({ code: 0 });
  });
});

describe("gzip", () => {
  const compressed = gzipSync(toNdjson(namedPatient, claimingPatient));
  const expected = [
    { line: 1, valid: true },
    { line: 2, valid: false },
  ];

  it("is read from a directory", async () => {
    const { results } = await validate("data", { "data/a.ndjson.gz": compressed });
    expect(results).toMatchObject(expected);
  });

  it("is read from standard input, in chunks of one byte", async () => {
    const { results } = await validate(
      "-",
      {},
      [...compressed].map((byte) => Uint8Array.of(byte)),
    );
    expect(results).toMatchObject(expected);
  });

  it("fails if it is truncated", async () => {
    const { code, stderr } = await validate("a.ndjson.gz", {
      "a.ndjson.gz": compressed.subarray(0, -12),
    });
    expect(code).toBe(2);
    expect(stderr).toContain("a.ndjson.gz cannot be decompressed: unexpected end of file");
    expect(stderr).not.toMatch(stackTrace);
  });
});

describe("a file in a directory", () => {
  it.each([
    [[namedPatient], "found an array of resources"],
    [{ resourcetype: "Patient" }, 'found "resourcetype"'],
    [{ resource_type: "Patient" }, 'found "resource_type"'],
  ])("is invalid if it contains %j", async (value, message) => {
    const { code, errors } = await validate("data", { "data/a.json": JSON.stringify(value) });
    expect(code).toBe(1);
    expect(errors).toMatchObject([[{ message: expect.stringContaining(message) }]]);
  });

  it.each(["text", "json", "outcome"])(
    "is named in the format %s if it is skipped",
    async (format) => {
      enterProject({
        "data/a.json": namedPatient,
        "data/list.json": "[1]",
        "data/export.zip": "PK",
      });
      const { code, stdout } = await runCli(`validate data --format ${format}`);
      expect(code).toBe(0);
      expect(stdout).toContain("list.json");
      expect(stdout).toContain("export.zip");
    },
  );

  it("exits with 2 if each file is skipped", async () => {
    enterProject({ "data/list.json": "[1]" });
    const { code, stderr } = await runCli("validate data");
    expect(code).toBe(2);
    expect(stderr).toContain("No resource was checked. 1 file skipped.");
  });
});
