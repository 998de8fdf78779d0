// Several elements can constrain one value: a slice, the element that it slices, the root of a
// type's profile, and the base type. These queries take such `layers` and return what they all allow.

import { getPathName } from "./navigate.ts";
import type { ElementNode } from "./profile.ts";

export function intersectCardinalities(
  layers: readonly ElementNode[],
): Record<"min" | "max", number> {
  return {
    min: Math.max(...layers.map(({ min }) => min)),
    max: Math.min(...layers.map(({ max }) => max)),
  };
}

/** `layers` has the type codes of each layer. A layer without any, such as a root, allows all. */
export function intersectTypeCodes(layers: readonly (readonly string[])[]): string[] | undefined {
  const [first, ...others] = layers.filter((codes) => codes.length > 0);
  if (!first) return undefined;
  return [...new Set(first)].filter((code) => others.every((other) => other.includes(code)));
}

/** Returns the layers of each child, by the last part of its path. */
export function groupChildLayers<Child extends ElementNode>(
  layers: readonly { readonly children: readonly Child[] }[],
): Map<string, [Child, ...Child[]]> {
  return Map.groupBy(new Set(layers.flatMap(({ children }) => children)), getPathName);
}
