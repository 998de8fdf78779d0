import { readFileSync } from "node:fs";
import type { ServerResponse } from "node:http";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { readContents, runCli, stackTrace } from "../../cli/support.ts";
import { bindTo, createProfile, createValueSet, toTestUrl } from "../../support/definitions.ts";
import { readJson } from "../../support/generated.ts";
import {
  createCodes,
  createOutcome,
  REMOTE,
  sendResponse,
  startServer,
  type Behaviour,
  type Request,
} from "../../support/terminology-server.ts";
import {
  filterByPrefix,
  getFetchedPath,
  listFetchedUrls,
  setUp,
  TERMINOLOGY_DIRECTORY,
  validateCodes,
} from "./project.ts";

const isForA = (request: Request) => JSON.stringify(request.parameters).includes(toTestUrl("A"));
const isLaterPage = (request: Request) => request.getValues<number>("offset")[0]! > 0;
const readCodes = (id: string) =>
  readJson(getFetchedPath(id)).expansion.contains.map(({ code }: { code: string }) => code);

const editPagesOfA = (edit: NonNullable<Behaviour["edit"]>): Partial<Behaviour> => ({
  maxPageSize: 2,
  edit: (page, request) => isForA(request) && edit(page, request),
});
const createMark = (name: string) => ({
  url: `http://hl7.org/fhir/StructureDefinition/${name}`,
  valueBoolean: true,
});

function dropConnection(response: ServerResponse) {
  response.writeHead(200, { "content-length": 1000 });
  response.write('{"resourceType":"ValueSet","expansion":{', () => response.destroy());
  return true;
}

describe("a whole value set is fetched from a server that", () => {
  it.each<[string, Partial<Behaviour>]>([
    ["responds as HL7's cases do", {}],
    ["returns short pages", { maxPageSize: 2 }],
    ["omits the total", editPagesOfA((page) => delete page.total)],
    [
      "declares the total only on the last page",
      editPagesOfA((page) => page.offset! < 4 && delete page.total),
    ],
    [
      "declares its sources only on later pages",
      editPagesOfA((page) => page.offset === 0 && page.parameter.pop()),
    ],
    ["marks each page but the last as unclosed", { software: "Snowstorm", maxPageSize: 2 }],
    ["does not page, but declares the total", { ignoresOffset: true }],
    [
      "nests",
      {
        edit: (page) =>
          (page.contains = [{ ...page.contains[0]!, contains: page.contains.slice(1) }]),
      },
    ],
    [
      "rejects an inline definition",
      {
        intercept: (request, response) =>
          request.getValues("valueSet").length > 0 &&
          sendResponse(response, 400, createOutcome("not-supported")),
      },
    ],
  ])("%s", async (_, behaviour) => {
    const { fetch } = await setUp(behaviour);
    expect(await validateCodes(["a4", "b0"])).toEqual(["unchecked", "unchecked"]);
    expect((await fetch()).code).toBe(0);
    expect(readCodes("A")).toEqual(createCodes(5));
    expect(await validateCodes(["a4", "b0"])).toEqual(["valid", "invalid"]);
  });

  it.each<[string, (response: ServerResponse) => unknown]>([
    ["returns 503", (response) => sendResponse(response, 503, {})],
    ["has an exception", (response) => sendResponse(response, 500, createOutcome("exception"))],
    ["drops the connection", dropConnection],
    ["truncates its response", (response) => response.end('{"resourceType":')],
    ["stalls", () => true],
  ])("%s once", async (_, fail) => {
    const { fetch, behaviour, requests } = await setUp({ maxPageSize: 2 });
    behaviour.intercept = (_request, response) => requests.length === 2 && fail(response);
    const { code, stderr } = await fetch({}, 700);
    expect([code, readCodes("A")]).toEqual([0, createCodes(5)]);
    expect(stderr).toContain("Trying again");
  });

  it("returns 429, after the Retry-After delay", async () => {
    const { url: server, behaviour, requests } = await setUp({ maxPageSize: 1 });
    behaviour.intercept = (_, response) =>
      requests.length === 1 && sendResponse(response, 429, {}, { "retry-after": "2" });
    expect((await runCli(`terminology --server ${server}`)).code).toBe(0);
    const [first = 0, second = 0, ...failLaterPages] = requests.map(({ time }) => time);
    expect(second - first).toBeGreaterThan(1950);
    // No more than 20 a second, though the first of these five may have been slow to arrive.
    expect(failLaterPages).toHaveLength(5);
    expect(failLaterPages[4]! - second).toBeGreaterThan(195);
  });
});

describe("a value set stays unchecked, and the rest is written, if the server", () => {
  const rejectA = (status: number, body: object): Partial<Behaviour> => ({
    intercept: (request, response) => isForA(request) && sendResponse(response, status, body),
  });
  const failLaterPages = (fail: (response: ServerResponse) => unknown): Partial<Behaviour> => ({
    maxPageSize: 2,
    intercept: (request, response) => isLaterPage(request) && fail(response),
  });

  it.each<[string, Partial<Behaviour>, string, number?]>([
    ["finds it too costly", rejectA(422, createOutcome("too-costly")), "too costly"],
    ["reports that with status 500", rejectA(500, createOutcome("too-costly")), "too costly"],
    ["reports that with status 200", rejectA(200, createOutcome("too-costly")), "too costly"],
    [
      "lacks a code system",
      rejectA(422, createOutcome("not-found", "No such system.")),
      "HTTP 422: No such system.",
    ],
    [
      "reports that as HAPI does",
      rejectA(500, createOutcome("processing", "Unknown CodeSystem")),
      "HTTP 500: Unknown CodeSystem.",
    ],
    ["fails on it", rejectA(500, createOutcome("processing", "Null")), "HTTP 500: Null.", 1],
    [
      "rejects its filter",
      rejectA(400, createOutcome("invalid", "Bad op")),
      "HTTP 400: Bad op.",
      1,
    ],
    ["explains status 403", rejectA(403, createOutcome("business-rule", "No")), "HTTP 403: No.", 1],
    [
      "denies access",
      rejectA(403, createOutcome("forbidden", "No licence")),
      "HTTP 403: No licence.",
      2,
    ],
    [
      "returns another resource type",
      rejectA(200, { resourceType: "Bundle" }),
      "not a well-formed expansion",
      1,
    ],
    [
      "marks it unclosed",
      editPagesOfA((page) => (page.extension = [createMark("valueset-unclosed")])),
      "unclosed",
    ],
    [
      "marks a later page too costly",
      editPagesOfA((page) => page.offset && (page.extension = [createMark("valueset-toocostly")])),
      "too costly",
    ],
    [
      "uses a fragment",
      editPagesOfA((page) => page.parameter.push({ name: "used-fragment", valueUri: REMOTE })),
      "fragment",
    ],
    ["ignores the offset", { ignoresOffset: true, maxPageSize: 2 }, "repeat or skip", 1],
    [
      "ignores it, and declares neither it nor the total",
      { ...editPagesOfA((page) => (page.total = page.offset = undefined)), ignoresOffset: true },
      "repeat or skip",
      1,
    ],
    [
      "changes the total",
      editPagesOfA((page) => (page.total! += page.offset!)),
      "differ in their total",
      1,
    ],
    [
      "changes the version",
      editPagesOfA((page) => page.offset && (page.parameter.at(-1)!["valueUri"] = `${REMOTE}|2`)),
      "versions",
      1,
    ],
    [
      "ends before the total",
      editPagesOfA((page) => page.offset && (page.contains = [])),
      "announces 5 codes and returns 2",
      1,
    ],
    [
      "returns one code twice in a page",
      editPagesOfA((page) => page.contains.fill(page.contains[0]!)),
      "announces 5 codes and returns 3",
      1,
    ],
    [
      "announces too many",
      editPagesOfA((page) => (page.total = 100_001)),
      "more than 100,000 codes",
    ],
    [
      "declares the page size as the total",
      {
        versions: { 1: [...createCodes(1001), "b0"] },
        edit: (page) => (page.total = page.contains.length),
      },
      "more codes than it announces",
      1,
    ],
    [
      "returns no codes",
      editPagesOfA((page) => Object.assign(page, { total: 0, contains: [] })),
      "returned no code",
    ],
    [
      "returns a code without its system",
      editPagesOfA((page) => (page.contains[0]!.system = "")),
      "not a well-formed",
      1,
    ],
    ["always drops the connection", failLaterPages(dropConnection), "error: ", 2],
    ["always stalls", failLaterPages(() => true), "sent no data for", 2],
    ["forbids it", rejectA(403, {}), "HTTP 403", 2],
  ])("%s", async (name, behaviour, reason, exitCode = 0) => {
    const { fetch } = await setUp(behaviour);
    const { code, stderr } = await fetch({}, name === "always stalls" ? 400 : undefined);
    expect(stderr).toContain(`${toTestUrl("A")}: The value set stays unchecked: `);
    expect(stderr).toContain(reason);
    expect([code, listFetchedUrls()]).toEqual([exitCode, [toTestUrl("B")]]);
    expect(await validateCodes(["a0", "zz"])).toEqual(["unchecked", "unchecked"]);
  });

  it("silently omits one of its code systems", async () => {
    const other = { resourceType: "CodeSystem", url: toTestUrl("other"), concept: [] };
    const files = {
      "input-profiles/A.json": createValueSet("A", filterByPrefix("a"), { system: other.url }),
    };
    const { fetch } = await setUp({ valueSets: [other] }, files);
    expect((await fetch()).stderr).toContain(`the server returned no code of ${other.url}`);
    expect(listFetchedUrls()).toEqual([toTestUrl("B")]);
  });

  it("uses another version of a code system than the value set names", async () => {
    const files = {
      "input-profiles/A.json": createValueSet("A", { ...filterByPrefix("a"), version: "2020" }),
      "input-profiles/B.json": createValueSet("B", { ...filterByPrefix("b"), version: "1" }),
    };
    const { fetch } = await setUp({}, files);
    expect((await fetch()).stderr).toContain(`used version 1 of ${REMOTE}, and not 2020`);
    expect(listFetchedUrls()).toEqual([toTestUrl("B")]);
  });

  it("expands its own version of the value set instead of the local one", async () => {
    const local = { ...createValueSet("A", filterByPrefix("b")), version: "1" };
    const { fetch, behaviour } = await setUp(
      {},
      { "input-profiles/A.json": { ...local, version: "2" } },
    );
    const expansion = { total: 1, contains: [{ system: REMOTE, code: "b0" }] };
    behaviour.intercept = (request, response) =>
      isForA(request) && sendResponse(response, 200, { ...local, expansion });
    expect((await fetch()).stderr).toContain(
      `the server used version 1 of ${toTestUrl("A")}, and not 2`,
    );
    expect(listFetchedUrls()).toEqual([toTestUrl("B")]);
  });
});

it("rejects the server's copy of a value set if its definition differs", async () => {
  const { fetch, behaviour } = await setUp();
  const expansion = { total: 1, contains: [{ system: REMOTE, code: "a1" }] };
  const remote = { ...createValueSet("A", filterByPrefix("a1")), expansion };
  behaviour.intercept = (request, response) =>
    isForA(request) &&
    (request.getValues("url").length > 0
      ? sendResponse(response, 200, remote)
      : sendResponse(response, 400, createOutcome("not-supported")));
  expect((await fetch()).stderr).toContain("its own copy, which has a different definition");
  expect(listFetchedUrls()).toEqual([toTestUrl("B")]);
});

it("fails if nothing at the URL responds with FHIR", async () => {
  const { fetch } = await setUp({
    intercept: (_, response) => response.writeHead(404).end("<html>"),
  });
  expect(await fetch()).toEqual({ code: 2, stderr: expect.stringContaining("server's base URL") });
});

it("fails at a wrong path of a FHIR server, but not where it only lacks the value sets", async () => {
  const { fetch, url: server } = await setUp({ versions: {} });
  expect(await fetch({ server: `${server}x` })).toEqual({
    code: 2,
    stderr: expect.stringContaining("server's base URL"),
  });
  expect(await fetch()).toEqual({ code: 0, stderr: expect.stringContaining("2 not listed") });
});

it("keeps the name of a value set that only the server defines, and a file that it has lost", async () => {
  const remote = { ...createValueSet("theirs", filterByPrefix("a")), name: "First" };
  const { fetch, behaviour } = await setUp(
    { valueSets: [remote] },
    { "input-profiles/profile.json": createProfile("Thing", "Basic", { code: bindTo("theirs") }) },
  );
  await fetch();
  remote.name = "Second";
  await fetch({ update: true });
  expect(readJson(getFetchedPath("theirs")).name).toBe("First");
  behaviour.valueSets = [];
  expect((await fetch({ update: true })).stderr).toContain("1 kept as before");
});

describe("no more requests are sent to a server that", () => {
  it.each([
    [401, {}, 1, "Set FHIR_TERMINOLOGY_AUTHORIZATION"],
    [429, {}, 4, "HTTP 429"],
    [429, { "retry-after": new Date(Date.now() + 1e8).toUTCString() }, 1, "with a wait of"],
  ])("returns %i with %j", async (status, headers, tries, reason) => {
    const { fetch, requests } = await setUp({
      intercept: (_, response) => sendResponse(response, status, {}, headers),
    });
    const { code, stderr } = await fetch();
    expect([code, requests.length, listFetchedUrls()]).toEqual([2, tries, []]);
    expect(stderr).toContain(reason);
    expect(stderr).toContain("2 failed");
  });

  it("is down, and loses no earlier file", async () => {
    const { fetch, stop } = await setUp();
    await fetch();
    const before = readContents(TERMINOLOGY_DIRECTORY);
    stop();
    const { code, stderr } = await fetch({ update: true });
    expect([code, readContents(TERMINOLOGY_DIRECTORY)]).toEqual([2, before]);
    expect(stderr).toMatch(/The existing file is kept.*\nStopped asking/);
  });
});

describe("a redirect", () => {
  it("within the origin keeps the body and the credential", async () => {
    const location = "/r4/moved/ValueSet/$expand";
    const { fetch, requests } = await setUp({
      intercept: ({ path }, response) =>
        path !== location && sendResponse(response, 301, {}, { location }),
    });
    vi.stubEnv("FHIR_TERMINOLOGY_AUTHORIZATION", "Bearer token");
    expect([(await fetch()).code, readCodes("A")]).toEqual([0, createCodes(5)]);
    expect(requests.at(-1)!.headers.authorization).toBe("Bearer token");
  });

  it.each([
    ["/r4/ValueSet/$expand", "redirects more than 20 times"],
    ["data:,a", "redirects to an invalid Location"],
  ])("to %s fails", async (location, reason) => {
    const { fetch } = await setUp({
      intercept: (_, response) => sendResponse(response, 302, {}, { location }),
    });
    expect(await fetch()).toEqual({ code: 2, stderr: expect.stringContaining(reason) });
  });
});

describe("what is sent", () => {
  const local = {
    resourceType: "CodeSystem",
    url: toTestUrl("own"),
    content: "complete",
    concept: [{ code: "x" }],
  };

  it("includes the guide's own value sets and complete code systems, but no fragment", async () => {
    const inner = { ...createValueSet("inner", filterByPrefix("b")), url: undefined };
    const { fetch, requests } = await setUp(
      {},
      {
        "input-profiles/A.json": {
          ...createValueSet(
            "A",
            filterByPrefix("a1"),
            { valueSet: [toTestUrl("C")] },
            { valueSet: ["#inner"] },
          ),
          contained: [inner],
        },
        "input-profiles/C.json": createValueSet("C", { system: local.url }),
        "input-profiles/own.json": local,
        "input-profiles/fragment.json": { ...local, url: REMOTE, content: "fragment" },
      },
    );
    await fetch();
    const sent = requests[0]!.getValues<{ url: string }>("tx-resource").map((entry) => entry.url);
    expect(sent).toEqual([toTestUrl("C"), toTestUrl("A/contained/inner"), local.url]);
    expect(readCodes("A")).toEqual(["x", "a1", "b0"]);
  });

  it("omits a code system after FHIRsmith refuses it with status 403, and keeps the others", async () => {
    const { fetch, requests } = await setUp(
      { software: "FHIRsmith" },
      {
        "input-profiles/A.json": createValueSet(
          "A",
          { system: REMOTE, filter: [{ property: "remote", op: "=", value: "b" }] },
          { system: local.url },
        ),
        "input-profiles/own.json": local,
        "input-profiles/remote.json": { ...local, url: REMOTE, version: "local" },
      },
    );
    expect([(await fetch()).code, readCodes("A")]).toEqual([0, ["x", "b0"]]);
    const sentUrls = requests.map((request) =>
      request.getValues<{ url: string }>("tx-resource").map(({ url }) => url),
    );
    expect(sentUrls.slice(0, 2)).toEqual([[REMOTE, local.url], [local.url]]);
  });

  it("is the imports one by one, if the server expands only its own value sets", async () => {
    const files = {
      "input-profiles/A.json": createValueSet(
        "A",
        { valueSet: [toTestUrl("theirs")] },
        { system: local.url },
      ),
      "input-profiles/own.json": local,
    };
    const { fetch, behaviour } = await setUp(
      { valueSets: [createValueSet("theirs", filterByPrefix("a"))] },
      files,
    );
    behaviour.intercept = (request, response) => isForA(request) && sendResponse(response, 404, {});
    expect((await fetch()).stderr).toContain("2 written, 1 listed through imports");
    expect(await validateCodes(["a0", "zz"])).toEqual(["valid", "invalid"]);
    expect((await fetch()).stderr).toBe(
      `2 value sets for ${TERMINOLOGY_DIRECTORY}: 2 unchanged.\n`,
    );
  });

  it("has the version that the configuration names, and no other is accepted", async () => {
    const config = { terminology: { systemVersions: { [REMOTE]: "1" } } };
    const { fetch, behaviour } = await setUp(
      { versions: { 1: ["a0", "b0"], 2: ["a1", "b0"] } },
      { "fhir-profilegen.config.json": config },
    );
    await fetch();
    expect(readCodes("A")).toEqual(["a0"]);
    behaviour.edit = (page) => (page.parameter.at(-1)!["valueUri"] = `${REMOTE}|2`);
    expect((await fetch({ update: true })).stderr).toContain(
      `used version 2 of ${REMOTE}, and not 1`,
    );
  });
});

describe("the credential", () => {
  const secret = "s3cr3t-t0ken";
  const basic = `Basic ${btoa(`apikey:${secret}`)}`;

  it.each(["the environment", "the URL"])(
    "from %s is sent, and is in no file or message",
    async (origin) => {
      const { fetch, behaviour, requests, url: address } = await setUp();
      if (origin === "the environment") vi.stubEnv("FHIR_TERMINOLOGY_AUTHORIZATION", basic);
      const server = origin === "the URL" ? address.replace("//", `//apikey:${secret}@`) : address;
      behaviour.edit = (page) => page.parameter.push({ name: "echo", valueString: basic });
      behaviour.intercept = (request, response) =>
        isForA(request) &&
        sendResponse(response, 400, createOutcome("invalid", `Got ${basic}, which is ${secret}`));
      const { stderr } = await fetch({ server });
      expect(new Set(requests.map(({ headers }) => headers.authorization))).toEqual(
        new Set([basic]),
      );
      expect(stderr).toContain("Got ***, which is ***");
      const output = stderr + readFileSync(getFetchedPath("B"), "utf8");
      for (const text of [secret, basic.slice(6)]) expect(output).not.toContain(text);
    },
  );

  it.each([301, 302, 307, 308])(
    "does not follow a redirect %i to another origin, unlike the body",
    async (status) => {
      const other = await startServer();
      onTestFinished(other.stop);
      const location = `${other.url}/ValueSet/$expand`;
      const { fetch } = await setUp({
        intercept: (_, response) => sendResponse(response, status, {}, { location }),
      });
      vi.stubEnv("FHIR_TERMINOLOGY_AUTHORIZATION", basic);
      expect((await fetch()).code).toBe(0);
      expect(other.requests.map(({ headers }) => headers.authorization)).toEqual([
        undefined,
        undefined,
      ]);
    },
  );

  it("is not quoted when it cannot be used", async () => {
    const { url: server, requests } = await setUp();
    const inQuery = await runCli(`terminology --server ${server}?key=${secret}`);
    vi.stubEnv("FHIR_TERMINOLOGY_AUTHORIZATION", `Bearer ${secret}\nx`);
    for (const { code, stderr } of [inQuery, await runCli(`terminology --server ${server}`)]) {
      expect(code).toBe(2);
      expect(stderr).not.toContain(secret);
      expect(stderr).not.toMatch(stackTrace);
    }
    expect(requests).toEqual([]);
  });
});
