// The journal lists the renames that turn the old output into the new. Writing it is the commit
// point. Replay is idempotent: the staging directory shows which renames are complete.

import { mkdirSync, readFileSync, renameSync, rmdirSync, unlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { isObject } from "../../packages/formats/json-object.ts";
import { InputError } from "../../util/diagnostics.ts";
import { findBlockingAncestor, isPortablePath, listAncestors, lstatPath } from "./paths.ts";
import { throwOnConflicts } from "./plan.ts";
import { getStagingPath } from "./staging.ts";

export interface JournalStep {
  readonly action: "remove" | "create" | "replace";
  readonly path: string;
}

const getJournalPath = (outputDirectory: string): string =>
  join(getStagingPath(outputDirectory), "journal");

/** The path of a step's new or obsolete file. It has no extension, so compilers ignore it. */
export function getStagedPath(outputDirectory: string, stepIndex: number): string {
  return join(getStagingPath(outputDirectory), String(stepIndex));
}

export function commitJournal(outputDirectory: string, steps: readonly JournalStep[]): void {
  const temporaryPath = `${getJournalPath(outputDirectory)}-draft`;
  writeFileSync(temporaryPath, JSON.stringify(steps), { flush: true });
  renameWithRetry(temporaryPath, getJournalPath(outputDirectory));
}

/** Returns undefined if the run ended before its commit. */
export function readJournal(outputDirectory: string): JournalStep[] | undefined {
  const file = getJournalPath(outputDirectory);
  if (!lstatPath(file)) return undefined;
  const text = readFileSync(file, "utf8");
  let steps: unknown;
  try {
    steps = JSON.parse(text);
  } catch {
    // The `InputError` below reports this.
  }
  if (Array.isArray(steps) && steps.every(isStep)) return steps;
  const staging = getStagingPath(outputDirectory);
  throw new InputError(`${staging} is damaged. Delete it and the generated files.`);
}

function isStep(step: unknown): step is JournalStep {
  if (!isObject(step)) return false;
  const { action, path } = step;
  const isAction = action === "remove" || action === "create" || action === "replace";
  return isAction && typeof path === "string" && isPortablePath(path);
}

export function replayJournal(outputDirectory: string, steps: readonly JournalStep[]): void {
  for (const [index, { action, path }] of steps.entries()) {
    const [staged, target] = [getStagedPath(outputDirectory, index), join(outputDirectory, path)];
    const blocker = findBlockingAncestor(outputDirectory, path);
    if (action === "remove") {
      if (blocker) continue;
      if (!lstatPath(staged) && lstatPath(target)?.isFile()) renameWithRetry(target, staged);
      removeEmptyDirectories(listAncestors(path).map((parent) => join(outputDirectory, parent)));
    } else if (lstatPath(staged)) {
      if (blocker || (action === "create" && lstatPath(target))) {
        throwOnConflicts(outputDirectory, [blocker ?? path]);
      }
      mkdirSync(dirname(target), { recursive: true });
      renameWithRetry(staged, target);
    }
  }
  // Deleted before the staged obsolete files, which mark their steps as complete.
  unlinkSync(getJournalPath(outputDirectory));
}

/** `directories` must list each parent before its children. */
export function removeEmptyDirectories(directories: readonly string[]): void {
  for (const directory of directories.toReversed()) {
    try {
      rmdirSync(directory);
    } catch {
      // The directory is not empty, or does not exist.
    }
  }
}

/** On Windows, a virus scanner or an indexer briefly locks a file after it changes. */
function renameWithRetry(from: string, to: string): void {
  for (let waitMs = 10; ; waitMs *= 2) {
    try {
      return renameSync(from, to);
    } catch (error) {
      const { code = "" } = error as NodeJS.ErrnoException;
      const isTransient =
        process.platform === "win32" && ["EPERM", "EACCES", "EBUSY"].includes(code);
      if (!isTransient || waitMs > 2000) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, waitMs);
    }
  }
}
