// The parts of the specification's prose rules that JSON Schema can state.

import { checkCoding, WRONG_SYSTEM } from "../checks/codings.ts";
import { checkIdentifier, URI_SYSTEM } from "../checks/identifiers.ts";
import type { LinkedType } from "../link/types.ts";
import { ABSOLUTE } from "../support/primitives.ts";
import type { Options } from "../tables/issues.ts";
import { resolveSeverity } from "../tables/rules.ts";
import { allOf, ANY, constrainProperty, ifThen, requireAnyKey } from "./keywords.ts";
import { requireProperties, type Schema } from "./keywords.ts";

export function convertProseRules(type: LinkedType, { rules = {} }: Options): Schema {
  const { checks = [] } = type.layer.rules;
  const absoluteUri: Schema = { type: "string", pattern: ABSOLUTE.source };
  const hasAbsoluteSystem = constrainProperty("system", absoluteUri);
  if (checks.includes(checkIdentifier)) {
    const isUri = requireProperties({ system: { const: URI_SYSTEM } });
    return allOf(hasAbsoluteSystem, ifThen(isUri, constrainProperty("value", absoluteUri)));
  }
  const checksSystem =
    checks.includes(checkCoding) && resolveSeverity(WRONG_SYSTEM, rules) === "error";
  return checksSystem ? ifThen(requireAnyKey(["code"]), hasAbsoluteSystem) : ANY;
}
