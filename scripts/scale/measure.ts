// All times are CPU time, which is insensitive to system load.

import { spawnSync } from "node:child_process";
import { resolve } from "node:path";
import { REPORT_USAGE } from "../bench/processes.ts";

const MAIN = resolve(import.meta.dirname, "../../dist/cli/main.js");

/**
 * Creates an input of `size`, and returns the function to time, which returns whether its result is
 * correct.
 */
export type ScaleWorkload = (size: number) => () => boolean;

export interface CommandUsage {
  readonly exitCode: number | null;
  readonly stderr: string;
  readonly seconds: number;
  readonly peakMegabytes: number;
}

/** Runs the built CLI with `args`, and discards its stdout. */
export function measureCommand(
  cwd: string,
  args: string[],
  nodeFlags: string[] = [],
): CommandUsage {
  const { status, output } = spawnSync(
    process.execPath,
    [...nodeFlags, "--import", REPORT_USAGE, MAIN, ...args],
    { cwd, stdio: ["ignore", "ignore", "pipe", "pipe"], encoding: "utf8" },
  );
  const usage = JSON.parse(output[3] || "{}") as NodeJS.ResourceUsage;
  return {
    exitCode: status,
    stderr: output[2] ?? "",
    seconds: (usage.userCPUTime + usage.systemCPUTime) / 1e6,
    peakMegabytes: (usage.maxRSS * 1024) / 1e6,
  };
}

const SMALL_SIZE = 1000;
const GROWTH_FACTOR = 10;
const ROUND_COUNT = 6;

/**
 * Returns the minimum milliseconds per call, for a small input and one ten times as large.
 *
 * One call on the small input can fit between two garbage collections, which a call on the large
 * input cannot. So a sample of the small input has ten calls, and allocates as much. The samples
 * alternate, since a machine's speed drifts, and omit the threads of the collector and compiler.
 */
export function measureGrowth(prepare: ScaleWorkload): {
  small: number;
  large: number;
  isCorrect: boolean;
} {
  const result = { small: Infinity, large: Infinity, isCorrect: true };
  const measureCalls = (run: () => boolean, callCount: number): number => {
    const before = process.threadCpuUsage();
    for (let call = 0; call < callCount; call++) result.isCorrect = run() && result.isCorrect;
    const { user, system } = process.threadCpuUsage(before);
    return (user + system) / 1000 / callCount;
  };
  const [runSmall, runLarge] = [prepare(SMALL_SIZE), prepare(SMALL_SIZE * GROWTH_FACTOR)];
  for (let round = 0; round < ROUND_COUNT; round++) {
    result.small = Math.min(result.small, measureCalls(runSmall, GROWTH_FACTOR));
    result.large = Math.min(result.large, measureCalls(runLarge, 1));
  }
  return result;
}

/** Returns the median of seven calls of `run`, after three warm-up calls. */
export function measureMedianMilliseconds(run: () => void): number {
  const times = Array.from({ length: 10 }, () => {
    const before = process.cpuUsage();
    run();
    const { user, system } = process.cpuUsage(before);
    return (user + system) / 1000;
  });
  return times.slice(3).sort((left, right) => left - right)[3] ?? NaN;
}
