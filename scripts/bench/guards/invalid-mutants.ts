// Selects mutants that are known to be invalid, independently of the tools under comparison.

import { createHash } from "node:crypto";
import type { Registry } from "../../../generator/index.ts";
import { hasCorpus } from "../../../test/support/corpus.ts";
import { generateMutants } from "../../../test/support/mutants.ts";
import {
  compareWithReference,
  isAcceptedByJava,
  isConclusive,
  type Case,
} from "../../differential/compare.ts";
import type { Example } from "../../differential/guides.ts";
import { isReferenceBuilt } from "../tools/reference.ts";

export interface InvalidMutants {
  /** The JSON text of each example's invalid mutants. */
  readonly texts: ReadonlyMap<Example, readonly string[]>;
  readonly selectionMethod: string;
  /** How many of the examples the reference validator accepts, if it was run. */
  readonly acceptedByReference?: number;
}

const VALIDATED_PER_EXAMPLE = 5;
const GENERATED_PER_EXAMPLE = 30;
const ALWAYS_INVALID_KINDS = ["null", "empty", "wrap in array", "unwrap array"];

export async function selectInvalidMutants(
  examples: readonly Example[],
  registry: Registry,
): Promise<InvalidMutants> {
  return hasCorpus && isReferenceBuilt()
    ? selectByReference(examples, registry)
    : selectByKind(examples);
}

async function selectByReference(
  examples: readonly Example[],
  registry: Registry,
): Promise<InvalidMutants> {
  const unchanged = examples.map((example) => ({ ...example, kind: "unchanged", path: "" }));
  const validExamples = (await compareWithReference(unchanged, registry)).filter(isAcceptedByJava);
  const mutants = validExamples.flatMap((example) => mutateExample(example, VALIDATED_PER_EXAMPLE));
  const invalidMutants = (await compareWithReference(mutants, registry)).filter(
    (mutant) => isConclusive(mutant) && !isAcceptedByJava(mutant),
  );
  const listMutantTexts = ({ name, profile }: Example): string[] =>
    invalidMutants
      .filter((mutant) => mutant.name === name && mutant.profile === profile)
      .map(serializeCase);
  return {
    texts: new Map(examples.map((example) => [example, listMutantTexts(example)])),
    selectionMethod:
      `Each example that the reference validator accepts gets ${VALIDATED_PER_EXAMPLE} random ` +
      "mutants of one change each. Those that it rejects count as invalid, excluding the " +
      "errors that `npm run differential` lists as out of scope.",
    acceptedByReference: validExamples.length,
  };
}

function selectByKind(examples: readonly Example[]): InvalidMutants {
  const listMutantTexts = (example: Example): string[] =>
    mutateExample(example, GENERATED_PER_EXAMPLE)
      .filter(({ kind }) => ALWAYS_INVALID_KINDS.includes(kind))
      .map(serializeCase);
  return {
    texts: new Map(examples.map((example) => [example, listMutantTexts(example)])),
    selectionMethod:
      "Without the reference validator, only mutants that break FHIR's JSON format " +
      "count as invalid: a null, an empty value, an array added or removed. They test no profile rule.",
  };
}

/** Uses the default seed of `npm run differential`, so that its cached responses apply. */
function mutateExample({ name, profile, resource }: Example, count: number): Case[] {
  const seed = createHash("sha256").update(`1 ${name} ${profile}`).digest().readInt32BE();
  return generateMutants(resource, seed, count).map((mutant) => ({ name, profile, ...mutant }));
}

function serializeCase({ resource }: Case): string {
  return JSON.stringify(resource);
}
