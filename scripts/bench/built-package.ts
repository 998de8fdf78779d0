// Runs the built package.

import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { projectRoot } from "../../test/support/corpus.ts";
import { importGenerated, readJson, type Output } from "../../test/support/generated.ts";
import { runNode, type Usage } from "./processes.ts";
import type { Session } from "./session.ts";

export const TSC = join(projectRoot, "node_modules/@typescript/native/bin/tsc");

/** The native compiler replaces its Node process, so only wall-clock time is measured. */
export function runTsc(cwd: string): Usage {
  const start = performance.now();
  const { status, stdout } = spawnSync(process.execPath, [TSC], { cwd, encoding: "utf8" });
  if (status !== 0)
    throw new Error(`tsc exited with code ${status} in ${cwd}\n${stdout.slice(0, 2000)}`);
  return { seconds: (performance.now() - start) / 1000, processorSeconds: NaN, peakMegabytes: NaN };
}

export const DIST = join(projectRoot, "dist");

export function getDistUrl(module: string): string {
  return pathToFileURL(join(DIST, module)).href;
}

export function runGenerate(
  session: Session,
  outputDirectory: string,
  args: readonly string[],
): Usage {
  const main = join(DIST, "cli/main.js");
  return runNode(session.workingDirectory, [main, "generate", ...args, "--out", outputDirectory]);
}

const outputDirectories = new Map<string, string>();

/** Runs `generate` once per distinct `args`, and returns its output directory. */
export function ensureOutputDirectory(session: Session, args: readonly string[]): string {
  const key = JSON.stringify(args);
  let outputDirectory = outputDirectories.get(key);
  if (outputDirectory === undefined) {
    outputDirectory = join(session.scratchDirectory, `output-${outputDirectories.size}`);
    runGenerate(session, outputDirectory, args);
    outputDirectories.set(key, outputDirectory);
  }
  return outputDirectory;
}

export function loadOutput(session: Session, args: readonly string[]): Promise<Output> {
  const outputDirectory = ensureOutputDirectory(session, args);
  return importGenerated(outputDirectory, readJson(join(outputDirectory, "manifest.json")));
}
