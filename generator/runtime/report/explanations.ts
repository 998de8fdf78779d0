import { linkNode } from "../link/nodes.ts";
import type { LinkedSlice } from "../link/slicings.ts";
import { isEqual, matchesPattern } from "../support/equality.ts";
import { getItems, getProperty, isJson } from "../support/json.ts";
import { describeCount, describeValue, formatOneOf, shorten } from "../support/phrases.ts";
import type { Step } from "../support/scope.ts";
import type { ConformanceResult, Context, IssueDetails } from "../tables/context.ts";
import { testNode } from "../walk/conformance.ts";
import { findObject, getItemSteps, type SlicedList } from "../walk/slicing.ts";
import type { Walker } from "../walk/walker.ts";

/** The keys that are safe to quote in a message. Any other key may be personal data. */
const ELEMENT_NAMES =
  /^_?(?:id|extension|text|display|version|system|code|coding|unit|use|value|userSelected)$/;

/** Describes the first difference between `value` and `expected`, without quoting free text. */
export function describeDifference(
  value: unknown,
  expected: unknown,
  isExact: boolean,
  path: string,
): string {
  const matches = isExact ? isEqual : matchesPattern;
  const joinPath = (key: string): string => (path === "" ? key : `${path}.${key}`);
  if (Array.isArray(expected) && Array.isArray(value)) {
    if (isExact && value.length !== expected.length) return `${value.length} items in ${path}`;
    const index = expected.findIndex(
      (item, valueIndex) => !(isExact ? matches(value[valueIndex], item) : matches(value, [item])),
    );
    const valueIndex = isExact ? index : 0;
    const itemPath = `${path}[${valueIndex}]`;
    return describeDifference(value[valueIndex], expected[index], isExact, itemPath);
  }
  if (isJson(expected) && isJson(value)) {
    const key = Object.keys(expected).find((name) => !matches(value[name], expected[name]));
    if (key) return describeDifference(value[key], expected[key], isExact, joinPath(key));
    const surplus = Object.keys(value).find(
      (name) => value[name] !== undefined && !Object.keys(expected).includes(name),
    );
    return `${joinPath(surplus && ELEMENT_NAMES.test(surplus) ? surplus : "another property")} as well`;
  }
  const isSameType = typeof value === typeof expected && typeof value !== "object";
  const actual =
    isSameType && typeof value !== "string"
      ? `another ${typeof value}`
      : describeValue(value, [expected]);
  return path === "" ? actual : `${actual} at ${path}`;
}

const MAX_CAUSE_LENGTH = 400;

/** Returns the predicate of a sentence, such as "fails at Patient.name: …". */
export function describeFailure(result: ConformanceResult): string {
  if (typeof result === "boolean") return "does not fit";
  // In a chain of references, only the last failure has the root cause.
  const offset = result.message.lastIndexOf("fails at ");
  if (offset >= 0) return result.message.slice(offset);
  return `fails at ${result.path}: ${shorten(result.message, MAX_CAUSE_LENGTH)}`;
}

export function getClaimRank(result: ConformanceResult, context: Context): number {
  return (context as Walker).run.report?.getClaimRank(result) ?? 0;
}

export function preferClaimed(
  earlier: ConformanceResult | undefined,
  later: ConformanceResult,
  context: Context,
): ConformanceResult {
  if (earlier === undefined) return later;
  return getClaimRank(later, context) > getClaimRank(earlier, context) ? later : earlier;
}

/**
 * Returns the failure of the profile that the resource claims. Among equals, it avoids an item that
 * `isUnavailable`, and then a wrong type or fixed value, which indicates that the value was meant
 * for another profile. Of the rest, it returns the failure that occurred latest in the walk.
 */
export function findNearest<Item>(
  failures: [Item, ConformanceResult][],
  context: Context,
  isUnavailable?: (item: Item) => boolean,
): [Item, ConformanceResult] | undefined {
  if (failures.length < 2) return failures[0];
  let root = context.scope;
  while (root.parent) root = root.parent;
  const locations = failures.flatMap(([, result]) =>
    typeof result === "boolean" ? [] : [result.location],
  );
  const sharedLength = countSharedSteps(locations);
  const getScore = ([item, result]: [Item, ConformanceResult]): number => {
    if (typeof result === "boolean") return -Infinity;
    const { kind, location } = result;
    // A wrong type deep inside the value does not distinguish between profiles.
    const isWrongType = kind === "structure" && isDirectChild(location.slice(sharedLength));
    const isMismatch = isWrongType || /fixed|pattern/.test(kind);
    const penalty = 2 * Number(isUnavailable?.(item) ?? false) + Number(isMismatch);
    return 4 * getClaimRank(result, context) - penalty + computeProgress(location, root.value);
  };
  return failures
    .map((failure) => ({ failure, score: getScore(failure) }))
    .reduce((best, other) => (other.score > best.score ? other : best)).failure;
}

function countSharedSteps([first = [], ...others]: readonly (readonly Step[])[]): number {
  const index = first.findIndex((step, depth) => others.some((other) => other[depth] !== step));
  return index < 0 ? first.length : index;
}

function isDirectChild(steps: readonly Step[]): boolean {
  return steps.filter((step) => typeof step === "string" && step !== "resource").length <= 1;
}

type SliceFailure = [LinkedSlice, ConformanceResult];

/** For each unassigned item that has been explained, the slice that it was most likely meant for. */
function createIntendedSlices(): (LinkedSlice | undefined)[] {
  return [];
}

/** The nearest slice whose profile the item fails. A slice that other items fill ranks lower. */
function findIntendedFailure(index: number, sliced: SlicedList): SliceFailure | undefined {
  const { failures, assigned, context } = sliced;
  const candidates = failures?.[index] ?? [];
  const intended = context.memoize(sliced, createIntendedSlices);
  const isFull = (slice: LinkedSlice): boolean =>
    slice.max < assigned.length &&
    countOccurrences(assigned, slice) + countOccurrences(intended, slice) >= slice.max;
  const failure =
    candidates.find(([slice]) => slice === intended[index]) ??
    findNearest(candidates, context, isFull);
  if (assigned[index] === undefined) intended[index] = failure?.[0];
  return failure;
}

function countOccurrences(items: readonly unknown[], item: unknown): number {
  let count = 0;
  for (let index = items.indexOf(item); index >= 0; index = items.indexOf(item, index + 1)) count++;
  return count;
}

/** Prefers items that were meant for one of `slices`. Skips an item that claims another's profile. */
function findCause(
  slices: readonly LinkedSlice[],
  indexes: readonly number[],
  sliced: SlicedList,
): SliceFailure | undefined {
  const { failures, context } = sliced;
  const [intended, others]: [SliceFailure[], SliceFailure[]] = [[], []];
  for (const index of indexes) {
    const failure = findIntendedFailure(index, sliced);
    if (failure === undefined) continue;
    if (slices.includes(failure[0])) intended.push(failure);
    else if (getClaimRank(failure[1], context) === 0) others.push(...(failures?.[index] ?? []));
  }
  const fallbacks = others.filter(([slice]) => slices.includes(slice));
  return findNearest(intended.length > 0 ? intended : fallbacks, context);
}

/** The position of `location` in its resource, from 0 to 1. A missing key is last in its object. */
function computeProgress(location: readonly Step[], root: unknown): number {
  let [value, progress, share] = [root, 0, 1];
  for (const step of location) {
    if (getProperty(value, "resourceType") !== undefined) [progress, share] = [0, 1];
    const keys = isJson(value) ? Object.keys(value) : undefined;
    const count = keys?.length ?? getItems(value).length;
    const index = keys ? keys.indexOf(String(step)) : Number(step);
    share /= count + 1;
    progress += share * (index < 0 ? count : index);
    value = keys ? getProperty(value, String(step)) : getItems(value)[index];
  }
  // An issue of an object as a whole is found after all of its children.
  return progress + share * 0.99;
}

export function formatCountError(min: number, max: number, actual: number): IssueDetails {
  const bounds = { of: "items", min, ...(max < Infinity && { max }), found: actual } as const;
  return { message: describeCount(min, max, actual), bounds };
}

export function formatSliceCount(
  slice: LinkedSlice,
  count: number,
  parent: LinkedSlice | undefined,
  sliced: SlicedList,
): IssueDetails {
  const { name, url, min, max } = slice;
  const others = [...sliced.assigned.keys()].filter((index) => sliced.assigned[index] === parent);
  const explanation = count < min ? explainMismatch([slice], others, sliced) : { message: "" };
  const counted = formatCountError(min, max, count);
  const message = `slice ${name}${url === undefined ? "" : ` (${url})`}: ${counted.message}${explanation.message}`;
  return { ...counted, ...explanation, message };
}

/** For an item that matches no slice of a closed slicing. */
export function formatUnslicedItem(
  slices: readonly LinkedSlice[],
  index: number,
  sliced: SlicedList,
): IssueDetails {
  const names = slices.map(({ name }) => name);
  const expected = slices.length > 0 ? formatOneOf(names, "slice") : "no item";
  const { message, cause } = explainMismatch(slices, [index], sliced);
  return { message: `expected ${expected}, found an item that fits none${message}`, cause };
}

/** For an item of an open slicing that has the type of a slice, and fails its profile. */
export function formatUnmatchedItem(index: number, sliced: SlicedList): IssueDetails {
  const [slice, cause] = findIntendedFailure(index, sliced) ?? [undefined, false];
  const message = `the item has the type of the slice ${slice?.name}, but is not in it: it ${describeFailure(cause)}`;
  return { message, cause };
}

const MAX_EXPLAINED_ITEMS = 50;

/** Explains why the nearest item of `indexes` is not in the nearest of `slices`. */
function explainMismatch(
  slices: readonly LinkedSlice[],
  indexes: readonly number[],
  sliced: SlicedList,
): IssueDetails {
  const [only] = slices.length === 1 ? slices : [];
  const tests = only?.when?.map((test) => test.describe?.()).join(" and ");
  const conditions = tests ? `; its items have ${tests}` : "";
  // An item that fails only a slice's profile was intended for that slice: that failure is the cause.
  const intended = findCause(slices, indexes, sliced);
  const failure = intended ?? findNearest(collectFailures(slices, indexes, sliced), sliced.context);
  if (failure) {
    const message = `${conditions}; the nearest${only ? " item" : `, ${failure[0].name},`} ${describeFailure(failure[1])}`;
    return { message, cause: intended?.[1] };
  }
  const url = indexes.length === 1 && getProperty(sliced.items[indexes[0] ?? 0], "url");
  if (!url) return { message: conditions };
  const sliceUrls = slices.map((slice) => slice.url);
  return { message: `${conditions}; the url found is ${describeValue(url, sliceUrls)}` };
}

/** Checks the items at `indexes` against all rules of `slices`, not only the discriminators. */
function collectFailures(
  slices: readonly LinkedSlice[],
  indexes: readonly number[],
  { property, items, primitiveExtensions, context }: SlicedList,
): [LinkedSlice, ConformanceResult][] {
  const { slot } = property;
  const failures: [LinkedSlice, ConformanceResult][] = [];
  for (const index of context.isCollecting ? indexes.slice(0, MAX_EXPLAINED_ITEMS) : []) {
    for (const slice of slices) {
      if (slice.url !== undefined) continue;
      const node = linkNode(slot, slice.layer.listForKey(slot.key), false);
      const path = [...context.path, ...getItemSteps(property, index)];
      const walker = (context as Walker).createFork(path);
      const primitiveExtension = findObject(primitiveExtensions, index);
      const result = testNode(items[index] ?? undefined, primitiveExtension, node, walker);
      if (result !== true) failures.push([slice, result]);
    }
  }
  return failures;
}
