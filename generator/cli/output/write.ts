// Writes the output atomically. All disk space is allocated before the journal is committed, and
// only renames follow the commit.

import { accessSync, constants, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { MANIFEST } from "../../emit/output/manifest.ts";
import { InputError } from "../../util/diagnostics.ts";
import { isSystemError } from "../failures.ts";
import {
  commitJournal,
  getStagedPath,
  readJournal,
  removeEmptyDirectories,
  replayJournal,
  type JournalStep,
} from "./journal.ts";
import { lstatPath } from "./paths.ts";
import {
  isEmptyPlan,
  planChanges,
  throwOnConflicts,
  type OutputFile,
  type WritePlan,
} from "./plan.ts";
import {
  detectStaleStaging,
  getStagingPath,
  lockStaging,
  removeStaging,
  writeOwnerFile,
} from "./staging.ts";

export function wasInterrupted(outputDirectory: string): boolean {
  return lstatPath(getStagingPath(outputDirectory)) !== undefined;
}

/** Completes a run that crashed after its commit and returns true, or discards its staged files. */
export async function finishInterruptedWrite(outputDirectory: string): Promise<boolean> {
  if (!(await detectStaleStaging(outputDirectory))) return false;
  const steps = readJournal(outputDirectory);
  if (steps) applyJournal(outputDirectory, steps);
  else removeStaging(outputDirectory);
  return steps !== undefined;
}

/** Writes `files`, and skips those whose content is unchanged. Throws `InputError`. */
export async function writeOutput(
  outputDirectory: string,
  files: readonly OutputFile[],
): Promise<WritePlan> {
  for (;;) {
    await finishInterruptedWrite(outputDirectory);
    const preview = planChanges(outputDirectory, files);
    if (isEmptyPlan(preview)) return preview;
    const staged = stageOutput(outputDirectory, files);
    if (!staged) continue;
    applyJournal(outputDirectory, staged.steps);
    return staged.plan;
  }
}

/** Returns undefined if another process has the lock. */
function stageOutput(
  outputDirectory: string,
  files: readonly OutputFile[],
): { plan: WritePlan; steps: JournalStep[] } | undefined {
  const createdDirectories: string[] = [];
  let isLocked = false;
  try {
    createDirectory(resolve(outputDirectory), createdDirectories);
    isLocked = lockStaging(outputDirectory);
    if (!isLocked) return undefined;
    writeOwnerFile(outputDirectory);

    // Plan again under the lock, because another process may have changed the directory.
    const plan = planChanges(outputDirectory, files);
    throwOnConflicts(outputDirectory, plan.conflicts);
    const steps: JournalStep[] = plan.removals.map((path) => ({ action: "remove", path }));
    for (const { path, content, isNew } of plan.writes) {
      // fsync is slow. After a power loss, the next run repairs the files in the manifest.
      const flush = path === MANIFEST;
      writeFileSync(getStagedPath(outputDirectory, steps.length), content, { flush });
      steps.push({ action: isNew ? "create" : "replace", path });
    }
    const parents = steps.map(({ path }) => dirname(resolve(join(outputDirectory, path))));
    for (const directory of new Set(parents)) {
      createDirectory(directory, createdDirectories);
      accessSync(directory, constants.W_OK);
    }
    commitJournal(outputDirectory, steps);
    return { plan, steps };
  } catch (error) {
    if (isLocked) removeStaging(outputDirectory);
    removeEmptyDirectories(createdDirectories);
    throw wrapWriteError(error, outputDirectory, "The directory is unchanged.");
  }
}

function applyJournal(outputDirectory: string, steps: readonly JournalStep[]): void {
  try {
    replayJournal(outputDirectory, steps);
    removeStaging(outputDirectory);
  } catch (error) {
    throw wrapWriteError(error, outputDirectory, "The next run completes the new output.");
  }
}

function createDirectory(directory: string, created: string[]): void {
  if (lstatPath(directory) || dirname(directory) === directory) return;
  createDirectory(dirname(directory), created);
  mkdirSync(directory, { recursive: true });
  created.push(directory);
}

function wrapWriteError(error: unknown, outputDirectory: string, effect: string): unknown {
  if (!isSystemError(error)) return error;
  const isFull = error.code === "ENOSPC" || error.code === "EDQUOT";
  const reason = isFull ? "the disk is full" : error.message;
  const message = `${outputDirectory} cannot be written: ${reason}. ${effect}`;
  return new InputError(message, { cause: error });
}
