import { linkProfile, type LinkedProfile } from "../link/profiles.ts";
import { isDefault, type SliceTest } from "../link/slicings.ts";
import { Report } from "../report/report.ts";
import { linkOnce } from "../support/caches.ts";
import { CallerError, MaxDepthError } from "../support/interruptions.ts";
import { getItems, getMember, getProperty, type Json } from "../support/json.ts";
import type { Step } from "../support/scope.ts";
import type { ConformanceResult } from "../tables/context.ts";
import { ValidationError, type Issue, type Options } from "../tables/issues.ts";
import type { DefinitionSource, InvariantTexts, Rules } from "../tables/tables.ts";
import { ValidationRun } from "../walk/run.ts";
import { findObject, matchesSlice } from "../walk/slicing.ts";
import { Walker } from "../walk/walker.ts";

export interface SliceCandidate {
  readonly name: string;
  readonly reason?: string | undefined;
  /** Set instead of `reason` if the item has the slice's type but violates its profile. */
  readonly failure?: Issue | undefined;
}

export interface ItemSliceMatch {
  readonly name?: string | undefined;
  readonly candidates?: readonly SliceCandidate[];
}

/** If the item contains a value of the wrong JSON type, returns a proxy that throws on reading it. */
export type FindMalformed = (index: number) => unknown;

const NO_TEXTS: InvariantTexts = () => ({});

/** `route` is the path of a sliced element in `profile`, such as `["section", ":card", "entry"]`. */
export type SlicingPath = readonly [profile: DefinitionSource, ...route: string[]];

/** `parentSteps`, such as `":phone"`, lead from the element to a slice that is sliced again. */
export function linkSliceTests(path: SlicingPath, ...parentSteps: string[]): readonly SliceTest[] {
  return linkOnce(path, parentSteps.join(), () => {
    const [profile, ...route] = path;
    return listSliceTests(linkProfile(profile), [...route, ...parentSteps]);
  });
}

/** Matches each item of the array at `location` in `root` to one of `slices`, as the guard does. */
export function matchItemSlices(
  profile: DefinitionSource,
  slices: readonly SliceTest[],
  root: Json,
  location: readonly Step[],
  options: Options = {},
  findMalformed?: FindMalformed,
): ItemSliceMatch[] {
  const parent = location.slice(0, -1).reduce<unknown>(getMember, root);
  const key = location.at(-1);
  const items = getItems(getProperty(parent, `${key}`));
  const primitiveExtensions = getItems(getProperty(parent, `_${key}`));
  const length = Math.max(items.length, primitiveExtensions.length);
  const isByUrl = slices.every(({ url, when }) => url !== undefined && when === undefined);
  // Items share `run`, so that a Bundle is indexed once. An exception discards it.
  let run: ValidationRun | undefined;
  return new Array(length).fill(undefined).map((_, index): ItemSliceMatch => {
    const url = isByUrl ? getProperty(items[index], "url") : undefined;
    if (typeof url === "string") return { name: slices.find((slice) => slice.url === url)?.name };
    try {
      run ??= new ValidationRun(linkProfile(profile), root, options, new Report(NO_TEXTS));
      const context = new Walker(run, run.root, false, [...location, index]);
      context.primitiveExtension = findObject(primitiveExtensions, index);
      return matchItem(slices, items[index] ?? undefined, index, context, findMalformed?.(index));
    } catch (error) {
      run = undefined;
      if (!(error instanceof MaxDepthError))
        throw error instanceof CallerError ? error.thrown : error;
      return { candidates: slices.map(({ name }) => ({ name, reason: "it nests too deeply" })) };
    }
  });
}

export function listSliceTests(linked: LinkedProfile, route: readonly string[]): SliceTest[] {
  const tables = route.reduce(followStep, linked.rules ? [linked.rules] : []);
  const byName = new Map(tables.flatMap(({ slices = {} }) => Object.entries(slices)).reverse());
  return [...byName].reverse().map(([name, { url, when }]): SliceTest => ({ name, url, when }));
}

function matchItem(
  slices: readonly SliceTest[],
  item: unknown,
  index: number,
  context: Walker,
  malformed: unknown,
): ItemSliceMatch {
  const candidates: SliceCandidate[] = [];
  for (const slice of slices) {
    const { name } = slice;
    context.failure = undefined;
    if (matchesSlice(slice, item, index, context)) {
      if (context.indeterminateReason === undefined) return { name };
      candidates.push({ name, reason: context.indeterminateReason });
    } else if (isMemberFailure(context.failure)) {
      candidates.push({ name, failure: context.failure });
    } else if (malformed && readsMalformed(slice, malformed, index, context)) {
      candidates.push({ name, reason: "its discriminator has the wrong JSON type" });
    }
  }
  const isUndecided = candidates.some(({ reason }) => reason);
  return { name: isUndecided ? undefined : slices.find(isDefault)?.name, candidates };
}

/** False if `failure` is a mismatch in a fixed `code`, `system`, `type` or `url`. */
function isMemberFailure(failure: ConformanceResult | undefined): failure is Issue {
  if (typeof failure !== "object") return false;
  const { kind, element, location } = failure;
  const isIdentifying =
    /^\w+\.(?:code|system|type|url)\b/.test(element) && !location.includes("contained");
  return !(isIdentifying && (kind === "fixed" || kind === "pattern"));
}

function readsMalformed(slice: SliceTest, item: unknown, index: number, context: Walker): boolean {
  try {
    matchesSlice(slice, item, index, context.createFork([...context.path]));
    return false;
  } catch (error) {
    if (error instanceof ValidationError) return true;
    throw error;
  }
}

/** Returns the tables that apply after `step`, the most specific first. */
function followStep(tables: readonly Rules[], step: string): Rules[] {
  const next = tables.flatMap((table): Rules[] => {
    if (step.startsWith(":")) {
      const slice = table.slices?.[step.slice(1)];
      return [...(slice ? [slice] : []), { ...table, slices: {} }];
    }
    return [table.elements?.[step] ?? []]
      .flat()
      .flatMap((rules) => [rules, ...Object.values(rules.variants ?? {})]);
  });
  return next.flatMap((table) => {
    const [profile] = table.profiles?.length === 1 ? table.profiles : [];
    return [table, (typeof profile === "function" && linkProfile(profile).rules) || []].flat();
  });
}
