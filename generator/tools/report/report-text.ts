import { formatCount, formatInteger } from "../../util/strings.ts";
import { shortenUrl } from "../render/phrase.ts";
import {
  describeSelection,
  describeTotals,
  formatLocations,
  formatPercent,
  getRuleName,
  partitionRules,
} from "./phrases.ts";
import type { ProfileReport, QualityReport, RuleReport } from "./quality-report.ts";
import type { ResourceCounts } from "./tally.ts";

export function renderReportText(report: QualityReport): string[] {
  const { unreadable, skipped, unprofiled, unusedProfiles } = report;
  const { broken, unchecked } = partitionRules(report);
  const byRemedy = Map.groupBy(unchecked, ({ remedy }) => remedy);
  const sections: (readonly [title: string, lines: readonly string[]])[] = [
    ["Unreadable files", unreadable.map(({ reason }) => reason)],
    ["Broken rules", broken.flatMap((rule) => describeRule(rule, rule.remedy))],
    ...report.profiles.map(
      (profile) => [describeProfile(profile), describeCoverage(profile)] as const,
    ),
    ["Without a profile", unprofiled.map((counts) => `${counts.type}: ${describeCounts(counts)}`)],
    ["Profiles without resources", unusedProfiles],
    ...[...byRemedy].map(
      ([remedy, rules]) =>
        [`Unchecked rules. ${remedy}`, rules.flatMap((rule) => describeRule(rule))] as const,
    ),
    ["Skipped files", skipped.map(({ file, reason }) => `${file}: ${reason}`)],
  ];
  return [
    describeTotals(report),
    ...sections.flatMap(([title, lines]) =>
      lines.length > 0 ? ["", title, ...lines.map((line) => `  ${line}`)] : [],
    ),
  ];
}

function describeCounts({ resourceCount, invalidCount }: ResourceCounts): string {
  return `${formatCount(resourceCount, "resource")}, ${formatInteger(invalidCount)} invalid`;
}

function describeProfile(profile: ProfileReport): string {
  const name = [profile.name, profile.version ?? []].flat().join(" ");
  return `${name}: ${describeCounts(profile)} (${describeSelection(profile)})`;
}

function describeCoverage({ mustSupport, resourceCount }: ProfileReport): string[] {
  if (mustSupport.length === 0) return ["The profile has no must-support elements."];
  const width = formatInteger(resourceCount).length;
  return mustSupport.map(({ element, populatedCount, uscdiOnly }) => {
    const percent = formatPercent(populatedCount, resourceCount).padStart(4);
    const count = formatInteger(populatedCount).padStart(width);
    const remarks = `${uscdiOnly ? " (USCDI)" : ""}${populatedCount === 0 ? ": never populated" : ""}`;
    return `${percent}  ${count}  ${element}${remarks}`;
  });
}

function describeRule(rule: RuleReport, remedy?: string): string[] {
  const { severity, element, profile, description, resourceCount, locations, paths } = rule;
  const source = [getRuleName(rule), shortenUrl(profile)].filter(Boolean).join(", ");
  const isAtElement = paths.every((path) => path === element);
  const subject = (element || "Syntax") + (isAtElement ? "" : `, first at ${paths.join(", ")}`);
  return [
    `${severity} in ${formatCount(resourceCount, "resource")}: ${subject} [${source}]`,
    `  ${[description.replace(/\s+/g, " "), remedy ?? []].flat().join(" ")}`,
    `  ${formatLocations(locations).join("; ")}`,
  ];
}
