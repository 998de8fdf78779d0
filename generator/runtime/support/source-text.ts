// Data that `JSON.parse` discards, such as `10.50` versus `10.5`. It is stored in non-enumerable
// properties under registered symbols, so that every copy of the runtime can read it.

import type { Json } from "./json.ts";
import type { Step } from "./scope.ts";

/** On an object or array: the source text of its numbers, by key. */
export const SOURCE_TEXTS = /* @__PURE__ */ Symbol.for("fhir-spellings");

/** On a resource: the paths of the keys that occur more than once in its source text. */
export const REPEATED_KEYS = /* @__PURE__ */ Symbol.for("fhir-repeated-keys");

export interface Annotated {
  readonly [SOURCE_TEXTS]?: { [key: Step]: string | undefined };
  readonly [REPEATED_KEYS]?: Step[][];
}

/** Returns undefined if `container[key]` has no source text, or has changed since it was recorded. */
export function getSourceText(
  container: unknown,
  key: Step,
  value = (container as Json | undefined)?.[key],
): string | undefined {
  const text =
    typeof value === "number" && (container as Annotated | undefined)?.[SOURCE_TEXTS]?.[key];
  return text && +text === value ? text : undefined;
}

export function findSourceText(
  { scope, path }: { readonly scope: { readonly value: unknown }; readonly path: readonly Step[] },
  value: unknown,
): string | undefined {
  if (typeof value !== "number") return undefined;
  let container = scope.value;
  let depth = 0;
  for (; depth < path.length - 1; depth++)
    container = (container as Json | undefined)?.[path[depth] as Step];
  return getSourceText(container, path[depth] as Step, value);
}
