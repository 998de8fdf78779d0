import { MANIFEST, type Manifest, type ManifestProfile } from "../../emit/output/manifest.ts";
import { mayServerHelp } from "../../terminology/fetched.ts";
import { formatCount } from "../../util/strings.ts";
import type { OutputFile, WritePlan } from "../output/plan.ts";
import { truncateLines } from "../truncate.ts";

const MAX_REASONS = 6;
const MAX_FILES = 20;
const MAX_REASON_LENGTH = 150;
const URL_PATTERN = /\b(?:https?|urn):[^\s"]*[^\s".,:;)]/g;

export function parseManifestProfiles(files: readonly OutputFile[]): readonly ManifestProfile[] {
  const manifest = files.find(({ path }) => path === MANIFEST);
  return manifest ? (JSON.parse(manifest.content) as { profiles: ManifestProfile[] }).profiles : [];
}

export function countOperations(files: readonly OutputFile[]): number {
  const manifest = files.find(({ path }) => path === MANIFEST);
  return manifest ? ((JSON.parse(manifest.content) as Manifest).operations?.length ?? 0) : 0;
}

export function describeWritten(
  outputDirectory: string,
  profiles: readonly ManifestProfile[],
  { writes, removals, unchanged }: WritePlan,
  errorCount: number,
  operationCount: number,
): string {
  const changes = [
    `${formatCount(writes.length, "file")} written`,
    ...(removals.length > 0 ? [`${removals.length} removed`] : []),
    ...(unchanged > 0 ? [`${unchanged} unchanged`] : []),
  ];
  const skipped =
    errorCount > 0 ? ` Skipped the broken profiles: ${formatCount(errorCount, "error")}.` : "";
  const subject =
    profiles.length + errorCount + operationCount > 0
      ? formatCount(profiles.length, "profile")
      : "code lists";
  const operations = operationCount > 0 ? ` and ${formatCount(operationCount, "operation")}` : "";
  return `Generated ${subject}${operations} in ${outputDirectory}: ${changes.join(", ")}.${skipped}`;
}

export function describeStale(outputDirectory: string, { writes, removals }: WritePlan): string[] {
  const lines = [
    ...writes.map(({ path, isNew }) => `${isNew ? "missing" : "differs"}: ${path}`),
    ...removals.map((path) => `obsolete: ${path}`),
  ];
  if (lines.length === 0) lines.push("an interrupted run left files behind");
  const heading = `${outputDirectory} is stale. To update it, run this command without --check.`;
  return [heading, ...truncateLines(lines, MAX_FILES)];
}

export function describeExamples(profiles: readonly ManifestProfile[]): string[] {
  const origins = profiles.flatMap(({ example }) => example?.origin ?? []);
  const missing = profiles.flatMap(({ name, noExample }) =>
    noExample ? truncateText(`${name}: ${noExample.element}: ${noExample.reason}`) : [],
  );
  if (origins.length + missing.length === 0) return [];
  const guideCount = origins.filter((origin) => origin === "guide").length;
  const source = guideCount > 0 ? `, ${guideCount} of them reduced from a guide's examples` : "";
  const summary = `Made ${formatCount(origins.length, "example")}${source}.`;
  const guesses = profiles.flatMap(({ name, example }) =>
    example?.guessedElements ? truncateText(`${name}: ${example.guessedElements.join(", ")}`) : [],
  );
  const lines = [summary];
  if (missing.length > 0) {
    lines[0] += ` Found none for ${formatCount(missing.length, "profile")} (${MANIFEST} lists each):`;
    lines.push(...truncateLines(missing, MAX_FILES));
  }
  if (guesses.length === 0) return lines;
  const heading = `${formatCount(guesses.length, "example")} may be invalid, because a required code is a guess (${MANIFEST} lists each):`;
  return [...lines, heading, ...truncateLines(guesses, MAX_REASONS)];
}

function truncateText(text: string): string {
  return text.length > MAX_REASON_LENGTH ? `${text.slice(0, MAX_REASON_LENGTH)}...` : text;
}

/** Groups reasons that differ only in their URLs, and sorts the groups by descending size. */
export function describeUnchecked(profiles: readonly ManifestProfile[]): string[] {
  const reasons = profiles.flatMap(({ unchecked }) => unchecked.map(({ reason }) => reason));
  if (reasons.length === 0) return [];
  const groups = Map.groupBy(reasons, (reason) => reason.replace(URL_PATTERN, "<url>"));
  const lines = [...groups]
    .sort(([, left], [, right]) => right.length - left.length)
    .map(([template, group]) => {
      const text = new Set(group).size === 1 ? group[0] : template;
      return `${String(group.length).padStart(5)}  ${truncateText(text)}`;
    });
  const fetchableCount = reasons.filter((reason) => mayServerHelp(reason)).length;
  const profileCount = profiles.filter(({ unchecked }) => unchecked.length > 0).length;
  const heading = `${formatCount(reasons.length, "rule")} in ${formatCount(profileCount, "profile")} cannot be checked (${MANIFEST} lists each):`;
  const advice = `To check up to ${fetchableCount} of them offline, run "fhir-profilegen terminology --server URL" on the same inputs.`;
  return [heading, ...truncateLines(lines, MAX_REASONS), ...(fetchableCount > 0 ? [advice] : [])];
}
