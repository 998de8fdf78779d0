import type { Context } from "../tables/context.ts";
import type { ByName, HostCheck, InvariantRule } from "../tables/tables.ts";
import {
  linkInvariant,
  reportInvariant,
  testInvariant,
  type LinkedInvariant,
} from "./invariants.ts";

/** An extension's context invariants. `onPrimitives` has them compiled for a primitive host. */
export function hostInvariants(
  invariants: ByName<InvariantRule>,
  onPrimitives: ByName<InvariantRule> = {},
): HostCheck {
  const link = (typed: ByName<InvariantRule>): LinkedInvariant[] =>
    Object.entries(invariants).map(([key, rule]) =>
      linkInvariant(key, typed[key] ?? rule, key in typed, "extension"),
    );
  const [forObjects, forPrimitives] = [link({}), link(onPrimitives)];
  return (extension, host, type, location, context) => {
    context.extension = extension;
    for (const invariant of type.primitive ? forPrimitives : forObjects) {
      const focus = invariant.isWrapped
        ? { value: getHostValue(context), element: host, type: type.name }
        : host;
      if (!testInvariant(invariant.test, focus, context))
        reportInvariant(invariant, context, location);
    }
    context.extension = undefined;
  };
}

/** Returns the primitive whose `_name` object has the current extension. */
function getHostValue({ scope, path }: Context): unknown {
  const steps = path.slice(0, -2);
  const last = steps.length - (typeof steps.at(-1) === "number" ? 2 : 1);
  steps[last] = String(steps[last]).slice(1);
  return steps.reduce<unknown>((owner, step) => Object(owner)[step], scope.value) ?? undefined;
}
