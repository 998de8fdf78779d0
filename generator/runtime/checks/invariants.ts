import { Interruption } from "../support/interruptions.ts";
import type { Json } from "../support/json.ts";
import type { Context, RuleLocation } from "../tables/context.ts";
import type { Issue } from "../tables/issues.ts";
import type { KeyedRule } from "../tables/rules.ts";
import type { Check, InvariantRule } from "../tables/tables.ts";

export interface LinkedInvariant extends KeyedRule {
  readonly test: InvariantRule["test"];
  readonly rule: InvariantRule;
  /** The focus is a primitive or a choice, which `test` receives with its `_name` and type. */
  readonly isWrapped: boolean;
}

export function linkInvariant(
  name: string,
  rule: InvariantRule,
  isWrapped: boolean,
  kind: Issue["kind"] = "invariant",
): LinkedInvariant {
  // Two invariants of one element may share a key; the later one is numbered.
  const key = name.replace(/ #\d+$/, "");
  return { key, kind, severity: rule.severity ?? "error", test: rule.test, rule, isWrapped };
}

export function testInvariant(
  test: LinkedInvariant["test"],
  focus: unknown,
  context: Context,
): boolean {
  context.indeterminateReason = undefined;
  try {
    return test(focus as Json, context);
  } catch (error) {
    if (error instanceof Interruption) throw error;
    // As in the reference validator, an expression that cannot be evaluated has failed.
    context.indeterminateReason = undefined;
    return false;
  }
}

/** Reports a failed invariant, as unchecked if the evaluation was indeterminate. */
export function reportInvariant(
  invariant: LinkedInvariant,
  context: Context,
  location: RuleLocation,
): void {
  const { key, rule } = invariant;
  const { indeterminateReason, messages } = context;
  if (indeterminateReason === undefined)
    context.report(invariant, location, messages?.formatInvariant(key, rule));
  else {
    const message = messages?.formatUnchecked(`invariant ${key}`, indeterminateReason);
    context.reportUncheckedInvariant(key, location, message);
  }
}

/** For a rule that the generator cannot compile. */
export function createUncheckedCheck(rule: string, reason: string): Check {
  const key = /^invariant (.*)/.exec(rule)?.[1];
  return (_value, context, _element, location) => {
    const message = context.messages?.formatUnchecked(rule, reason);
    if (key === undefined) context.reportUnchecked(location, message);
    else context.reportUncheckedInvariant(key, location, message);
  };
}
