import { listOwnInvariants } from "../../model/invariants.ts";
import { createProfileRef } from "../../model/model.ts";
import {
  findTargetElement,
  getChildren,
  getInheritanceChain,
  isSlicedByChoiceType,
} from "../../model/navigate.ts";
import type {
  ElementNode,
  ElementTypeRef,
  Invariant,
  Profile,
  ProfileRef,
  Slicing,
} from "../../model/profile.ts";
import { splitCanonical } from "../../packages/definitions/canonical.ts";
import type { CodeSet } from "../../terminology/code-set.ts";
import { getCodeSet } from "../../terminology/expand.ts";

export interface Element extends ElementNode {
  readonly owner: Profile;
  /** The same element in the base type that defines it; may be this element. */
  readonly base: ElementNode;
  /** Excludes the invariants of the specification. */
  readonly invariants: readonly Constraint[];
  readonly children: readonly Element[];
  readonly slices: readonly Element[];
}

export interface Constraint extends Invariant {
  /** The resolved target of each `CANONICAL_CALL` match in `expression`, in order. */
  readonly references: readonly (ProfileRef | CodeSet)[];
}

export const CANONICAL_CALL = /\b(conformsTo|memberOf|slice)\s*\(\s*'((?:[^'\\]|\\.)*)'/g;

export function quoteString(text: string): string {
  return `'${text.replace(/['\\]/g, "\\$&")}'`;
}

const elements = new WeakMap<Profile, Map<ElementNode, Element>>();

/** `node` belongs to `owner`, or to a base type that `owner` does not constrain. */
export function getElement(owner: Profile, node: ElementNode = owner.root): Element {
  const cache = elements.getOrInsertComputed(owner, () => new Map());
  const convert = (source: ElementNode, parentSlicing?: Slicing): Element =>
    cache.getOrInsertComputed(source, () => {
      // Re-slices inherit the discriminators of their parent slice unless it declares a slicing.
      const inherited = source.slices.length > 0 ? parentSlicing : undefined;
      const slicing = source.slicing ?? (inherited && { ...inherited, rules: "open" as const });
      const invariants = source.base ? listOwnInvariants(source, owner) : [];
      return {
        ...source,
        owner,
        base: source.base ?? source,
        slicing,
        invariants: invariants.map((invariant) => toConstraint(invariant, owner)),
        children: source.children.filter(isNotPrimitiveValue).map((child) => convert(child)),
        slices: source.slices.map((slice) => convert(slice, slicing)),
      };
    });
  convert(owner.root);
  return convert(node);
}

/** The model stores the constraints of a primitive's `value` child on the primitive itself. */
export function isNotPrimitiveValue({ id }: ElementNode): boolean {
  return !/^[a-z]\w*\.value$/.test(id);
}

export function toConstraint(invariant: Invariant, { url, source }: Profile): Constraint {
  const expression = invariant.expression?.replaceAll("%profile", () => quoteString(url));
  const references = [...(expression ?? "").matchAll(CANONICAL_CALL)].map(([, call, text = ""]) => {
    const canonical = text.replace(/\\(.)/g, "$1");
    return call === "memberOf"
      ? getCodeSet(canonical, source)
      : createProfileRef(canonical, source);
  });
  return { ...invariant, expression, references };
}

/** Returns undefined if the profile is missing or invalid. */
export function resolveElement(ref: ProfileRef): Element | undefined {
  const node = findTargetElement(ref);
  return node && ref.profile && getElement(ref.profile, node);
}

export function toProfileRef(profile: Profile): ProfileRef {
  const { url, type, isBase } = profile;
  return { url, type, isBase, profile, elementId: undefined };
}

export function getAddress(target: ProfileRef | CodeSet): string {
  const { url } = splitCanonical(target.url);
  if ("concepts" in target || target.elementId === undefined) return url;
  return `${url}#${target.elementId}`;
}

export function listImposedProfiles(profile: Profile): ProfileRef[] {
  return getInheritanceChain(profile).flatMap(({ imposedProfiles, source }) =>
    imposedProfiles.map((canonical) => createProfileRef(canonical, source)),
  );
}

/** Compares by identity: a copy of the root does not carry profile-level constraints. */
export function isRoot(element: Element): boolean {
  return element === getElement(element.owner);
}

export function getBaseElement({ owner, base }: Element): Element {
  return getElement(owner, base);
}

/** Includes the children of the element's type that the snapshot omits. */
export function listAllChildren(element: Element): Element[] {
  const typeChildren = getChildren({ ...element, children: [] }).filter(isNotPrimitiveValue);
  if (element.children.length >= typeChildren.length) return [...element.children];
  return typeChildren.map(
    (child) => findChild(element, child.name) ?? getElement(element.owner, child.base ?? child),
  );
}

export function findChild({ children }: Element, name: string): Element | undefined {
  return children.find((child) => child.name === name);
}

export function containsResources({ base }: Element): boolean {
  return base.types[0]?.code === "Resource";
}

export function listTypeCodes({ types, id }: Element): string[] {
  return types.length === 0 && !id.includes(".") ? [id] : types.map(({ code }) => code);
}

export function getResourceRefs({ profiles, definition }: ElementTypeRef): readonly ProfileRef[] {
  return profiles.length > 0 ? profiles : [toProfileRef(definition)];
}

/** The minimum cardinality, including what required slices imply. */
export function getEffectiveMin({ min, max, slices }: Element): number {
  const inSlices = slices.reduce((sum, slice) => sum + getEffectiveMin(slice), 0);
  return max === 0 ? 0 : Math.max(min, inSlices);
}

export function omitSlices(element: Element): Element {
  return { ...element, slicing: undefined, slices: [] };
}

export function narrowToType(choice: Element, code: string): Element {
  return { ...omitSlices(choice), types: choice.types.filter((type) => type.code === code) };
}

export function findTypeSlice(choice: Element, code: string): Element | undefined {
  const slices = isSlicedByChoiceType(choice) ? choice.slices : [];
  return slices.find(({ types }) => types.some((type) => type.code === code));
}
