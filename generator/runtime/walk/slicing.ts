// Assigns array items to slices by discriminator. The walk then checks all rules of each slice.

import { extendNode, type Node } from "../link/nodes.ts";
import type { Property } from "../link/properties.ts";
import type { LinkedSlice, LinkedSlicing, SliceTest } from "../link/slicings.ts";
import { appendItem, getProperty, isJson, type Json } from "../support/json.ts";
import type { Step } from "../support/scope.ts";
import type { ConformanceResult, Context, Message, RuleLocation } from "../tables/context.ts";
import type { KeyedRule } from "../tables/rules.ts";
import type { WalkContext } from "./reporter.ts";

const UNMATCHED_ITEM: KeyedRule = { key: "unmatched-item", kind: "slicing", severity: "warning" };

/** A match that sets `context.indeterminateReason` is only a possible match. */
export function matchesSlice(
  { url, when }: SliceTest,
  item: unknown,
  index: number,
  context: Context,
): boolean {
  context.indeterminateReason = undefined;
  if (url !== undefined && getProperty(item, "url") !== url) return false;
  if (when === undefined) return url !== undefined;
  for (let test = 0; test < when.length; test++)
    if (!when[test]?.(item, context, index)) return false;
  return true;
}

export interface SlicedList {
  readonly property: Property;
  readonly items: readonly unknown[];
  readonly primitiveExtensions: readonly unknown[];
  /** For each item that is in a slice, the node to check it against. */
  readonly nodes: (Node | undefined)[];
  /** For each item, the innermost slice that it has matched so far. */
  readonly assigned: (LinkedSlice | undefined)[];
  readonly context: WalkContext;
  /** For each item, the slices whose type it has and whose profile it fails. */
  failures: [LinkedSlice, ConformanceResult][][] | undefined;
}

/** Checks the counts and order of slices. Returns the node of each item that is in a slice. */
export function assignSlices(
  property: Property,
  items: readonly unknown[],
  primitiveExtensions: readonly unknown[],
  context: WalkContext,
): (Node | undefined)[] {
  const count = Math.max(items.length, primitiveExtensions.length);
  const nodes = new Array<Node | undefined>(count);
  for (const slicing of property.slicings) {
    const assigned = new Array<LinkedSlice | undefined>(count);
    applySlicing(slicing, undefined, 0, {
      property,
      items,
      primitiveExtensions,
      nodes,
      assigned,
      context,
      failures: undefined,
    });
  }
  return nodes;
}

/** Assigns the items of the slice `parent`, to which `undecidedCount` more items may belong. */
function applySlicing(
  slicing: LinkedSlicing,
  parent: LinkedSlice | undefined,
  undecidedCount: number,
  sliced: SlicedList,
): void {
  const { property, items, primitiveExtensions, nodes, assigned, context } = sliced;
  const { slices, discriminants, location, rules } = slicing;
  const { messages, path } = context;
  let possible: LinkedSlice[] | undefined;
  let previous: LinkedSlice | undefined;
  let hasOthers = false;
  let mayExceedMax = false;
  let position = -1;
  for (let index = 0; index < assigned.length && !context.isStopped; index++) {
    if (assigned[index] !== parent) continue;
    position++;
    const item = (index < items.length ? items[index] : undefined) ?? undefined;
    let match: LinkedSlice | undefined;
    let candidates: LinkedSlice[] | undefined;
    let reason: string | undefined;
    context.primitiveExtension = findObject(primitiveExtensions, index);
    let discriminant: unknown = item;
    for (const key of slicing.path) discriminant = getProperty(discriminant, key);
    // Only a report needs the path, to locate a profile failure.
    const depth = path.length;
    if (messages) path.push(property.key);
    if (messages && property.isList) path.push(index);
    let second: LinkedSlice | undefined;
    for (let sliceIndex = 0; sliceIndex < discriminants.length; sliceIndex++) {
      const expected = discriminants[sliceIndex];
      if (expected !== undefined && typeof discriminant === "string" && expected !== discriminant)
        continue;
      const slice = slices[sliceIndex] as LinkedSlice;
      context.failure = undefined;
      if (!matchesSlice(slice, item, position, context)) {
        const { failure } = context;
        if (failure === undefined) continue;
        const failures = (sliced.failures ??= []);
        failures[index] = appendItem(failures[index], [slice, failure]);
        continue;
      }
      if (context.indeterminateReason !== undefined) {
        reason = context.indeterminateReason;
        (candidates ??= []).push(slice);
      } else if (match) second ??= slice;
      else match = slice;
    }
    while (path.length > depth) path.pop();
    if (match && second)
      reportItem(messages?.formatSliceOverlap(match.name, second.name), index, location, sliced);
    if (candidates === undefined) match ??= slicing.defaultSlice;
    if (match) {
      const later = previous && previous.order > match.order ? previous : undefined;
      if (later || (hasOthers && rules === "openAtEnd")) {
        reportItem(messages?.formatSliceOrder(match.name, later?.name), index, location, sliced);
      }
      assigned[index] = previous = match;
      mayExceedMax ||= match.max < assigned.length;
      const node = nodes[index];
      nodes[index] = node
        ? extendNode(node, match.layer)
        : (match.node ??= extendNode(property.node, match.layer));
    } else if (candidates) {
      (possible ??= []).push(...candidates);
      const message = messages?.formatUnchecked("the slice of this item", reason);
      context.reportUnchecked(location, message, ...getItemSteps(property, index));
    } else if (rules === "closed") {
      reportItem(messages?.formatUnslicedItem(slices, index, sliced), index, location, sliced);
    } else {
      hasOthers = true;
      if (sliced.failures?.[index] && parent === undefined && context.isEnabled(UNMATCHED_ITEM)) {
        const message = messages?.formatUnmatchedItem(index, sliced);
        context.report(UNMATCHED_ITEM, location, message, ...getItemSteps(property, index));
      }
    }
  }
  for (const slice of mayExceedMax ? slices : slicing.requiredSlices) {
    if (context.isStopped) return;
    if (slice.min === 0 && slice.max >= assigned.length && slice.reslicing === undefined) continue;
    let count = 0;
    for (let index = 0; index < assigned.length; index++) if (assigned[index] === slice) count++;
    const possibleCount =
      undecidedCount + (possible ? possible.filter((other) => other === slice).length : 0);
    if (count + possibleCount < slice.min || count > slice.max) {
      const message = messages?.formatSliceCount(slice, count, parent, sliced);
      const sliceLocation = slice.layer.getLocation(location.type);
      context.reportError(sliceLocation, "slicing", message, property.slot.member.name);
    }
    if (slice.reslicing) applySlicing(slice.reslicing, slice, possibleCount, sliced);
  }
}

function reportItem(
  message: Message,
  index: number,
  location: RuleLocation,
  { property, context }: SlicedList,
): void {
  context.reportError(location, "slicing", message, ...getItemSteps(property, index));
}

export function findObject(items: readonly unknown[], index: number): Json | undefined {
  const item = index < items.length ? items[index] : undefined;
  return isJson(item) ? item : undefined;
}

export function getItemSteps({ key, isList }: Property, index: number): Step[] {
  return isList ? [key, index] : [key];
}
