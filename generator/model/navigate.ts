import { capitalize } from "../util/strings.ts";
import type { ElementNode, ElementTypeRef, Profile, ProfileRef } from "./profile.ts";

export function getPropertyName(element: ElementNode, type: { readonly code: string }): string {
  return element.isChoice ? element.name + capitalize(getTypeSuffix(type.code)) : element.name;
}

/** The type `code` of a logical model is a URL, whose last segment names the type. */
export function getTypeSuffix(code: string): string {
  return code.replace(/^.*[/:]/, "");
}

export function getPathName(element: ElementNode): string {
  return element.isChoice ? `${element.name}[x]` : element.name;
}

export function isPrimitive(type: { readonly code: string }): boolean {
  return /^[a-z][^:]*$/.test(type.code);
}

/**
 * Returns the children of `element`, else those of its content reference or its type. Type profiles
 * are ignored. Without `type`, a choice has the children that all its types share.
 */
export function getChildren(element: ElementNode, type?: ElementTypeRef): readonly ElementNode[] {
  const hasOneType = element.types.length <= 1;
  if (element.children.length > 0 && (hasOneType || type === undefined)) return element.children;
  if (element.contentReference) return findTargetElement(element.contentReference)?.children ?? [];
  const [first] = element.types;
  if (type !== undefined || hasOneType) return (type ?? first)?.definition.root.children ?? [];
  const ancestors = first ? getInheritanceChain(first.definition) : [];
  return ancestors.findLast(({ root }) => root.children.length > 0)?.root.children ?? [];
}

/** Finds the element that `elementId` names in `profile`, or else its root. */
export function findTargetElement({ profile, elementId }: ProfileRef): ElementNode | undefined {
  if (profile === undefined || elementId === undefined) return profile?.root;
  return findElement(profile.root, elementId);
}

function findElement(element: ElementNode, id: string): ElementNode | undefined {
  if (element.id === id) return element;
  if (!id.startsWith(element.id)) return undefined;
  for (const child of [...element.children, ...element.slices]) {
    const match = findElement(child, id);
    if (match) return match;
  }
  return undefined;
}

/** Returns `profile` and its ancestors, nearest first. */
export function getInheritanceChain(profile: Profile): Profile[] {
  return profile.parent ? [profile, ...getInheritanceChain(profile.parent)] : [profile];
}

/** Returns the definition of the type that `profile` constrains, or `profile` if it is a base type. */
export function getBaseType(profile: Profile): Profile {
  return getInheritanceChain(profile).find((ancestor) => ancestor.isBase) ?? profile;
}

/** Yields `element` and its descendants, including slices. */
export function* walkElements(element: ElementNode): Generator<ElementNode> {
  yield element;
  for (const child of [...element.children, ...element.slices]) yield* walkElements(child);
}

/** Whether each slice of a choice only constrains one type, and so needs no discriminator. */
export function isSlicedByChoiceType({ isChoice, slicing, slices }: ElementNode): boolean {
  const discriminators = slicing?.discriminators ?? [];
  return (
    isChoice &&
    discriminators.every(({ type, path }) => type === "type" && !path.includes("resolve(")) &&
    slices.every((slice) => slice.slices.length === 0)
  );
}

export function findExtensionUrl(slice: ElementNode): string | undefined {
  const findFixedUrl = (element: ElementNode | undefined): string | undefined => {
    const url = element?.children.find((child) => child.name === "url");
    const value = (url?.fixed ?? url?.pattern)?.value;
    return typeof value === "string" ? value : undefined;
  };
  const [type] = slice.types;
  if (type?.code !== "Extension") return undefined;
  const [definition] = type.profiles;
  if (definition === undefined || type.profiles.length > 1) return findFixedUrl(slice);
  return findFixedUrl(slice) ?? findFixedUrl(findTargetElement(definition)) ?? definition.url;
}

export function isLogicalRef(ref: ProfileRef): boolean {
  return !ref.isBase && ref.profile?.isLogical === true;
}
