import { retainTargets } from "../classes/targets.ts";
import { describeType } from "../support/phrases.ts";
import type { Instance } from "../typing/input.ts";
import type { ReferenceTo } from "../typing/rules.ts";
import { toTarget } from "./entries.ts";

/**
 * A reference to an instance or a plain resource, which is the same each time for one target.
 * `transaction` and the `create` of a Bundle follow it, and add the target as an entry.
 */
export function referenceTo<const Resource extends { readonly resourceType: string }>(
  target: Resource | Instance<Resource>,
): ReferenceTo<Resource["resourceType"]> {
  const url = toTarget(target)?.url;
  if (url !== undefined) return retainTargets({ reference: url });
  throw new TypeError(
    `referenceTo expected an instance or a resource with a resourceType, found ${describeType(target)}`,
  );
}
