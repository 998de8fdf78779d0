import { getProperty } from "../../support/json.ts";
import { describeValue, quote } from "../../support/phrases.ts";
import type { Step } from "../../support/scope.ts";
import type { Context, IssueDetails, RuleLocation } from "../../tables/context.ts";
import type { Issue } from "../../tables/issues.ts";
import type { KeyedRule } from "../../tables/rules.ts";
import type { LinkedForm } from "./form.ts";
import type { FormItem } from "./items.ts";

export const QUESTIONNAIRE: KeyedRule = {
  key: "questionnaire",
  kind: "structure",
  severity: "error",
};

export interface ResponseState {
  readonly form: LinkedForm;
  readonly context: Context;
  readonly location: RuleLocation;
}

export function formatItemMessage({ linkId }: FormItem, text: string): string {
  return `item ${quote(linkId)}: ${text}`;
}

export function describeCoding(coding: unknown, expectedCodes: Iterable<unknown>): string {
  const origin = getProperty(coding, "system") === undefined ? "without a system" : "with a system";
  return `a coding ${origin} whose code is ${describeValue(getProperty(coding, "code"), expectedCodes)}`;
}

export function report(
  { context, location }: ResponseState,
  item: FormItem,
  kind: Issue["kind"],
  issue: string | IssueDetails,
  ...subpath: Step[]
): void {
  const details = typeof issue === "string" ? { message: issue } : issue;
  const message = formatItemMessage(item, details.message);
  const { linkId } = item;
  context.report({ ...QUESTIONNAIRE, kind }, location, { ...details, message, linkId }, ...subpath);
}

export function reportUnchecked(
  { context, location }: ResponseState,
  item: FormItem,
  rule: string,
  reason: string | undefined,
): void {
  const message =
    context.messages && formatItemMessage(item, context.messages.formatUnchecked(rule, reason));
  context.reportUncheckedInvariant(QUESTIONNAIRE.key, location, message);
}

/** Reports `actual` if it is outside `min` and `max`, which may be missing or malformed. */
export function checkCount(
  state: ResponseState,
  item: FormItem,
  of: "items" | "characters" | "decimal places" | "bytes",
  actual: number,
  min: unknown,
  max: unknown,
): void {
  const kind = of === "items" ? "cardinality" : "range";
  const noun = of !== "items" ? of : item.type === "group" ? "repetitions" : "answers";
  const formatAmount = (count: number): string =>
    `${count} ${count === 1 ? noun.slice(0, -1) : noun}`;
  if (typeof min === "number" && actual < min) {
    const message = `expected at least ${formatAmount(min)}, found ${actual}`;
    report(state, item, kind, { message, bounds: { of, min, found: actual } });
  }
  if (typeof max === "number" && actual > max) {
    const message = `expected at most ${formatAmount(max)}, found ${actual}`;
    report(state, item, kind, { message, bounds: { of, max, found: actual } });
  }
}
