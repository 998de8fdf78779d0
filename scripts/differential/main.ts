// Compares our results on mutants of published examples with the reference validator's.
// Requires the corpus, Java 25 and Maven. Exits with code 1 if agreement is below `MIN_AGREEMENT`.

import { createHash } from "node:crypto";
import { writeFileSync } from "node:fs";
import { Command, InvalidArgumentError } from "commander";
import { loadProfiles } from "../../generator/index.ts";
import { getCorpusPath, hasCorpus } from "../../test/support/corpus.ts";
import { runGenerated } from "../../test/support/generated.ts";
import { generateMutants } from "../../test/support/mutants.ts";
import { MUTATIONS } from "../../test/support/mutations.ts";
import { PROSE_MUTATIONS } from "../../test/support/prose-mutations.ts";
import {
  compareWithReference,
  isAcceptedByJava,
  isAcceptedByProfilegen,
  isConclusive,
  type Case,
} from "./compare.ts";
import { GUIDE_ARCHIVES, readValidExamples } from "./guides.ts";
import { getReferenceVersion } from "./reference.ts";
import * as report from "./report.ts";

const MIN_AGREEMENT = 0.995;

const program = new Command("differential")
  .option("--seed <number>", "random seed for the mutants", parseWholeNumber, 1)
  .option("--count <number>", "mutants of each example", parseWholeNumber, 10)
  .option("--show <number>", "cases to show of each kind of disagreement", parseWholeNumber, 2)
  .option("--json <file>", "write each mutant with both validators' errors, one per line")
  .parse();
const options = program.opts<{ seed: number; count: number; show: number; json?: string }>();
if (!hasCorpus) program.error(`no corpus in ${getCorpusPath()}: set FHIR_CORPUS`, { exitCode: 2 });

const registry = await loadProfiles({ inputs: GUIDE_ARCHIVES });
const { guards } = await runGenerated({ inputs: GUIDE_ARCHIVES, baseResources: "all" });
const examples = readValidExamples();
const originals = await compareWithReference(
  examples
    .filter(({ profile }) => registry.get(profile) !== undefined)
    .map((example) => ({ ...example, kind: "unchanged", path: "" })),
  registry,
);
// If Java rejects an example, it rejects its mutants regardless of the mutation.
const validOriginals = originals.filter(isAcceptedByJava);
const mutants = await compareWithReference(validOriginals.flatMap(mutateExample), registry);
const conclusive = mutants.filter(isConclusive);
const disagreements = report.findDisagreements(mutants);

const sections = {
  Agreement: report.formatAgreementTable(mutants, passesGuard),
  Disagreements: report.formatFindings(disagreements, options.show),
  "Mutants on which Java's result is inconclusive, not counted": report.formatFindings(
    mutants.filter((mutant) => !isConclusive(mutant)),
    options.show,
  ),
  "Examples that either side rejects; those that Java rejects are not mutated":
    report.formatFindings(
      originals.filter(
        (comparison) => !isAcceptedByJava(comparison) || !isAcceptedByProfilegen(comparison),
      ),
      options.show,
    ),
  Mutations: report.formatMutationTable(mutants),
};
console.log(
  `Reference validator ${getReferenceVersion()}, seed ${options.seed}: ${mutants.length} mutants of ` +
    `${validOriginals.length} examples. ${examples.length - originals.length} examples declare a profile ` +
    "that is not in the corpus.",
);
for (const [title, body] of Object.entries(sections)) console.log(`\n## ${title}\n\n${body}`);
if (options.json !== undefined) {
  writeFileSync(options.json, mutants.map((mutant) => `${JSON.stringify(mutant)}\n`).join(""));
}
// A guard rejects by design a primitive that its type requires and that has only an extension.
const guardDisagreements = conclusive.filter(
  (comparison) => passesGuard(comparison, false) !== isAcceptedByJava(comparison),
);
const worstCount = Math.max(disagreements.length, guardDisagreements.length);
process.exitCode = 1 - worstCount / conclusive.length >= MIN_AGREEMENT ? 0 : 1;

/** Calls the generated `isX`. */
function passesGuard({ profile, resource }: Case, requireValues?: false): boolean {
  const guard = guards.get(profile);
  if (guard === undefined) throw new Error(`no guard was generated for ${profile}`);
  return guard.is(resource, { requireValues });
}

/** The seed depends on the example alone, so that adding one leaves the cached responses valid. */
function mutateExample({ name, profile, resource }: Case): Case[] {
  const seed = createHash("sha256").update(`${options.seed} ${name} ${profile}`).digest();
  const mutants = generateMutants(resource, seed.readInt32BE(), options.count, [
    ...MUTATIONS,
    ...PROSE_MUTATIONS,
  ]);
  return mutants.map((mutant) => ({ name, profile, ...mutant }));
}

function parseWholeNumber(text: string): number {
  if (!/^\d+$/.test(text))
    throw new InvalidArgumentError(`Expected a whole number, got "${text}".`);
  return Number(text);
}
