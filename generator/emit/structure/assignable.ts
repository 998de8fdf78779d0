// A conservative assignability check between printed types. A false negative only lengthens a type;
// false positives must not occur.

import {
  getBaseChain,
  getTupleBounds,
  getUnionChoices,
  isPlain,
  isRequiredByType,
} from "./structure.ts";
import type { Field, FieldValue, Structure, UnionMember } from "./structure.ts";

/** False while `structure` is being built, when its `fields` cannot be read. */
export type IsReady = (structure: Structure) => boolean;

interface AssignContext {
  readonly isReady: IsReady;
  /** The pairs being compared up the call stack, assumed assignable to end recursion. */
  readonly assumed: readonly (readonly [Structure, Structure])[];
}

/** Intersects `value` with the parts of `bound` that it does not already imply. */
export function intersectValue(value: FieldValue, bound: FieldValue, isReady: IsReady): FieldValue {
  if (value === bound) return value;
  const context = { isReady, assumed: [] };
  const missing = listConjuncts(bound).filter((union) => !implies(value, union, context));
  return missing.length === 0 ? value : { ...value, unions: [...value.unions, ...missing] };
}

export function matchesUnion(
  value: FieldValue,
  union: readonly UnionMember[],
  isReady: IsReady,
): boolean {
  return implies(value, union, { isReady, assumed: [] });
}

function listConjuncts({ structure, unions }: FieldValue): readonly (readonly UnionMember[])[] {
  return structure ? [[structure], ...unions] : unions;
}

function implies(
  value: FieldValue,
  union: readonly UnionMember[],
  context: AssignContext,
): boolean {
  return listConjuncts(value).some((conjunct) =>
    conjunct.every((source) => union.some((target) => isAssignable(source, target, context))),
  );
}

function isAssignable(source: UnionMember, target: UnionMember, context: AssignContext): boolean {
  if (typeof target === "string") {
    return target === (typeof source === "string" ? source : source.fhirName);
  }
  if (typeof source === "string" || source.fhirName !== target.fhirName) return false;
  if (isPlain(target) || getBaseChain(source).includes(target)) return true;
  const { isReady, assumed } = context;
  if (!isReady(source) || !isReady(target)) return false;
  if (assumed.some(([left, right]) => left === source && right === target)) return true;
  const childContext = { isReady, assumed: [...assumed, [source, target] as const] };
  return (
    satisfiesUnions(source, target) &&
    [...target.fields.values()].every((expected) => {
      const actual = source.fields.get(expected.property);
      if (actual === undefined) return false;
      if (isRequiredByType(expected, target) && !isRequiredByType(actual, source)) return false;
      return isFieldAssignable(actual, expected, childContext);
    })
  );
}

function satisfiesUnions(source: Structure, target: Structure): boolean {
  const stems = getUnionChoices(source).map((choice) => choice.stem);
  return getUnionChoices(target).every(
    ({ stem, variants }) =>
      stems.includes(stem) ||
      variants.some(({ property }) => {
        const field = source.fields.get(property);
        return field !== undefined && isRequiredByType(field, source);
      }),
  );
}

function isFieldAssignable(actual: Field, expected: Field, context: AssignContext): boolean {
  if (actual === expected || actual.max === 0) return true;
  if (expected.max === 0 || expected.slicing?.closedNames) return false;
  if (expected.definition.isList) {
    const [bounds, limits] = [getTupleBounds(actual), getTupleBounds(expected)];
    if (bounds.min < limits.min || bounds.max > limits.max) return false;
  }
  const allowed = expected.value.literals;
  if (allowed && !actual.value.literals?.every((literal) => allowed.includes(literal)))
    return false;
  return listConjuncts(expected.value).every((union) => implies(actual.value, union, context));
}
