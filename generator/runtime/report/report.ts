// Collects the issues of `validateX`. A guard has no report, so it builds no paths or messages.

import type { LinkedProfile } from "../link/profiles.ts";
import { linkOnce } from "../support/caches.ts";
import { getItems, getProperty } from "../support/json.ts";
import { formatPath } from "../support/phrases.ts";
import type { Scope, Step } from "../support/scope.ts";
import type { ConformanceResult, Message, RuleLocation } from "../tables/context.ts";
import type { Issue } from "../tables/issues.ts";
import type { InvariantTexts } from "../tables/tables.ts";
import type { Reporter, WalkContext } from "../walk/reporter.ts";
import type { ValidationRun } from "../walk/run.ts";
import { toFhirPath } from "./fhirpath-location.ts";
import * as messages from "./messages.ts";
import { ProfileQueue } from "./profile-queue.ts";
import { isError, sortIssues } from "./sort-issues.ts";

/** Limits memory use. It applies to errors and to other issues separately. */
export const MAX_ISSUE_COUNT = 10_000;

const NAME = /^[A-Za-z_$@][\w$]*(?:\[x])?$/;

/** Aborts a validation after `MAX_ISSUE_COUNT` errors. */
export class IssueLimitError extends Error {}

export class Report implements Reporter {
  readonly messages: typeof messages;
  isTruncated = false;
  errorCount = 0;
  readonly queue = new ProfileQueue();
  // Most reports need none of these collections, so each is created on first use.
  /** Maps an issue that follows from another error to the first error of that chain. */
  private causes: Map<Issue, Issue> | undefined = undefined;
  private likelyConsequences: Set<Issue> | undefined = undefined;
  /** Issues whose path does not lead into the input. */
  private offPathIssues: Set<Issue> | undefined = undefined;
  private claimRanks: Map<ConformanceResult, number> | undefined = undefined;
  private readonly issues: Issue[] = [];

  constructor(texts: InvariantTexts) {
    this.messages = linkOnce(texts, "", () => ({
      ...messages,
      formatInvariant: (key, rule) =>
        messages.formatInvariant(key, rule.message === undefined ? (texts()[key] ?? rule) : rule),
    }));
  }

  createIssue(
    severity: Issue["severity"],
    { profile, element }: RuleLocation,
    kind: Issue["kind"],
    message: Message,
    { run, scope, path: steps, isOffPath }: WalkContext,
    subpath: readonly Step[],
    key?: string,
  ): Issue {
    const location = scope.parent ? getScopePath(scope).concat(steps) : steps.slice();
    for (const step of subpath) location.push(step);
    let fhirPath = toFhirPath(location, run);
    // A key that is not an identifier, such as a date, may be personal data: truncate the path.
    const dataIndex = fhirPath === undefined ? -1 : location.findIndex(mayBePersonalData);
    if (dataIndex >= 0) {
      location.length = dataIndex;
      fhirPath = toFhirPath(location, run);
    }
    const path = formatPath(run.profile.type.name, location);
    const text = (typeof message === "object" ? message.message : message) ?? "";
    const issue: Issue = { severity, kind, path, location, message: text, profile, element };
    if (key !== undefined) issue.key = key;
    if (fhirPath !== undefined && fhirPath !== path) issue.fhirPath = fhirPath;
    if (scope.isExternal || isOffPath) (this.offPathIssues ??= new Set()).add(issue);
    if (typeof message !== "object") return issue;
    const { cause, isConsequence, ...details } = message;
    if (isConsequence) (this.likelyConsequences ??= new Set()).add(issue);
    if (typeof cause === "object" && !this.offPathIssues?.has(cause))
      (this.causes ??= new Map()).set(issue, this.causes.get(cause) ?? cause);
    return Object.assign(issue, details);
  }

  add(issue: Issue): void {
    const count = isError(issue) ? this.errorCount : this.issues.length - this.errorCount;
    if (count >= MAX_ISSUE_COUNT && issue.kind !== "limit") {
      this.isTruncated = true;
      if (isError(issue)) throw new IssueLimitError();
    } else {
      this.issues.push(issue);
      if (isError(issue)) this.errorCount++;
    }
  }

  recordFailure(failure: Issue, scope: Scope, profile: LinkedProfile, run: ValidationRun): void {
    const claims = getItems(getProperty(scope.value["meta"], "profile"));
    (this.claimRanks ??= new Map()).set(
      failure,
      claims.reduce<number>((rank, url) => Math.max(rank, rankClaim(url, profile, run)), 0),
    );
  }

  getClaimRank(failure: ConformanceResult): number {
    return this.claimRanks?.get(failure) ?? 0;
  }

  listIssues(): Issue[] {
    return sortIssues(this.issues, this.causes, this.likelyConsequences);
  }
}

/** 3 if `url` names `profile`, 2 for any version of it, 1 for a derived profile, and else 0. */
function rankClaim(url: unknown, profile: LinkedProfile, run: ValidationRun): number {
  if (typeof url !== "string") return 0;
  const claimed = run.findProfile(url);
  if (claimed === profile) return 3;
  if (url.split("|", 1)[0] === profile.location.profile) return 2;
  return Number(claimed?.ancestors.includes(profile) === true);
}

function mayBePersonalData(step: Step): boolean {
  return typeof step === "string" && !NAME.test(step);
}

function getScopePath({ parent, steps }: Scope): readonly Step[] {
  return parent?.parent ? getScopePath(parent).concat(steps) : steps;
}
