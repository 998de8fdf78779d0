import { linkProfile } from "../link/profiles.ts";
import { IssueLimitError, MAX_ISSUE_COUNT, Report } from "../report/report.ts";
import { CallerError, MaxDepthError } from "../support/interruptions.ts";
import { isJson } from "../support/json.ts";
import { unwrap } from "../support/proxies.ts";
import { ValidationError, type Options, type ValidationResult } from "../tables/issues.ts";
import type { DefinitionSource, InvariantTexts } from "../tables/tables.ts";
import { checkRootClaims } from "../walk/claims.ts";
import { ValidationRun } from "../walk/run.ts";
import { checkValue } from "../walk/walk.ts";
import { Walker } from "../walk/walker.ts";
import { assertRuleKeys } from "./rule-keys.ts";

const NO_OPTIONS: Options = {};

/** `options` is an array index when a guard is passed to `filter`. */
function createWalker(
  definition: DefinitionSource,
  value: unknown,
  options?: Options | number,
  report?: Report,
): Walker {
  const runOptions = (typeof options === "object" && options) || NO_OPTIONS;
  const run = new ValidationRun(linkProfile(definition), value, runOptions, report);
  return new Walker(run, run.root, report !== undefined);
}

export function isValid(
  definition: DefinitionSource,
  value: unknown,
  options?: Options | number,
): boolean {
  value = unwrap(value);
  const context = createWalker(definition, value, options);
  try {
    checkWithClaims(value, context);
    return !context.isStopped;
  } catch (error) {
    if (error instanceof MaxDepthError) return false;
    throw error instanceof CallerError ? error.thrown : error;
  }
}

export function validate<Value>(
  definition: DefinitionSource,
  value: unknown,
  options: Options | undefined,
  texts: InvariantTexts,
): ValidationResult<Value> {
  assertRuleKeys(options?.rules);
  value = unwrap(value);
  const report = new Report(texts);
  const context = createWalker(definition, value, options, report);
  const { run } = context;
  try {
    checkWithClaims(value, context);
    for (let check; (check = report.queue.takeNext());) {
      const { scope, profile } = check;
      checkValue(scope.value, undefined, profile.rulesNode, new Walker(run, scope, true));
    }
    if (report.errorCount > 0) for (const explain of report.queue.explanations) explain();
  } catch (error) {
    context.path.length = 0;
    if (error instanceof MaxDepthError)
      context.reportError(run.profile.location, "limit", report.messages.formatDepthError());
    else if (!(error instanceof IssueLimitError))
      throw error instanceof CallerError ? error.thrown : error;
  }
  if (report.isTruncated) {
    const message = `found more than ${MAX_ISSUE_COUNT} issues; the others are left out`;
    context.recordIssue("warning", run.profile.location, "limit", message, []);
  }
  const issues = report.listIssues();
  return report.errorCount > 0
    ? { valid: false, issues }
    : { valid: true, value: value as Value, issues };
}

export function assertValid(
  definition: DefinitionSource,
  value: unknown,
  options: Options | undefined,
  texts: InvariantTexts,
): void {
  assertRuleKeys(options?.rules);
  if (isValid(definition, value, options)) return;
  throw new ValidationError(validate(definition, value, options, texts).issues);
}

function checkWithClaims(value: unknown, context: Walker): void {
  if (checkRoot(value, context) && !context.isStopped) checkRootClaims(context);
}

/** Returns false for a resource of another type, for which no other issue is reported. */
function checkRoot(value: unknown, context: Walker): boolean {
  const { type, location, fullNode, rules } = context.run.profile;
  if (rules?.root && isJson(value)) return rules.root(value, context);
  if (type.isResource && isJson(value) && value["resourceType"] !== type.name) {
    const actual = value["resourceType"];
    const message = context.messages?.formatTypeError(actual, [type.name], type.release);
    context.reportError(location, "structure", message, "resourceType");
    return false;
  }
  // A primitive can be absent only as a property of an object.
  checkValue(value === undefined && type.primitive ? null : value, undefined, fullNode, context);
  return true;
}
