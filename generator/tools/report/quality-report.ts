// The report as `--format json` prints it. All its text comes from definitions and file names.

import type { Workspace } from "../../packages/lookup/workspace.ts";
import type { Issue } from "../../runtime/tooling.ts";
import { compareText } from "../../util/strings.ts";
import type { ResourceProfile, SelectionReason } from "./profile-selection.ts";
import { describeRule, formatSamplePath } from "./rule-descriptions.ts";
import type { ProfileTally, ResourceCounts, RuleTally, SourceLocation, Tally } from "./tally.ts";
import { UNCHECKED_CAUSES } from "./unchecked-causes.ts";

export interface QualityReport extends Readonly<ResourceCounts> {
  /** Lines and files that are not resources. An item of `issues` has their first locations. */
  readonly malformedCount: number;
  readonly profiles: readonly ProfileReport[];
  /** The URLs of the candidate profiles that no resource has. */
  readonly unusedProfiles: readonly string[];
  /** The resources that were checked against no profile. */
  readonly unprofiled: readonly ({ readonly type: string } & Readonly<ResourceCounts>)[];
  readonly issues: readonly RuleReport[];
  readonly unreadable: readonly FileRemark[];
  readonly skipped: readonly FileRemark[];
}

export interface FileRemark {
  readonly file: string;
  readonly reason: string;
}

export interface ProfileReport extends Readonly<ResourceCounts> {
  readonly url: string;
  readonly version: string | undefined;
  readonly name: string;
  readonly type: string;
  readonly selectedBy: Readonly<Record<SelectionReason, number>>;
  readonly mustSupport: readonly ElementReport[];
}

export interface ElementReport {
  readonly element: string;
  readonly populatedCount: number;
  readonly uscdiOnly?: true;
}

export interface RuleReport extends Pick<Issue, "severity" | "kind" | "profile" | "element"> {
  readonly key?: string | undefined;
  readonly description: string;
  /** For an unchecked rule: what would check it. */
  readonly remedy?: string | undefined;
  readonly resourceCount: number;
  readonly locations: readonly SourceLocation[];
  /** Where in the resources at `locations` the rule applies. */
  readonly paths: readonly string[];
}

const SEVERITIES: readonly Issue["severity"][] = ["error", "warning", "information"];

export function buildReport(
  tally: Tally,
  files: Pick<QualityReport, "unreadable" | "skipped">,
  candidates: readonly ResourceProfile[],
  workspace: Workspace,
): QualityReport {
  const profiles = sortByCount(tally.profiles).map(([, profile]) => buildProfileReport(profile));
  const rules = sortByCount(tally.rules).map(([, rule]) => buildRuleReport(rule, workspace));
  const usedUrls = new Set(profiles.map(({ url }) => url));
  const urls = new Set(candidates.map(({ model }) => model.url));
  return {
    resourceCount: tally.resourceCount,
    invalidCount: tally.invalidCount,
    malformedCount: tally.malformedCount,
    profiles,
    unusedProfiles: [...urls.difference(usedUrls)].sort(compareText),
    unprofiled: sortByCount(tally.unprofiled).map(([type, counts]) => ({ type, ...counts })),
    issues: [...listMalformedRules(tally), ...rules].sort(
      (left, right) =>
        SEVERITIES.indexOf(left.severity) - SEVERITIES.indexOf(right.severity) ||
        right.resourceCount - left.resourceCount,
    ),
    ...files,
  };
}

/** Sorts by descending `resourceCount`, and then by key. */
function sortByCount<Value extends { readonly resourceCount: number }>(
  map: ReadonlyMap<string, Value>,
): [string, Value][] {
  return [...map].sort(
    ([leftKey, left], [rightKey, right]) =>
      right.resourceCount - left.resourceCount || compareText(leftKey, rightKey),
  );
}

function buildProfileReport(profile: ProfileTally): ProfileReport {
  const { url, version, name, type, resourceCount, invalidCount, countsByReason } = profile;
  const mustSupport = profile.elements.map(({ element, isUscdiOnly }, index): ElementReport => ({
    element,
    populatedCount: profile.populatedCounts[index] ?? 0,
    ...(isUscdiOnly && { uscdiOnly: true }),
  }));
  return {
    url,
    version,
    name,
    type,
    resourceCount,
    invalidCount,
    selectedBy: countsByReason,
    mustSupport,
  };
}

/** As for a syntax error in `validate`, `profile` and `element` are empty. */
function listMalformedRules({ malformedCount, malformedLocations }: Tally): RuleReport[] {
  const rule: RuleReport = {
    severity: "error",
    kind: "structure",
    profile: "",
    element: "",
    description: "The line or file cannot be parsed, or is not a resource of a known type.",
    resourceCount: malformedCount,
    locations: malformedLocations,
    paths: [],
  };
  return malformedCount > 0 ? [rule] : [];
}

function buildRuleReport(rule: RuleTally, workspace: Workspace): RuleReport {
  const { severity, kind, key, profile, element, resourceCount, samples } = rule;
  return {
    severity,
    kind,
    key,
    profile,
    element,
    description: describeRule(rule, workspace),
    remedy: UNCHECKED_CAUSES[rule.cause]?.remedy,
    resourceCount,
    locations: samples.map(({ location }) => location),
    paths: [...new Set(samples.map((sample) => formatSamplePath(sample, workspace)))],
  };
}
