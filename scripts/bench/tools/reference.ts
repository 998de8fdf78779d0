// HL7's reference validator, in a Java process of its own.

import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { hasCorpus } from "../../../test/support/corpus.ts";
import { listPackageDirectories, type Example } from "../../differential/guides.ts";
import { computeReferenceFingerprint, queryReference } from "../../differential/reference.ts";

const BUILT_FILE = join(import.meta.dirname, "../../differential/reference/target/built.txt");

export const NO_REFERENCE =
  "skipped; `npm run differential` builds it, given the corpus, Java 25 and Maven";

/** The benchmark never builds the validator, because Maven would download missing dependencies. */
export function isReferenceBuilt(): boolean {
  return (
    existsSync(BUILT_FILE) && readFileSync(BUILT_FILE, "utf8") === computeReferenceFingerprint()
  );
}

/** Returns the milliseconds for each of `examples` after warm-up, including parsing in Java. */
export async function timeReferenceValidator(examples: readonly Example[]): Promise<number[]> {
  const requests = examples.map(({ resource, profile }) => ({
    json: JSON.stringify(resource),
    profile,
  }));
  const times: number[] = [];
  for await (const response of queryReference(
    "time",
    hasCorpus ? listPackageDirectories() : [],
    requests,
  )) {
    times.push(response.milliseconds);
  }
  return times;
}
