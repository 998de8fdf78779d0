export type RegexMode = "whole" | "search" | "contains";

/**
 * Returns undefined if `javaSource` is malformed or uses a feature that JavaScript lacks. In
 * FHIRPath's modes, `search` and `contains`, a dot also matches line terminators. `contains`
 * preserves only whether there is a match, not the matched text.
 */
export function translateJavaRegex(
  javaSource: string,
  mode: RegexMode,
): { source: string; flags: string } | undefined {
  const [prefix = ""] = /^(?:\(\?[imsu]+\))+/.exec(javaSource) ?? [];
  const options = prefix + (mode === "whole" ? "" : "s");
  try {
    // The result is printed into the output, which may be compiled for ES2017, without the flag `s`.
    const wildcard = options.includes("s") ? "[^]" : ".";
    const body = translateSequence(tokenizeRegex(javaSource.slice(prefix.length)), wildcard);
    // Checks `body` unanchored: `a)(b` would become well-formed inside the anchoring group.
    new RegExp(body, "u");
    const flags = `${options.includes("i") ? "i" : ""}${options.includes("m") ? "m" : ""}u`;
    const [start, end] = flags.includes("m") ? [TEXT_START, TEXT_END] : ["^", "$"];
    const searchBody = mode === "contains" ? trimLeadingRepeat(body) : body;
    const source = mode === "whole" ? `${start}(?:${body})${end}` : searchBody || "(?:)";
    return { source, flags };
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

const LEADING_REPEAT = /^(\[(?:\\.|[^\]\\])*]|\\[dDwW]|[\w.])(?:(\+)|\*|\{(\d+),})\??/;

/**
 * A text contains `[0-9]+x` if it contains `[0-9]x`. The first takes quadratic time on a long run
 * of digits, since the search rescans the run from each offset.
 */
function trimLeadingRepeat(source: string): string {
  return source.replace(LEADING_REPEAT, (_run, atom: string, plus?: string, min?: string) =>
    plus ? atom : min ? `${atom}{${min}}` : "",
  );
}

const TEXT_START = "(?<![^])";
const TEXT_END = "(?![^])";

const TOKEN =
  /\\Q[^]*?(?:\\E|$)|\\[pP](?:\{[^}]*\}|[^])|\\x\{[\da-fA-F]+\}|\\x[\da-fA-F]{2}|\\u[\da-fA-F]{4}|\\0[0-3]?[0-7]{1,2}|\\c[^]|\\k<\w+>|\\[^]|[^]/gu;

/** Returns single characters and escapes, with `\Q...\E` expanded. */
function tokenizeRegex(source: string): string[] {
  return (source.match(TOKEN) ?? []).flatMap((token) =>
    token.startsWith("\\Q")
      ? [...token.slice(2).replace(/\\E$/, "")].map((char) =>
          /\w/.test(char) ? char : `\\${char}`,
        )
      : [token],
  );
}

const ASSERTIONS: ReadonlyMap<string, string> = new Map([
  ["\\A", TEXT_START],
  ["\\z", TEXT_END],
  ["\\Z", `(?=\\r?\\n?${TEXT_END})`],
  ["\\b", "\\b"],
  ["\\B", "\\B"],
  ["\\R", "(?:\\r\\n|[\\n-\\r\\x85\\u2028\\u2029])"],
]);

function translateSequence(tokens: string[], wildcard: string): string {
  let result = "";
  for (let token = tokens.shift(); token !== undefined; token = tokens.shift()) {
    if (token === "[") result += translateClass(tokens);
    else if (token === ".") result += wildcard;
    else if (token === "{") result += `{${tokens.splice(0, tokens.indexOf("}") + 1).join("")}`;
    else if (token === "(" && tokens[0] === "?" && !/^[:=!<]$/.test(tokens[1] ?? "")) {
      throw new SyntaxError(`The group (?${tokens[1] ?? ""} has no JavaScript equivalent`);
    } else if (/^(?:[\^$|?*+()]|\\[1-9]|\\k<\w+>)$/.test(token)) result += token;
    else result += ASSERTIONS.get(token) ?? translateAtom(token);
  }
  return result;
}

function translateAtom(token: string): string {
  const members = findClassMembers(token);
  if (members === undefined) return escapeCharacter(parseCharacter(token), /[\^$\\.*+?()[\]{}|/]/);
  return /^\\(?:[dDwW]|[pP]\{[^}]*\})$/.test(members) ? members : `[${members}]`;
}

/** Consumes the `tokens` after a `[`, through the matching `]`. */
function translateClass(tokens: string[]): string {
  const isNegated = tokens[0] === "^" && tokens.shift() !== undefined;
  const operands: string[] = [];
  let members = "";
  let nested: string[] = [];
  const formatUnion = (): string => {
    const parts = members === "" ? nested : [`[${members}]`, ...nested];
    return parts.length === 1 ? parts.join("") : `(?:${parts.join("|")})`;
  };
  for (let isFirst = true; ; isFirst = false) {
    const token = tokens.shift();
    if (token === undefined) throw new SyntaxError(`Unterminated character class [${members}`);
    if (token === "]" && !isFirst) break;
    if (token === "[") nested.push(translateClass(tokens));
    else if (token === "&" && tokens[0] === "&") {
      tokens.shift();
      operands.push(`(?=${formatUnion()})`);
      [members, nested] = ["", []];
    } else members += findClassMembers(token) ?? translateRange(token, tokens);
  }
  if (operands.length === 0 && nested.length === 0) return `[${isNegated ? "^" : ""}${members}]`;
  const set = operands.join("") + formatUnion();
  return isNegated ? `(?:(?!${set})[^])` : `(?:${set})`;
}

function translateRange(first: string, tokens: string[]): string {
  const [dash, last = "]"] = tokens;
  const isRange = dash === "-" && last !== "]" && last !== "[";
  if (isRange) tokens.splice(0, 2);
  return (isRange ? [first, last] : [first])
    .map((token) => escapeCharacter(parseCharacter(token), /[\^\\[\]/-]/))
    .join("-");
}

// Java's predefined classes are ASCII, where JavaScript's `\s` is not.
const SPACE = " \\t-\\r";
const CLASSES: ReadonlyMap<string, string> = new Map([
  ["\\s", SPACE],
  ["\\S", "\\S\\x80-\\uffff"],
  ["\\h", "\\t\\p{Zs}\\u180e"],
  ["\\v", "\\n-\\r\\x85\\u2028\\u2029"],
  ["\\p{Space}", SPACE],
  ["\\p{Blank}", " \\t"],
  ["\\p{Lower}", "a-z"],
  ["\\p{Upper}", "A-Z"],
  ["\\p{Alpha}", "a-zA-Z"],
  ["\\p{Digit}", "0-9"],
  ["\\p{Alnum}", "a-zA-Z0-9"],
  ["\\p{XDigit}", "0-9a-fA-F"],
  ["\\p{Punct}", "!-\\/:-@\\[-`{-~"],
  ["\\p{Graph}", "!-~"],
  ["\\p{Print}", " -~"],
  ["\\p{Cntrl}", "\\x00-\\x1f\\x7f"],
  ["\\p{ASCII}", "\\x00-\\x7f"],
]);

/** Expands a predefined class for use inside brackets. Returns undefined for any other `token`. */
function findClassMembers(token: string): string | undefined {
  if (/^\\[dDwW]$/.test(token)) return token;
  const [, sign, name] = /^\\([pP])\{?(?:Is)?([^}]+)\}?$/.exec(token) ?? [];
  if (CLASSES.has(token) || name === undefined) return CLASSES.get(token);
  if (CLASSES.has(`\\p{${name}}`)) throw new SyntaxError(`The class ${token} is not supported`);
  const isProperty = /^(?:[A-Z][a-z]?|Alphabetic|Letter|Lowercase|Uppercase|\w+=\w+)$/.test(name);
  return `\\${sign}{${isProperty ? name : `Script=${name}`}}`;
}

const CONTROLS: Readonly<Record<string, string>> = {
  t: "\t",
  n: "\n",
  r: "\r",
  f: "\f",
  a: "\x07",
  e: "\x1b",
};

function parseCharacter(token: string): string {
  if (!token.startsWith("\\")) return token;
  const rest = token.slice(1);
  if (/^[xu]./.test(rest)) return toCharacter(parseInt(rest.replace(/[xu{}]/g, ""), 16));
  if (/^0./.test(rest)) return toCharacter(parseInt(rest, 8));
  if (/^c./.test(rest)) return toCharacter(rest.charCodeAt(1) ^ 64);
  const character = /^[^a-zA-Z\d]/.test(rest) ? rest : CONTROLS[rest];
  if (character === undefined) throw new SyntaxError(`Unknown escape ${token}`);
  return character;
}

function toCharacter(value: number): string {
  if (value > 0x10ffff) throw new SyntaxError(`Code point ${value} exceeds U+10FFFF`);
  return String.fromCodePoint(value);
}

function escapeCharacter(character: string, special: RegExp): string {
  if (special.test(character)) return `\\${character}`;
  if (character === " " || !/[\p{C}\p{Z}]/u.test(character)) return character;
  const short = ["t", "n", "r"].find((letter) => CONTROLS[letter] === character);
  const hex = (character.codePointAt(0) ?? 0).toString(16);
  return short ? `\\${short}` : hex.length > 4 ? `\\u{${hex}}` : `\\u${hex.padStart(4, "0")}`;
}
