// Measures the time that the CLI takes to generate a guide.

import { rmSync } from "node:fs";
import { join } from "node:path";
import { writeFiles } from "../../install/shell.ts";
import { runGenerate, runTsc } from "../built-package.ts";
import { formatBullets, formatNumber, formatTable, formatTarget, type Row } from "../markdown.ts";
import type { Usage } from "../processes.ts";
import { measureInterleaved } from "../rounds.ts";
import type { Session } from "../session.ts";
import { ATOMIC_PACKAGES, getAtomicName, runAtomicWarm } from "../tools/atomic.ts";
import { findSkipReason } from "../tools/installed.ts";
import { listWorkloads } from "../workloads.ts";

const ROUND_COUNT = 3;
const TARGETS = { ofAtomic: 0.5, megabytes: 600, ofCompiler: 1, ofCold: 0.5, ofTypeScript: 1.2 };
const NOT_RUN: Usage = { seconds: NaN, processorSeconds: NaN, peakMegabytes: NaN };
/** The compiler options of a strict app. */
export const COMPILER_OPTIONS = {
  target: "es2022",
  lib: ["es2022"],
  module: "nodenext",
  types: [],
  strict: true,
  skipLibCheck: true,
};
const TSCONFIG = { compilerOptions: { ...COMPILER_OPTIONS, noEmit: true }, include: ["out"] };
const ATOMIC_NOTE =
  "@atomic-ehr/codegen reads R4 and the guide from local directories, with its package cache " +
  "filled and its default options: it also writes all of R4, and runs no formatter. A profile " +
  "whose base is in no local package is given its resource type as base.";

export function measureGeneration(session: Session): string[] {
  const [workload] = listWorkloads(session);
  const { name, inputs } = workload;
  const project = join(session.scratchDirectory, "generation");
  const outputDirectory = join(project, "out");
  // Without these files, `project` would inherit this repository's configuration.
  writeFiles(project, {
    "tsconfig.json": TSCONFIG,
    ".prettierrc": {},
  });
  const reason = findSkipReason(session, ATOMIC_PACKAGES);
  const roundCount = session.isQuick ? 1 : ROUND_COUNT;
  const generateJavaScript = (): Usage =>
    runGenerate(session, join(project, "js"), [...inputs, "--format", "js", "--examples"]);
  const coldJavaScript = generateJavaScript();
  const { cold, again, javaScript, check, compiler, atomic } = measureInterleaved(roundCount, {
    cold() {
      rmSync(outputDirectory, { recursive: true, force: true });
      return runGenerate(session, outputDirectory, inputs);
    },
    again: () => runGenerate(session, outputDirectory, inputs),
    javaScript: generateJavaScript,
    check: () => runGenerate(session, outputDirectory, [...inputs, "--check"]),
    compiler: () => runTsc(project),
    atomic: () => (reason ? NOT_RUN : runAtomicWarm(workload)),
  });
  const runs = [
    buildUsageRow("`generate`, cold, formatting included", cold),
    buildUsageRow("`generate` again, nothing changed", again),
    buildUsageRow("`generate --format js --examples`, cold, one round", coldJavaScript),
    buildUsageRow("The same again, nothing changed", javaScript),
    buildUsageRow("`generate --check`", check),
    buildUsageRow("`tsc` on the output", compiler),
    ...(reason ? [] : [buildUsageRow(`${getAtomicName()}, warm`, atomic)]),
  ];
  const targets = [
    ...(reason
      ? []
      : [buildRatioRow("Cold ÷ @atomic-ehr/codegen", cold, atomic, TARGETS.ofAtomic)]),
    buildRatioRow("Cold ÷ `tsc`", cold, compiler, TARGETS.ofCompiler),
    buildRatioRow("Again ÷ cold", again, cold, TARGETS.ofCold),
    buildRatioRow(
      "JavaScript with examples again ÷ again",
      javaScript,
      again,
      TARGETS.ofTypeScript,
    ),
    buildRatioRow("`--check` ÷ cold", check, cold, TARGETS.ofCold),
    [
      "Cold, peak MB",
      formatNumber(cold.peakMegabytes),
      formatTarget(cold.peakMegabytes, TARGETS.megabytes),
    ],
  ];
  return [
    `Generating ${name}. Each run is a new process; times are medians. Rounds: ${roundCount}.`,
    formatTable(["Run", "Seconds", "Processor seconds", "Peak MB"], runs),
    formatTable(["Measure", "Result", "Target"], targets),
    formatBullets([reason ? `@atomic-ehr/codegen: ${reason}.` : ATOMIC_NOTE]),
  ];
}

function buildUsageRow(name: string, { seconds, processorSeconds, peakMegabytes }: Usage): Row {
  return [name, ...[seconds, processorSeconds, peakMegabytes].map(formatNumber)];
}

function buildRatioRow(name: string, usage: Usage, baseline: Usage, target: number): Row {
  const ratio = usage.seconds / baseline.seconds;
  return [name, formatNumber(ratio), formatTarget(ratio, target)];
}
