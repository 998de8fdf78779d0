// Generates each package of the corpus in a new process, and compiles and lints the output.
//   npm run check:guides [-- PART-OF-A-NAME...]

import { readdirSync, readFileSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { getCorpusPath, projectRoot } from "../test/support/corpus.ts";
import { createScratchDirectory } from "../test/support/generated.ts";
import { DIST, runTsc } from "./bench/built-package.ts";
import { formatNumber } from "./bench/markdown.ts";
import { runNode } from "./bench/processes.ts";
import { buildOldestTargetConfig } from "./install/oldest-target.ts";
import { writeFiles } from "./install/shell.ts";

const MAX_MEGABYTES = 750;
const ESLINT = join(projectRoot, "node_modules/eslint/bin/eslint.js");

const APP = {
  ".prettierrc": {},
  "tsconfig.json": buildOldestTargetConfig("out"),
  "eslint.config.mjs": `import js from "@eslint/js";
    import tseslint from "typescript-eslint";
    export default [js.configs.recommended, ...tseslint.configs.recommended];`,
};

const nameFilters = process.argv.slice(2);
const guides = [getCorpusPath("guides"), getCorpusPath("german-eprescription/packages")]
  .flatMap((directory) => readdirSync(directory).map((name) => join(directory, name)))
  .filter((path) => /(\.tgz|-source)$/.test(path))
  .filter(
    (path) => nameFilters.length === 0 || nameFilters.some((part) => basename(path).includes(part)),
  );
if (guides.length === 0) {
  console.error(`No package of the corpus has ${nameFilters.join(" or ")} in its name.`);
  process.exit(2);
}

const root = createScratchDirectory("guides");
const main = join(DIST, "cli/main.js");
const outputDirectory = join(root, "out");
writeFiles(root, APP);

function measureGuide(guide: string): string {
  const generation = runNode(root, [
    main,
    "generate",
    guide,
    "--packages",
    dirname(guide),
    "--out",
    outputDirectory,
  ]);
  if (generation.peakMegabytes > MAX_MEGABYTES) {
    throw new Error(
      `generate used ${formatNumber(generation.peakMegabytes)} MB; the limit is ${MAX_MEGABYTES} MB.`,
    );
  }
  const compiler = runTsc(root);
  runNode(root, [ESLINT, "out"]);
  const text = readdirSync(outputDirectory, { recursive: true, encoding: "utf8" })
    .filter((path) => path.endsWith(".ts"))
    .map((path) => readFileSync(join(outputDirectory, path), "utf8"))
    .join("");
  return [
    `generate ${formatNumber(generation.processorSeconds)} s, ${formatNumber(generation.peakMegabytes)} MB`,
    `tsc ${formatNumber(compiler.seconds)} s`,
    `${formatNumber(text.split("\n").length)} lines, ${formatNumber(Buffer.byteLength(text) / 1e6)} MB`,
  ].join("; ");
}

console.log("The time of generate is processor time, and that of tsc is wall-clock time.");
for (const guide of guides) {
  rmSync(outputDirectory, { recursive: true, force: true });
  try {
    console.log(`ok      ${basename(guide)}: ${measureGuide(guide)}`);
  } catch (error) {
    console.log(`FAILED  ${basename(guide)}\n${String(error)}`);
    process.exitCode = 1;
  }
}
rmSync(root, { recursive: true });
