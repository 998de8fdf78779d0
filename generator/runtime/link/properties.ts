import { listCodes } from "../checks/bindings.ts";
import { getOrCompute } from "../support/caches.ts";
import { isCode, isString, isUri, type PrimitiveFormat } from "../support/primitives.ts";
import type { RuleLocation } from "../tables/context.ts";
import type { Rules } from "../tables/tables.ts";
import { getCacheKey, type Layer } from "./layers.ts";
import { linkNode, type LinkedRule, type Node } from "./nodes.ts";
import { linkSlicing, type LinkedSlicing } from "./slicings.ts";
import { getPropertyBit } from "./triggers.ts";
import type { LinkedElement, LinkedType, Slot } from "./types.ts";

/** Caches the property that came next in the previous object. */
export interface Predecessor {
  next: Property | undefined;
}

export interface Children extends Predecessor {
  /** The bit mask of the elements with `isNeeded`. */
  readonly needed: number;
  readonly type: LinkedType;
  readonly checksShape: boolean;
  readonly elements: readonly CountedElement[];
  readonly properties: Map<string, Property>;
}

export interface CountedElement {
  readonly member: LinkedElement;
  readonly layers: readonly Layer[];
  readonly min: number;
  readonly max: number;
  /** The element, or one of its slices, is required. */
  readonly isNeeded: boolean;
  /** The last layer that sets a count. */
  readonly location: RuleLocation;
  /** For a choice or a needed element: its bit in the mask of an object's present elements. */
  readonly bit: number;
}

/**
 * The fast path of a property. A value that fails it, or that has a primitive extension, goes
 * through `checkElement`.
 */
type FastPath =
  | "free" // No check applies.
  | "string" // The most frequent formats have cases of their own, so that V8 inlines their tests.
  | "code"
  | "uri"
  | "primitive" // Only the format is checked.
  | "primitives"
  | "listed" // A primitive that passes if it is in `validValues`.
  | "value" // A primitive with other rules.
  | "object"
  | "objects"
  | "varied" // Objects whose node depends on their slice or their URL.
  | "resource"
  | "none";

/** The checks of one JSON property together with its primitive extension (`_name`). */
export interface Property extends Predecessor {
  /** Either `key` or `extensionKey`. */
  readonly name: string;
  readonly bit: number;
  /** Its bit among the triggers of invariants. */
  readonly trigger: number;
  readonly fastPath: FastPath;
  readonly node: Node;
  /** Copied from `node`, to save a memory access for a valid object. */
  readonly children: Children | undefined;
  readonly rules: LinkedRule | undefined;
  /** Values that are known to satisfy all of `rules`. */
  readonly validValues: readonly unknown[];
  readonly test: PrimitiveFormat["test"] | undefined;
  /** `element.max` as a small integer. */
  readonly max: number;
  readonly key: string;
  /** `_${key}` for a primitive. */
  readonly extensionKey: string | undefined;
  readonly isList: boolean;
  readonly element: CountedElement;
  readonly slot: Slot;
  /** The layer of a choice that does not allow this type. */
  readonly forbiddenBy: Layer | undefined;
  readonly slicings: readonly LinkedSlicing[];
  readonly isExtensionArray: boolean;
}

/** The mask must fit in a small integer. Any further elements share this bit. */
const LAST_BIT = 1 << 29;

export function linkChildren(
  type: LinkedType,
  parents: readonly Layer[],
  checksShape: boolean,
): Children {
  return getOrCompute(type.children, getCacheKey(parents, checksShape), () => {
    let needed = 0;
    let bit = 1;
    const elements = type.members.map((member): CountedElement => {
      const layers = [
        ...(checksShape ? [member.layer] : []),
        ...parents.flatMap((parent) => parent.findChild(member.name)),
      ];
      let min = Number(checksShape && member.table.isRequired);
      let max = member.table.isList ? Infinity : 1;
      let countLayer = member.layer;
      for (const layer of layers) {
        min = Math.max(min, layer.rules.min ?? 0);
        max = Math.min(max, layer.rules.max ?? max);
        if ((layer.rules.min ?? layer.rules.max) !== undefined) countLayer = layer;
      }
      const isNeeded = min > 0 || layers.some(({ rules }) => needsSlice(rules));
      const isMarked = isNeeded || member.keys.length > 1;
      if (isMarked && bit < LAST_BIT) bit *= 2;
      // Bit 1 is never set for an object, so requiring it forces the search for missing elements.
      if (isNeeded) needed |= bit < LAST_BIT ? bit : 1;
      const location = countLayer.getLocation(type);
      return { member, layers, min, max, isNeeded, location, bit: isMarked ? bit : 0 };
    });
    return { next: undefined, needed, type, checksShape, elements, properties: new Map() };
  });
}

function needsSlice({ slices = {} }: Rules): boolean {
  return Object.values(slices).some((slice) => slice.min || needsSlice(slice));
}

export function findProperty(children: Children, name: string): Property | undefined {
  return children.properties.get(name) ?? linkProperty(children, name);
}

function linkProperty(children: Children, name: string): Property | undefined {
  const { type, elements, checksShape, properties } = children;
  const key = name[0] === "_" ? name.slice(1) : name;
  const slot = type.slots.get(key);
  if (slot === undefined || (key !== name && typeof slot.source !== "string")) return undefined;
  const element = elements.find(({ member }) => member === slot.member) as CountedElement;
  const { layers, bit, min, max } = element;
  const { isList } = slot.member.table;
  const keyLayers = layers.flatMap((layer) => layer.listForKey(key));
  const node = linkNode(slot, keyLayers, checksShape);
  const test = node.primitive?.test;
  const forbiddenBy = layers.find(({ rules }) => rules.only?.includes(key) === false);
  const slicings = layers.flatMap((layer) => linkSlicing(layer, slot));
  const isExtensionArray = isList && checksShape && node.type.name === "Extension";
  const validValues = test && !node.advisoryRules ? listValidValues(node, test) : [];

  const chooseFastPath = (): FastPath => {
    if (layers.length === 0) return "free";
    if (key !== name || forbiddenBy || max === 0 || min > 1 || (node.children?.needed && test))
      return "none";
    if (node.isEmbedded) return isList || slicings[0] ? "none" : "resource";
    if (slicings[0] || isExtensionArray) return isList && !test ? "varied" : "none";
    if (!test) return isList ? "objects" : "object";
    const hasRules = node.rules ?? node.advisoryRules;
    if (isList) return hasRules ? "none" : "primitives";
    if (hasRules) return validValues.length > 0 ? "listed" : "value";
    if (!checksShape) return "free";
    if (test === isString) return "string";
    return test === isCode ? "code" : test === isUri ? "uri" : "primitive";
  };
  const property: Property = {
    name,
    next: undefined,
    bit,
    trigger: getPropertyBit(type, name),
    fastPath: chooseFastPath(),
    node,
    children: node.children,
    rules: node.rules,
    validValues,
    test,
    max: Math.min(max, LAST_BIT) | 0,
    key,
    extensionKey: test && `_${key}`,
    isList,
    element,
    slot,
    forbiddenBy,
    slicings,
    isExtensionArray,
  };
  properties.set(name, property);
  return property;
}

/** In a longer array, a linear search is slower than the rule itself. */
const MAX_VALID_VALUES = 40;

/** The values that satisfy all rules, if those are only fixed values, patterns and bindings. */
function listValidValues({ layers, rules, type }: Node, test: PrimitiveFormat["test"]): unknown[] {
  const lists = layers.flatMap(({ rules: { fixed, pattern, binding } }) => [
    ...[fixed, pattern].flatMap((value) => (value === undefined ? [] : [[value]])),
    ...(binding ? [listCodes(binding)] : []),
  ]) as unknown[][];
  let others = -lists.length;
  for (let rule = rules; rule; rule = rule.next) others++;
  const short = others === 0 && lists.find((list) => list.length <= MAX_VALID_VALUES);
  return (short || []).filter(
    // A number may have the right value and invalid source text.
    (value) =>
      typeof value !== "number" &&
      test(value, type.release.version) &&
      lists.every((list) => list.includes(value)),
  );
}
