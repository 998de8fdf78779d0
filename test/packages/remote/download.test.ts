import { createHash } from "node:crypto";
import { existsSync, readdirSync } from "node:fs";
import { createServer, type RequestListener, type ServerResponse } from "node:http";
import { connect, type AddressInfo } from "node:net";
import { join } from "node:path";
import { afterEach, beforeEach, describe, expect, it, onTestFinished, vi } from "vitest";
import type { DownloadEvent, DownloadOptions } from "../../../generator/packages/remote/options.ts";
import { chooseRegistries } from "../../../generator/packages/remote/package-registry.ts";
import {
  buildPackage,
  buildTgz,
  createDirectory,
  loadFrom,
  prefixPaths,
  summarizePackages,
  toUrl,
  type Files,
} from "../fixtures.ts";

beforeEach(() => {
  for (const name of [
    "http_proxy",
    "https_proxy",
    "no_proxy",
    "fpl_registry",
    "fpl_registry_token",
  ]) {
    vi.stubEnv(name, undefined);
    vi.stubEnv(name.toUpperCase(), undefined);
  }
});
afterEach(() => vi.unstubAllEnvs());

async function serve(listener: RequestListener) {
  const server = createServer(listener);
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  const { port } = server.address() as AddressInfo;
  return { server, port, url: `http://127.0.0.1:${port}` };
}

type Failure = (response: ServerResponse, archive: Buffer) => void;

const pack = "hl7.fhir.uv.extensions.r4";

const published: Record<string, Record<string, Buffer>> = {
  "org.app": {
    "1.0.0": buildTgz(
      buildPackage("org.app", "1.0.0", { "org.lib": "1.0.x", "hl7.terminology.r4": "5.0.0" }),
    ),
  },
  "org.lib": Object.fromEntries(
    ["1.0.1", "1.0.2", "2.0.0"].map((version) => [
      version,
      buildTgz(buildPackage("org.lib", version)),
    ]),
  ),
  [pack]: { "1.0.0": buildTgz(buildPackage(pack, "1.0.0")) },
  "org.impostor": { "1.0.0": buildTgz(buildPackage("org.other", "1.0.0")) },
  "org.climber": {
    "1.0.0": buildTgz({ ...buildPackage("org.climber", "1.0.0"), "package/../../x.json": "{}" }),
  },
};

const computeSha1 = (bytes: Buffer): object => ({
  shasum: createHash("sha1").update(bytes).digest("hex"),
});
const computeSha512 = (bytes: Buffer): object => ({
  integrity: `sha512-${createHash("sha512").update(bytes).digest("base64")}`,
});

/** Each of `failures` handles one request for an archive. */
async function startRegistry(failures: Failure[] = [], checksum = computeSha1) {
  const requests: string[] = [];
  const credentials = new Set<string | undefined>();
  const served = await serve((request, response) => {
    requests.push(request.url!);
    credentials.add(request.headers.authorization);
    const [, name = "", version] = request.url!.split("/");
    const releases = published[name];
    const archive = version === undefined ? undefined : releases?.[version];
    if (archive) return (failures.shift() ?? (() => response.end(archive)))(response, archive);
    if (!releases || version) return void response.writeHead(404).end();
    const versions = Object.entries(releases).map(([number, bytes]) => [
      number,
      { dist: { ...checksum(bytes), tarball: `${served.url}/${name}/${number}` } },
    ]);
    response.end(
      JSON.stringify({ "dist-tags": { latest: "1.0.1" }, versions: Object.fromEntries(versions) }),
    );
  });
  return { ...served, requests, credentials };
}

function createProject(registries: string[], options: DownloadOptions = {}, files: Files = {}) {
  const root = createDirectory(files);
  const events: DownloadEvent[] = [];
  const download = {
    registries,
    retryDelayMs: 1,
    onProgress: (event: DownloadEvent) => events.push(event),
    ...options,
  };
  return {
    root,
    events,
    load: (input: string) => loadFrom(root, { inputs: [input], download }),
    cached: () => (existsSync(join(root, "cache")) ? readdirSync(join(root, "cache")).sort() : []),
  };
}

describe("a registry's address", () => {
  it.each(["1234/secret", "/secret", "a@secret/b", "12#secret", "secret/a"])(
    "is rejected, and not quoted, if the password %s is not escaped",
    (password) => {
      const choose = () => chooseRegistries([`https://me:${password}@example.org`]);
      expect(choose).toThrow(/^(?!.*secret).*%2F/);
    },
  );

  it("may have an @ in its path", () => {
    const address = "https://example.org:8443/feed@Local/npm/";
    expect(chooseRegistries([address])[0]!.url.href).toBe(address);
  });
});

describe("a registry that works", () => {
  it("fills the cache with a package and its dependencies, once", async () => {
    const { url, requests } = await startRegistry();
    const { root, load, cached, events } = createProject([url]);
    const workspace = await load("org.app@1.0.0");
    expect(workspace.packages[0]!.findStructure(toUrl("org.lib"))?.resource.version).toBe("1.0.2");
    expect(cached()).toEqual(["org.app#1.0.0", "org.lib#1.0.2"]);
    expect(existsSync(join(root, "cache/org.app#1.0.0/package/package.json"))).toBe(true);
    const size = published["org.lib"]!["1.0.2"]!.length;
    expect(events.slice(-2)).toMatchObject([
      { kind: "progress", received: size, total: size },
      { kind: "done", name: "org.lib" },
    ]);

    await load("org.app@1.0.0");
    expect(requests).toEqual(["/org.app", "/org.app/1.0.0", "/org.lib", "/org.lib/1.0.2"]);
  });

  it("uses the tag for latest", async () => {
    const { packages } = await createProject([(await startRegistry()).url]).load("org.lib@latest");
    expect(packages[0]!.version).toBe("1.0.1");
  });

  it("is queried after one that lacks the package, with its credentials", async () => {
    const empty = await serve((_, response) => response.writeHead(404).end());
    const { url, credentials } = await startRegistry();
    const { load } = createProject([empty.url, url.replace("//", "//me:secret@")]);
    expect(summarizePackages(await load("org.lib@2.0.0"))).toEqual(["org.lib 4.0: org.lib"]);
    expect([...credentials]).toEqual([`Basic ${btoa("me:secret")}`]);
    const failure = await load("org.absent@1.0.0").catch((error: Error) => error.message);
    expect(failure).toContain(`${url}/ does not have org.absent@1.0.0`);
    expect(failure).not.toContain("secret");
  });

  it.each([
    ["100%", "100%"],
    ["a%zz%40b", "a%zz@b"],
    ["50%ab", "50%ab"],
    ["gr%C3%BCn", "grün"],
  ])("is sent the password %s", async (written, decoded) => {
    const { url, credentials } = await startRegistry();
    await createProject([url.replace("//", `//me:${written}@`)]).load("org.lib@2.0.0");
    expect([...credentials]).toEqual([`Basic ${Buffer.from(`me:${decoded}`).toString("base64")}`]);
  });

  it("is the one in FPL_REGISTRY, which alone gets FPL_REGISTRY_TOKEN", async () => {
    const [primary, other] = [await startRegistry(), await startRegistry()];
    vi.stubEnv("FPL_REGISTRY", primary.url).stubEnv("FPL_REGISTRY_TOKEN", "t0ken");
    for (const registries of [[], [other.url], [`${primary.url}/`]])
      await createProject(registries).load("org.lib@2.0.0");
    expect(primary.requests).toHaveLength(4);
    expect([...primary.credentials]).toEqual(["Bearer t0ken"]);
    expect([...other.credentials]).toEqual([undefined]);
  });

  it("serves a package that is named in another case", async () => {
    const { load, cached } = createProject([(await startRegistry()).url]);
    await load("ORG.Lib@2.0.0");
    expect(cached()).toEqual(["org.lib#2.0.0"]);
  });

  it.each(["/org.lib/2.0.0", "/org.lib/-/org.lib-2.0.0.tgz"])(
    "serves an exact version at %s even if it rejects other URLs",
    async (path) => {
      const { url } = await serve((request, response) => {
        if (request.url === path) response.end(published["org.lib"]!["2.0.0"]);
        else response.writeHead(403).end();
      });
      await expect(createProject([url]).load("org.lib@2.0.x")).rejects.toThrow(/HTTP 403/);
      expect(summarizePackages(await createProject([url]).load("org.lib@2.0.0"))).toEqual([
        "org.lib 4.0: org.lib",
      ]);
    },
  );

  it("serves the release of the extension pack that a guide names", async () => {
    const files = prefixPaths("app", buildPackage("org.app", "1.0.0", { [pack]: "1.0.0" }));
    const { load, cached } = createProject([(await startRegistry()).url], {}, files);
    expect((await load("app")).diagnostics).toEqual([]);
    expect(cached()).toEqual([`${pack}#1.0.0`]);
  });

  it("serves two runs at once", async () => {
    const { load, cached } = createProject([(await startRegistry()).url]);
    await Promise.all([load("org.lib@2.0.0"), load("org.lib@2.0.0")]);
    expect(cached()).toEqual(["org.lib#2.0.0"]);
  });

  it("is reached through the proxy in the environment", async () => {
    const target = await startRegistry();
    const proxy = await serve((_, response) => response.writeHead(405).end());
    const tunnels = new Set<string | undefined>();
    proxy.server.on("connect", (request, socket) => {
      tunnels.add(`${request.url} ${request.headers["proxy-authorization"]}`);
      const upstream = connect(target.port, "127.0.0.1");
      socket.write("HTTP/1.1 200 OK\r\n\r\n");
      socket.pipe(upstream).pipe(socket);
      socket.on("error", () => upstream.destroy());
      upstream.on("error", () => socket.destroy());
    });
    vi.stubEnv("HTTP_PROXY", proxy.url.replace("//", "//me:100%@"));
    await createProject([target.url]).load("org.lib@2.0.0");
    expect([...tunnels]).toEqual([`127.0.0.1:${target.port} Basic ${btoa("me:100%")}`]);
  });
});

describe("a registry that fails", () => {
  const sendPartialBody: Failure = (response, archive) =>
    void response
      .writeHead(200, { "content-length": archive.length })
      .write(archive.subarray(0, 20));
  const sendUnavailable: Failure = (response) => void response.writeHead(503).end();
  const sendTruncated: Failure = (response, archive) => void response.end(archive.subarray(0, -20));
  const closeEarly: Failure = (response, archive) => {
    sendPartialBody(response, archive);
    response.socket!.end();
  };

  it.each([
    ["an error status", sendUnavailable, computeSha1, /HTTP 503/],
    ["a broken connection", closeEarly, computeSha1, /closed|length/i],
    ["a wrong SHA-1", sendTruncated, computeSha1, /checksum/],
    ["a wrong SHA-512", sendTruncated, computeSha512, /checksum/],
    ["a short archive without a checksum", sendTruncated, () => ({}), /cannot be unpacked/],
  ])("is retried after %s, and leaves nothing behind", async (_, failure, checksum, reason) => {
    const { url } = await startRegistry([failure, failure, failure, failure], checksum);
    const { load, cached, events } = createProject([url]);
    await expect(load("org.lib@2.0.0")).rejects.toThrow(reason);
    expect(events.filter(({ kind }) => kind === "retry")).toHaveLength(2);
    expect(cached()).toEqual([]);
    await load("org.lib@2.0.0");
    expect(cached()).toEqual(["org.lib#2.0.0"]);
  });

  it.each([
    [{ idleTimeoutMs: 200 }, /the server sent no data for 0.2 s/],
    [{ timeoutMs: 200 }, /longer than 0.2 s/],
  ])("times out with %j", async (limit, reason) => {
    const { load } = createProject([(await startRegistry([sendPartialBody])).url], {
      retries: 0,
      ...limit,
    });
    await expect(load("org.lib@2.0.0")).rejects.toThrow(reason);
  });

  it.each([
    ["org.impostor@1.0.0", /no package\/package.json that names org.impostor/],
    ["org.climber@1.0.0", /points outside/],
  ])("does not get %s into the cache", async (input, reason) => {
    const { load, root } = createProject([(await startRegistry()).url]);
    await expect(load(input)).rejects.toThrow(reason);
    expect(readdirSync(root)).toEqual([]);
  });

  it("costs one round of attempts, and a warning for each dependency", async () => {
    let requests = 0;
    const { url } = await serve((_, response) => {
      requests += 1;
      response.writeHead(500).end();
    });
    const files = prefixPaths(
      "app",
      buildPackage("org.app", "1.0.0", { "org.a": "1.0.0", "org.b": "1.0.0" }),
    );
    const { diagnostics } = await createProject([url], {}, files).load("app");
    const warning = { severity: "warning", message: expect.stringContaining("HTTP 500") };
    expect(diagnostics).toMatchObject([warning, warning]);
    expect(requests).toBe(3);
  });
});
