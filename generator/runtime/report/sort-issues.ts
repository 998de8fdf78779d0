import { DANGLING } from "../checks/urls.ts";
import type { Issue } from "../tables/issues.ts";

const MIN_COUNT_FOR_MAP = 30;

/**
 * Deduplicates `issues` and sorts errors first, and causes before consequences. `causes` maps an
 * issue to the first error of its chain. `likely` has unreachable entries, whose cause is unknown.
 */
export function sortIssues(
  issues: Issue[],
  causes: ReadonlyMap<Issue, Issue> | undefined,
  likely: ReadonlySet<Issue> | undefined,
): Issue[] {
  const distinct = causes === undefined ? deduplicate(issues) : sortCausesFirst(issues, causes);
  if (likely === undefined && !distinct.some(isError)) return distinct;
  const shortArrays = markShortArrays(distinct);
  const brokenLink = distinct.find((issue) => isError(issue) && issue.key === DANGLING.key);
  if (brokenLink) for (const issue of likely ?? []) issue.followsFrom = brokenLink.path;
  const getRank = (issue: Issue): number =>
    (isError(issue) ? 0 : 2) + (likely?.has(issue) || shortArrays.has(issue) ? 1 : 0);
  return distinct.sort((left, right) => getRank(left) - getRank(right));
}

export function isError({ severity }: Issue): boolean {
  return severity === "error";
}

function sortCausesFirst(issues: readonly Issue[], causes: ReadonlyMap<Issue, Issue>): Issue[] {
  const standalone = issues.filter((issue) => !causes.has(issue));
  // A cause comes from a test that stops at the first error, and so explains less than its equal.
  const explained = new Map(standalone.map((issue) => [getIssueKey(issue), issue]));
  const direct = new Set<Issue>();
  const following: Issue[] = [];
  for (const issue of issues) {
    const cause = causes.get(issue);
    if (cause) following.push(issue);
    if (cause === undefined) direct.add(issue);
    else if (isError(issue)) direct.add(explained.get(getIssueKey(cause)) ?? cause);
  }
  const errors = new Set([...direct].filter(isError).map(getIssueKey));
  // Omit a warning that only repeats an error.
  const repeatsError = (issue: Issue): boolean =>
    errors.has(getIssueKey(causes.get(issue) ?? issue));
  const rest = deduplicate(following.filter((issue) => isError(issue) || !repeatsError(issue)));
  markConsequences(rest, causes, standalone);
  return [...deduplicate([...direct]), ...rest];
}

/**
 * A cause that is not in `standalone` is an error only against the nearest of several profiles or
 * slices. Its first consequence explains why that applies, and so gets no `followsFrom`. Nor does
 * the first with each rule key, which a user may want to configure.
 */
function markConsequences(
  following: readonly Issue[],
  causes: ReadonlyMap<Issue, Issue>,
  standalone: readonly Issue[],
): void {
  const getTopic = (cause: Issue, key = ""): string => `${key} ${getIssueKey(cause)}`;
  const reported = new Set(standalone.map((issue) => getTopic(issue)));
  for (const issue of following) {
    const cause = causes.get(issue) as Issue;
    const topic = getTopic(cause, issue.key);
    if (reported.has(topic)) issue.followsFrom = cause.path;
    else reported.add(topic);
  }
}

/** Marks and returns each `min` error of an array that missing slices account for. */
function markShortArrays(issues: readonly Issue[]): Set<Issue> {
  const getShortfall = ({ bounds }: Issue): number => Number(bounds?.min) - Number(bounds?.found);
  const short = issues.filter((issue) => getShortfall(issue) > 0);
  const inSlices = new Map<string, number>();
  for (const issue of short) {
    const { kind, path } = issue;
    if (kind === "slicing") inSlices.set(path, (inSlices.get(path) ?? 0) + getShortfall(issue));
  }
  const covered = short.filter(
    (issue) =>
      issue.kind === "cardinality" && (inSlices.get(issue.path) ?? 0) >= getShortfall(issue),
  );
  for (const issue of covered) issue.followsFrom = issue.path;
  return new Set(covered);
}

/** A profile often repeats a rule of its base. Keeps the later, more specific issue. */
function deduplicate(issues: Issue[]): Issue[] {
  if (issues.length < 2) return issues;
  if (issues.length < MIN_COUNT_FOR_MAP) {
    return issues.filter((issue, index) => {
      while (++index < issues.length) if (isSameIssue(issue, issues[index] as Issue)) return false;
      return true;
    });
  }
  return [...new Map(issues.map((issue) => [getIssueKey(issue), issue])).values()];
}

function getIssueKey(issue: Issue): string {
  return `${issue.path} ${issue.severity} ${getMessageKey(issue)}`;
}

function getMessageKey({ kind, key, message, bounds }: Issue): string {
  // The explanation after a slice's count varies between occurrences.
  if (kind === "slicing" && bounds) return message.replace(/; [^]*/, "");
  const isRestated = kind === "binding" || kind === "cardinality" || kind === "reference";
  return isRestated && key === undefined ? kind : message;
}

function isSameIssue(issue: Issue, other: Issue): boolean {
  const { location } = other;
  if (issue.severity !== other.severity || issue.location.length !== location.length) return false;
  for (let index = 0; index < location.length; index++)
    if (issue.location[index] !== location[index]) return false;
  return getMessageKey(issue) === getMessageKey(other);
}
