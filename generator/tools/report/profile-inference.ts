// Infers the profiles of a resource from the codes and categories that they require.

import { getInheritanceChain } from "../../model/navigate.ts";
import type { ElementNode, Profile } from "../../model/profile.ts";
import { matchesPattern } from "../../runtime/tooling.ts";
import { getItems, getProperty, type JsonObject } from "../../util/json.ts";

type Condition = (value: unknown) => boolean;
type ValueSet = NonNullable<NonNullable<ElementNode["binding"]>["valueSet"]>;

const CODE_ELEMENTS = ["code", "type"];
const CATEGORY_ELEMENTS = ["category"];

/**
 * Returns the function that chooses among `candidates`, which have one resource type. A code
 * identifies more than a category does. A sole candidate that requires neither is the fallback.
 */
export function createInference<Candidate extends { readonly model: Profile }>(
  candidates: readonly Candidate[],
): (resource: JsonObject) => readonly Candidate[] {
  if (candidates.length <= 1) return () => candidates;
  const models = candidates.map(({ model }) => model);
  const rules = candidates.map((candidate) => {
    const { model } = candidate;
    const categories = findElements(model, CATEGORY_ELEMENTS).flatMap(listConditions);
    const codeElements = findElements(model, CODE_ELEMENTS);
    const codes = codeElements.flatMap(listConditions);
    if (codes.length === 0 && isCategoryShared(model, categories, models))
      codes.push(...codeElements.flatMap(listExtensibleConditions));
    const chain = getInheritanceChain(model);
    return { candidate, chain, hasCode: codes.length > 0, conditions: [...codes, ...categories] };
  });
  const specific = rules.filter(({ conditions }) => conditions.length > 0);
  const general = rules.filter(({ conditions }) => conditions.length === 0);
  const fallback = general.length === 1 ? general.map(({ candidate }) => candidate) : [];

  return (resource) => {
    const matches = specific.filter(({ conditions }) => conditions.every((test) => test(resource)));
    if (matches.length === 0) return fallback;
    const chains = matches.flatMap(({ hasCode, chain }) => (hasCode ? chain : []));
    return matches
      .map(({ candidate }) => candidate)
      .filter(({ model }) => chains.length === 0 || chains.includes(model));
  };
}

function findElements({ root }: Profile, names: readonly string[]): ElementNode[] {
  return root.children.filter(({ name }) => names.includes(name));
}

/**
 * Whether `categories`, the conditions of `model`, do not identify it: an unrelated one of `models`
 * declares the same category. The base of a family of profiles is identified by it nevertheless.
 */
function isCategoryShared(
  model: Profile,
  categories: readonly Condition[],
  models: readonly Profile[],
): boolean {
  const chain = getInheritanceChain(model);
  const others = models.filter((other) => !chain.includes(other));
  if (categories.length === 0 || others.some((other) => getInheritanceChain(other).includes(model)))
    return false;
  return others.some((other) => {
    const members = findElements(other, CATEGORY_ELEMENTS).map((element) => [
      element.name,
      listDeclaredValues(element),
    ]);
    return categories.every((test) => test(Object.fromEntries(members)));
  });
}

/** The values that `element` and its slices, required or not, declare as fixed or as patterns. */
function listDeclaredValues(element: ElementNode): unknown[] {
  return [element, ...element.slices].flatMap((node) => {
    const expected = node.fixed ?? node.pattern;
    if (expected) return [expected.value];
    const members = node.children
      .map((child) => [child.name, listDeclaredValues(child)] as const)
      .filter(([, values]) => values.length > 0)
      .map(([name, values]) => [name, name === "coding" ? values : values[0]]);
    return members.length > 0 ? [Object.fromEntries(members)] : [];
  });
}

/** The conditions that `element` and its required slices impose on the parent object. */
function listConditions(element: ElementNode): Condition[] {
  return [element, ...element.slices].flatMap((node): Condition[] => {
    const conditions = node === element || node.min > 0 ? listValueConditions(node) : [];
    if (conditions.length === 0) return [];
    const matchesItem: Condition = (item) => conditions.every((test) => test(item));
    return [
      (parent) => {
        const value = getProperty(parent, element.name);
        return Array.isArray(value) ? value.some(matchesItem) : matchesItem(value);
      },
    ];
  });
}

function listValueConditions(element: ElementNode): Condition[] {
  const expected = element.fixed ?? element.pattern;
  if (expected) return [(value) => matchesPattern(value, expected.value)];
  const required = element.children.filter(({ min, slices }) => min > 0 || slices.length > 0);
  return [...listBindingConditions(element), ...required.flatMap(listConditions)];
}

/** Only a required binding that the profile adds, and whose codes are all known, is a condition. */
function listBindingConditions(element: ElementNode): Condition[] {
  const valueSet = findAddedValueSet(element, "required");
  return valueSet?.codes.open.length === 0 ? [createMemberCondition(valueSet)] : [];
}

/** The condition on the parent that `element` has a known code of the extensible binding, if any. */
function listExtensibleConditions(element: ElementNode): Condition[] {
  const valueSet = findAddedValueSet(element, "extensible");
  if (valueSet === undefined) return [];
  const isMember = createMemberCondition(valueSet);
  return [(parent) => [getProperty(parent, element.name)].flat().some(isMember)];
}

function findAddedValueSet({ binding, base }: ElementNode, strength: string): ValueSet | undefined {
  const isInherited =
    base?.binding?.strength === strength && base.binding.valueSet?.url === binding?.valueSet?.url;
  return binding?.strength === strength && !isInherited ? binding.valueSet : undefined;
}

function createMemberCondition(valueSet: ValueSet): Condition {
  const conceptsByCode = Map.groupBy<unknown, { system: string; code: string }>(
    valueSet.codes.concepts,
    ({ code }) => code,
  );
  const isMember: Condition = (coding) =>
    conceptsByCode
      .get(getProperty(coding, "code"))
      ?.some(({ system }) => system === getProperty(coding, "system")) === true;
  return (value) =>
    conceptsByCode.has(value) ||
    isMember(value) ||
    getItems(getProperty(value, "coding")).some(isMember);
}
