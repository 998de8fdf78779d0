import {
  countFractionDigits,
  iterateSourceTexts,
  UNKNOWN_SOURCE_TEXT,
} from "../support/decimals.ts";
import { Interruption } from "../support/interruptions.ts";
import { isJson } from "../support/json.ts";
import { getSourceText } from "../support/source-text.ts";
import type { Environment } from "../tables/environment.ts";
import { getPrecision } from "./arithmetic.ts";
import { toText } from "./conversions.ts";
import { assertSingleton, getSingleValue, wrap, type Items } from "./items.ts";

/** The candidate source text that is being tried for a number whose source text is unknown. */
interface Assumption {
  readonly value: number;
  readonly iterateCandidates: typeof iterateSourceTexts;
  /** Undefined for the first candidate, which is the text of `JSON.stringify`. */
  text?: string | undefined;
  remaining?: Generator<string, undefined>;
}

/** The state of the current invariant. `assumptions` is in the order of the reads. */
let activeSearch:
  | { readonly assumptions: Assumption[]; readonly isSingleNumber: boolean; readCount: number }
  | undefined;

/** After this many evaluations, the result is indeterminate. */
const MAX_EVALUATIONS = 1000;

/** Runs `test`. A failure is indeterminate if `test` passes with another source text. */
export function testSourceTexts(
  env: Environment,
  test: () => boolean,
  isSingleNumber = false,
): boolean {
  if (env.isOutgoing) return test();
  const parentSearch = activeSearch;
  const search = (activeSearch = { assumptions: [], isSingleNumber, readCount: 0 });
  try {
    for (let count = 0; count < MAX_EVALUATIONS; count++) {
      search.readCount = 0;
      if (tryTest(test, search.assumptions)) {
        if (count === 0) return true;
        break;
      }
      if (!advanceSearch(search.assumptions)) return false;
    }
    env.markIndeterminate(UNKNOWN_SOURCE_TEXT);
    return false;
  } finally {
    activeSearch = parentSearch;
  }
}

/** For an invariant on a single number: every read returns the same source text. */
export function testSingleSourceText(env: Environment, test: () => boolean): boolean {
  return testSourceTexts(env, test, true);
}

/** An assumed source text may cause an evaluation error. */
function tryTest(test: () => boolean, assumptions: readonly Assumption[]): boolean {
  try {
    return test();
  } catch (error) {
    if (error instanceof Interruption || assumptions.length === 0) throw error;
    return false;
  }
}

function advanceSearch(assumptions: Assumption[]): boolean {
  for (let last = assumptions.pop(); last; last = assumptions.pop()) {
    if (last.remaining === undefined) (last.remaining = last.iterateCandidates(last.value)).next();
    last.text = last.remaining.next().value;
    if (last.text !== undefined) return assumptions.push(last) > 0;
  }
  return false;
}

/** Returns the source text of a single decimal, or of the value of a single quantity. */
function readSourceText(items: Items, iterateCandidates = iterateSourceTexts): string | undefined {
  const [item] = assertSingleton(items);
  const value = isJson(item?.value) ? item.value["value"] : item?.value;
  if (typeof value !== "number" || /Int|integer/.test(item?.type ?? "")) return undefined;
  const sourceText = item?.sourceText ?? getSourceText(item?.value, "value");
  if (sourceText !== undefined || activeSearch === undefined) return sourceText;
  const [first] = activeSearch.assumptions;
  const isRepeatedRead =
    activeSearch.isSingleNumber &&
    activeSearch.readCount > 0 &&
    first?.value === value &&
    first.iterateCandidates === iterateCandidates;
  const assumption = isRepeatedRead
    ? first
    : (activeSearch.assumptions[activeSearch.readCount++] ??= { value, iterateCandidates });
  return assumption.text;
}

export function toSystemDecimal([item]: Items): Items {
  return wrap(item?.value, "System.Decimal", undefined, item?.sourceText);
}

export function formatSourceText(items: Items): string | undefined {
  const sourceText = readSourceText(items);
  const text = toText(items[0]?.value);
  return sourceText === undefined ? text : text?.replace(/^\S+/, sourceText);
}

/** Each trailing zero only narrows the boundaries, so the minimum and maximum scale suffice. */
function* iterateExtremeScales(value: number): Generator<string, undefined> {
  yield String(value);
  yield [...iterateSourceTexts(value)].reduce((a, b) =>
    countFractionDigits(b) > countFractionDigits(a) ? b : a,
  );
}

export function getSourceScale(items: Items): number | undefined {
  const sourceText = readSourceText(items, iterateExtremeScales);
  return sourceText === undefined ? undefined : countFractionDigits(sourceText);
}

export function getSourcePrecision(items: Items): number {
  const value = getSingleValue(items);
  const sourceText = isJson(value) ? undefined : readSourceText(items);
  return sourceText === undefined ? getPrecision(value) : countFractionDigits(sourceText);
}
