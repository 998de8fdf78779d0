import { createProfileRef } from "../../model/model.ts";
import { isSlicedByChoiceType } from "../../model/navigate.ts";
import { isEqual } from "../../runtime/tooling.ts";
import { deduplicate } from "../../util/collections.ts";
import type { Effect } from "./change.ts";
import { recordChange, recordIfDifferent, recordLink, type DiffCursor } from "./cursor.ts";
import { areDisjoint } from "./disjoint.ts";
import {
  computeEffect,
  mapSides,
  mergeEffects,
  reverseEffect,
  toEffect,
  type Sides,
} from "./effect.ts";
import type { Element } from "./element.ts";
import { compareReferences, getTestKey } from "./item-test.ts";
import {
  describeMembers,
  isDefault,
  isOpaque,
  resolveSlicing,
  type IdentifiedSlice,
} from "./slice-identity.ts";
import { formatCardinality, getLayers, getMax, getMin, type ElementView } from "./view.ts";

const STRICTNESS = ["open", "openAtEnd", "closed"];

type ElementComparator = (cursor: DiffCursor, views: Sides<ElementView>) => void;

/** A slice, merged from all layers of an element. */
interface LayeredSlice extends IdentifiedSlice {
  readonly name: string;
  /** Equal for slices with the same membership test. */
  readonly key: string;
  readonly view: ElementView;
  /** The elements that declare the slice. Only slices of the same parent are mutually exclusive. */
  readonly parents: readonly [Element, ...Element[]];
}

interface LayeredSlicing {
  readonly slices: readonly LayeredSlice[];
  readonly rules: string;
  readonly ordered: boolean;
  readonly discriminators: readonly string[];
  /** The slice keys of each closed or ordered layer that declares only some of `slices`. */
  readonly partial: readonly string[];
}

export function listSlicedLayers({ elements }: ElementView): Element[] {
  return elements.filter((layer) => layer.slices.length > 0 && !isSlicedByChoiceType(layer));
}

function mergeSlices(view: ElementView): LayeredSlice[] {
  const declared = listSlicedLayers(view).flatMap((parent) => {
    const usedKeys = new Set<string>();
    return resolveSlicing(parent).slices.map((slice) => {
      const [test, name] = [getTestKey(slice.test), slice.element.sliceName ?? ""];
      const key = usedKeys.has(test) || isOpaque(slice) ? `${test} ${name}` : test;
      usedKeys.add(test);
      return { ...slice, name, key, parent };
    });
  });
  return [...Map.groupBy(declared, ({ key }) => key).values()].map(([first, ...others]) => ({
    ...first,
    view: {
      elements: [first.element, ...others.map(({ element }) => element)],
      sliced: getLayers(view),
    },
    parents: [first.parent, ...others.map(({ parent }) => parent)],
  }));
}

function mergeSlicing(view: ElementView): LayeredSlicing {
  const slices = mergeSlices(view);
  const layers = listSlicedLayers(view).map((parent) => ({
    rules: parent.slicing?.rules ?? "open",
    ordered: parent.slicing?.ordered === true,
    discriminators: parent.slicing?.discriminators ?? [],
    keys: slices.filter(({ parents }) => parents.includes(parent)).map(({ key }) => key),
  }));
  const discriminators = layers
    .flatMap((layer) => layer.discriminators)
    .map(({ type, path }) => `${type === "pattern" ? "value" : type}:${path}`);
  const byUrl = slices.some(({ url }) => url !== undefined) ? ["value:url"] : [];
  return {
    slices,
    rules: STRICTNESS.findLast((rules) => layers.some((layer) => layer.rules === rules)) ?? "open",
    ordered: layers.some(({ ordered }) => ordered),
    discriminators: deduplicate([...byUrl, ...discriminators]).sort(),
    partial: layers
      .filter(({ rules, ordered }) => rules !== "open" || ordered)
      .filter(({ keys }) => keys.length < slices.length)
      .map(({ rules, ordered, keys }) => JSON.stringify([rules, ordered, keys])),
  };
}

function mayOverlap(first: LayeredSlice, other: LayeredSlice): boolean {
  return !isDefault(first) && !isDefault(other) && !areDisjoint(first, other, first.parents[0]);
}

export function compareSlices(
  cursor: DiffCursor,
  views: Sides<ElementView>,
  compare: ElementComparator,
): void {
  if (views.every((view) => listSlicedLayers(view).length === 0)) return;
  const sides = mapSides(views, mergeSlicing);
  const [left, right] = sides;
  const shared = pairSlices(left.slices, right.slices);
  compareSlicing(cursor, sides, shared);
  // In the id of a re-slice, its full name replaces the name of the parent slice.
  const baseId = cursor.id.replace(/:[^.:]*$/, "");
  const createCursor = ({ name }: LayeredSlice): DiffCursor => ({
    ...cursor,
    id: `${baseId}:${name}`,
    depth: cursor.depth + 1,
  });
  const recordUnpaired = (
    slice: LayeredSlice,
    pair: Sides<ElementView | undefined>,
    effect: Effect,
  ): void => {
    const sliceCursor = createCursor(slice);
    cursor.pair.rows.push({ id: sliceCursor.id, depth: sliceCursor.depth, views: pair });
    const cardinalities = mapSides(pair, (view) => view && formatCardinality(view));
    recordChange(sliceCursor, "element", cardinalities, effect);
    // With a registry, the other side also validates this extension, against its own definition.
    const { url } = slice;
    if (url === undefined) return;
    const refs = mapSides(views, ({ elements }) => createProfileRef(url, elements[0].owner.source));
    if (refs.every(({ profile }) => profile)) recordLink(sliceCursor, "type", url, refs);
  };
  for (const slice of right.slices) {
    const pair = shared.find(([, other]) => other === slice);
    if (pair) compareShared(createCursor(slice), pair, compare);
    else recordUnpaired(slice, [undefined, slice.view], computeAddEffect(slice, left));
  }
  for (const slice of left.slices) {
    if (shared.some(([other]) => other === slice)) continue;
    recordUnpaired(slice, [slice.view, undefined], reverseEffect(computeAddEffect(slice, right)));
  }
}

/** Pairs slices by membership test first, then by name. */
function pairSlices(
  lefts: readonly LayeredSlice[],
  rights: readonly LayeredSlice[],
): Sides<LayeredSlice>[] {
  const shared: Sides<LayeredSlice>[] = [];
  for (const field of ["key", "name"] as const) {
    const isUnpaired = (slice: LayeredSlice): boolean =>
      !shared.some((pair) => pair.includes(slice));
    for (const right of rights.filter(isUnpaired)) {
      const left = lefts.find((slice) => slice[field] === right[field] && isUnpaired(slice));
      if (left) shared.push([left, right]);
    }
  }
  return shared;
}

function computeAddEffect(slice: LayeredSlice, before: LayeredSlicing): Effect {
  const isAllowed = getMax(slice.view) > 0;
  if (before.partial.length > 0 || before.slices.some(isDefault)) return "both";
  // The slice's items were unconstrained before, but `openAtEnd` allowed them only at the end.
  if (before.rules !== "closed") return toEffect(true, before.rules === "openAtEnd" && isAllowed);
  const overlapsExisting = before.slices.some((other) => mayOverlap(slice, other));
  return toEffect(getMin(slice.view) > 0 || overlapsExisting, isAllowed);
}

function compareSlicing(
  cursor: DiffCursor,
  sides: Sides<LayeredSlicing>,
  shared: readonly Sides<LayeredSlice>[],
): void {
  const [left, right] = sides;
  const strictness = mapSides(sides, ({ rules }) => STRICTNESS.indexOf(rules));
  const effect = mergeEffects([
    computeEffect(strictness, (first, other) => first >= other),
    computeEffect(
      sides,
      (narrow, wide) => narrow.ordered || !wide.ordered || wide.slices.length < 2,
    ),
    isEqual(left.partial, right.partial) ? "none" : "both",
    computeOverlapEffect(shared),
  ]);
  const described = mapSides(sides, ({ slices, discriminators, rules, ordered }) =>
    slices.length > 0 ? { discriminators, rules, ordered } : undefined,
  );
  if (effect !== "none") recordChange(cursor, "slicing", described, effect);
  else if (shared.length > 0) recordIfDifferent(cursor, "slicing", described, "none");

  if (!left.ordered || !right.ordered) return;
  const orders = mapSides(sides, ({ slices }) =>
    slices.flatMap((slice) => shared.find((pair) => pair.includes(slice))?.[1].name ?? []),
  );
  recordIfDifferent(cursor, "slicing", orders, "both", { rule: "order" });
}

/** An item may match two slices only if they are declared by different layers. */
function computeOverlapEffect(shared: readonly Sides<LayeredSlice>[]): Effect {
  const areSiblings = (first: LayeredSlice, other: LayeredSlice): boolean =>
    first.parents.some((parent) => other.parents.includes(parent));
  const forbidsMore = (side: 0 | 1, opposite: 0 | 1): boolean =>
    shared.some((first) =>
      shared.some(
        (other) =>
          areSiblings(first[side], other[side]) &&
          !areSiblings(first[opposite], other[opposite]) &&
          mayOverlap(first[side], other[side]),
      ),
    );
  return toEffect(forbidsMore(1, 0), forbidsMore(0, 1));
}

/** A change in membership has the effect `both`: other constraints apply to the moved items. */
function compareShared(
  cursor: DiffCursor,
  slices: Sides<LayeredSlice>,
  compare: ElementComparator,
): void {
  const [left, right] = slices;
  const { changes } = cursor.pair;
  const start = changes.length;
  compare(cursor, [left.view, right.view]);
  recordIfDifferent(cursor, "name", [left.name, right.name], "none", { rule: "sliceName" });
  const rule = "membership";
  if (left.key !== right.key) {
    recordChange(cursor, "slicing", mapSides(slices, describeMembers), "both", { rule });
    return;
  }
  if (isOpaque(right)) {
    const sliceChanges = changes
      .slice(start)
      .filter(({ element, aspect }) => element !== cursor.id || !/^(min|max)$/.test(aspect));
    const getEffect = (): Effect =>
      sliceChanges.some((change) => change.effect() !== "none") ? "both" : "none";
    recordChange(cursor, "slicing", mapSides(slices, describeMembers), getEffect, { rule });
  }
  compareReferences(cursor, "slicing", rule, [left.test, right.test]);
}
