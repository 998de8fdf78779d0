import { describe, expect, it } from "vitest";
import { parseMembership } from "../../../generator/terminology/server/membership.ts";
import { runCli } from "../../cli/support.ts";
import { getCorpusPath, hasCorpus } from "../../support/corpus.ts";
import { bindTo, createProfile, createValueSet, toTestUrl } from "../../support/definitions.ts";
import { readJson } from "../../support/generated.ts";
import {
  createOutcome,
  REMOTE,
  sendResponse,
  type Behaviour,
} from "../../support/terminology-server.ts";
import { createBasic, filterByPrefix, setUp } from "./project.ts";

async function validate(server: string, ...resources: object[]) {
  const stdin = [resources.map((entry) => `${JSON.stringify(entry)}\n`).join("")];
  const { code, stdout, stderr } = await runCli(
    `validate - --format json --terminology-server ${server}`,
    { stdin },
  );
  const results: { valid: boolean; issues: { kind: string; message: string }[] }[] =
    JSON.parse(stdout).results;
  const outcomes = results.map(({ valid, issues }) => {
    const isOpen = issues.some(
      ({ kind, message }) => kind === "unchecked" && /binding/.test(message),
    );
    return valid ? (isOpen ? "unchecked" : "valid") : "invalid";
  });
  return { code, stderr, outcomes };
}

describe("validate --terminology-server", () => {
  const resources = ["a1", "b0", "a1", "a2", "b0"].map((code) => createBasic(code));
  const expected = ["valid", "invalid", "valid", "valid", "invalid"];

  it("queries each code once, in one batch, and sends nothing else of a resource", async () => {
    const { url: server, requests } = await setUp();
    const personal = {
      ...createBasic("a1"),
      id: "private",
      code: { coding: [{ system: REMOTE, code: "a1", display: "private" }], text: "private" },
    };
    const { code, outcomes } = await validate(server, personal, ...resources);
    expect([code, outcomes]).toEqual([1, ["valid", ...expected]]);
    expect(requests.map((request) => request.getValues("validation").length)).toEqual([3]);
    expect(JSON.stringify(requests[0]!.parameters)).not.toContain("private");
  });

  it.each<[string, NonNullable<Behaviour["intercept"]>]>([
    [
      "lacks that operation",
      (_, response) => sendResponse(response, 400, createOutcome("not-supported")),
    ],
    [
      "returns too few results",
      (_, response) => sendResponse(response, 200, { resourceType: "Parameters" }),
    ],
  ])("sends one request per code if the server %s", async (_, fail) => {
    const { url: server, requests } = await setUp({
      intercept: (request, response) => request.path.includes("batch") && fail(request, response),
    });
    expect((await validate(server, ...resources)).outcomes).toEqual(expected);
    expect(requests).toHaveLength(4);
  });

  const editions = {
    "fhir-profilegen.config.json": {
      terminology: { systemVersions: { "http://a.example": "9", [REMOTE]: "1" } },
    },
  };
  const versions = { 1: ["a1", "b0"], 2: ["a2", "b0"] };

  it.each([
    ["FHIRsmith", 1],
    ["Snowstorm", 3],
  ] as const)("applies systemVersions on %s, in %i requests", async (software, requestCount) => {
    const { url: server, requests } = await setUp({ software, versions }, editions);
    const { outcomes } = await validate(server, createBasic("a1"), createBasic("a2"));
    expect([outcomes, requests.length]).toEqual([["valid", "invalid"], requestCount]);
  });

  it("leaves a code unchecked if the server uses another version than systemVersions", async () => {
    const parameter = [
      { name: "result", valueBoolean: false },
      { name: "version", valueString: "2" },
    ];
    const { url: server } = await setUp(
      {
        intercept: (_, response) =>
          sendResponse(response, 200, { resourceType: "Parameters", parameter }),
      },
      editions,
    );
    const { outcomes, stderr } = await validate(server, createBasic("a1"));
    expect(outcomes).toEqual(["unchecked"]);
    expect(stderr).toContain(`used version 2 of ${REMOTE}, and not 1`);
  });

  it("omits a code system that FHIRsmith refuses", async () => {
    const { url: server } = await setUp(
      { software: "FHIRsmith" },
      {
        "input-profiles/A.json": createValueSet("A", {
          system: REMOTE,
          filter: [{ property: "remote", op: "=", value: "a" }],
        }),
        "input-profiles/remote.json": {
          resourceType: "CodeSystem",
          url: REMOTE,
          content: "complete",
          concept: [{ code: "a1" }, { code: "b0" }],
        },
      },
    );
    expect((await validate(server, createBasic("a1"), createBasic("b0"))).outcomes).toEqual([
      "valid",
      "invalid",
    ]);
  });

  it("leaves a code unchecked whose system the server lacks", async () => {
    const files = { "input-profiles/A.json": { ...createValueSet("A"), compose: undefined } };
    const { url: server } = await setUp(
      { valueSets: [createValueSet("A", filterByPrefix("a"))] },
      files,
    );
    const { outcomes } = await validate(
      server,
      createBasic("a1", toTestUrl("lacking")),
      createBasic("a1"),
      createBasic("b0"),
    );
    expect(outcomes).toEqual(["unchecked", "valid", "invalid"]);
  });

  it("fails at a wrong path of the server", async () => {
    const { url: server } = await setUp();
    expect(await validate(`${server}x`, createBasic("b0"))).toEqual({
      code: 2,
      stderr: expect.stringContaining("server's base URL"),
      outcomes: ["unchecked"],
    });
  });

  it("names the system of a bare code", async () => {
    const files = {
      "input-profiles/profile.json": createProfile("Thing", "Basic", {
        "identifier.value": bindTo("A"),
      }),
    };
    const { url: server, requests } = await setUp({}, files);
    const coded = ["a1", "b0"].map((value) => ({ ...createBasic("x"), identifier: [{ value }] }));
    expect((await validate(server, ...coded)).outcomes).toEqual(["valid", "invalid"]);
    expect(JSON.stringify(requests[0]!.getValues("validation"))).toContain(
      `{"system":"${REMOTE}","code":"a1"}`,
    );
  });

  it("does not query a value set that has been fetched", async () => {
    const { url: server, requests, fetch } = await setUp();
    await fetch();
    requests.length = 0;
    expect([(await validate(server, ...resources)).outcomes, requests]).toEqual([expected, []]);
  });

  it.each([
    "Validator is unable to provide validation for a0#system - Unknown or unusable ValueSet[url]",
    "Failed to expand ValueSet 'url' (in-memory). Could not validate code system#a0",
  ])("leaves all unchecked, and reports why, if HAPI returns false with: %s", async (message) => {
    const parameter = [
      { name: "result", valueBoolean: false },
      { name: "message", valueString: message },
    ];
    const { url: server } = await setUp({
      intercept: (_, response) =>
        sendResponse(response, 200, { resourceType: "Parameters", parameter }),
    });
    const { code, stderr, outcomes } = await validate(server, ...resources);
    expect([code, new Set(outcomes)]).toEqual([0, new Set(["unchecked"])]);
    expect(stderr.split(message)).toHaveLength(2);
  });

  it.each([
    [404, 0, "warning"],
    [401, 2, "error"],
  ])("leaves all unchecked on status %i, and exits with %i", async (status, exitCode, severity) => {
    const { url: server } = await setUp({
      intercept: (_, response) => sendResponse(response, status, createOutcome("not-found")),
    });
    const { code, stderr, outcomes } = await validate(server, ...resources);
    expect([code, new Set(outcomes)]).toEqual([exitCode, new Set(["unchecked"])]);
    expect(stderr).toContain(`${severity}: ${toTestUrl("A")}: Codes stay unchecked`);
  });
});

describe.skipIf(!hasCorpus)("the responses in HL7's cases", () => {
  it.each([
    ["validation/simple-coding-good-response-parameters.json", "code1", true],
    ["validation/simple-coding-good-response-parameters.json", "another", undefined],
    ["validation/simple-coding-bad-code-response-parameters.json", "code1x", false],
    ["validation/simple-coding-bad-system-response-parameters.json", "code1", undefined],
    ["case/case-coding-insensitive-code1-2-response-parameters.json", "CODE1", true],
    ["case/case-coding-sensitive-code1-3-response-parameters.json", "Code1", false],
    ["fragment/fragment-code-bad-code-response-parameters.json", "code1x", undefined],
  ])("%s, for the code %s, means %s", (file, code, expected) => {
    expect(parseMembership(readJson(getCorpusPath("hl7-terminology", file)), { code })).toBe(
      expected,
    );
  });
});
