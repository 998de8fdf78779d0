import { InvalidExpression } from "./syntax.ts";

export interface Token {
  /** A `name` may be a keyword; a `delimited` name, in backticks, never is. */
  readonly kind: "name" | "delimited" | "string" | "number" | "temporal" | "symbol" | "end";
  /** Without quotes and escapes. */
  readonly text: string;
  readonly offset: number;
}

const TIME = String.raw`\d\d(?::\d\d(?::\d\d(?:\.\d+)?)?)?`;
const DATE_TIME = String.raw`\d{4}(?:-\d\d(?:-\d\d)?)?(?:T(?:${TIME}(?:Z|[+-]\d\d:\d\d)?)?)?`;

const PATTERNS: readonly (readonly [Token["kind"] | "space", RegExp])[] = [
  ["space", /\s+|\/\/.*|\/\*[^]*?\*\//y],
  ["name", /\$?[A-Za-z_]\w*/y],
  ["string", /'(?:[^'\\]|\\[^])*'|"(?:[^"\\]|\\[^])*"/y],
  ["delimited", /`(?:[^`\\]|\\[^])*`/y],
  ["number", /\d+(?:\.\d+|L\b)?/y],
  ["temporal", new RegExp(`@(?:T${TIME}|${DATE_TIME})`, "y")],
  ["symbol", /[<>!]=|!~|\/(?!\*)|[-+*&|<>=~.,%()[\]{}]/y],
];

export function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  for (let offset = 0; offset < source.length;) {
    const [kind, text] = matchToken(source, offset);
    if (kind !== "space") {
      const isQuoted = kind === "string" || kind === "delimited";
      tokens.push({ kind, text: isQuoted ? unquote(text) : text, offset });
    }
    offset += text.length;
  }
  return tokens;
}

function matchToken(source: string, offset: number): [Token["kind"] | "space", string] {
  for (const [kind, pattern] of PATTERNS) {
    pattern.lastIndex = offset;
    const match = pattern.exec(source);
    if (match) return [kind, match[0]];
  }
  throw createSyntaxError(source.charAt(offset), offset);
}

export function createSyntaxError(text: string, offset: number): InvalidExpression {
  const found = text === "" ? "end" : JSON.stringify(text.slice(0, 20));
  return new InvalidExpression(`it does not parse: unexpected ${found} at position ${offset + 1}`);
}

const ESCAPES: Readonly<Record<string, string>> = { f: "\f", n: "\n", r: "\r", t: "\t" };

function unquote(quoted: string): string {
  return quoted.slice(1, -1).replace(/\\(u[\da-fA-F]{4}|[^])/g, (match, escape: string) => {
    if (escape.length > 1) return String.fromCharCode(parseInt(escape.slice(1), 16));
    // Any other escape, such as `\d`, is kept: it is meant for a regular expression.
    return ESCAPES[escape] ?? ("'\"`\\/".includes(escape) ? escape : match);
  });
}
