import { isEqual } from "../../runtime/tooling.ts";
import type { Effect } from "./change.ts";

export type Sides<Value> = readonly [left: Value, right: Value];

export function mapSides<From, To>([left, right]: Sides<From>, map: (side: From) => To): Sides<To> {
  return [map(left), map(right)];
}

export function narrows(effect: Effect): boolean {
  return effect === "narrows" || effect === "both";
}

export function widens(effect: Effect): boolean {
  return effect === "widens" || effect === "both";
}

export function toEffect(isNarrower: boolean, isWider: boolean): Effect {
  if (isNarrower) return isWider ? "both" : "narrows";
  return isWider ? "widens" : "none";
}

export function reverseEffect(effect: Effect): Effect {
  return toEffect(widens(effect), narrows(effect));
}

export function mergeEffects(effects: readonly Effect[]): Effect {
  return toEffect(effects.some(narrows), effects.some(widens));
}

/** `implies` must return true only if `actual` provably implies `expected`. */
export function computeEffect<Rules>(
  [left, right]: Sides<Rules>,
  implies: (actual: Rules, expected: Rules) => boolean,
): Effect {
  return toEffect(!implies(left, right), !implies(right, left));
}

/** Each side is a conjunction of rules. */
export function compareRules<Rule>(
  sides: Sides<readonly Rule[]>,
  implies: (actual: Rule, expected: Rule) => boolean = isEqual,
): Effect {
  return computeEffect(sides, (actual, expected) =>
    expected.every((rule) => actual.some((other) => implies(other, rule))),
  );
}
