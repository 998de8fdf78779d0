// The staging directory is also the lock: the process that creates it is the only writer.

import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../../util/diagnostics.ts";
import { lstatPath } from "./paths.ts";

const OWNER_FILE = "owner";
/** An active writer modifies the directory continuously. This timeout handles PID reuse. */
const IDLE_TIMEOUT_MS = 30_000;
/** The maximum time between creating the directory and writing `OWNER_FILE`. */
const OWNER_TIMEOUT_MS = 1_000;

export function getStagingPath(outputDirectory: string): string {
  return join(outputDirectory, ".fhir-profilegen-staging");
}

/** Returns false if the staging directory already exists. */
export function lockStaging(outputDirectory: string): boolean {
  try {
    mkdirSync(getStagingPath(outputDirectory));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EEXIST") return false;
    throw error;
  }
  return true;
}

export function writeOwnerFile(outputDirectory: string): void {
  const file = join(getStagingPath(outputDirectory), OWNER_FILE);
  writeFileSync(file, String(process.pid), { flag: "wx" });
}

export function removeStaging(outputDirectory: string): void {
  rmSync(getStagingPath(outputDirectory), { recursive: true, force: true, maxRetries: 5 });
}

/** Waits while another process writes. Returns true if a crashed run left the directory. */
export async function detectStaleStaging(outputDirectory: string): Promise<boolean> {
  const directory = getStagingPath(outputDirectory);
  for (let stats = lstatPath(directory); stats; stats = lstatPath(directory)) {
    if (!stats.isDirectory()) throw new InputError(`${directory} is not a directory. Delete it.`);
    const idleMs = Math.abs(Date.now() - Number(stats.mtimeMs));
    const owner = readOwner(directory);
    const timeoutMs = owner === undefined ? OWNER_TIMEOUT_MS : IDLE_TIMEOUT_MS;
    if (idleMs > timeoutMs || (owner !== undefined && !isOtherProcess(owner))) return true;
    await sleep(50);
  }
  return false;
}

function readOwner(directory: string): number | undefined {
  try {
    const pid = Number(readFileSync(join(directory, OWNER_FILE), "utf8"));
    return Number.isInteger(pid) && pid > 0 ? pid : undefined;
  } catch {
    return undefined;
  }
}

function isOtherProcess(pid: number): boolean {
  try {
    // Signal 0 only tests whether the process exists.
    return pid !== process.pid && process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}
