// For an element whose profiles include one of a subtype, as Age is of Quantity. The element's own
// shape lacks the invariants of that type, so each profile is tried with its shape.

import { linkProfile } from "../link/profiles.ts";
import type { ConformanceResult, LinkedDefinition } from "../tables/context.ts";
import type { Check, DefinitionSource } from "../tables/tables.ts";
import { testNode } from "./conformance.ts";
import type { Walker } from "./walker.ts";

export function subtypeProfiles(...sources: readonly DefinitionSource[]): Check {
  const check: Check = (value, context, _element, location) => {
    const failures: [LinkedDefinition, ConformanceResult][] = [];
    for (const profile of sources.map(linkProfile)) {
      const result = testNode(value, undefined, profile.fullNode, (context as Walker).createFork());
      if (result === true) return context.checkConformance(value, profile);
      failures.push([profile, result]);
    }
    const message = context.messages?.formatProfileError("value", failures, context);
    context.reportError(location, "profile", message);
  };
  check.declaration = ["profiles", sources];
  return check;
}
