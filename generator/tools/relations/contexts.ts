import type { Profile } from "../../model/profile.ts";
import type { ExtensionContext } from "../../packages/definitions/resources.ts";
import { recordChange, type DiffCursor } from "./cursor.ts";
import { computeEffect, mapSides, type Sides } from "./effect.ts";
import { isRoot } from "./element.ts";
import type { TypeView } from "./view.ts";

export type Contexts = readonly ExtensionContext[];

/** An extension without contexts is allowed on any element. */
export function allowsAnyElement(contexts: Contexts): boolean {
  return contexts.length === 0 || contexts.some(({ expression }) => expression === "Element");
}

export function subtractContexts(contexts: Contexts, others: Contexts): ExtensionContext[] {
  return contexts.filter(
    (context) => !others.some(({ expression }) => expression === context.expression),
  );
}

export function impliesContexts(narrow: Contexts, wide: Contexts): boolean {
  return (
    allowsAnyElement(wide) || (narrow.length > 0 && subtractContexts(narrow, wide).length === 0)
  );
}

/** Whether `wide` is allowed on every element on which `narrow` is allowed. */
export function hasContextSubset(narrow: Profile, wide: Profile): boolean {
  return (
    impliesContexts(narrow.contexts, wide.contexts) &&
    wide.contextInvariants.every((expression) => narrow.contextInvariants.includes(expression))
  );
}

export function compareContexts(cursor: DiffCursor, views: Sides<TypeView>): void {
  const sides = mapSides(
    views,
    ({ layers }) =>
      layers.find((layer) => layer.owner.contexts.length > 0 && isRoot(layer))?.owner.contexts,
  );
  const effect = computeEffect(sides, (actual = [], expected = []) =>
    impliesContexts(actual, expected),
  );
  const described = mapSides(sides, (contexts) => contexts?.map(({ expression }) => expression));
  if (effect !== "none") recordChange(cursor, "context", described, effect);
}
