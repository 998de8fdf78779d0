// Derives, from the discriminators of a slicing, the conditions that identify each slice's items.

import type { Discriminator } from "../packages/definitions/resources.ts";
import { capitalize } from "../util/strings.ts";
import {
  combineAll,
  combineAny,
  deriveFromValue,
  requireAbsent,
  requireProperty,
  type Condition,
} from "./conditions.ts";
import { parseDiscriminatorPath, type DiscriminatorStep } from "./discriminator-path.ts";
import { isAbstractResource, listConcreteTypes } from "./model.ts";
import {
  findExtensionUrl,
  findTargetElement,
  getChildren,
  getPropertyName,
  isPrimitive,
  isSlicedByChoiceType,
} from "./navigate.ts";
import type { ElementNode, ElementTypeRef, ProfileRef, Slicing } from "./profile.ts";

export interface SliceIdentity {
  /** The `url` of the items, for a slice of extensions. */
  readonly url: string | undefined;
  /** An item matches all of them. Undefined for the default slice, which takes the remaining items. */
  readonly conditions: readonly Condition[] | undefined;
}

/** `sliced` is the element or slice that contains `slice`; `slicing` may be that of an ancestor. */
export function identifySlice(
  sliced: ElementNode,
  slice: ElementNode,
  slicing: Slicing | undefined,
): SliceIdentity {
  if (slice.sliceName?.split("/").at(-1) === "@default")
    return { url: undefined, conditions: undefined };
  const url = findExtensionUrl(slice);
  const declared = slicing?.discriminators ?? [];
  const discriminators = declared.filter(({ path }) => url === undefined || path !== "url");
  const conditions = discriminators.flatMap((discriminator) => {
    const condition = buildCondition(discriminator, sliced, slice);
    return condition?.kind === "allOf" ? condition.tests : (condition ?? []);
  });
  const sharesUrl = [sliced, ...sliced.slices].some(
    (other) => other !== slice && other.sliceName !== undefined && findExtensionUrl(other) === url,
  );
  if (conditions.length > 0 || (url !== undefined && !sharesUrl)) return { url, conditions };
  if (slice.isChoice && !hasSharedType(sliced, slice)) return { url, conditions };
  if (discriminators.length === 0) {
    const asResource = isResourceTyped(slice.types)
      ? buildCondition({ type: "profile", path: "$this" }, sliced, slice)
      : undefined;
    return { url, conditions: [asResource ?? { kind: "ownRules" }] };
  }
  const paths = discriminators.map(({ path }) => path).join(", ");
  const reason = `the slice says nothing about its discriminator ${paths}`;
  return { url, conditions: [{ kind: "undecidable", reason }] };
}

/** Whether the type of a choice's value is insufficient to identify `slice`. */
function hasSharedType(sliced: ElementNode, slice: ElementNode): boolean {
  const isShared = ({ code }: ElementTypeRef): boolean =>
    slice.types.some((type) => type.code === code);
  const siblings = sliced.slices.filter((other) => other !== slice);
  return sliced.sliceName !== undefined || siblings.some((other) => other.types.some(isShared));
}

function isResourceTyped([type]: readonly ElementTypeRef[]): boolean {
  return type?.definition.kind === "resource";
}

function buildCondition(
  { type, path }: Discriminator,
  sliced: ElementNode,
  slice: ElementNode,
): Condition | undefined {
  if (type === "position") {
    const earlier = sliced.slices.slice(0, sliced.slices.indexOf(slice));
    const first = earlier.reduce((sum, { max }) => sum + max, 0);
    if (first === Infinity)
      return { kind: "undecidable", reason: "an earlier slice has no fixed length" };
    return { kind: "position", first, end: first + slice.max };
  }
  const steps = parseDiscriminatorPath(path);
  if (steps === undefined)
    return { kind: "undecidable", reason: `${path} is no valid discriminator path` };
  // The property name already identifies the type of a choice's value.
  if (slice.isChoice && type === "type" && steps.length === 0) return undefined;
  const mode = type === "pattern" ? "value" : type;
  const runSearch = (uses: ConditionSearch["uses"]): Condition | undefined =>
    deriveFromSteps(slice, slice.types, steps, { mode, uses, depth: 0 });
  const byValues = runSearch("values");
  if (byValues || mode !== "value") return byValues;
  return runSearch("bindings") ?? runSearch("parts");
}

interface ConditionSearch {
  readonly mode: "value" | "exists" | "type" | "profile";
  /** In order of precedence: fixed and pattern values, bindings, and values of child elements. */
  readonly uses: "values" | "bindings" | "parts";
  /** The number of profiles entered, which is limited since they may refer to each other. */
  readonly depth: number;
}

const MAX_PROFILE_DEPTH = 8;

function deriveFromSteps(
  element: ElementNode,
  types: readonly ElementTypeRef[],
  steps: readonly DiscriminatorStep[],
  search: ConditionSearch,
): Condition | undefined {
  const [step, ...rest] = steps;
  if (step?.kind === "ofType") {
    const narrowed = types.filter(({ code }) => code === step.type);
    const test = deriveFromSteps(element, narrowed.length > 0 ? narrowed : types, rest, search);
    // The property name identifies the type of a choice, but that of a resource needs a test.
    const isTested = isResourceTyped(narrowed) && !isAbstractResource(step.type);
    return isTested && test && test.kind !== "not"
      ? combineAll([{ kind: "resourceType", types: [step.type] }, test])
      : test;
  }
  const declared = element.fixed ?? element.pattern;
  const fromValue = declared && search.mode === "value" && deriveFromValue(declared.value, steps);
  if (fromValue) return fromValue;
  const isReference = types.some(({ targets }) => targets.length > 0);
  const childName = step?.kind === "child" ? step.name : undefined;
  if (isReference && childName === "reference" && rest[0]?.kind === "resolve") {
    // The Reference inside a CodeableReference may narrow its targets.
    const referenceTypes = element.children.find(({ name }) => name === "reference")?.types ?? [];
    const targets = referenceTypes.flatMap((type) => type.targets);
    const hasTargets = targets.some(({ type }) => type !== "Resource");
    return followTargets(hasTargets ? referenceTypes : types, rest.slice(1), search);
  }
  // The binding of a CodeableReference applies to its `concept`.
  const isAtConcept = step === undefined || (childName === "concept" && rest.length === 0);
  if (search.uses === "bindings" && types[0]?.code === "CodeableReference" && isAtConcept)
    return requireProperty("concept", deriveValue(element, types, search));
  if (step?.kind === "resolve") return followTargets(types, rest, search);
  if (step === undefined && search.mode !== "value") return deriveType(types, search);
  const direct =
    step === undefined
      ? deriveValue(element, types, search)
      : step.kind === "child"
        ? followChild(element, types, step.name, rest, search)
        : followExtension(element, step.url, rest, search);
  if (direct) return direct;
  const profiles = types.flatMap((type) => type.profiles);
  return followProfiles(profiles, steps, search);
}

function deriveValue(
  element: ElementNode,
  types: readonly ElementTypeRef[],
  search: ConditionSearch,
): Condition | undefined {
  const { binding } = element;
  if (search.uses === "bindings" && binding?.strength === "required" && binding.valueSet) {
    return { kind: "binding", codes: binding.valueSet.codes };
  }
  return search.uses === "parts" ? deriveFromParts(element, types, search) : undefined;
}

/** If required children have values, an item may omit the optional ones. */
function deriveFromParts(
  element: ElementNode,
  types: readonly ElementTypeRef[],
  search: ConditionSearch,
): Condition | undefined {
  const deriveTest = (part: ElementNode): Condition | undefined =>
    followChild(element, types, part.name, [], search);
  const parts = element.children.filter(({ max }) => max > 0);
  const optional = parts.filter((part) => [part, ...part.slices].every(({ min }) => min === 0));
  const required = combineAll(parts.filter((part) => !optional.includes(part)).map(deriveTest));
  if (required === undefined) return combineAll(optional.map(deriveTest));
  const ifPresent = optional.map((part) => {
    const test = part.isList ? undefined : deriveTest(part);
    const keys = part.types.map((type) => getPropertyName(part, type));
    return test && combineAny([requireAbsent(keys), test]);
  });
  return combineAll([required, ...ifPresent]);
}

/** Builds the condition at the end of the path of a `type` or `profile` discriminator. */
function deriveType(
  types: readonly ElementTypeRef[],
  search: ConditionSearch,
): Condition | undefined {
  if (search.mode === "exists") return undefined;
  return combineAny(
    types.map((type): Condition | undefined => {
      const isResource = type.definition.kind === "resource";
      if (type.profiles.length > 0 && (isResource || search.mode === "profile"))
        return deriveProfile(type.profiles, search);
      const ref = { type: type.code, profile: type.definition };
      if (isResource) return { kind: "resourceType", types: listTypes([ref]) };
      // Guides omit `resolve()` after a reference, where only its target can be meant.
      return types.length === 1 ? followTargets([type], [], search) : undefined;
    }),
  );
}

function toUndecidable({ url, type }: ProfileRef): Condition {
  const problem = isAbstractResource(type) ? "is of an abstract type" : "is not available";
  return { kind: "undecidable", reason: `the profile ${url} ${problem}` };
}

function deriveProfile(
  profiles: readonly ProfileRef[],
  { mode }: ConditionSearch,
): Condition | undefined {
  const needsContent = (ref: ProfileRef): boolean => mode === "profile" && !ref.isBase;
  const unknown = profiles.filter((ref) =>
    needsContent(ref)
      ? findTargetElement(ref) === undefined || isAbstractResource(ref.type)
      : ref.type === undefined,
  );
  const available = profiles.filter((ref) => !unknown.includes(ref));
  const byContent = available.filter(needsContent);
  const byType = available.filter((ref) => !needsContent(ref));
  return combineAny([
    byType.length > 0 ? { kind: "resourceType", types: listTypes(byType) } : undefined,
    byContent.length > 0 ? { kind: "profile", profiles: byContent } : undefined,
    ...unknown.map(toUndecidable),
  ]);
}

/** Returns an empty array if any type is allowed. */
function listTypes(profiles: readonly Pick<ProfileRef, "type" | "profile">[]): string[] {
  const types = [...new Set(profiles.flatMap(listConcreteTypes))];
  return types.includes("Resource") ? [] : types;
}

function buildTarget(refs: readonly ProfileRef[], test?: Condition): Condition {
  return { kind: "target", types: listTypes(refs), test };
}

function followTargets(
  types: readonly ElementTypeRef[],
  steps: readonly DiscriminatorStep[],
  search: ConditionSearch,
): Condition | undefined {
  const targets = types.flatMap((type) => type.targets);
  if (targets.length === 0) return undefined;
  if (steps.some((step) => step.kind !== "ofType") || search.mode === "value") {
    const test = followProfiles(targets, steps, search);
    return test && buildTarget(targets, test);
  }
  const isTypeEnough = (ref: ProfileRef): boolean =>
    ref.isBase || (search.mode === "type" && ref.type !== undefined);
  const byType = targets.filter(isTypeEnough);
  const byContent = targets.filter((ref) => !isTypeEnough(ref));
  return combineAny([
    byType.length > 0 ? buildTarget(byType) : undefined,
    byContent.length > 0 ? buildTarget(byContent, deriveProfile(byContent, search)) : undefined,
  ]);
}

function followProfiles(
  profiles: readonly ProfileRef[],
  steps: readonly DiscriminatorStep[],
  search: ConditionSearch,
): Condition | undefined {
  if (search.depth > MAX_PROFILE_DEPTH) return undefined;
  const conditions = profiles.map((ref) => {
    const root = findTargetElement(ref);
    if (!root) return toUndecidable(ref);
    return deriveFromSteps(root, root.types, steps, { ...search, depth: search.depth + 1 });
  });
  // If one profile does not constrain the path, any value matches.
  return conditions.includes(undefined) ? undefined : combineAny(conditions);
}

function followChild(
  element: ElementNode,
  types: readonly ElementTypeRef[],
  name: string,
  steps: readonly DiscriminatorStep[],
  search: ConditionSearch,
): Condition | undefined {
  // The type's profile takes precedence over the children of the base type.
  if (element.children.length === 0 && types.some((type) => type.profiles.length > 0))
    return undefined;
  const children = getChildren(element, types.length === 1 ? types[0] : undefined);
  const child =
    children.find((other) => other.name === name) ??
    children.find((other) => other.types.some((type) => getPropertyName(other, type) === name));
  if (child === undefined) return undefined;
  const [next] = steps;
  const isSelected = (type: ElementTypeRef): boolean =>
    !child.isChoice ||
    (child.name === name
      ? next?.kind !== "ofType" || capitalize(next.type) === capitalize(type.code)
      : getPropertyName(child, type) === name);
  const listKeys = (node: ElementNode): string[] =>
    child.isChoice
      ? node.types.filter(isSelected).map((type) => getPropertyName(child, type))
      : [child.name];
  const isLast = steps.every((step) => step.kind === "ofType");
  const keys = listKeys(child);
  if (child.max === 0 || keys.length === 0) return requireAbsent(listKeys(child.base ?? child));
  if (isLast && search.mode === "exists") return child.min > 0 ? { kind: "has", keys } : undefined;
  if (isLast && search.mode === "type" && child.isChoice) return { kind: "has", keys };
  if (!child.isChoice)
    return requireProperty(
      getKey(child, child.types[0], steps),
      searchElement(child, steps, search),
    );

  const suffix = (child.fixed ?? child.pattern)?.suffix;
  const selected = child.types.filter(isSelected);
  const declared = selected.filter((type) => capitalize(type.code) === suffix);
  const slices = isSlicedByChoiceType(child) ? child.slices : [];
  const deriveVariant = (type: ElementTypeRef): Condition | undefined => {
    const slice = slices.find((other) => other.types.some(({ code }) => code === type.code));
    const fromSlice = slice && deriveFromSteps(slice, slice.types, steps, search);
    const test = fromSlice ?? deriveFromSteps(child, [type], steps, search);
    // A type without a profile implies its base definition.
    if (test === undefined && isLast && search.mode === "profile")
      return { kind: "has", keys: [getPropertyName(child, type)] };
    return requireProperty(getKey(child, type, steps), test);
  };
  return combineAny((declared.length > 0 ? declared : selected).map(deriveVariant));
}

/** A path that continues past a primitive refers to its primitive extension (`_name`). */
function getKey(
  element: ElementNode,
  type: ElementTypeRef | undefined,
  steps: readonly DiscriminatorStep[],
): string {
  const key = type ? getPropertyName(element, type) : element.name;
  const hasChildStep = steps.some(({ kind }) => kind === "child" || kind === "extension");
  return type && isPrimitive(type) && hasChildStep ? `_${key}` : key;
}

/** The discriminating value may be on `element` or on its slices. */
function searchElement(
  element: ElementNode,
  steps: readonly DiscriminatorStep[],
  search: ConditionSearch,
): Condition | Condition[] | undefined {
  const direct = deriveFromSteps(element, element.types, steps, search);
  if (direct) return direct;
  const [step] = steps;
  const isUrlPath = steps.length === 1 && step?.kind === "child" && step.name === "url";
  const deriveAll = (slices: readonly ElementNode[]): Condition[] =>
    slices.flatMap((slice) => {
      const url = isUrlPath && findExtensionUrl(slice);
      if (url) return requireProperty("url", { kind: "pattern", value: url }) ?? [];
      return deriveFromSteps(slice, slice.types, steps, search) ?? [];
    });
  const required = deriveAll(element.slices.filter((slice) => slice.min > 0));
  if (required.length > 0) return required;
  // An optional slice identifies an item only if no other value is allowed there.
  return search.uses === "parts" || element.slicing?.rules === "closed"
    ? combineAny(deriveAll(element.slices.filter((slice) => slice.max > 0)))
    : undefined;
}

function followExtension(
  element: ElementNode,
  url: string,
  steps: readonly DiscriminatorStep[],
  search: ConditionSearch,
): Condition | undefined {
  const extensions = element.children.find((child) => child.name === "extension");
  const slice = extensions?.slices.find((other) => findExtensionUrl(other) === url);
  const present: Condition = { kind: "extension", url, test: undefined };
  if (extensions?.max === 0 || slice?.max === 0) return { kind: "not", test: present };
  if (slice === undefined) return undefined;
  if (steps.length === 0 && search.mode === "exists") return slice.min > 0 ? present : undefined;
  const test = deriveFromSteps(slice, slice.types, steps, search);
  if (test?.kind === "not") return { kind: "not", test: { ...present, test: test.test } };
  return test && { ...present, test };
}
