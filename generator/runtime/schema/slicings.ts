// The rules and counts of slices. JSON Schema cannot state their order.

import { linkNode, type Node } from "../link/nodes.ts";
import type { Property } from "../link/properties.ts";
import type { LinkedSlice, LinkedSlicing } from "../link/slicings.ts";
import type { Bounds } from "./codes.ts";
import { allOf, ANY, anyOf, ifThen, NEVER, not, requireProperties } from "./keywords.ts";
import { limitItems, requireItems, type Schema } from "./keywords.ts";
import { combineBounds, convertMatcher, negateBounds, toExactBounds } from "./matchers.ts";
import { UNDECIDED, type MatcherContext } from "./matchers.ts";

export interface SlicingContext extends MatcherContext {
  convertNode(node: Node): Schema;
}

export interface SlicingSchemas {
  /** The constraints on each item. */
  readonly item: Schema[];
  /** The constraints on the value of the property, which is an array if the element repeats. */
  readonly value: Schema[];
}

export function convertSlicings(property: Property, context: SlicingContext): SlicingSchemas {
  const schemas: SlicingSchemas = { item: [], value: [] };
  const { slot, key, isList } = property;

  const addSlicing = (slicing: LinkedSlicing, parent: Bounds): void => {
    const { slices, defaultSlice, rules } = slicing;
    const others = slices.filter((slice) => slice !== defaultSlice);
    const conditions = new Map(others.map((slice) => [slice, identify(slice, property, context)]));
    const inAnySlice = combineBounds([...conditions.values()], anyOf);
    if (defaultSlice)
      conditions.set(defaultSlice, slot.type.primitive ? UNDECIDED : negateBounds(inAnySlice));
    else if (rules === "closed") schemas.item.push(ifThen(parent.sufficient, inAnySlice.necessary));
    for (const [slice, own] of conditions) {
      const bounds = combineBounds([parent, own], allOf);
      if (bounds.sufficient !== NEVER) {
        const node = linkNode(slot, slice.layer.listForKey(key), false);
        schemas.item.push(ifThen(bounds.sufficient, context.convertNode(node)));
      }
      // An item that only may be in `parent` counts toward the minimum of each re-slice.
      const isExact = JSON.stringify(parent.sufficient) === JSON.stringify(parent.necessary);
      const counted = isExact
        ? bounds.necessary
        : allOf(parent.necessary, anyOf(own.necessary, not(parent.sufficient)));
      if (!isList) {
        schemas.value.push(
          slice.min > 0 ? counted : ANY,
          slice.max === 0 ? not(bounds.sufficient) : ANY,
        );
      } else {
        // The `_name` array of a primitive may have more items than the array of values.
        const min = slot.type.primitive && own.sufficient === NEVER ? 0 : slice.min;
        schemas.value.push(requireItems(counted, min), limitItems(bounds.sufficient, slice.max));
      }
      if (slice.reslicing) addSlicing(slice.reslicing, bounds);
    }
  };
  for (const slicing of property.slicings) addSlicing(slicing, toExactBounds(ANY));
  return schemas;
}

function identify(
  { url, when = [], layer }: LinkedSlice,
  { key, slot }: Property,
  context: SlicingContext,
): Bounds {
  if (layer.rules.only?.includes(key) === false) return toExactBounds(NEVER);
  const hasUrl = url === undefined ? ANY : requireProperties({ url: { const: url } });
  const conditions = when.map((matcher) => convertMatcher(matcher, slot.type, context));
  return combineBounds([toExactBounds(hasUrl), ...conditions], allOf);
}
