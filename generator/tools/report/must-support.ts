// Lists the must-support elements of a profile, and finds those that a resource populates.

import {
  findExtensionUrl,
  getPathName,
  getPropertyName,
  isSlicedByChoiceType,
} from "../../model/navigate.ts";
import type { ElementNode } from "../../model/profile.ts";
import { findSlices, type DefinitionSource, type SliceMatcher } from "../../runtime/tooling.ts";
import { getItems, isJson, type JsonObject } from "../../util/json.ts";
import { ABSENT_REASON_EXTENSION, hasAbsentReason, hasData } from "./absent-data.ts";

export interface SupportedElement {
  /**
   * The element id. One type of a choice has the form of a slice, `value[x]:valueQuantity`, and so
   * has one type of target: `subject:Reference(Patient)`.
   */
  readonly element: string;
  /** It, or an ancestor, has US Core's `uscdi-requirement` extension instead of `mustSupport`. */
  readonly isUscdiOnly: boolean;
}

type Slices = ReturnType<typeof findSlices>;

/** An element or slice that is supported, or that has a supported descendant. */
interface CoverageNode {
  /** The index in `elements`, or -1. */
  readonly index: number;
  /** The JSON properties, each with its primitive extension: several for a choice. */
  readonly keys: readonly (readonly [key: string, extensionKey: string])[];
  readonly sliceName: string | undefined;
  /** The purpose of the element is to state a data-absent-reason, so that one counts as data. */
  readonly statesAbsence: boolean;
  /** The index in `elements` of each supported type of target. */
  readonly targets?: ReadonlyMap<unknown, number> | undefined;
  readonly children: readonly CoverageNode[];
  readonly slices: readonly CoverageNode[];
  /** All slices of the element, including those that `slices` omits. */
  readonly sliceTests: Slices;
}

/** What the ancestors of an element determine. */
interface Ancestry {
  /** The path in the profile's table, including the element. */
  readonly route: readonly string[];
  readonly statesAbsence: boolean;
  readonly isUscdiOnly: boolean;
  /** In a slice that need not be supported: the same element outside the slice. */
  readonly unsliced: ElementNode | undefined;
}

/** The methods of `SliceMatcher`, for one resource. */
export interface ResourceLookup {
  matchItems(
    slices: Slices,
    items: readonly unknown[],
    primitiveExtensions: readonly unknown[],
  ): ReturnType<SliceMatcher["matchItems"]>;
  findTargetType(reference: string): unknown;
}

export class MustSupport {
  /** In the order of the snapshot. */
  readonly elements: SupportedElement[] = [];
  readonly #definition: DefinitionSource;
  readonly #isPopulated: Uint8Array;
  readonly #nodes: readonly CoverageNode[];

  constructor(root: ElementNode, definition: DefinitionSource) {
    this.#definition = definition;
    this.#nodes = root.children.flatMap((child) =>
      this.#buildNodes(child, {
        route: [getPathName(child)],
        statesAbsence: false,
        isUscdiOnly: false,
        unsliced: undefined,
      }),
    );
    this.#isPopulated = new Uint8Array(this.elements.length);
  }

  /** Increments `counts[index]` for each index of `elements` that `resource` populates. */
  countPopulated(resource: JsonObject, lookup: ResourceLookup, counts: number[]): void {
    const isPopulated = this.#isPopulated.fill(0);
    visitChildren(resource, this.#nodes, { lookup, isPopulated });
    for (let index = 0; index < counts.length; index++)
      counts[index] = (counts[index] ?? 0) + (isPopulated[index] ?? 0);
  }

  #buildNodes(element: ElementNode, ancestry: Ancestry): CoverageNode[] {
    if (element.max === 0) return [];
    const { id, name, sliceName, isChoice, types } = element;
    const { route, unsliced } = ancestry;
    // A snapshot copies the flags of an element's children into each of its slices.
    const isSupported = isFlagged(element) && !isFlagged(unsliced);
    const isUscdiOnly = ancestry.isUscdiOnly || (isSupported && !element.mustSupport);
    const statesAbsence =
      ancestry.statesAbsence ||
      name === "dataAbsentReason" ||
      findExtensionUrl(element) === ABSENT_REASON_EXTENSION;
    const addElement = (elementId: string): number =>
      this.elements.push({ element: elementId, isUscdiOnly }) - 1;
    const buildDescendant = (
      node: ElementNode,
      step: string,
      counterpart?: ElementNode,
    ): CoverageNode[] =>
      this.#buildNodes(node, {
        route: [...route, step],
        statesAbsence,
        isUscdiOnly,
        unsliced: counterpart,
      });

    const index = isSupported ? addElement(id) : -1;
    const leaf = { sliceName, statesAbsence, children: [], slices: [], sliceTests: [] };
    const variants = types.flatMap((type): CoverageNode[] => {
      const key = getPropertyName(element, type);
      const isListed = element.slices.some((slice) => slice.sliceName === key && isFlagged(slice));
      if (!isSupported || !type.mustSupport || types.length === 1 || isListed) return [];
      return [{ ...leaf, index: addElement(`${id}:${key}`), keys: [toKeys(key)] }];
    });
    const targetTypes = isSupported ? listSupportedTargetTypes(element) : [];
    const targets = new Map(
      targetTypes.map((type) => [type, addElement(`${id}:Reference(${type})`)]),
    );
    const children = element.children.flatMap((child) =>
      buildDescendant(
        child,
        getPathName(child),
        unsliced?.children.find((other) => other.name === child.name),
      ),
    );
    const slices = element.slices.flatMap((slice) =>
      buildDescendant(slice, `:${slice.sliceName}`, isFlagged(slice) ? undefined : element),
    );
    if (!isSupported && children.length + slices.length === 0) return [];
    const keys = (isChoice ? types.map((type) => getPropertyName(element, type)) : [name]).map(
      toKeys,
    );
    const node = {
      ...leaf,
      index,
      keys,
      children,
      targets: targets.size > 0 ? targets : undefined,
    };
    // The JSON property identifies such a slice, so it is read like an element of its own.
    if (isSlicedByChoiceType(element)) return [node, ...variants, ...slices];
    const sliceTests = slices.length > 0 ? findSlices(this.#definition, route) : [];
    return [{ ...node, slices, sliceTests }, ...variants];
  }
}

function isFlagged(element: ElementNode | undefined): boolean {
  return element?.mustSupport === true || element?.isUscdiRequirement === true;
}

/** Empty if the element allows one type of target, since then it says no more than the element. */
function listSupportedTargetTypes({ types }: ElementNode): string[] {
  const { targets = [], supportedTargets = [] } =
    types.find(({ code }) => code === "Reference" || code === "CodeableReference") ?? {};
  const supportedTypes = new Set(supportedTargets.flatMap(({ type }) => type ?? []));
  const hasChoice = new Set(targets.map(({ type }) => type)).size > 1;
  return hasChoice ? [...supportedTypes].filter((type) => type !== "Resource") : [];
}

function toKeys(key: string): [string, string] {
  return [key, `_${key}`];
}

interface Visit {
  readonly lookup: ResourceLookup;
  readonly isPopulated: Uint8Array;
}

function visitChildren(parent: JsonObject, nodes: readonly CoverageNode[], visit: Visit): void {
  for (const node of nodes) {
    const hasDescendants = node.children.length + node.slices.length > 0;
    for (const [key, extensionKey] of node.keys) {
      const value = parent[key];
      if (!hasDescendants) {
        if (value !== undefined) markValue(value, node, visit);
        continue;
      }
      const extensions = isJson(value) ? undefined : parent[extensionKey];
      if (value === undefined && extensions === undefined) continue;
      const items = Array.isArray(value) ? value : [value];
      const primitiveExtensions = isJson(extensions) ? [extensions] : getItems(extensions);
      const length = Math.max(items.length, primitiveExtensions.length);
      const padded =
        length > items.length ? Array.from({ length }, (_, index) => items[index]) : items;
      visitItems(padded, primitiveExtensions, node, visit);
    }
  }
}

function visitItems(
  items: readonly unknown[],
  primitiveExtensions: readonly unknown[],
  node: CoverageNode,
  visit: Visit,
): void {
  markValue(items, node, visit);
  for (let index = 0; index < items.length && node.children.length > 0; index++) {
    const item = items[index];
    // The children of a primitive are in its `_name` object.
    if (!isJson(item)) {
      const extension = primitiveExtensions[index];
      if (isJson(extension)) visitChildren(extension, node.children, visit);
    } else if (node.statesAbsence || !hasAbsentReason(item))
      visitChildren(item, node.children, visit);
    else visitChildren({ extension: item["extension"] }, node.children, visit);
  }
  if (node.slices.length === 0) return;
  const names = visit.lookup.matchItems(node.sliceTests, items, primitiveExtensions);
  for (const slice of node.slices) {
    if (!names.includes(slice.sliceName)) continue;
    const indexes = [...names.keys()].filter((index) => names[index] === slice.sliceName);
    const pickItems = (list: readonly unknown[]): unknown[] => indexes.map((index) => list[index]);
    visitItems(pickItems(items), pickItems(primitiveExtensions), slice, visit);
  }
}

function markValue(value: unknown, node: CoverageNode, { isPopulated, lookup }: Visit): void {
  const { index, keys, statesAbsence, targets } = node;
  if (targets) {
    for (const item of Array.isArray(value) ? value : [value]) {
      const targetIndex = targets.get(findTargetType(item, lookup));
      if (targetIndex !== undefined) isPopulated[targetIndex] = 1;
    }
  }
  if (index >= 0 && isPopulated[index] === 0 && hasData(value, keys[0]?.[0], statesAbsence))
    isPopulated[index] = 1;
}

/** `Type/id` at the end of a URL, or the `Type?` of a conditional reference. */
const TYPED_REFERENCE = /^([A-Z]\w+)\?|(?:^|\/)([A-Z]\w+)\/[^/]+(?:\/_history\/[^/]+)?$/;

/** `value` is a Reference or a CodeableReference. The target itself may be in another file. */
function findTargetType(value: unknown, lookup: ResourceLookup): unknown {
  if (!isJson(value) || hasAbsentReason(value)) return undefined;
  const { reference, type } = isJson(value["reference"]) ? value["reference"] : value;
  if (typeof reference !== "string") return type;
  const [, conditionalType, literalType] = TYPED_REFERENCE.exec(reference) ?? [];
  return conditionalType ?? literalType ?? lookup.findTargetType(reference) ?? type;
}
