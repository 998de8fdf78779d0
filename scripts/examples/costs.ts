// Measures the overhead of `--examples`: generation time, and the size of an app that imports none.

import { rmSync } from "node:fs";
import { join } from "node:path";
import { GUIDES } from "../../test/support/example-guides.ts";
import { bundleModule } from "../../test/support/generated.ts";
import { DIST } from "../bench/built-package.ts";
import { runNode } from "../bench/processes.ts";
import { computeMedian } from "../bench/statistics.ts";

const ROUND_COUNT = 3;
const MAX_TIME_OVERHEAD = 0.5;

/** Prints the measurements, and returns whether they are within their limits. */
export async function checkCosts(scratchDirectory: string): Promise<boolean> {
  const main = join(DIST, "cli/main.js");
  const { inputs, packages } = GUIDES["US Core 8.0.0"];
  const timeGeneration = (name: string, ...flags: string[]): number => {
    const outputDirectory = join(scratchDirectory, name);
    rmSync(outputDirectory, { recursive: true, force: true });
    const args = [main, "generate", ...inputs, "--packages", ...packages, "--out", outputDirectory];
    return runNode(scratchDirectory, [...args, ...flags]).processorSeconds;
  };
  const ratios = Array.from(
    { length: ROUND_COUNT },
    () => timeGeneration("with", "--examples") / timeGeneration("without"),
  );
  const overhead = computeMedian(ratios) - 1;
  const ratioList = ratios.map((ratio) => ratio.toFixed(2)).join(", ");
  console.log(
    `--examples adds ${Math.round(overhead * 100)}% to the processor time for US Core (${ratioList}).`,
  );

  const app = 'export * from "./index.js"; export * from "./registry.js";';
  const [withExamples, withoutExamples] = await Promise.all(
    ["with", "without"].map((name) => bundleModule(join(scratchDirectory, name), app, true)),
  );
  console.log(
    `An app that imports all but the examples is ${withExamples === withoutExamples ? "the same" : "NOT the same"} with it.`,
  );
  return overhead <= MAX_TIME_OVERHEAD && withExamples === withoutExamples;
}
