// Measures the built package against its peers, and prints Markdown. Progress goes to stderr.
//   npm run bench [-- <section>...] [--quick] [--no-peers]
// The peers are installed with: npm ci --prefix scripts/bench/peers

import { mkdtempSync, rmSync } from "node:fs";
import { arch, availableParallelism, cpus, loadavg, tmpdir, totalmem, type } from "node:os";
import { join } from "node:path";
import { Argument, Command } from "commander";
import { hasCorpus } from "../../test/support/corpus.ts";
import { createScratchDirectory } from "../../test/support/generated.ts";
import { measureCommandLine } from "./sections/command-line.ts";
import { measureGeneration } from "./sections/generation.ts";
import { measureGuardCost } from "./sections/guards.ts";
import { measureInterfaces } from "./sections/interfaces.ts";
import { measurePrescriptions } from "./sections/prescriptions.ts";
import { measureScaling } from "./sections/scaling.ts";
import { measureBundleSizes } from "./sections/size.ts";
import { measureStartup } from "./sections/startup.ts";
import { measureXml } from "./sections/xml.ts";
import { logProgress, type Session } from "./session.ts";

const SECTIONS = {
  guards: { title: "Guards", measure: measureGuardCost },
  prescriptions: { title: "German prescriptions", measure: measurePrescriptions },
  size: { title: "Bundle size", measure: measureBundleSizes },
  generation: { title: "Generation", measure: measureGeneration },
  startup: { title: "Start-up", measure: measureStartup },
  "command-line": { title: "Command line", measure: measureCommandLine },
  scaling: { title: "Scaling", measure: measureScaling },
  xml: { title: "XML", measure: measureXml },
  interfaces: { title: "Other interfaces", measure: measureInterfaces },
};

const program = new Command("bench")
  .addArgument(new Argument("[section...]", "all by default").choices(Object.keys(SECTIONS)))
  .option("--quick", "smoke test; the measurements are unreliable", false)
  .option("--no-peers", "measure fhir-profilegen alone")
  .parse();
const { quick, peers } = program.opts<{ quick: boolean; peers: boolean }>();
const selected = Object.entries(SECTIONS).filter(
  ([name]) => program.args.length === 0 || program.args.includes(name),
);

printBlocks(describeMachine());
if (quick) printBlocks("This is a quick run: its times are unreliable.");
if (!hasCorpus)
  printBlocks("There is no corpus (see `FHIR_CORPUS`), so the R4 examples are used instead.");

const scratchDirectory = createScratchDirectory("bench");
const workingDirectory = mkdtempSync(join(tmpdir(), "profilegen-bench-"));
try {
  const session: Session = {
    isQuick: quick,
    includesPeers: peers,
    scratchDirectory,
    workingDirectory,
  };
  for (const [name, { title, measure }] of selected) {
    logProgress(`Section ${name}`);
    printBlocks(`## ${title}`, ...(await measure(session)));
  }
  logProgress("Done");
} finally {
  for (const directory of [scratchDirectory, workingDirectory])
    rmSync(directory, { recursive: true });
}

function printBlocks(...blocks: string[]): void {
  console.log(`${blocks.join("\n\n")}\n`);
}

function describeMachine(): string {
  const processor = `${cpus()[0]?.model.trim()}, ${availableParallelism()} cores`;
  const memory = `${(totalmem() / 2 ** 30).toFixed(0)} GiB of memory`;
  const load = `load average ${loadavg()[0]?.toFixed(1)} at the start`;
  return `Node ${process.versions.node} on ${type()} ${arch()}; ${processor}; ${memory}; ${load}.`;
}
