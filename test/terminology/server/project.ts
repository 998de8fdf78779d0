// A project whose profile binds to value sets that only the loopback server can list.

import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PassThrough } from "node:stream";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import { Terminal } from "../../../generator/cli/terminal.ts";
import { runTerminology } from "../../../generator/cli/terminology/run.ts";
import type { TerminologyFlags } from "../../../generator/cli/terminology/settings.ts";
import { loadProfiles, type LoadOptions } from "../../../generator/index.ts";
import { enterProject } from "../../cli/support.ts";
import type { Files } from "../../packages/fixtures.ts";
import { bindTo, createProfile, createValueSet, toTestUrl } from "../../support/definitions.ts";
import { readJson } from "../../support/generated.ts";
import { REMOTE, startServer, type Behaviour } from "../../support/terminology-server.ts";

export const TERMINOLOGY_DIRECTORY = "fhir-terminology";

export const filterByPrefix = (value: string) => ({
  system: REMOTE,
  filter: [{ property: "concept", op: "is-a", value }],
});

/** `Basic.code` is bound to `A`, and `Basic.meta.tag` to `B`. */
export const guide: Files = {
  "input-profiles/profile.json": createProfile("Thing", "Basic", {
    "meta.tag": bindTo("B"),
    code: bindTo("A"),
  }),
  "input-profiles/A.json": createValueSet("A", filterByPrefix("a")),
  "input-profiles/B.json": createValueSet("B", filterByPrefix("b")),
};

export const createBasic = (code: string, system = REMOTE) => ({
  resourceType: "Basic",
  meta: { profile: [toTestUrl("Thing")] },
  code: { coding: [{ system, code }] },
});

export const writeJson = (path: string, content: object) =>
  writeFileSync(path, JSON.stringify(content));

export async function setUp(behaviour: Partial<Behaviour> = {}, files: Files = {}) {
  enterProject({ ...guide, ...files });
  const server = await startServer(behaviour);
  onTestFinished(server.stop);

  /** Runs the `terminology` command with short delays. */
  async function fetch(flags: TerminologyFlags = {}, idleTimeoutMs = 20_000) {
    const [stdin, stdout, stderr] = [new PassThrough(), new PassThrough(), new PassThrough()];
    const terminal = new Terminal({ stdin, stdout, stderr });
    const session = { terminal, signal: undefined, exitCode: 0 } as const;
    const waits = { retryDelayMs: 1, intervalMs: 0, idleTimeoutMs };
    const code = await runTerminology([], { server: server.url, ...flags }, session, waits);
    return { code, stderr: await text(stderr.end()) };
  }
  return { ...server, fetch };
}

export const getFetchedPath = (id: string) =>
  join(TERMINOLOGY_DIRECTORY, `ValueSet-example.org-${id.toLowerCase()}.json`);

export const listFetchedUrls = (): string[] =>
  (existsSync(TERMINOLOGY_DIRECTORY) ? readdirSync(TERMINOLOGY_DIRECTORY) : []).flatMap(
    (name) => readJson(join(TERMINOLOGY_DIRECTORY, name)).url ?? [],
  );

/** Validates each of `codes` in `Basic.code` with the library, without a server. */
export async function validateCodes(codes: string[], options: LoadOptions = {}, system = REMOTE) {
  const registry = await loadProfiles(options);
  return codes.map((code) => {
    const { valid, issues } = registry.validate(createBasic(code, system));
    const isOpen = issues.some(
      ({ kind, message }) => kind === "unchecked" && /binding/.test(message),
    );
    return valid ? (isOpen ? "unchecked" : "valid") : "invalid";
  });
}
