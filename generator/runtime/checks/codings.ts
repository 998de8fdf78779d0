// The checks of a code that need no registry. The others are in code-systems.ts.

import type { Json } from "../support/json.ts";
import { isAbsolute } from "../support/primitives.ts";
import type { Context, RuleLocation } from "../tables/context.ts";
import type { KeyedRule } from "../tables/rules.ts";
import type { Check } from "../tables/tables.ts";

export const WRONG_SYSTEM: KeyedRule = { key: "wrong-system", kind: "binding", severity: "error" };

const UNKNOWN_SYSTEM: KeyedRule = {
  key: "unknown-system",
  kind: "unchecked",
  severity: "information",
};

export const USUAL_SCHEME = /^(?:https?|urn):./;

/** For a Coding or a Quantity. */
export const checkCoding: Check = (coding, context, _element, location) => {
  const { system, code } = coding as Json;
  if (typeof system !== "string" || typeof code !== "string" || !system || !code) return;
  const { registry } = context.options;
  if (registry) {
    const check = registry["~guards"].findCodeCheck(system, context.release.version);
    check(code, coding, context, location);
  } else if (checkScheme(system, context, location))
    reportUnknownSystem(context.messages?.UNCHECKED_CODES, context, location);
};

/** Returns whether `system` passes: the reference validator allows any scheme only in a concept. */
export function checkScheme(system: string, context: Context, location: RuleLocation): boolean {
  if (USUAL_SCHEME.test(system) || (context.path.at(-2) === "coding" && isAbsolute(system)))
    return true;
  context.report(WRONG_SYSTEM, location, context.messages?.formatSystemError(system), "system");
  return false;
}

function createSet(): Set<unknown> {
  return new Set();
}

/** Reports each `system` once per call. */
export function reportUnknownSystem(
  message: string | undefined,
  context: Context,
  location: RuleLocation,
  system?: string,
  rule = UNKNOWN_SYSTEM,
): void {
  if (!context.reportsWarnings) return;
  if (context.isCollecting) {
    const reported = context.memoize(UNKNOWN_SYSTEM, createSet);
    if (reported.has(system)) return;
    reported.add(system);
  }
  context.report(rule, location, message);
}
