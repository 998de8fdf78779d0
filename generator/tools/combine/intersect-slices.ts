import { getPropertyName } from "../../model/navigate.ts";
import type { Slicing } from "../../model/profile.ts";
import { deduplicate } from "../../util/collections.ts";
import { areDisjoint } from "../relations/disjoint.ts";
import {
  findTypeSlice,
  getEffectiveMin,
  narrowToType,
  type Element,
} from "../relations/element.ts";
import {
  resolveSlicing,
  type IdentifiedSlice,
  type ResolvedSlicing,
} from "../relations/slice-identity.ts";
import {
  reportForbidden,
  reportOmitted,
  type Conflict,
  type IntersectionContext,
} from "./context.ts";
import {
  findConflicts,
  forbidElement,
  intersectElements,
  intersectItems,
  type IntersectResult,
} from "./intersect.ts";
import { translateSlicing } from "./slicing-invariants.ts";

/** The slicing stays closed only if that of `first` is closed and every type has a slice. */
export function setTypeSlices(
  choice: Element,
  slices: readonly Element[],
  first: Element,
): Element {
  const isClosed = slices.length === choice.types.length && first.slicing?.rules === "closed";
  const discriminators = [{ type: "type", path: "$this" }] as const;
  const slicing: Slicing = { discriminators, rules: isClosed ? "closed" : "open", ordered: false };
  return { ...choice, slices, slicing: slices.length > 0 ? slicing : undefined };
}

export function findNarrowedSlice(choice: Element, code: string): Element | undefined {
  const slice = findTypeSlice(choice, code);
  return slice && narrowToType(slice, code);
}

/** `unsliced` is the intersection of `left` and `right` without their slices. */
export function intersectChoices(
  left: Element,
  right: Element,
  unsliced: Element,
  context: IntersectionContext,
): IntersectResult {
  const { implication } = context;
  const variants = unsliced.types.map((type) => {
    const leftSlice = findNarrowedSlice(left, type.code);
    const rightSlice = findNarrowedSlice(right, type.code);
    const [first, second] = [narrowToType(left, type.code), narrowToType(right, type.code)];
    const common =
      leftSlice && rightSlice ? intersectItems(leftSlice, rightSlice, context) : undefined;
    const slice = common?.rules ?? leftSlice ?? rightSlice;
    const conflicts = [...(common?.conflicts ?? [])];
    if (leftSlice && !implication.impliesItem(first, second))
      conflicts.push(...findConflicts(leftSlice, second, context));
    if (rightSlice && !implication.impliesItem(second, first))
      conflicts.push(...findConflicts(rightSlice, first, context));
    if (left.types.length + right.types.length > 2 && !implication.impliesItem(first, second))
      conflicts.push(...findConflicts(first, second, context));
    const min = Math.max(leftSlice?.min ?? 0, rightSlice?.min ?? 0);
    const sliceName = getPropertyName(unsliced, type);
    return { type, conflicts, slices: slice ? [{ ...slice, min, sliceName }] : [] };
  });
  const kept = variants.filter(({ conflicts }) => conflicts.length === 0);
  if (kept.length === 0)
    return { rules: unsliced, conflicts: variants.flatMap((variant) => variant.conflicts) };
  for (const { type, conflicts } of variants)
    reportForbidden(context, `${unsliced.id}:${getPropertyName(unsliced, type)}`, conflicts);
  const slices = kept.flatMap((variant) => variant.slices);
  const types = kept.map(({ type }) => type);
  return { rules: setTypeSlices({ ...unsliced, types }, slices, left), conflicts: [] };
}

interface SlicePair {
  readonly leftSlice: IdentifiedSlice | undefined;
  readonly rightSlice: IdentifiedSlice | undefined;
}

export function intersectSlices(
  left: Element,
  right: Element,
  unsliced: Element,
  context: IntersectionContext,
): IntersectResult {
  const [leftSlicing, rightSlicing] = [resolveSlicing(left), resolveSlicing(right)];
  const sides: SlicingOperands = { left, right, leftSlicing, rightSlicing, unsliced };
  const diagnosticCount = context.diagnostics.length;
  let common = mergeSlicings(sides, context);
  if (common === undefined) {
    context.diagnostics.length = diagnosticCount;
    common = keepOneSlicing(sides, context);
  }
  const minCount = getEffectiveMin(common.rules);
  if (common.conflicts.length > 0 || minCount <= unsliced.max) return common;
  const reason = `the slices need ${minCount} items, but the maximum cardinality is ${unsliced.max}`;
  return { rules: common.rules, conflicts: [{ element: left.id, reason }] };
}

/** The other slicing is implied by the kept one, translated to invariants, or reported. */
function keepOneSlicing(
  { left, right, unsliced }: SlicingOperands,
  context: IntersectionContext,
): IntersectResult {
  const applySlicing = ({ slicing, slices }: Element): Element => ({
    ...unsliced,
    slicing,
    slices,
  });
  const impliesSlices = (narrow: Element, wide: Element): boolean =>
    context.implication.impliesElement(applySlicing(narrow), applySlicing(wide));
  const keepLeft = (): IntersectResult => keepSlicing(left, right, unsliced, context);
  const keepRight = (): IntersectResult => keepSlicing(right, left, unsliced, context);
  if (impliesSlices(left, right)) return keepLeft();
  if (!context.isRefinement) {
    if (impliesSlices(right, left)) return keepRight();
    for (const side of [right, left]) {
      const parentInvariants = translateSlicing(side, context.implication);
      if (parentInvariants === undefined) continue;
      const names = side.slices.map(({ sliceName }) => sliceName).join(", ");
      const message = `one slicing cannot contain the slices of both profiles, so invariants replace ${names}`;
      context.diagnostics.push({ severity: "information", element: left.id, message });
      return { ...(side === right ? keepLeft() : keepRight()), parentInvariants };
    }
  }
  reportOmitted(context, left.id, "the slices");
  return keepLeft();
}

function keepSlicing(
  side: Element,
  rest: Element,
  unsliced: Element,
  context: IntersectionContext,
): IntersectResult {
  const slices = side.slices.map((slice) => constrainSlice(slice, side, rest, context));
  const slicing = side.slicing && { ...side.slicing, rules: resolveSlicing(side).rules };
  return {
    rules: { ...unsliced, slicing, slices: slices.map(({ rules }) => rules) },
    conflicts: slices.flatMap(({ conflicts }) => conflicts),
  };
}

/** Checks `slice`, a slice of `side`, against the constraints of `rest` on all items. */
function constrainSlice(
  slice: Element,
  side: Element,
  rest: Element,
  context: IntersectionContext,
): IntersectResult {
  const isNew = slice.max > 0 && !context.implication.impliesItem(side, rest);
  return forbidOnConflict(slice, isNew ? findConflicts(slice, rest, context) : [], context);
}

function forbidOnConflict(
  slice: Element,
  conflicts: readonly Conflict[],
  context: IntersectionContext,
): IntersectResult {
  if (conflicts.length === 0 || getEffectiveMin(slice) > 0) return { rules: slice, conflicts };
  return forbidElement(slice, conflicts, context);
}

interface SlicingOperands {
  readonly left: Element;
  readonly right: Element;
  readonly leftSlicing: ResolvedSlicing;
  readonly rightSlicing: ResolvedSlicing;
  readonly unsliced: Element;
}

/** Returns undefined if no single slicing is equivalent to both. */
function mergeSlicings(
  sides: SlicingOperands,
  context: IntersectionContext,
): IntersectResult | undefined {
  const { left, right, leftSlicing, rightSlicing, unsliced } = sides;
  const [hasLeft, hasRight] = [leftSlicing.slices.length > 0, rightSlicing.slices.length > 0];
  if (hasLeft && !hasRight) return keepSlicing(left, right, unsliced, context);
  if (!hasRight && (!right.slicing || left.slicing))
    return { rules: { ...unsliced, slicing: left.slicing }, conflicts: [] };
  if (!hasLeft) return keepSlicing(right, left, unsliced, context);
  const pairs = pairSlices(sides, context);
  if (pairs === undefined) return undefined;
  const slices = pairs.map((pair) => intersectPair(pair, sides, context));
  const discriminators = [left, right].flatMap(({ slicing }) => slicing?.discriminators ?? []);
  const rules = [leftSlicing.rules, rightSlicing.rules];
  const slicing: Slicing = {
    discriminators: deduplicate(
      discriminators,
      ({ type, path }) => `${type.replace("pattern", "value")} ${path}`,
    ),
    rules: rules.includes("closed") ? "closed" : rules.includes("openAtEnd") ? "openAtEnd" : "open",
    ordered: leftSlicing.isOrdered || rightSlicing.isOrdered,
  };
  const merged = { ...unsliced, slicing, slices: slices.map((slice) => slice.rules) };
  // A slice's constraints also identify its items, so merging may change its membership.
  const keepsItems = resolveSlicing(merged).slices.every((slice, index) => {
    const before = pairs[index]?.leftSlice ?? pairs[index]?.rightSlice;
    return before && context.implication.matchSameItems(slice, before);
  });
  const conflicts = slices.flatMap((slice) => slice.conflicts);
  return keepsItems || conflicts.length > 0 ? { rules: merged, conflicts } : undefined;
}

/** Returns undefined if the slices overlap or their order cannot be preserved. */
function pairSlices(
  { leftSlicing, rightSlicing, unsliced }: SlicingOperands,
  { implication }: IntersectionContext,
): SlicePair[] | undefined {
  const partners = implication.pairSlices(leftSlicing, rightSlicing);
  const pairs: SlicePair[] = leftSlicing.slices.map((slice, index) => ({
    leftSlice: slice,
    rightSlice: partners[index],
  }));
  const onlyLeft = pairs.flatMap((pair) => (pair.rightSlice ? [] : (pair.leftSlice ?? [])));
  const onlyRight = rightSlicing.slices.filter((slice) => !partners.includes(slice));
  // An item that matches two slices of one slicing is invalid.
  if (!onlyLeft.every((first) => onlyRight.every((slice) => areDisjoint(first, slice, unsliced))))
    return undefined;
  const accepts = (side: ResolvedSlicing, added: readonly IdentifiedSlice[]): boolean =>
    added.length === 0 ||
    (side.slices.every(({ conditions }) => conditions) &&
      (side.rules === "closed" || (side.rules === "open" && !side.isOrdered)));
  if (!accepts(leftSlicing, onlyRight) || !accepts(rightSlicing, onlyLeft)) return undefined;
  pairs.push(...onlyRight.map((slice) => ({ leftSlice: undefined, rightSlice: slice })));
  if (!rightSlicing.isOrdered) return pairs;
  const getRightIndex = (pair: SlicePair): number =>
    pair.rightSlice ? rightSlicing.slices.indexOf(pair.rightSlice) : -1;
  const sorted = pairs.toSorted((first, next) => getRightIndex(first) - getRightIndex(next));
  const filterShared = (list: readonly SlicePair[]): SlicePair[] =>
    list.filter((pair) => pair.leftSlice && pair.rightSlice);
  const agrees = filterShared(sorted).every((pair, index) => pair === filterShared(pairs)[index]);
  if (!leftSlicing.isOrdered) return sorted;
  if (!agrees) return undefined;
  return onlyRight.length > 0 && leftSlicing.rules !== "closed" ? sorted : pairs;
}

function intersectPair(
  pair: SlicePair,
  sides: SlicingOperands,
  context: IntersectionContext,
): IntersectResult {
  const { left, right, leftSlicing, rightSlicing } = sides;
  if (pair.leftSlice && pair.rightSlice) {
    const common = intersectElements(pair.leftSlice.element, pair.rightSlice.element, context);
    const { sliceName } = pair.leftSlice.element;
    return { ...common, rules: { ...common.rules, sliceName } };
  }
  const [slice = left, side, rest, closing] = pair.leftSlice
    ? [pair.leftSlice.element, left, right, rightSlicing]
    : [pair.rightSlice?.element, right, left, leftSlicing];
  if (closing.rules !== "closed" || slice.max === 0)
    return constrainSlice(slice, side, rest, context);
  const reason = "the other profile closes the slicing without this slice";
  return forbidOnConflict(slice, [{ element: slice.id, reason }], context);
}
