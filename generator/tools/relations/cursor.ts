import type { ProfileRef } from "../../model/profile.ts";
import { isEqual } from "../../runtime/tooling.ts";
import type { Aspect, Change, Effect } from "./change.ts";
import { mapSides, mergeEffects, type Sides } from "./effect.ts";
import { resolveElement, type Element } from "./element.ts";
import type { ElementView } from "./view.ts";

/** Two compared profiles, or the elements that references to them select. */
export interface ProfilePair {
  readonly roots: Sides<Element>;
  readonly rows: DiffRow[];
  readonly changes: PendingChange[];
  /** The combined effect of `changes`, iterated to a fixpoint as references can be cyclic. */
  effect: Effect;
}

export interface DiffRow {
  readonly id: string;
  readonly depth: number;
  readonly views: Sides<ElementView | undefined>;
}

/** A change whose effect is evaluated lazily, because it may depend on other pairs. */
export interface PendingChange extends Omit<Change, "effect"> {
  readonly effect: () => Effect;
  readonly typeProfiles: DiffCursor["typeProfiles"];
  /** The pair that this change summarizes. The change is dropped if that pair has no effect. */
  readonly link?: ProfilePair;
}

export interface DiffCursor {
  readonly id: string;
  readonly depth: number;
  readonly pair: ProfilePair;
  /** The enclosing type profiles, each with the id of the element that references it. */
  readonly typeProfiles: readonly { readonly id: string; readonly roots: Sides<Element> }[];
  /** The layers of the ancestor elements, used to detect recursive profiles. */
  readonly ancestors: readonly Sides<readonly Element[]>[];
  readonly getPair: (roots: Sides<Element>) => ProfilePair;
}

type ChangeDetails = Pick<PendingChange, "rule" | "codes" | "cause" | "link">;

export function recordChange(
  cursor: DiffCursor,
  aspect: Aspect,
  [left, right]: Sides<unknown>,
  effect: Effect | (() => Effect),
  details: ChangeDetails = {},
): void {
  cursor.pair.changes.push({
    element: cursor.id,
    aspect,
    left: left ?? null,
    right: right ?? null,
    effect: typeof effect === "string" ? (): Effect => effect : effect,
    typeProfiles: cursor.typeProfiles,
    ...details,
  });
}

export function recordIfDifferent(
  cursor: DiffCursor,
  aspect: Aspect,
  sides: Sides<unknown>,
  effect: Effect,
  details?: ChangeDetails,
): void {
  if (!isEqual(...sides)) recordChange(cursor, aspect, sides, effect, details);
}

export function sumChangeEffects(changes: readonly PendingChange[]): Effect {
  return mergeEffects(changes.map(({ effect }) => effect()));
}

/** Records a change that summarizes the changes in a profile referenced by both sides. */
export function recordLink(
  cursor: DiffCursor,
  aspect: Aspect,
  url: string,
  refs: Sides<ProfileRef>,
  { rule, isUndirected = false }: { rule?: string; isUndirected?: boolean } = {},
): void {
  const [left, right] = mapSides(refs, resolveElement);
  const details = rule === undefined ? {} : { rule };
  if (left && right) {
    if (left === right || (left.owner.isBase && right.owner.isBase)) return;
    const link = cursor.getPair([left, right]);
    const getEffect = (): Effect => (isUndirected && link.effect !== "none" ? "both" : link.effect);
    recordChange(cursor, aspect, [url, url], getEffect, { ...details, cause: { url }, link });
  } else if (left || right) {
    const missing = `${url} (not available)`;
    recordChange(cursor, aspect, left ? [url, missing] : [missing, url], "both", details);
  }
}

export function unwrapSingle<Rule>(rules: readonly Rule[]): Rule | readonly Rule[] | undefined {
  return rules.length > 1 ? rules : rules[0];
}
