import { createRequire } from "node:module";
import { extname } from "node:path";
import type * as Detector from "redos-detector";
import type * as LinearEngine from "../runtime/support/linear-regex.ts";
import { countPaths } from "../runtime/tooling.ts";

/** `none`: JavaScript's engine is not proved safe, and RE2 lacks a construct. */
export type RegexEngine = "native" | "linear" | "none";

/** `maxSteps` bounds the analysis instead of a timeout, so that the result is deterministic. */
const DETECTOR_LIMITS = { maxSteps: 500, maxScore: 200, timeout: Infinity };

// redos-detector and re2js are loaded on first use.
const require = createRequire(import.meta.url);
const engines = new Map<string, RegexEngine>();

export function loadLinearEngine(): typeof LinearEngine {
  return require(`../runtime/support/linear-regex${extname(import.meta.filename)}`);
}

export function selectEngine(regex: RegExp): RegexEngine {
  return engines.getOrInsertComputed(String(regex), () => {
    if (hasBoundedBacktracking(regex)) return "native";
    try {
      loadLinearEngine().compileLinearRegex(regex);
      return "linear";
    } catch (error) {
      if (error instanceof SyntaxError) return "none";
      throw error;
    }
  });
}

function hasBoundedBacktracking({ source, ignoreCase, multiline }: RegExp): boolean {
  // Most expressions have only bounded repetitions, and need no analysis.
  if (countPaths(source, Infinity) <= DETECTOR_LIMITS.maxScore) return true;
  const { isSafePattern }: typeof Detector = require("redos-detector");
  try {
    const flags = { unicode: true, caseInsensitive: ignoreCase, multiLine: multiline };
    // The detector assumes that a trailing lookaround or word boundary cannot fail. A required
    // character after it makes the detector count the backtracking.
    const pattern = /\(\?<?[=!]|\\[bB]/.test(source) ? `(?:${source})\\0` : source;
    return isSafePattern(pattern, { ...flags, ...DETECTOR_LIMITS }).safe;
  } catch {
    // The detector throws for syntax and combinations of flags that it does not support.
    return false;
  }
}
