import type { BatchPart } from "./batches.ts";
import type { DocumentChecker, SkippedFile } from "./checker.ts";
import { createResultEncoder, type EncodedResult } from "./reporters.ts";
import type { ValidateSettings } from "./settings.ts";
import { createCounts, countOutcome, type ValidationCounts } from "./stats.ts";

/** `items` has only what the format prints, since copying it between threads is slow. */
export interface ValidatedBatch {
  readonly counts: ValidationCounts;
  readonly items: readonly (EncodedResult | SkippedFile)[];
}

export function validateBatch(
  parts: readonly BatchPart[],
  checker: DocumentChecker,
  settings: ValidateSettings,
): ValidatedBatch {
  const counts = createCounts();
  const items: (EncodedResult | SkippedFile)[] = [];
  const encodeResult = createResultEncoder(settings);
  for (const outcome of checker.checkParts(parts)) {
    countOutcome(counts, outcome);
    const item = "reason" in outcome ? outcome : encodeResult(outcome);
    if (item !== undefined) items.push(item);
  }
  return { counts, items };
}
