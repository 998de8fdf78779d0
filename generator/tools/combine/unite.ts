import { getPropertyName, isSlicedByChoiceType, walkElements } from "../../model/navigate.ts";
import type { ElementTypeRef, Profile, ProfileRef } from "../../model/profile.ts";
import { hasContextSubset } from "../relations/contexts.ts";
import {
  containsResources,
  findChild,
  findTypeSlice,
  getBaseElement,
  getEffectiveMin,
  getResourceRefs,
  listAllChildren,
  listTypeCodes,
  narrowToType,
  omitSlices,
  resolveElement,
  type Constraint,
  type Element,
} from "../relations/element.ts";
import { Implication } from "../relations/implication.ts";
import { getInvariantTest } from "../relations/invariants.ts";
import type { Alternatives } from "../relations/profiles.ts";
import { uniteBindings } from "./bindings.ts";
import { MAX_PROFILE_DEPTH, warn, type UnionContext } from "./context.ts";
import { findNarrowedSlice, setTypeSlices } from "./intersect-slices.ts";
import { toResourceTypes } from "./intersect-types.ts";
import { intersectItems, rebaseElement } from "./intersect.ts";
import { uniteLimits, uniteRegexes } from "./limits.ts";
import { buildSlicingDisjunction, uniteSlices } from "./unite-slices.ts";
import { uniteValues } from "./values.ts";

export function uniteElements(left: Element, right: Element, context: UnionContext): Element {
  const max = Math.max(left.max, right.max);
  const min = Math.min(left.min, right.min);
  if (left.min !== right.min || left.max !== right.max) context.widened.add(left.id);
  if (left.max === 0 || right.max === 0) {
    const mustSupport = left.mustSupport && right.mustSupport;
    return makeOptional({ ...(right.max > 0 ? right : left), mustSupport });
  }
  const united =
    isSlicedByChoiceType(left) && isSlicedByChoiceType(right)
      ? uniteChoices(left, right, context)
      : uniteSlices(left, right, uniteItems(left, right, context), context);
  // Both sides may imply a minimum through required slices that the union drops.
  const minCount = Math.min(getEffectiveMin(left), getEffectiveMin(right));
  const needsExplicitMin = getEffectiveMin({ ...united, min, max }) < minCount;
  return { ...united, min: needsExplicitMin ? minCount : min, max };
}

export function makeOptional(rules: Element): Element {
  return { ...rules, min: 0, slices: rules.slices.map(makeOptional) };
}

/** The result may omit constraints, which is safe for a union, but never adds any. */
function mergeItems(left: Element, right: Element, { implication }: UnionContext): Element {
  const context = { implication, diagnostics: [], isRefinement: true, depth: 0 };
  const common = intersectItems(left, right, context);
  return common.conflicts.length > 0 ? omitSlices(left) : common.rules;
}

/** A type that only one profile allows keeps all its constraints, in a type slice. */
function uniteChoices(left: Element, right: Element, context: UnionContext): Element {
  const unsliced = uniteItems(left, right, context);
  const slices = unsliced.types.flatMap((type) => {
    const [first, other] = [left, right].flatMap((side) => {
      const [narrowed, slice] = [narrowToType(side, type.code), findNarrowedSlice(side, type.code)];
      if (narrowed.types.length === 0) return [];
      return [slice ? mergeItems(slice, narrowed, context) : narrowed];
    });
    const variant = first && other ? uniteItems(first, other, context) : first;
    const isDeclared = findTypeSlice(left, type.code) && findTypeSlice(right, type.code);
    const common = narrowToType(unsliced, type.code);
    if (!variant || (!isDeclared && context.implication.impliesItem(common, variant))) return [];
    const min = Math.min(...[left, right].map((side) => findTypeSlice(side, type.code)?.min ?? 0));
    return [{ ...variant, min, max: 1, sliceName: getPropertyName(unsliced, type) }];
  });
  return setTypeSlices(unsliced, slices, left);
}

/** Unites everything except cardinality and slices. */
export function uniteItems(first: Element, second: Element, context: UnionContext): Element {
  const left = inlineTypeProfile(first, second, context);
  const right = inlineTypeProfile(second, first, context);
  const { implication } = context;
  const depth = context.depth + Number(left !== first || right !== second);
  const content = [left, right].find((wide) =>
    [left, right].every((side) => implication.impliesContentRef(side, wide)),
  );
  let rules: Element = {
    ...omitSlices(left),
    ...uniteValues(left, right),
    types: uniteTypes(left, right, context),
    contentReference: content ? content.contentReference : left.base.contentReference,
    limits: uniteLimits(left.limits, right.limits, [left, right].flatMap(listTypeCodes)),
    invariants: uniteInvariants(left.invariants, right.invariants, implication),
    mustSupport: left.mustSupport && right.mustSupport,
    isModifier: left.isModifier && right.isModifier,
    isDeprecated: left.isDeprecated && right.isDeprecated,
    short: left.short === right.short ? left.short : left.base.short,
    definition: left.definition === right.definition ? left.definition : left.base.definition,
    children: [],
  };
  rules = { ...rules, binding: uniteBindings(left, right, rules) };
  if (!implication.impliesShallow(rules, left) || !implication.impliesShallow(rules, right))
    context.widened.add(left.id);
  const children = uniteChildren(left, right, rules, { ...context, depth });
  const sliceInvariants = children.flatMap((child) => {
    const [leftChild, rightChild] = [findChild(left, child.name), findChild(right, child.name)];
    return buildSlicingDisjunction(leftChild, rightChild, child, implication);
  });
  return { ...rules, invariants: [...rules.invariants, ...sliceInvariants], children };
}

/** Inlines the type profile of `side` if `other` has none, as it may declare the same rules. */
function inlineTypeProfile(side: Element, other: Element, context: UnionContext): Element {
  const [type] = side.types.length === 1 && !containsResources(side) ? side.types : [];
  const [only] = type?.profiles.length === 1 ? type.profiles : [];
  const counterpart = other.types.find(({ code }) => code === type?.code);
  const isNeeded = counterpart?.profiles.length === 0 && context.depth < MAX_PROFILE_DEPTH;
  const resolved = only && isNeeded ? resolveElement(only) : undefined;
  return resolved ? mergeItems(side, rebaseElement(resolved, side.id), context) : side;
}

function uniteChildren(
  left: Element,
  right: Element,
  united: Element,
  context: UnionContext,
): Element[] {
  const joinCodes = (rules: Element): string => listTypeCodes(rules).join();
  const haveSameType =
    joinCodes(left) === joinCodes(united) && joinCodes(right) === joinCodes(united);
  const allChildren = listAllChildren(
    haveSameType ? { ...united, children: left.children } : united,
  );
  if (left.children.length + right.children.length === 0) return [];
  const children = allChildren.map((child) => {
    const [leftChild, rightChild] = [findChild(left, child.name), findChild(right, child.name)];
    if (leftChild && rightChild) return uniteElements(leftChild, rightChild, context);
    const baseChild = getBaseElement(child);
    const lost = leftChild ?? rightChild;
    if (lost && !context.implication.impliesElement(baseChild, lost)) context.widened.add(lost.id);
    return baseChild;
  });
  return left.children.length > 0 && right.children.length > 0 ? children : [];
}

function uniteTypes(
  left: Element,
  right: Element,
  context: UnionContext,
): readonly ElementTypeRef[] {
  const { implication } = context;
  if (containsResources(left)) {
    const leftRefs = left.types.flatMap(getResourceRefs);
    const rightRefs = right.types.flatMap(getResourceRefs);
    if (implication.impliesRefs(rightRefs, leftRefs)) return left.types;
    if (implication.impliesRefs(leftRefs, rightRefs)) return right.types;
    return toResourceTypes(uniteRefs(leftRefs, rightRefs, implication), left);
  }
  const codes = [...new Set([...left.types, ...right.types].map(({ code }) => code))];
  return codes.flatMap((code) => {
    const [first, other] = [...left.types, ...right.types].filter((type) => type.code === code);
    if (first === undefined || other === undefined) return first ?? [];
    const profiles = uniteRefs(first.profiles, other.profiles, implication);
    warnOfExtensionVersions(profiles, left.id, context);
    const hasAggregation = first.aggregation.length > 0 && other.aggregation.length > 0;
    return {
      ...first,
      profiles,
      targets: uniteRefs(first.targets, other.targets, implication),
      aggregation: hasAggregation ? [...new Set([...first.aggregation, ...other.aggregation])] : [],
      versioning: first.versioning === other.versioning ? first.versioning : undefined,
      regex: uniteRegexes(first.regex, other.regex),
    };
  });
}

/** Omits profiles that are implied by another. An empty array allows any value. */
function uniteRefs(
  left: Alternatives,
  right: Alternatives,
  implication: Implication,
): ProfileRef[] {
  if (left.length === 0 || right.length === 0) return [];
  const isCovered = (ref: ProfileRef, others: Alternatives): boolean =>
    others.some((other) => implication.impliesProfile(ref, other));
  const added = right.filter((ref) => !isCovered(ref, left));
  return [...left.filter((ref) => !isCovered(ref, added)), ...added];
}

/** Guards test a slice against each version, but take the other checks from the registry's. */
function warnOfExtensionVersions(
  refs: readonly ProfileRef[],
  element: string,
  context: UnionContext,
): void {
  const extensions = refs.flatMap(({ profile }) => (profile?.kind === "extension" ? profile : []));
  const hasNestedExtensions = ({ root }: Profile): boolean =>
    [...walkElements(root)].some(
      ({ types }) => types[0]?.code === "Extension" && types[0].profiles.length > 0,
    );
  for (const [index, extension] of extensions.entries()) {
    const duplicate = extensions.slice(index + 1).find(({ url }) => url === extension.url);
    if (!duplicate) continue;
    const hasSameContexts =
      hasContextSubset(extension, duplicate) && hasContextSubset(duplicate, extension);
    if (hasSameContexts && ![extension, duplicate].some(hasNestedExtensions)) continue;
    const message = `guards check the context and the nested extensions of ${extension.url} against one version, so they may reject what only the other accepts`;
    warn(context.diagnostics, element, message);
  }
}

function uniteInvariants(
  left: readonly Constraint[],
  right: readonly Constraint[],
  implication: Implication,
): Constraint[] {
  return left.flatMap((rule): Constraint | Constraint[] => {
    if (right.some((candidate) => implication.impliesInvariant(candidate, rule))) return [rule];
    const weaker = right.find((candidate) => implication.impliesInvariant(rule, candidate));
    if (weaker) return [weaker];
    // The same expression, referencing different versions of a profile or value set.
    const { signature } = getInvariantTest(rule);
    const counterpart = right.find(
      (other) => other.key === rule.key && getInvariantTest(other).signature === signature,
    );
    if (counterpart === undefined) return [];
    return {
      ...rule,
      severity: counterpart.severity === "warning" ? counterpart.severity : rule.severity,
      expression: `(${rule.expression}\n) or (${counterpart.expression}\n)`,
      references: [...rule.references, ...counterpart.references],
    };
  });
}
