// Fetches, generates and compiles a value set of 50,000 codes, in two languages.

import assert from "node:assert/strict";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { bindTo, createProfile, createValueSet } from "../../test/support/definitions.ts";
import { createCodes, REMOTE, startServer } from "../../test/support/terminology-server.ts";
import { runTsc } from "../bench/built-package.ts";
import { formatNumber } from "../bench/markdown.ts";
import { runNode, type Usage } from "../bench/processes.ts";
import { buildOldestTargetConfig } from "../install/oldest-target.ts";
import { runProgram, writeFiles } from "../install/shell.ts";

const CODE_COUNT = 50_000;
const MAX_MEGABYTES = 600;
const MAX_SECONDS = 30;

const FILES = {
  "input-profiles/Findings.json": createValueSet("Findings", { system: REMOTE }),
  "input-profiles/Thing.json": createProfile("Thing", "Condition", { code: bindTo("Findings") }),
  "app.ts": `import { FindingsCodesDe, isThing } from "./generated/index.js";
    export const used = [isThing({}), FindingsCodesDe[0]?.display];`,
  "tsconfig.json": buildOldestTargetConfig("app.ts", "generated"),
};

export async function checkScale(root: string, main: string): Promise<void> {
  writeFiles(root, FILES);
  const server = await startServer({
    versions: { 1: createCodes(CODE_COUNT, "10000") },
    // As long as a term of SNOMED CT.
    edit: ({ contains }) =>
      contains.forEach((entry) => (entry.display += " of the left upper limb")),
  });
  const start = performance.now();
  const fetch = [main, "terminology", "--server", server.url, "--language", "de"];
  const output = await runProgram(root, process.execPath, ...fetch).finally(server.stop);
  assert.match(output, /: 50,000 codes\./);
  const directory = join(root, "fhir-terminology");
  const [bytes = 0] = readdirSync(directory).map((name) => statSync(join(directory, name)).size);
  const seconds = formatNumber((performance.now() - start) / 1000);
  console.log(
    `ok  fetch: ${server.requests.length} requests, ${seconds} s of wall-clock time, a file of ${formatNumber(bytes / 1e6)} MB`,
  );

  const formatUsage = ({ processorSeconds, peakMegabytes }: Usage): string =>
    `${formatNumber(processorSeconds)} s of processor time, ${formatNumber(peakMegabytes)} MB`;
  const generation = runNode(root, [main, "generate", "--strict"]);
  assert.ok(generation.peakMegabytes < MAX_MEGABYTES, `generate: ${formatUsage(generation)}`);
  console.log(`ok  generate: ${formatUsage(generation)}`);
  const compiler = runTsc(root);
  assert.ok(compiler.seconds < MAX_SECONDS, `tsc: ${formatNumber(compiler.seconds)} s`);
  console.log(`ok  tsc: ${formatNumber(compiler.seconds)} s of wall-clock time`);
}
