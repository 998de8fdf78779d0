// The wording that the text and HTML reports share.

import { formatCount, formatInteger } from "../../util/strings.ts";
import type { ProfileReport, QualityReport, RuleReport } from "./quality-report.ts";
import type { SourceLocation } from "./tally.ts";

/** Only none is 0% and only all is 100%, so that rounding does not hide a gap. */
export function formatPercent(count: number, total: number): string {
  const percent = Math.round((100 * count) / total);
  if (count > 0 && percent === 0) return "<1%";
  return count < total && percent === 100 ? ">99%" : `${percent}%`;
}

/** Returns one item for each file, such as `Patient.ndjson:2, 5, 16`. */
export function formatLocations(locations: readonly SourceLocation[]): string[] {
  return Array.from(
    Map.groupBy(locations, ({ file }) => file),
    ([file, group]) => {
      const lines = [...new Set(group.flatMap(({ line }) => line ?? []))];
      return lines.length > 0 ? `${file}:${lines.join(", ")}` : file;
    },
  );
}

export function describeValidity(resourceCount: number, invalidCount: number): string {
  const counts = `${formatInteger(resourceCount - invalidCount)} valid, ${formatInteger(invalidCount)} invalid`;
  return `Checked ${formatCount(resourceCount, "resource")}: ${counts}.`;
}

export function describeTotals(report: QualityReport): string {
  const { resourceCount, invalidCount, malformedCount, unreadable, skipped } = report;
  return [
    describeValidity(resourceCount, invalidCount),
    malformedCount > 0 ? `${formatCount(malformedCount, "malformed record")}.` : [],
    unreadable.length > 0 ? `${formatCount(unreadable.length, "file")} could not be read.` : [],
    skipped.length > 0 ? `${formatCount(skipped.length, "file")} skipped.` : [],
  ]
    .flat()
    .join(" ");
}

/** Such as "10 claimed, 5 inferred". */
export function describeSelection({ selectedBy }: ProfileReport): string {
  return Object.entries(selectedBy)
    .filter(([, count]) => count > 0)
    .map(
      ([reason, count]) =>
        `${formatInteger(count)} ${reason === "default" ? "by default" : reason}`,
    )
    .join(", ");
}

export function getRuleName({ kind, key }: RuleReport): string {
  return key ?? kind;
}

/** An unchecked rule that has been raised to an error is listed with the errors. */
export function partitionRules({
  issues,
}: QualityReport): Record<"broken" | "unchecked", RuleReport[]> {
  const { broken = [], unchecked = [] } = Object.groupBy(issues, ({ kind, severity }) =>
    kind === "unchecked" && severity !== "error" ? "unchecked" : "broken",
  );
  return { broken, unchecked };
}
