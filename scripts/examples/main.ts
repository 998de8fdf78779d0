// Generates, compiles and validates the examples of each guide, and runs HL7's reference validator
// on those for R4. Requires the corpus, Java and Maven.
//   npm run check:examples -- [--no-reference] [part of a guide's name, or "costs"]...

import { rmSync } from "node:fs";
import { parseArgs } from "node:util";
import { GUIDES, type Guide } from "../../test/support/example-guides.ts";
import { checkCreateCalls, generateExamples } from "../../test/support/example-output.ts";
import { createScratchDirectory } from "../../test/support/generated.ts";
import { Project } from "../../test/support/project.ts";
import { checkCosts } from "./costs.ts";
import { validateWithReference, type ReferenceResult } from "./reference-results.ts";

const MIN_EXAMPLE_RATIO = 0.95;
const MIN_ACCEPTED_RATIO = 0.98;

const { values: flags, positionals } = parseArgs({
  options: { "no-reference": { type: "boolean" } },
  allowPositionals: true,
});
const isSelected = (name: string): boolean =>
  positionals.length === 0 || positionals.some((part) => name.includes(part));

const total = { profiles: 0, examples: 0, fromGuide: 0, others: 0, errors: 0 };
const results: ReferenceResult[] = [];
const scratchDirectory = createScratchDirectory("examples");
try {
  for (const [name, guide] of Object.entries(GUIDES))
    if (isSelected(name)) await checkGuide(name, guide);
  const { profiles, examples, fromGuide, others, errors } = total;
  const formatAcceptedCount = (subset: readonly ReferenceResult[]): string =>
    `${subset.filter(({ isAccepted }) => isAccepted).length} of ${subset.length}`;
  const rejected = results.filter(({ isAccepted }) => !isAccepted);
  if (profiles > 0) {
    console.log(
      `\n${examples} of ${profiles} profiles have an example, ${fromGuide} of them from a guide's own.`,
    );
    console.log(
      `${others} further examples are of the base resources and profiles that these use.`,
    );
    console.log(`${errors} errors in compiling and validating them and their create calls.`);
  }
  if (results.length > 0) {
    const inputSummary = formatAcceptedCount(results.filter(({ isInput }) => isInput));
    console.log(
      `The reference validator accepts ${formatAcceptedCount(results)}, and of the guides' own profiles ${inputSummary}.`,
    );
    const acceptedWithTargets = rejected.filter(
      ({ isAcceptedWithTargets }) => isAcceptedWithTargets,
    ).length;
    console.log(
      `It accepts ${acceptedWithTargets} of the other ${rejected.length} in a Bundle with their targets.`,
    );
  }
  const areCostsWithinLimits = !isSelected("costs") || (await checkCosts(scratchDirectory));
  const isBelowThreshold =
    examples < MIN_EXAMPLE_RATIO * profiles ||
    rejected.length > (1 - MIN_ACCEPTED_RATIO) * results.length;
  if (isBelowThreshold || errors > 0 || !areCostsWithinLimits) process.exitCode = 1;
} finally {
  rmSync(scratchDirectory, { recursive: true, force: true });
}

async function checkGuide(name: string, guide: Guide): Promise<void> {
  const project = new Project();
  try {
    const { entries, errors } = await generateExamples(project, guide);
    errors.push(...(await checkCreateCalls(project, guide, entries)));
    const inputEntries = entries.filter(({ isInput }) => isInput);
    const withExample = inputEntries.filter(({ example }) => example);
    const fromGuide = withExample.filter(({ example }) => example?.origin === "guide");
    console.log(
      `${name}: ${withExample.length} of ${inputEntries.length}, ${fromGuide.length} from the guide's own`,
    );
    for (const { name, noExample } of entries)
      if (noExample) console.log(`  none     ${name}: ${noExample.element}: ${noExample.reason}`);
    for (const error of errors) console.log(`  ERROR    ${error}`);
    total.profiles += inputEntries.length;
    total.examples += withExample.length;
    total.fromGuide += fromGuide.length;
    total.others += entries.filter(({ isInput, example }) => example && !isInput).length;
    total.errors += errors.length;
    if (!flags["no-reference"])
      results.push(...(await validateWithReference(entries, guide, scratchDirectory)));
  } finally {
    project.remove();
  }
}
