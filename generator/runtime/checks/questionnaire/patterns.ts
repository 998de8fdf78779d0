// A regex from the sender of a response could backtrack for hours, so it runs only if its
// worst-case cost is bounded.

import { translateJavaRegex } from "../../support/java-regex.ts";
import { countPaths } from "../../support/regex-paths.ts";
import type { Context } from "../../tables/context.ts";
import { getExtensionValues, type FormItem } from "./items.ts";

export interface AnswerRegex {
  readonly source: string;
  /** Undefined if JavaScript cannot express it. */
  readonly regex: RegExp | undefined;
  /** Deducts the worst-case cost for `text` from the budget. Returns false if it exceeds that. */
  readonly consumeBudget: (text: string, context: Context) => boolean;
}

const MAX_SOURCE_LENGTH = 5000;

/** The maximum cost of all regexes in one call, in steps. */
const BUDGET = 20_000_000;

/** A regex with at most this many paths counts as linear. */
const MAX_LINEAR_PATHS = 16;

const createBudget = (): { remaining: number } => ({ remaining: BUDGET });

/** Returns false if `item` has no regex. */
export function compileRegex(item: FormItem): AnswerRegex | false {
  const [source] = getExtensionValues(item, "regex");
  if (typeof source !== "string") return false;
  const translated =
    source.length <= MAX_SOURCE_LENGTH ? translateJavaRegex(source, "whole") : undefined;
  return {
    source,
    regex: translated && new RegExp(translated.source, translated.flags),
    consumeBudget({ length }, context) {
      const paths = countPaths(translated?.source ?? "", length);
      const cost = paths <= MAX_LINEAR_PATHS ? 0 : paths * length;
      const budget = context.memoize(context.release, createBudget);
      if (!(cost <= budget.remaining)) return false;
      budget.remaining -= cost;
      return true;
    },
  };
}
