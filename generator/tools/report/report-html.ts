import { formatInteger } from "../../util/strings.ts";
import { compilePage } from "../render/html.ts";
import { shortenUrl } from "../render/phrase.ts";
import {
  describeSelection,
  formatLocations,
  formatPercent,
  getRuleName,
  partitionRules,
} from "./phrases.ts";
import type { ProfileReport, QualityReport, RuleReport } from "./quality-report.ts";

/** `value` is the sort key of a table cell. */
interface CountCell {
  readonly value: number;
  readonly text: string;
}

const toCell = (value: number): CountCell => ({ value, text: formatInteger(value) });

const SEVERITY_RANKS = { error: 3, warning: 2, information: 1 } as const;

export function renderReportHtml(report: QualityReport): string {
  const { resourceCount, invalidCount, malformedCount, unreadable } = report;
  const { broken, unchecked } = partitionRules(report);
  const profiles = report.profiles.map(buildProfile);
  const gapCount = profiles.reduce((sum, { gaps }) => sum + gaps.value, 0);
  const unprofiledCount = report.unprofiled.reduce((sum, counts) => sum + counts.resourceCount, 0);
  const buildTotal = (label: string, count: number): object => ({
    label,
    text: formatInteger(count),
    isProblem: count > 0,
  });
  return compilePage("report")({
    title: "Data quality report",
    totals: [
      { label: "resources", text: formatInteger(resourceCount) },
      buildTotal(
        invalidCount > 0 ? `invalid (${formatPercent(invalidCount, resourceCount)})` : "invalid",
        invalidCount,
      ),
      buildTotal("must-support elements never populated", gapCount),
      buildTotal("without a profile", unprofiledCount),
      buildTotal("malformed records", malformedCount),
      buildTotal("unreadable files", unreadable.length),
      buildTotal("skipped files", report.skipped.length),
    ],
    unreadable,
    profiles,
    unprofiled: report.unprofiled.map((counts) => ({
      type: counts.type,
      resources: toCell(counts.resourceCount),
      invalid: toCell(counts.invalidCount),
    })),
    unusedProfiles: report.unusedProfiles,
    broken: broken.map(buildRule),
    unchecked: unchecked.map(buildRule),
    skipped: report.skipped,
  });
}

function buildProfile(profile: ProfileReport): { gaps: CountCell; [name: string]: unknown } {
  const { name, url, version, resourceCount, invalidCount, mustSupport } = profile;
  const gaps = mustSupport.filter(({ populatedCount }) => populatedCount === 0);
  return {
    name,
    url,
    version,
    selection: describeSelection(profile),
    resources: toCell(resourceCount),
    invalid: toCell(invalidCount),
    gaps: toCell(gaps.length),
    elements: mustSupport.map(({ element, populatedCount, uscdiOnly }) => ({
      element,
      uscdiOnly,
      populated: toCell(populatedCount),
      percent: formatPercent(populatedCount, resourceCount),
      total: resourceCount,
    })),
  };
}

function buildRule(rule: RuleReport): object {
  return {
    ...rule,
    element: rule.element || "Syntax",
    rank: SEVERITY_RANKS[rule.severity],
    name: getRuleName(rule),
    profileName: shortenUrl(rule.profile),
    paths: rule.paths.filter((path) => path !== rule.element),
    resources: toCell(rule.resourceCount),
    locations: formatLocations(rule.locations),
  };
}
