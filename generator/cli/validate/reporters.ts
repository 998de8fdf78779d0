// Each format has an encoder, which runs on any thread, and a reporter, which prints in input
// order. The output is streamed, so that memory use does not grow with the input.

import { CORE_URL } from "../../model/model.ts";
import type { Issue } from "../../runtime/tooling.ts";
import { shortenUrl } from "../../tools/render/phrase.ts";
import { formatCount } from "../../util/strings.ts";
import type { ResultFormat } from "../config/sections.ts";
import type { DocumentResult, SkippedFile } from "./checker.ts";
import { formatOutcomeEntry, toOutcome, toSkippedOutcome } from "./outcome.ts";
import type { ValidateSettings } from "./settings.ts";

const MAX_PRINTED_WARNINGS = 1000;

/** A result for the format `text`, or its JSON text for the other formats. */
export type EncodedResult = DocumentResult | string;

/** Each method returns the lines to print. */
export interface ResultReporter {
  add(result: EncodedResult | SkippedFile): string[];
  finish(valid: boolean): string[];
}

/** The encoder of one batch. It returns undefined for a result that is not printed. */
export function createResultEncoder({
  format,
  hasManyFiles,
}: ValidateSettings): (result: DocumentResult) => EncodedResult | undefined {
  if (format === "outcome") return (result) => JSON.stringify(toOutcome(result));
  if (format === "json")
    return ({ file, line, valid, issues }) => JSON.stringify({ file, line, valid, issues });
  const seen = new IssueSet();
  return ({ file, line, valid, issues }) => {
    if (line === undefined && !hasManyFiles) return { file, valid, issues };
    const kept = issues.filter(
      (issue) => issue.severity === "error" || (line !== undefined && seen.add(issue)),
    );
    return kept.length > 0 ? { file, line, valid, issues: kept } : undefined;
  };
}

/** Identifies an issue by its rule and message, without concatenating them into a key. */
class IssueSet {
  size = 0;
  readonly #messages = new Map<string, Map<string, Set<string>>>();

  has({ profile, element, message }: Issue): boolean {
    return this.#messages.get(profile)?.get(element)?.has(message) === true;
  }

  /** Returns false if the set has `issue` already. */
  add(issue: Issue): boolean {
    if (this.has(issue)) return false;
    const byElement = this.#messages.getOrInsert(issue.profile, new Map());
    byElement.getOrInsert(issue.element, new Set()).add(issue.message);
    this.size += 1;
    return true;
  }
}

export function createReporter(format: ResultFormat): ResultReporter {
  if (format === "text") return createTextReporter();
  return format === "json" ? createJsonReporter() : createOutcomeReporter();
}

function createTextReporter(): ResultReporter {
  // For NDJSON, repeated warnings are printed once, so that the errors remain visible.
  const printed = new IssueSet();
  let isTruncated = false;
  const shouldPrint = (issue: Issue): boolean => {
    if (issue.severity === "error") return true;
    if (printed.size < MAX_PRINTED_WARNINGS) return printed.add(issue);
    isTruncated ||= !printed.has(issue);
    return false;
  };
  return {
    add(result: DocumentResult | SkippedFile) {
      if ("reason" in result) return [`${result.file}: skipped: ${result.reason}`];
      const { file, line, valid } = result;
      const issues = line === undefined ? result.issues : result.issues.filter(shouldPrint);
      if (line !== undefined && issues.length === 0) return [];
      const lines = (["error", "warning", "information"] as const).flatMap((severity) =>
        describeIssues(issues.filter((issue) => issue.severity === severity)),
      );
      const location = line === undefined ? file : `${file}:${line}`;
      return [`${location}: ${valid ? "valid" : "invalid"}`, ...lines];
    },
    finish() {
      if (!isTruncated) return [];
      const limit = formatCount(MAX_PRINTED_WARNINGS, "distinct warning");
      return [`Only the first ${limit} are printed (see --format json).`];
    },
  };
}

/** Summarizes the issues that have `followsFrom` in one line. */
function describeIssues(issues: readonly Issue[]): string[] {
  const lines = issues.filter(({ followsFrom }) => !followsFrom).map(describeIssue);
  const rest = issues.length - lines.length;
  if (rest === 0) return lines;
  const subject = formatCount(rest, issues[0]?.severity === "error" ? "more error" : "more issue");
  const verb = rest === 1 ? "follows" : "follow";
  return [...lines, `  ${subject} only ${verb} from the above (see --format json).`];
}

function describeIssue({ severity, kind, path, message, profile, key }: Issue): string {
  // The last URL segment identifies a profile within a guide. `--format json` has the full URL.
  const rule = profile === "" || profile === CORE_URL + path.split(/[.[]/)[0] ? [] : [profile];
  // `key` is the argument of `--rule`. The message of an invariant already contains it.
  const keys = key === undefined || key === kind || kind === "invariant" ? [] : [key];
  const source = [kind, ...keys, ...rule.map(shortenUrl)].join(", ");
  return `  ${severity}: ${path === "" ? "" : `${path}: `}${message} [${source}]`;
}

function createJsonReporter(): ResultReporter {
  const opening = '{"results": [';
  const skipped: SkippedFile[] = [];
  let pending: string | undefined;
  return {
    add(result: string | SkippedFile) {
      if (typeof result !== "string") {
        skipped.push(result);
        return [];
      }
      const lines = pending === undefined ? [opening] : [`  ${pending},`];
      pending = result;
      return lines;
    },
    finish: (valid) => [
      pending === undefined ? opening : `  ${pending}`,
      `], "skipped": ${JSON.stringify(skipped)}, "valid": ${valid}}`,
    ],
  };
}

/** Prints an OperationOutcome for exactly one resource or skipped file, and otherwise a Bundle. */
function createOutcomeReporter(): ResultReporter {
  const bundle = '{"resourceType": "Bundle", "type": "collection"';
  let pending: string | undefined;
  let count = 0;
  return {
    add(result: string | SkippedFile) {
      const opening = count === 1 ? [`${bundle}, "entry": [`] : [];
      const lines = pending ? [...opening, `  ${formatOutcomeEntry(pending, count)},`] : [];
      pending =
        typeof result === "string"
          ? result
          : JSON.stringify(toSkippedOutcome(result.file, result.reason));
      count += 1;
      return lines;
    },
    finish() {
      if (!pending) return [`${bundle}}`];
      if (count > 1) return [`  ${formatOutcomeEntry(pending, count)}`, "]}"];
      return JSON.stringify(JSON.parse(pending), null, 2).split("\n");
    },
  };
}
