import { assertValid } from "../api/guards.ts";
import { linkProfile } from "../link/profiles.ts";
import { boxMembers } from "../support/decimals.ts";
import type { Json } from "../support/json.ts";
import type { Options } from "../tables/issues.ts";
import type { DefinitionSource, InvariantTexts } from "../tables/tables.ts";
import { deepCopy } from "./copy.ts";

/** Top-level elements that replace those of an example. `undefined` removes an element. */
export type Overrides<Value> = { [Key in keyof Value]?: Value[Key] | undefined };

/** Throws a `ValidationError` if the result is invalid. */
export function applyOverrides<Value>(
  definition: DefinitionSource,
  example: Value,
  overrides: object | undefined,
  options: Options,
  texts: InvariantTexts,
): Value {
  if (!overrides) return example;
  const members = boxMembers(overrides as Json);
  const { slots } = linkProfile(definition).type;
  // `valueString` also replaces `valueQuantity`.
  const isReplaced = (key: string): boolean =>
    !Object.hasOwn(members, key) &&
    (slots.get(key)?.member.keys ?? []).some((variant) => members[variant] !== undefined);
  const kept = Object.entries(example as Json).filter(([key]) => !isReplaced(key));
  const result = deepCopy({ ...Object.fromEntries(kept), ...members });
  assertValid(definition, result, options, texts);
  return result as Value;
}
