// Measures a new Node process from start to exit.

import { spawnSync } from "node:child_process";

export interface Usage {
  /** Wall-clock time. */
  readonly seconds: number;
  readonly processorSeconds: number;
  readonly peakMegabytes: number;
}

/** A module for `--import`. On exit it writes `process.resourceUsage()` to file descriptor 3. */
export const REPORT_USAGE = `data:text/javascript,import { writeSync } from "node:fs";
  process.on("exit", () => writeSync(3, JSON.stringify(process.resourceUsage())));`;
const MAX_OUTPUT_LENGTH = 2000;

/** Throws on a nonzero exit code, so that a failure is never recorded as a fast run. */
export function runNode(cwd: string, args: readonly string[], env: NodeJS.ProcessEnv = {}): Usage {
  const start = performance.now();
  const { status, output } = spawnSync(process.execPath, ["--import", REPORT_USAGE, ...args], {
    cwd,
    env: { ...process.env, ...env },
    stdio: ["ignore", "pipe", "pipe", "pipe"],
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
  const seconds = (performance.now() - start) / 1000;
  if (status !== 0) {
    const outputTail = `${output[1]}${output[2]}`.slice(-MAX_OUTPUT_LENGTH);
    throw new Error(`node ${args.join(" ")} exited with code ${status}\n${outputTail}`);
  }
  const usage = JSON.parse(output[3] ?? "") as NodeJS.ResourceUsage;
  return {
    seconds,
    processorSeconds: (usage.userCPUTime + usage.systemCPUTime) / 1e6,
    peakMegabytes: (usage.maxRSS * 1024) / 1e6,
  };
}

/** Omits `REPORT_USAGE`, because importing it would start Node's module loader. */
export function runEmptyNode(): Usage {
  const start = performance.now();
  spawnSync(process.execPath, ["--eval", "0"], { stdio: "ignore" });
  return { seconds: (performance.now() - start) / 1000, processorSeconds: NaN, peakMegabytes: NaN };
}

/** Returns the Node arguments that evaluate `source` as an ES module. */
export function toEvalArguments(source: string): string[] {
  return ["--input-type=module", "--eval", source];
}
