import { BARE_CODE_TYPES } from "../../model/coded-types.ts";
import { getPropertyName, isPrimitive } from "../../model/navigate.ts";
import type { TypedValue } from "../../model/profile.ts";
import { getJsonKind } from "../../packages/definitions/json-kind.ts";
import { matchesPattern } from "../../runtime/tooling.ts";
import { areCompatible } from "../../snapshot/values.ts";
import type { CodeSet, Concept } from "../../terminology/code-set.ts";
import { getItems, getProperty, isJson } from "../../util/json.ts";
import { getEffectiveMin, listAllChildren, type Element } from "../relations/element.ts";
import { impliesValues, type ValueConstraints } from "../relations/values.ts";
import { getEnforcedBindings } from "./bindings.ts";
import { exceedsLimits } from "./limits.ts";

const listValues = ({ fixed, pattern }: ValueConstraints): (TypedValue & { kind: string })[] => [
  ...(fixed ? [{ ...fixed, kind: "fixed" }] : []),
  ...(pattern ? [{ ...pattern, kind: "pattern" }] : []),
];

/** Returns the reason as a string if the values conflict. */
export function intersectValues(
  left: ValueConstraints,
  right: ValueConstraints,
): ValueConstraints | string {
  for (const first of listValues(left)) {
    const other = listValues(right).find((candidate) => !areCompatible(first, candidate));
    if (other) return `${describeValue(first)} conflicts with ${describeValue(other)}`;
  }
  if (impliesValues(left, right)) return { fixed: left.fixed, pattern: left.pattern };
  const fixed = left.fixed ?? right.fixed;
  if (fixed) return { fixed, pattern: undefined };
  if (!left.pattern || !right.pattern) return { fixed, pattern: left.pattern ?? right.pattern };
  const value = mergePatterns(left.pattern.value, right.pattern.value);
  return { fixed, pattern: { ...left.pattern, value } };
}

function describeValue({ kind, value }: { kind: string; value: unknown }): string {
  return `the ${kind === "fixed" ? "fixed value" : kind} ${JSON.stringify(value)}`;
}

function mergePatterns(left: unknown, right: unknown): unknown {
  if (Array.isArray(left) && Array.isArray(right)) return omitImplied([...left, ...right]);
  if (!isJson(left) || !isJson(right)) return left ?? right;
  const keys = Object.keys({ ...left, ...right });
  return Object.fromEntries(keys.map((key) => [key, mergePatterns(left[key], right[key])]));
}

/** Of items that imply each other, keeps the first. */
function omitImplied(items: readonly unknown[]): unknown[] {
  return items.filter(
    (item, index) =>
      !items.some(
        (other, otherIndex) =>
          matchesPattern(other, item) && (otherIndex < index || !matchesPattern(item, other)),
      ),
  );
}

export function uniteValues(left: ValueConstraints, right: ValueConstraints): ValueConstraints {
  if (impliesValues(right, left)) return { fixed: left.fixed, pattern: left.pattern };
  const [first, other] = [left.fixed ?? left.pattern, right.fixed ?? right.pattern];
  const value = unitePatterns(first?.value, other?.value);
  const pattern = first && value !== undefined ? { ...first, value } : undefined;
  return { fixed: undefined, pattern };
}

function unitePatterns(left: unknown, right: unknown): unknown {
  if (Array.isArray(left) && Array.isArray(right)) {
    const pairs = left.flatMap((first) => right.map((other) => unitePatterns(first, other)));
    const items = omitImplied(pairs.filter((item) => item !== undefined && item !== null));
    return items.length > 0 ? items : undefined;
  }
  if (!isJson(left) || !isJson(right)) return left === right ? left : undefined;
  const entries = Object.keys(left)
    .map((key) => [key, unitePatterns(left[key], right[key])] as const)
    .filter(([, value]) => value !== undefined);
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

export function findValueError(rules: Element): string | undefined {
  for (const declared of listValues(rules)) {
    const hasWrongType =
      rules.isChoice && !rules.types.some((type) => matchesType(declared, rules, type.code));
    const error = hasWrongType
      ? `matches no type of ${rules.id}`
      : findViolation(declared.value, declared.kind, rules);
    if (error) return `${describeValue(declared)} ${error}`;
  }
  return undefined;
}

function matchesType({ value }: TypedValue, choice: Element, code: string): boolean {
  if (isPrimitive({ code })) return typeof value === getJsonKind(code);
  const children = choice.types.find((type) => type.code === code)?.definition.root.children ?? [];
  const isChild = (key: string): boolean =>
    children.some(({ name }) => key.replace(/^_/, "").startsWith(name));
  return isJson(value) && Object.keys(value).every(isChild);
}

function findViolation(value: unknown, kind: string, rules: Element): string | undefined {
  const outside = getEnforcedBindings(rules).find(
    ({ valueSet, usage, isUndecidable }) =>
      !isUndecidable && usage.length === 0 && isOutside(value, kind, valueSet.codes, rules),
  );
  if (outside) return `is not in ${outside.valueSet.url}`;
  if (exceedsLimits(value, rules.limits)) return `violates the limits of ${rules.id}`;
  if (!isJson(value) || rules.children.length === 0) return undefined;
  for (const child of listAllChildren(rules)) {
    const keys = child.isChoice ? child.base.types.map((type) => getPropertyName(child, type)) : [];
    const key = keys.find((candidate) => candidate in value) ?? child.name;
    const items = [value[key] ?? []].flat();
    const error =
      kind === "fixed" && `_${key}` in value ? undefined : findItemViolation(items, kind, child);
    if (error) return error;
  }
  return undefined;
}

function findItemViolation(
  items: readonly unknown[],
  kind: string,
  rules: Element,
): string | undefined {
  const isCompatible = (value: unknown, other: TypedValue & { kind: string }): boolean =>
    areCompatible({ kind, suffix: "", value }, other);
  const areDistinct = items.some((first) =>
    items.some((value) => !isCompatible(first, { kind, suffix: "", value })),
  );
  const minCount = kind === "fixed" ? items.length : Math.min(items.length, areDistinct ? 2 : 1);
  if (minCount > rules.max || (kind === "fixed" && minCount < getEffectiveMin(rules)))
    return `violates the cardinality of ${rules.id}`;
  for (const item of items) {
    const other = listValues(rules).find((candidate) => !isCompatible(item, candidate));
    if (other) return `conflicts with ${describeValue(other)} of ${rules.id}`;
    const error = findViolation(item, kind, rules);
    if (error) return error;
  }
  return undefined;
}

function isOutside(value: unknown, kind: string, codes: CodeSet, { types }: Element): boolean {
  if (codes.open.length > 0 || types.length > 1) return false;
  if (typeof value === "string") {
    const isBound = BARE_CODE_TYPES.has(types[0]?.code ?? "code");
    return isBound && !codes.concepts.some(({ code }) => code === value);
  }
  const isMissing = (coding: unknown): boolean => {
    const [system, code] = [getProperty(coding, "system"), getProperty(coding, "code")];
    const isSame = (concept: Concept): boolean =>
      concept.code.toLowerCase() === String(code).toLowerCase() &&
      concept.system === (system ?? concept.system);
    return code !== undefined && !codes.concepts.some(isSame);
  };
  const codings = getItems(getProperty(value, "coding"));
  // A pattern allows an additional coding, which may be in the value set.
  return codings.length > 0 ? kind === "fixed" && codings.every(isMissing) : isMissing(value);
}
