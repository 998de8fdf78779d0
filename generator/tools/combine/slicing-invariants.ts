// An element has only one slicing, so a second one is translated to invariants on its parent.

import type { Condition } from "../../model/conditions.ts";
import {
  getInheritanceChain,
  getPropertyName,
  isPrimitive,
  isSlicedByChoiceType,
} from "../../model/navigate.ts";
import type { ElementTypeRef, ProfileRef } from "../../model/profile.ts";
import type { CodeSet } from "../../terminology/code-set.ts";
import { isJson } from "../../util/json.ts";
import { areDisjoint } from "../relations/disjoint.ts";
import {
  CANONICAL_CALL,
  containsResources,
  findChild,
  getBaseElement,
  listAllChildren,
  narrowToType,
  quoteString,
  resolveElement,
  type Constraint,
  type Element,
} from "../relations/element.ts";
import type { Implication } from "../relations/implication.ts";
import { resolveSlicing, type IdentifiedSlice } from "../relations/slice-identity.ts";

/** Thrown if no FHIRPath expression is guaranteed to be equivalent to the guard's check. */
class InexpressibleError extends Error {}

interface TranslationContext {
  readonly implication: Implication;
  /** The profiles and value sets that the expressions reference, by URL. */
  readonly references: Map<string, ProfileRef | CodeSet>;
}

interface SlicingInvariant {
  readonly human: string;
  readonly expression: string;
}

/** Returns undefined if FHIRPath cannot express the whole slicing of `sliced`. */
export function translateSlicing(
  sliced: Element,
  implication: Implication,
): Constraint[] | undefined {
  const context: TranslationContext = { implication, references: new Map() };
  try {
    return buildSlicingTests(sliced, context).map(({ human, expression }) => ({
      key: `${sliced.name}-slices`.toLowerCase(),
      severity: "error",
      human,
      expression,
      source: undefined,
      references: [...expression.matchAll(CANONICAL_CALL)].flatMap(
        ([, , url]) => context.references.get(url ?? "") ?? [],
      ),
    }));
  } catch (error) {
    if (error instanceof InexpressibleError) return undefined;
    throw error;
  }
}

function buildSlicingTests(sliced: Element, context: TranslationContext): SlicingInvariant[] {
  const { slices, rules, isOrdered } = resolveSlicing(sliced);
  const isPlain =
    !sliced.isChoice && sliced.sliceName === undefined && !sliced.types.some(isPrimitive);
  if (!isPlain || isOrdered || rules === "openAtEnd") throw new InexpressibleError();
  const list = escapeIdentifier(sliced.name);
  const formatMembership = (slice: IdentifiedSlice): string =>
    buildSliceTest(slice, sliced, context);
  const tests = slices.flatMap((identified, index): SlicingInvariant[] => {
    const slice = identified.element;
    if (slice.slices.length > 0) throw new InexpressibleError();
    const items = `${list}.where(${formatMembership(identified)})`;
    const overlapping = slices
      .slice(index + 1)
      .filter((other) => !areDisjoint(identified, other, sliced));
    const parts = [
      ...buildCountTests(items, slice, { min: 0, max: sliced.max }),
      ...(slice.max === 0 ? [] : wrapInAll(items, buildItemTests(slice, sliced, context))),
      ...overlapping.map((other) => `${items}.where(${formatMembership(other)}).empty()`),
    ];
    const human = `${sliced.name} meets the rules of the slice ${slice.sliceName}`;
    return parts.length > 0 ? [{ human, expression: parts.join(" and ") }] : [];
  });
  if (rules === "open") return tests;
  const human = `Each ${sliced.name} is in the slice ${slices.map(({ element }) => element.sliceName).join(" or ")}`;
  return [...tests, { human, expression: `${list}.all(${joinOr(slices.map(formatMembership))})` }];
}

const KEYWORDS = /^(?:and|as|contains|div|implies|in|is|mod|or|xor)$/;

function escapeIdentifier(name: string): string {
  return KEYWORDS.test(name) ? `\`${name}\`` : name;
}

function joinOr(tests: readonly string[]): string {
  return tests.length === 1 ? tests.join() : `(${tests.map((test) => `(${test})`).join(" or ")})`;
}

function joinAnd(tests: readonly string[]): string {
  return tests.length > 0 ? [...new Set(tests)].join(" and ") : "true";
}

function wrapInAll(path: string, tests: readonly string[]): string[] {
  return tests.length > 0 ? [`${path}.all(${joinAnd(tests)})`] : [];
}

function buildCountTests(
  path: string,
  { min, max }: Element,
  assumed: Pick<Element, "min" | "max">,
): string[] {
  return [
    ...(min > assumed.min ? [min === 1 ? `${path}.exists()` : `${path}.count() >= ${min}`] : []),
    ...(max < assumed.max ? [max === 0 ? `${path}.empty()` : `${path}.count() <= ${max}`] : []),
  ];
}

function buildSliceTest(
  { url, conditions }: IdentifiedSlice,
  sliced: Element,
  context: TranslationContext,
): string {
  if (conditions === undefined) throw new InexpressibleError();
  return joinAnd([
    ...(url === undefined ? [] : [`url = ${quoteString(url)}`]),
    ...conditions.map((condition) => translateCondition(condition, sliced, context)),
  ]);
}

function translateCondition(
  condition: Condition,
  rules: Element,
  context: TranslationContext,
): string {
  const translate = (test: Condition): string => translateCondition(test, rules, context);
  switch (condition.kind) {
    case "at": {
      const { path, child } = resolveStep(condition.key, rules);
      return `${path}.exists(${translateCondition(condition.test, child, context)})`;
    }
    case "pattern":
      return buildPatternTest(condition.value, rules);
    case "has":
      return joinOr(condition.keys.map((key) => `${resolveStep(key, rules).path}.exists()`));
    case "not":
      return `(${translate(condition.test)}).not()`;
    case "anyOf":
      return joinOr(condition.tests.map(translate));
    case "allOf":
      return joinAnd(condition.tests.map(translate));
    case "resourceType":
      return condition.types.length === 0 ? "true" : joinOr(condition.types.map(buildTypeTest));
    case "profile":
      return buildProfileTest(condition.profiles, rules, context);
    case "binding":
      return buildMemberOfTest(condition.codes, rules, context);
    default:
      throw new InexpressibleError();
  }
}

function buildTypeTest(code: string): string {
  return `ofType(${code}).exists()`;
}

/** `ofType` also matches derived types, which a choice element distinguishes. */
function requireDistinct(type: ElementTypeRef, { base }: Element): void {
  const derives = (other: ElementTypeRef): boolean =>
    other.code !== type.code &&
    getInheritanceChain(other.definition).some((ancestor) => ancestor.type === type.code);
  if (base.types.some(derives)) throw new InexpressibleError();
}

/** Returns the FHIRPath step and the child element for the JSON property `key`. */
function resolveStep(key: string, rules: Element): { path: string; child: Element } {
  for (const child of listAllChildren(rules).map(getBaseElement)) {
    if (!child.isChoice && child.name === key) return { path: escapeIdentifier(key), child };
    const type = child.types.find((candidate) => getPropertyName(child, candidate) === key);
    if (type === undefined) continue;
    requireDistinct(type, child);
    const path = `${escapeIdentifier(child.name)}.ofType(${type.code})`;
    return { path, child: narrowToType(child, type.code) };
  }
  throw new InexpressibleError();
}

/** Excludes dates and decimals, which FHIRPath compares by value and not by source text. */
const TEXT_COMPARABLE_TYPE =
  /^(?:boolean|canonical|code|id|integer|markdown|oid|string|ur[il]|uuid|\w+Int)$/;

function buildPatternTest(pattern: unknown, rules: Element): string {
  if (isJson(pattern)) {
    const tests = Object.entries(pattern).flatMap(([key, value]) => {
      const { path, child } = resolveStep(key, rules);
      return [value].flat().map((item) => `${path}.exists(${buildPatternTest(item, child)})`);
    });
    return joinAnd(tests);
  }
  const [type, ...others] = rules.types;
  if (others.length > 0 || !TEXT_COMPARABLE_TYPE.test(type?.code ?? ""))
    throw new InexpressibleError();
  return `$this = ${typeof pattern === "string" ? quoteString(pattern) : String(pattern)}`;
}

function buildProfileTest(
  refs: readonly ProfileRef[],
  rules: Element,
  context: TranslationContext,
): string {
  const isReferenceable = (ref: ProfileRef): boolean =>
    resolveElement(ref) !== undefined && ref.elementId === undefined && !ref.profile?.isAbstract;
  // Evaluated from the parent, `conformsTo` cannot check the contexts of nested extensions.
  const isExtension = refs.some(({ type }) => type === "Extension");
  if (isExtension || rules.types.some(isPrimitive) || !refs.every(isReferenceable))
    throw new InexpressibleError();
  for (const ref of refs) context.references.set(ref.url, ref);
  return joinOr(refs.map(({ url }) => `conformsTo(${quoteString(url)})`));
}

function buildMemberOfTest(
  codes: CodeSet,
  { types }: Element,
  context: TranslationContext,
): string {
  const isCoded = /^(?:code|Coding|CodeableConcept)$/.test(types.map(({ code }) => code).join());
  if (!isCoded || codes.open.length > 0) throw new InexpressibleError();
  context.references.set(codes.url, codes);
  return `where(memberOf(${quoteString(codes.url)})).exists()`;
}

/** Returns tests for the item constraints of `rules` that `assumed` does not already imply. */
function buildItemTests(rules: Element, assumed: Element, context: TranslationContext): string[] {
  if (context.implication.impliesItem(assumed, rules)) return [];
  const { fixed, pattern, binding } = rules;
  const noValueRules = { fixed: undefined, pattern: undefined, binding: undefined };
  const plain = { ...rules, ...noValueRules, types: assumed.types };
  if (!context.implication.impliesShallow(assumed, plain) || isJson(fixed?.value))
    throw new InexpressibleError();
  const isBound = context.implication.impliesShallow(assumed, { ...plain, binding });
  if (!isBound && (binding?.valueSet === undefined || binding.additional.length > 0))
    throw new InexpressibleError();
  const values = [pattern, fixed].flatMap((rule) =>
    rule ? buildPatternTest(rule.value, rules) : [],
  );
  if (fixed) values.push("extension.empty()");
  return [
    // A primitive may have only extensions, even if its value is fixed.
    ...(rules.types.every(isPrimitive) ? wrapInAll("where(hasValue())", values) : values),
    ...(!isBound && binding?.valueSet
      ? [buildMemberOfTest(binding.valueSet.codes, rules, context)]
      : []),
    ...(context.implication.impliesShallow(assumed, { ...plain, types: rules.types })
      ? []
      : buildTypeTests(rules, assumed, context)),
    ...rules.children.flatMap((child) => {
      const assumedChild = findChild(assumed, child.name) ?? getBaseElement(child);
      return buildElementTests(child, assumedChild, rules, context);
    }),
  ];
}

function buildTypeTests(rules: Element, assumed: Element, context: TranslationContext): string[] {
  const tests = rules.types.map((type) => {
    const same = assumed.types.find(({ code }) => code === type.code);
    const unprofiled = { ...getBaseElement(rules), types: [{ ...type, profiles: [] }] };
    const isImplied = (): boolean =>
      context.implication.impliesShallow(narrowToType(assumed, type.code), unprofiled);
    if (!containsResources(rules) && !(same && isImplied())) throw new InexpressibleError();
    if (rules.isChoice) requireDistinct(type, rules);
    if (type.definition.isAbstract && type.code !== "Resource") throw new InexpressibleError();
    const isTested = rules.isChoice || (containsResources(rules) && type.code !== "Resource");
    return joinAnd([
      ...(isTested ? [buildTypeTest(type.code)] : []),
      ...(context.implication.impliesRefs(same?.profiles ?? [], type.profiles)
        ? []
        : [buildProfileTest(type.profiles, narrowToType(rules, type.code), context)]),
    ]);
  });
  return [joinOr(tests)];
}

function buildElementTests(
  rules: Element,
  assumed: Element,
  owner: Element,
  context: TranslationContext,
): string[] {
  if (context.implication.impliesElement(assumed, rules)) return [];
  // FHIRPath cannot reach the children of a choice or a resource without a type filter.
  if ((owner.isChoice && owner.types.length > 1) || containsResources(owner))
    throw new InexpressibleError();
  const path = escapeIdentifier(rules.name);
  const counts = buildCountTests(path, rules, assumed);
  if (rules.max === 0) return counts;
  const slices = isSlicedByChoiceType(rules)
    ? rules.slices.flatMap((slice) =>
        slice.types.flatMap((type) => {
          requireDistinct(type, rules);
          const unsliced = narrowToType(rules, type.code);
          if (unsliced.types.length === 0) return [];
          const tests = buildItemTests(narrowToType(slice, type.code), unsliced, context);
          return wrapInAll(`${path}.ofType(${type.code})`, tests);
        }),
      )
    : rules.slices.length > 0
      ? buildSlicingTests(rules, context).map(({ expression }) => expression)
      : [];
  return [...counts, ...wrapInAll(path, buildItemTests(rules, assumed, context)), ...slices];
}
