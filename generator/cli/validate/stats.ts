import { describeValidity } from "../../tools/report/phrases.ts";
import { formatCount } from "../../util/strings.ts";
import { ExitCode } from "../exit-codes.ts";
import type { DocumentResult, SkippedFile } from "./checker.ts";

const COUNT_NAMES = [
  "resources",
  "invalid",
  "warnings",
  "unchecked",
  "skipped",
  "unreadable",
] as const;

export type ValidationCounts = Record<(typeof COUNT_NAMES)[number], number>;

export function createCounts(): ValidationCounts {
  return { resources: 0, invalid: 0, warnings: 0, unchecked: 0, skipped: 0, unreadable: 0 };
}

export function countOutcome(
  counts: ValidationCounts,
  outcome: DocumentResult | SkippedFile,
): void {
  if ("reason" in outcome) return void (counts.skipped += 1);
  counts.resources += 1;
  if (!outcome.valid) counts.invalid += 1;
  for (const { kind, severity } of outcome.issues) {
    if (kind === "unchecked" && severity !== "error") counts.unchecked += 1;
    else if (severity === "warning") counts.warnings += 1;
  }
}

export function addCounts(total: ValidationCounts, part: ValidationCounts): void {
  for (const name of COUNT_NAMES) total[name] += part[name];
}

/** A run without any resource fails, because the path is most likely wrong. */
export function getExitCode({ resources, invalid, unreadable }: ValidationCounts): ExitCode {
  if (unreadable > 0 || resources === 0) return ExitCode.failure;
  return invalid > 0 ? ExitCode.findings : ExitCode.success;
}

export function describeSummary(counts: ValidationCounts): string {
  const remarks: readonly (readonly [number, string, string])[] = [
    [counts.warnings, "warning", ""],
    [counts.unchecked, "rule", " could not be checked"],
    [counts.skipped, "file", " skipped"],
    [counts.unreadable, "file", " could not be read"],
  ];
  return [
    counts.resources > 0
      ? describeValidity(counts.resources, counts.invalid)
      : "No resource was checked.",
    ...remarks.flatMap(([count, noun, rest]) =>
      count > 0 ? `${formatCount(count, noun)}${rest}.` : [],
    ),
  ].join(" ");
}
