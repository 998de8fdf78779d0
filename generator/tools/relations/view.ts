// The elements that constrain one path in an instance. Snapshot generators differ in what they copy
// into a slice or expand below a type, but the union of these elements is the same.

import {
  groupChildLayers,
  intersectCardinalities,
  intersectTypeCodes,
} from "../../model/constraints.ts";
import { findTargetElement, getPathName } from "../../model/navigate.ts";
import type { ElementTypeRef, ProfileRef } from "../../model/profile.ts";
import {
  containsResources,
  findTypeSlice,
  getElement,
  getResourceRefs,
  isNotPrimitiveValue,
  listTypeCodes,
  resolveElement,
  type Element,
} from "./element.ts";

export interface ElementView {
  /** The elements that define the cardinality and the slices, the most specific first. */
  readonly elements: readonly [Element, ...Element[]];
  /** For a slice: the sliced elements, whose value rules also apply to its items. */
  readonly sliced: readonly Element[];
}

/** The layers for one type `code` of an element. Every resource type has the code `Resource`. */
export interface TypeView {
  readonly code: string;
  readonly layers: readonly Element[];
}

export function createView(element: Element): ElementView {
  return { elements: [element], sliced: [] };
}

export function getLayers({ elements, sliced }: ElementView): Element[] {
  return [...elements, ...sliced];
}

export function getMin({ elements }: ElementView): number {
  return intersectCardinalities(elements).min;
}

export function getMax({ elements }: ElementView): number {
  return intersectCardinalities(elements).max;
}

export function formatMax(max: number): string {
  return max === Infinity ? "*" : String(max);
}

export function formatCardinality(view: ElementView): string {
  return `${getMin(view)}..${formatMax(getMax(view))}`;
}

function getTypeCode(layer: Element, type: ElementTypeRef): string {
  return containsResources(layer) ? "Resource" : type.code;
}

export function getAllowedTypeCodes(view: ElementView): string[] {
  const layers = getLayers(view).map((layer) =>
    layer.types.map((type) => getTypeCode(layer, type)),
  );
  return intersectTypeCodes(layers) ?? [listTypeCodes(view.elements[0])[0] ?? "BackboneElement"];
}

export function listTypeSlices(view: ElementView, code: string): Element[] {
  return getLayers(view).flatMap((layer) => findTypeSlice(layer, code) ?? []);
}

export function createTypeView(view: ElementView, code: string): TypeView {
  return { code, layers: [...listTypeSlices(view, code), ...getLayers(view)] };
}

/** The entries of `layers` for `code`. A layer has several only for resources. */
export function listTypes({ code, layers }: TypeView): ElementTypeRef[] {
  return layers.flatMap((layer) => layer.types.filter((type) => getTypeCode(layer, type) === code));
}

/** The profiles that `layer` declares for `code`. A value must conform to one of them. */
export function listProfiles(layer: Element, code: string): ProfileRef[] {
  const content = layer.contentReference;
  if (content) return content.isBase ? [] : [content];
  return listTypes({ code, layers: [layer] }).flatMap((type) =>
    code === "Resource" ? getResourceRefs(type) : type.profiles,
  );
}

/** Adds the root of each profile that is the only one that a layer allows. */
export function inlineProfiles({ code, layers }: TypeView): TypeView {
  const allLayers = new Set(layers);
  for (const layer of allLayers) {
    const [only, ...others] = listProfiles(layer, code);
    const profileRoot = only && others.length === 0 && !only.isBase && resolveElement(only);
    if (profileRoot) allLayers.add(profileRoot);
  }
  return { code, layers: [...allLayers] };
}

export function declaresChildren({ layers }: TypeView): boolean {
  return layers.some(({ children }) => children.length > 0);
}

/** A child that no layer declares comes from the base type. */
export function createChildViews(view: TypeView): Map<string, ElementView> {
  const groups = groupChildLayers(view.layers);
  for (const child of listBaseChildren(view)) {
    if (!groups.has(getPathName(child))) groups.set(getPathName(child), [child]);
  }
  return new Map([...groups].map(([name, elements]) => [name, { elements, sliced: [] }]));
}

function listBaseChildren(view: TypeView): Element[] {
  const [first] = view.layers;
  if (first === undefined) return [];
  const { base, owner } = first;
  const parent = base.contentReference ? findTargetElement(base.contentReference) : base;
  const type = view.code === "Resource" ? base.types[0] : listTypes(view)[0];
  const children = parent?.children.length ? parent.children : type?.definition.root.children;
  return (children ?? []).filter(isNotPrimitiveValue).map((child) => getElement(owner, child));
}
