// The only runtime module that imports re2js.

import { RE2JS, RE2JSException } from "re2js";
import { translateJavaRegex, type RegexMode } from "./java-regex.ts";
import type { LinearRegex } from "./regex.ts";

const MAX_CACHE_SIZE = 1000;

let cache: Map<string, LinearRegex> | undefined;

/** Throws a `SyntaxError` if `regex` has a lookahead or a backreference, which RE2 lacks. */
export function compileLinearRegex(regex: RegExp): LinearRegex {
  const literal = String(regex);
  if (!cache || cache.size >= MAX_CACHE_SIZE) cache = new Map();
  let linear = cache.get(literal);
  if (!linear) {
    const engine = compileRe2(regex);
    linear = {
      source: regex.source,
      test: (text) => engine.test(text),
      replaceAll: (text, template) => engine.matcher(text).replaceAll(template),
      toString: () => literal,
    };
    cache.set(literal, linear);
  }
  return linear;
}

/** For a `javaSource` that is computed at run time. If RE2 cannot run it, this throws a `SyntaxError`. */
export function compileJavaRegex(javaSource: string, mode: RegexMode): LinearRegex {
  const translated = translateJavaRegex(javaSource, mode);
  if (!translated) throw new SyntaxError("The regular expression cannot be translated");
  return compileLinearRegex(new RegExp(translated.source, translated.flags));
}

function compileRe2(regex: RegExp): RE2JS {
  try {
    // `translateJavaRegex` writes the bounds of the text as lookarounds.
    const source = RE2JS.translateRegExp(regex)
      .replaceAll(String.raw`(?<![\x00-\x{10FFFF}])`, String.raw`\A`)
      .replaceAll(String.raw`(?![\x00-\x{10FFFF}])`, String.raw`\z`)
      .replace(/(\\[pP]\{)(?:Script|sc|General_Category|gc)=/g, "$1");
    return RE2JS.compile(source, /\(\?<[=!]/.test(source) ? RE2JS.LOOKBEHINDS : 0);
  } catch (error) {
    if (!(error instanceof RE2JSException)) throw error;
    throw new SyntaxError("The regular expression cannot run in linear time", { cause: error });
  }
}
