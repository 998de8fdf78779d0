// Measures the type-checking time of `defineX` and `create` against the same literals annotated
// with @types/fhir, and that of the form in docs/recipes.md. Requires the corpus.
// Usage: node scripts/bench-types.ts [path/to/bin/tsc ...]

import { spawnSync } from "node:child_process";
import {
  buildLiteralsModule,
  generateGuide,
  GUIDES,
  readLiteralExamples,
  type Example,
  type LiteralStyle,
} from "../test/support/literal-examples.ts";
import { readPageExamples } from "../test/support/manual-pages.ts";
import { Project } from "../test/support/project.ts";
import { TSC } from "./bench/built-package.ts";
import { COMPILER_OPTIONS } from "./bench/sections/generation.ts";

const CALL_COUNT = 100;
const ROUND_COUNT = 2;
/** Each guide, with the profiles that are also measured on their own. */
const WORKLOADS = [
  ["US Core 8.0.0", ["USCoreBloodPressure"]],
  ["CH EMED EPR 3.0.0", []],
] as const;

type CheckedStyle = "defineX" | "create";

interface Cost {
  /** CPU seconds of the whole run, the metric that is least sensitive to system load. */
  readonly total: number;
  /** The compiler's "Check time", in seconds. */
  readonly check: number;
  readonly failedLines: ReadonlySet<number>;
}

function runCompiler(compiler: string, project: Project, file: string, extraOptions: object): Cost {
  const options = { ...COMPILER_OPTIONS, ...extraOptions };
  const config = project.write(
    "tsconfig.json",
    JSON.stringify({ compilerOptions: options, files: [file] }),
  );
  const command = `node "$0" -p "$1" --extendedDiagnostics --pretty false; times`;
  const { stdout } = spawnSync("sh", ["-c", command, compiler, config], {
    encoding: "utf8",
    maxBuffer: 2 ** 30,
  });
  const children = stdout.trimEnd().split("\n").at(-1) ?? "";
  const times = [...children.matchAll(/(\d+)m([\d.]+)s/g)];
  return {
    total: times.reduce(
      (sum, [, minutes, seconds]) => sum + 60 * Number(minutes) + Number(seconds),
      0,
    ),
    check: Number(/Check time:\s+([\d.]+)s/.exec(stdout)?.[1]),
    failedLines: new Set(
      [...stdout.matchAll(/literals\.ts\((\d+),/g)].map(([, line]) => Number(line)),
    ),
  };
}

function measureCost(
  compiler: string,
  project: Project,
  style: LiteralStyle,
  examples: Example[],
): Cost {
  // Against declarations, as with a generated package, so that only the calls are checked.
  const source = buildLiteralsModule(style, examples).replaceAll('"./generated/', '"./declared/');
  return runCompiler(compiler, project, project.write("literals.ts", source), { noEmit: true });
}

function describeForm(compiler: string, project: Project): string {
  const [form = ""] = readPageExamples("docs/recipes.md", "Forms");
  const file = project.write("literals.ts", form.replaceAll('"./generated/', '"./declared/'));
  const options = { noEmit: true, types: ["node"] };
  const { total, failedLines } = runCompiler(compiler, project, file, options);
  return `A form for USCorePatient: ${total.toFixed(2)} s, ${failedLines.size} errors`;
}

/** Returns the `examples` that compile with `defineX`, `create` and @types/fhir. */
function selectCompilable(project: Project, examples: Example[]): Example[] {
  const failedLines = (["defineX", "create", "@types/fhir"] as const).flatMap((style) => [
    ...measureCost(TSC, project, style, examples).failedLines,
  ]);
  return examples.filter((_, index) => !failedLines.includes(index + 2));
}

/** Returns `CALL_COUNT` evenly spaced items of `compilable`, with repeats if it has fewer. */
function sampleExamples(compilable: Example[]): Example[] {
  const indexes = Array.from({ length: CALL_COUNT }, (_, call) =>
    Math.floor((call * compilable.length) / CALL_COUNT),
  );
  return indexes.flatMap((index) => compilable[index] ?? []);
}

const compilers = process.argv.length > 2 ? process.argv.slice(2) : [TSC];
const rows = [];
for (const [guide, profileNames] of WORKLOADS) {
  const project = new Project();
  try {
    await generateGuide(project, GUIDES[guide]);
    runCompiler(TSC, project, "generated/index.ts", {
      declaration: true,
      emitDeclarationOnly: true,
      noCheck: true,
      rootDir: "generated",
      outDir: "declared",
    });
    if (project.profiles.some(({ name }) => name === "USCorePatient")) {
      for (const compiler of compilers) console.log(describeForm(compiler, project));
    }
    const compilableExamples = selectCompilable(
      project,
      readLiteralExamples(GUIDES[guide], project.profiles),
    );
    const samples = new Map([[`${guide}, all profiles`, sampleExamples(compilableExamples)]]);
    for (const name of profileNames) {
      samples.set(
        name,
        sampleExamples(compilableExamples.filter(({ profile }) => profile.name === name)),
      );
    }
    for (const [workload, examples] of samples)
      for (const compiler of compilers) {
        const rounds = Array.from({ length: ROUND_COUNT }, () => ({
          plain: measureCost(compiler, project, "@types/fhir", examples),
          defineX: measureCost(compiler, project, "defineX", examples),
          create: measureCost(compiler, project, "create", examples),
        }));
        const getMinTime = (style: "plain" | CheckedStyle, metric: "total" | "check"): number =>
          Math.min(...rounds.map((round) => round[style][metric]));
        const formatRatio = (style: CheckedStyle, metric: "total" | "check"): string => {
          const [checked, plain] = [getMinTime(style, metric), getMinTime("plain", metric)];
          return `${(checked / plain).toFixed(1)} (${checked.toFixed(2)} s / ${plain.toFixed(2)} s)`;
        };
        rows.push({
          workload,
          compiler: spawnSync("node", [compiler, "-v"], { encoding: "utf8" }).stdout.trim(),
          defineX: formatRatio("defineX", "total"),
          create: formatRatio("create", "total"),
          "create, checking alone": formatRatio("create", "check"),
          errors: Math.max(
            ...rounds.map(
              (round) => round.defineX.failedLines.size + round.create.failedLines.size,
            ),
          ),
        });
      }
  } finally {
    project.remove();
  }
}
console.table(rows);
