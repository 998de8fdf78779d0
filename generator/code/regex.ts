import { translateJavaRegex, type RegexMode } from "../runtime/tooling.ts";
import { selectEngine } from "./backtracking.ts";
import { Code, js } from "./code.ts";
import { LINEAR_REGEX } from "./entry-points.ts";

export type { RegexMode };

/** Returns undefined if JavaScript has no equivalent of `javaSource`. */
export function translateRegex(javaSource: string, mode: RegexMode): Code | undefined {
  const translated = translateJavaRegex(javaSource, mode);
  if (translated === undefined) return undefined;
  const { source, flags } = translated;
  // TypeScript rejects a named group in a regex literal for the target ES2017.
  if (/\(\?<[^=!]/.test(source)) return js`new RegExp(${source}, ${flags})`;
  return new Code([`/${removeUselessEscapes(source)}/${flags}`]);
}

/** Uses RE2 if backtracking is unbounded. A string result is the reason for an unchecked rule. */
export function compileGuideRegex(javaSource: string, mode: RegexMode): Code | string {
  const translated = translateJavaRegex(javaSource, mode);
  const code = translateRegex(javaSource, mode);
  if (!translated || !code) return "JavaScript cannot express it";
  const engine = selectEngine(new RegExp(translated.source, translated.flags));
  if (engine === "none") return "it may backtrack without bound, and cannot run in linear time";
  return engine === "native"
    ? code
    : js`${{ module: LINEAR_REGEX, name: "compileLinearRegex" }}(${code})`;
}

/** For ESLint's `no-useless-escape`. In a character class, `-` and `^` depend on their offset. */
function removeUselessEscapes(source: string): string {
  return source.replace(/\\.|\[((?:\\.|[^\]\\])*)]/gs, (match, members?: string) => {
    if (members === undefined) return match;
    const unescaped = members.replace(/\\(.)/gs, (escape, character: string, offset: number) => {
      const isAtEdge = offset === 0 || offset + escape.length === members.length;
      const isUseless =
        "[/".includes(character) ||
        (character === "-" && isAtEdge) ||
        (character === "^" && offset > 0);
      return isUseless ? character : escape;
    });
    return `[${unescaped}]`;
  });
}
