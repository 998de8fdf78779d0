// Measures how time grows with the input, and the cost of rejecting oversized input.
// Requires 1 GB of disk space.
//   npm run check:scale [-- time | bundles | text | prose | limits [part of a workload's name]]

import { mkdtempSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { Header } from "tar";
import { loadProfiles } from "../generator/index.ts";
import { writeFiles } from "./install/shell.ts";
import { createBundleWorkloads } from "./scale/bundles.ts";
import { measureCommand, measureGrowth, type ScaleWorkload } from "./scale/measure.ts";
import { createProseWorkloads } from "./scale/prose.ts";
import { PROFILES, SCALABLE_RESOURCES } from "./scale/resources.ts";
import { createTextWorkloads } from "./scale/text.ts";

/** For ten times the input, the ratio is 10 if time is linear and 100 if it is quadratic. */
const MAX_TIME_RATIO = 20;
const HEAP_CAP = "--max-old-space-size=256";

const root = mkdtempSync(join(tmpdir(), "profilegen-scale-"));
const definitions = join(root, "profiles");
writeFiles(
  definitions,
  Object.fromEntries(PROFILES.map((profile, index) => [`${index}.json`, profile])),
);

function reportResult(isPassed: boolean, message: string): void {
  console.log(`${isPassed ? "ok    " : "FAILED"}  ${message}`);
  if (!isPassed) process.exitCode = 1;
}

async function checkValidationTime(): Promise<void> {
  const registry = await loadProfiles({ inputs: [definitions] });
  for (const [name, { create, isValid }] of Object.entries(SCALABLE_RESOURCES)) {
    timeWorkloads({
      [name]: (size) => {
        const resource: unknown = JSON.parse(JSON.stringify(create(size)));
        return () => registry.validate(resource).valid === isValid;
      },
    });
  }
}

function timeWorkloads(workloads: Record<string, ScaleWorkload>): void {
  for (const [name, prepare] of Object.entries(workloads)) {
    if (!name.includes(process.argv[3] ?? "")) continue;
    const { small, large, isCorrect } = measureGrowth(prepare);
    const summary = `${small.toFixed(0)} and ${large.toFixed(0)} ms, ratio ${(large / small).toFixed(1)}`;
    const isLinear = large / small < MAX_TIME_RATIO;
    reportResult(
      isCorrect && isLinear,
      `${name}: ${summary}${isCorrect ? "" : ", but the result is wrong"}`,
    );
  }
}

const checkBundleTime = async (): Promise<void> => timeWorkloads(await createBundleWorkloads());
const checkTextTime = async (): Promise<void> => timeWorkloads(await createTextWorkloads());
const checkProseTime = async (): Promise<void> => timeWorkloads(await createProseWorkloads());

/** Gzip members can be concatenated, so the large entry is never in memory. */
function createLargeArchive(gibibytes: number): Buffer {
  const header = Buffer.alloc(512);
  new Header({ path: "package/a.json", type: "File", size: gibibytes * 2 ** 30 }).encode(header);
  const zeros = gzipSync(Buffer.alloc(2 ** 24));
  return Buffer.concat([gzipSync(header), ...Array<Buffer>(gibibytes * 64).fill(zeros)]);
}

function checkInputLimits(): void {
  const writeInput = (name: string, content: string | Buffer, size = content.length): string => {
    writeFileSync(join(root, name), content);
    truncateSync(join(root, name), size);
    return name;
  };
  const commands = [
    ["validate", writeInput("deep.json", "[".repeat(1e7))],
    ["validate", writeInput("deep.xml", "<a>".repeat(1e6))],
    ["validate", writeInput("wide.xml", "<a/>".repeat(1e7))],
    ["validate", writeInput("1-GB-resource.json", '{"id": "', 1e9)],
    ["validate", writeInput("1-GB-line.ndjson", '{"id": "', 1e9)],
    ["generate", "deep.json"],
    ["generate", "1-GB-resource.json"],
    ["generate", writeInput("4-GiB-unpacked.tgz", createLargeArchive(4))],
  ];
  for (const args of commands) {
    const { exitCode, seconds, peakMegabytes, stderr } = measureCommand(root, args, [HEAP_CAP]);
    const isRejected = (exitCode === 1 || exitCode === 2) && /limit|1 invalid/.test(stderr);
    const summary = `${peakMegabytes.toFixed(0)} MB, ${seconds.toFixed(1)} s`;
    reportResult(isRejected, `${args.join(" ")}: ${summary}. ${stderr.split("\n")[0]}`);
  }
}

const checks = {
  time: checkValidationTime,
  bundles: checkBundleTime,
  text: checkTextTime,
  prose: checkProseTime,
  limits: checkInputLimits,
};
const selected = Object.entries(checks).filter(([name]) => name === (process.argv[2] ?? name));
try {
  if (selected.length === 0)
    reportResult(
      false,
      `Unknown check "${process.argv[2]}". Expected one of ${Object.keys(checks).join(", ")}.`,
    );
  for (const [, check] of selected) await check();
} finally {
  rmSync(root, { recursive: true });
}
