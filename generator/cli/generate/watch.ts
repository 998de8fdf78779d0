import { basename, dirname, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { watch, type FSWatcher } from "chokidar";
import { isIgnored } from "../../packages/archives/directory.ts";
import { TERMINOLOGY_DIRECTORY } from "../../packages/expansions/directory.ts";
import { getErrorMessage } from "../../util/diagnostics.ts";
import type { CliSession } from "../command.ts";
import { reportFailure } from "../failures.ts";
import type { GenerateSettings } from "./settings.ts";

/** SUSHI and git write many files in sequence, and a run in between would read a partial state. */
const DEBOUNCE_MS = 200;

/** Calls `generate` now and after each change, even after an error, until `signal` aborts. */
export async function watchInputs(
  configFile: string,
  loadSettings: () => Promise<GenerateSettings>,
  generate: (settings: GenerateSettings) => Promise<unknown>,
  { terminal, signal }: CliSession,
): Promise<void> {
  const report = (error: unknown): undefined => void reportFailure(error, terminal);
  const warn = (error: unknown): void =>
    terminal.writeStderr([`warning: ${getErrorMessage(error)}`]);
  while (!signal?.aborted) {
    // Each path is watched before it is read, so that a change during the run triggers another.
    const watcher = new ChangeWatcher(warn);
    try {
      await watcher.watch([configFile]);
      const settings = await loadSettings().catch(report);
      if (settings) {
        const { inputs, packages = [], terminology = TERMINOLOGY_DIRECTORY } = settings;
        await watcher.watch([...inputs.map(getWatchRoot), ...packages, terminology], settings.out);
        await generate(settings).catch(report);
      }
      terminal.writeStderr(["Watching for changes. Press Ctrl+C to stop."]);
      await watcher.waitForChanges(signal);
    } finally {
      await watcher.close();
    }
  }
}

function getWatchRoot(input: string): string {
  return /^(package\.json|sushi-config\.ya?ml)$/i.test(basename(input)) ? dirname(input) : input;
}

class ChangeWatcher {
  readonly #watchers: FSWatcher[] = [];
  readonly #warn: (error: unknown) => void;
  #changeCount = 0;

  constructor(warn: (error: unknown) => void) {
    this.#warn = warn;
  }

  async watch(paths: readonly string[], outputDirectory?: string): Promise<void> {
    if (paths.length === 0) return;
    const roots = paths.map((path) => resolve(path));
    const output = outputDirectory === undefined ? undefined : resolve(outputDirectory);
    const isExcluded = (path: string): boolean =>
      !roots.includes(resolve(path)) && (resolve(path) === output || isIgnored(basename(path)));
    const watcher = watch(roots, { ignored: isExcluded, ignoreInitial: true });
    this.#watchers.push(watcher);
    watcher.on("error", this.#warn).on("all", () => (this.#changeCount += 1));
    await new Promise<void>((ready) => watcher.once("ready", ready));
  }

  /** Resolves after at least one change, followed by `DEBOUNCE_MS` without any. */
  async waitForChanges(signal: AbortSignal | undefined): Promise<void> {
    for (let previousCount = 0; !signal?.aborted; previousCount = this.#changeCount) {
      await sleep(DEBOUNCE_MS);
      if (previousCount > 0 && previousCount === this.#changeCount) return;
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.#watchers.map((watcher) => watcher.close()));
  }
}
