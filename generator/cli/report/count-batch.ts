import { DocumentCounter } from "../../tools/report/counter.ts";
import type { Tally } from "../../tools/report/tally.ts";
import type { BatchPart } from "../validate/batches.ts";
import type { DocumentChecker, SkippedFile } from "../validate/checker.ts";

export interface CountedBatch {
  readonly tally: Tally;
  readonly skipped: readonly SkippedFile[];
}

export function countBatch(parts: readonly BatchPart[], checker: DocumentChecker): CountedBatch {
  const { registry, rules, memberOf } = checker.context;
  const counter = new DocumentCounter({ registry, rules, memberOf });
  const skipped: SkippedFile[] = [];
  for (const outcome of checker.checkParts(parts)) {
    if ("reason" in outcome) skipped.push(outcome);
    else counter.addDocument(outcome);
  }
  return { tally: counter.tally, skipped };
}
