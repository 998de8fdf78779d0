import { isPrimitive, isSlicedByChoiceType } from "../../model/navigate.ts";
import {
  findChild,
  getEffectiveMin,
  listAllChildren,
  listTypeCodes,
  omitSlices,
  resolveElement,
  type Constraint,
  type Element,
} from "../relations/element.ts";
import { formatMax } from "../relations/view.ts";
import { intersectBindings } from "./bindings.ts";
import {
  MAX_PROFILE_DEPTH,
  reportForbidden,
  reportOmitted,
  type Conflict,
  type IntersectionContext,
} from "./context.ts";
import { intersectChoices, intersectSlices } from "./intersect-slices.ts";
import { intersectTypes } from "./intersect-types.ts";
import { formatLimits, intersectLimits, rejectsAllValues } from "./limits.ts";
import { findValueError, intersectValues } from "./values.ts";

/** If there are `conflicts`, no value is valid and `rules` is a partial result. */
export interface IntersectResult {
  readonly rules: Element;
  readonly conflicts: readonly Conflict[];
  /** Invariants on the whole array, which must be declared on the parent element. */
  readonly parentInvariants?: readonly Constraint[];
}

export function intersectElements(
  left: Element,
  right: Element,
  context: IntersectionContext,
): IntersectResult {
  const [min, max] = [Math.max(left.min, right.min), Math.min(left.max, right.max)];
  const minCount = Math.max(getEffectiveMin(left), getEffectiveMin(right));
  if (minCount > max) {
    const reason = `no count is both ${formatRange(left)} and ${formatRange(right)}`;
    return { rules: left, conflicts: [{ element: left.id, reason }] };
  }
  if (max === 0) return { rules: left.max === 0 ? left : right, conflicts: [] };
  const diagnosticCount = context.diagnostics.length;
  const item = intersectItems(left, right, context);
  const unsliced = { ...item.rules, min, max };
  const areChoices = isSlicedByChoiceType(left) && isSlicedByChoiceType(right);
  const common =
    item.conflicts.length > 0
      ? item
      : areChoices
        ? intersectChoices(left, right, unsliced, context)
        : intersectSlices(left, right, unsliced, context);
  if (common.conflicts.length === 0 || minCount > 0) return common;
  context.diagnostics.length = diagnosticCount;
  return forbidElement(left, common.conflicts, context);
}

function formatRange(rules: Element): string {
  return `${getEffectiveMin(rules)}..${formatMax(rules.max)}`;
}

/** Sets the cardinality to 0..0. The other constraints remain, as they identify a slice's items. */
export function forbidElement(
  rules: Element,
  conflicts: readonly Conflict[],
  context: IntersectionContext,
): IntersectResult {
  reportForbidden(context, rules.id, conflicts);
  return { rules: { ...rules, min: 0, max: 0 }, conflicts: [] };
}

/** Intersects everything except cardinality and slices. */
export function intersectItems(
  left: Element,
  right: Element,
  context: IntersectionContext,
): IntersectResult {
  const { implication } = context;
  const element = left.id;
  const conflicts: Conflict[] = [];
  const recordConflict = <Result>(result: Result | string): Result | undefined => {
    if (typeof result !== "string") return result;
    conflicts.push({ element, reason: result, ...findException(left, right) });
    return undefined;
  };

  const typed = intersectTypes(left, right, context);
  if (typed.types.length === 0 && typed.conflicts.length > 0)
    return { rules: left, conflicts: typed.conflicts };
  reportForbidden(context, `one type of ${element}`, typed.conflicts);
  const codes = listTypeCodes({ ...left, types: typed.types });
  const { limits, unmet } = intersectLimits(left.limits, right.limits, codes);
  for (const name of unmet) reportOmitted(context, element, `the ${name}`);
  const content = [left, right].find((narrow) =>
    [left, right].every((side) => implication.impliesContentRef(narrow, side)),
  );
  if (content === undefined) reportOmitted(context, element, "the content reference");
  const isStricter = (candidate: Constraint, rule: Constraint): boolean =>
    implication.impliesInvariant(candidate, rule) && !implication.impliesInvariant(rule, candidate);
  const kept = left.invariants.filter(
    (rule) => !right.invariants.some((candidate) => isStricter(candidate, rule)),
  );
  const others = right.invariants.filter(
    (rule) => !kept.some((candidate) => implication.impliesInvariant(candidate, rule)),
  );
  // A derived snapshot may override an invariant with another expression under the same key.
  const replaced = others.filter(
    (rule) => context.isRefinement && kept.some(({ key }) => key === rule.key),
  );
  for (const { key } of replaced) reportOmitted(context, element, `the invariant ${key}`);
  const added = others.filter((rule) => !replaced.includes(rule));

  let rules: Element = {
    ...omitSlices(left),
    ...recordConflict(intersectValues(left, right)),
    types: typed.types,
    contentReference: (content ?? left).contentReference,
    limits,
    invariants: [...kept, ...added, ...typed.invariants],
    mustSupport: left.mustSupport || right.mustSupport,
    isModifier: left.isModifier || right.isModifier,
    isDeprecated: left.isDeprecated || right.isDeprecated,
    short: left.short === left.base.short ? right.short : left.short,
    definition: left.definition === left.base.definition ? right.definition : left.definition,
  };
  rules = { ...rules, binding: recordConflict(intersectBindings(left, right, rules)) };
  const children = intersectChildren(left, right, rules, context);
  const fromChildren = children.flatMap(({ parentInvariants = [] }) => parentInvariants);
  const invariants = [...rules.invariants, ...fromChildren];
  rules = { ...rules, invariants, children: children.map((child) => child.rules) };
  conflicts.push(...children.flatMap((child) => child.conflicts));
  if (conflicts.length > 0) return { rules, conflicts };

  // Do not report a contradiction that already exists within one of the profiles.
  if (!findValueError(left) && !findValueError(right)) recordConflict(findValueError(rules));
  const isEmptyRange =
    rejectsAllValues(limits, codes) &&
    ![left, right].some((side) => rejectsAllValues(side.limits, codes));
  if (isEmptyRange && rules.types.length <= 1)
    recordConflict(`no value is within the limits ${formatLimits(limits)}`);
  if (conflicts.length === 0 && rules.types.length === 1)
    conflicts.push(...findProfileConflicts(left, right, context));
  return { rules, conflicts };
}

/** Guards check neither fixed values nor limits if the element has no value. */
function findException(left: Element, right: Element): Pick<Conflict, "exception"> {
  const requiresValue = (rules: Element): boolean =>
    rules.limits.mustHaveValue === true || rules.binding?.strength === "required";
  const areAllPrimitive = (codes: string[]): boolean =>
    codes.length > 0 && codes.every((code) => isPrimitive({ code }));
  const mayLackValue =
    [left, right].map(listTypeCodes).some(areAllPrimitive) ||
    (left.limits.minValue ?? left.limits.maxValue) !== undefined;
  return mayLackValue && !requiresValue(left) && !requiresValue(right)
    ? { exception: "an element without a value" }
    : {};
}

function intersectChildren(
  left: Element,
  right: Element,
  common: Element,
  context: IntersectionContext,
): IntersectResult[] {
  const longer = right.children.length > left.children.length ? right : left;
  if (longer.children.length === 0) return [];
  return listAllChildren({ ...common, children: longer.children }).map((child) => {
    const [leftChild, rightChild] = [findChild(left, child.name), findChild(right, child.name)];
    if (leftChild && rightChild) return intersectElements(leftChild, rightChild, context);
    return { rules: leftChild ?? rightChild ?? child, conflicts: [] };
  });
}

/** Finds conflicts between the type profiles of one side and the constraints of the other. */
function findProfileConflicts(
  left: Element,
  right: Element,
  context: IntersectionContext,
): readonly Conflict[] {
  const { implication } = context;
  if ([left, right].every(({ types }) => !types[0]?.profiles.length)) return [];
  if (implication.impliesItem(left, right) || implication.impliesItem(right, left)) return [];
  for (const side of [left, right]) {
    const other = side === left ? right : left;
    const profiles = side.types.length === 1 ? (side.types[0]?.profiles ?? []) : [];
    const byProfile = profiles.map((ref) => {
      const resolved = resolveElement(ref);
      return resolved ? findConflicts(rebaseElement(resolved, left.id), other, context) : [];
    });
    if (byProfile.length > 0 && byProfile.every(({ length }) => length > 0))
      return byProfile.flat();
  }
  return [];
}

export function rebaseElement(rules: Element, id: string): Element {
  const rebase = (element: Element): Element => ({
    ...element,
    id: id + element.id.slice(rules.id.length),
    children: element.children.map(rebase),
    slices: element.slices.map(rebase),
  });
  return rebase(rules);
}

/** Best effort: an empty result does not prove that the elements are compatible. */
export function findConflicts(
  left: Element,
  right: Element,
  context: IntersectionContext,
): readonly Conflict[] {
  if (context.depth >= MAX_PROFILE_DEPTH) return [];
  const nestedContext = { ...context, diagnostics: [], depth: context.depth + 1 };
  return intersectItems(left, right, nestedContext).conflicts;
}
