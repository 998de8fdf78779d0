import { createRequire } from "node:module";
import type * as Jsonc from "jsonc-parser";
import { annotateJson, findClosingQuote, getPosition, TextError } from "../../runtime/tooling.ts";
import { decodeText } from "./decode.ts";
import { isObject, type MutableJson } from "./json-object.ts";
import { defaultReadLimits } from "./read-limits.ts";

/** Text up to this length takes little memory at any depth, so its depth is checked after parsing. */
const MAX_UNCHECKED_LENGTH = 500_000;

/** Throws a `TextError` with line and column. */
export function parseJson(text: string, maxDepth: number = defaultReadLimits.depth): unknown {
  const value = parseOrExplain(text, maxDepth);
  if (exceedsDepth(value, maxDepth)) checkDepth(text, maxDepth);
  return value;
}

/** Like `parseJson`, but records the source text of numbers and any duplicate keys. */
export function parseInstance(text: string, maxDepth: number): unknown {
  const value = parseOrExplain(text, maxDepth);
  if (annotateJson(value, text) > maxDepth) checkDepth(text, maxDepth);
  return value;
}

function parseOrExplain(text: string, maxDepth: number): unknown {
  if (text.length > MAX_UNCHECKED_LENGTH) checkDepth(text, maxDepth);
  try {
    return JSON.parse(text);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    checkDepth(text, maxDepth);
    throwSyntaxError(text);
    throw new TextError("the text is not valid JSON");
  }
}

export function parseObject(bytes: Uint8Array): MutableJson | undefined {
  try {
    const json = parseJson(decodeText(bytes));
    return isObject(json) ? json : undefined;
  } catch (error) {
    if (error instanceof TextError) return undefined;
    throw error;
  }
}

function exceedsDepth(value: unknown, maxDepth: number): boolean {
  if (typeof value !== "object" || value === null) return false;
  if (maxDepth < 1) return true;
  if (Array.isArray(value)) {
    for (const item of value) if (exceedsDepth(item, maxDepth - 1)) return true;
    return false;
  }
  for (const key in value) {
    const member = (value as MutableJson)[key];
    if (typeof member === "object" && exceedsDepth(member, maxDepth - 1)) return true;
  }
  return false;
}

function checkDepth(text: string, maxDepth: number): void {
  let depth = 0;
  for (let offset = 0; offset < text.length; offset += 1) {
    const character = text[offset];
    if (character === '"') offset = findClosingQuote(text, offset);
    else if (character === "}" || character === "]") depth -= 1;
    else if (character === "{" || character === "[") depth += 1;
    if (depth > maxDepth) {
      const reason = `the JSON nests deeper than the limit of ${maxDepth} levels`;
      throw new TextError(reason, getPosition(text, offset));
    }
  }
}

const STRING_ERRORS: Readonly<Record<string, string>> = {
  UnexpectedEndOfString: "this string is not closed on its line",
  InvalidEscapeCharacter: "invalid escape; write a backslash as \\\\",
  InvalidUnicode: "invalid escape; \\u takes four hexadecimal digits",
  InvalidCharacter: "this string contains a control character that is not escaped",
};

const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})?/g;

function throwSyntaxError(text: string): void {
  // Loaded on first use, as most runs have no syntax error.
  const jsonc = createRequire(import.meta.url)("jsonc-parser") as typeof Jsonc;
  const name = "a property name in double quotes";
  const closers: string[] = [];
  let expected = "a value";
  const open = (closer: string): void => {
    closers.push(closer);
    expected = closer === "}" ? name : "a value";
  };
  const endValue = (): void =>
    void (expected = closers.length > 0 ? `"," or "${closers.at(-1)}"` : "the end of the text");
  const close = (offset: number): void => {
    // The parser also closes what is still open at the end of the text.
    if (offset < text.length && closers.pop()) endValue();
  };
  const visitor: Jsonc.JSONVisitor = {
    onObjectBegin: () => open("}"),
    onArrayBegin: () => open("]"),
    onObjectEnd: close,
    onArrayEnd: close,
    onObjectProperty: () => void (expected = '":"'),
    onSeparator: (sign) => void (expected = sign + closers.at(-1) === ",}" ? name : "a value"),
    onLiteralValue: endValue,
    onError(code, offset, length) {
      const reason =
        STRING_ERRORS[jsonc.printParseErrorCode(code)] ??
        describeSyntaxError(text, offset, expected);
      // The parser points at the start of a string, which may be a whole narrative.
      const isEscape = reason.startsWith("invalid escape");
      const escapes = isEscape ? [...text.slice(offset, offset + length).matchAll(ESCAPE)] : [];
      const escapeOffset = escapes.find(([escape]) => escape === "\\")?.index ?? 0;
      throw new TextError(reason, getPosition(text, offset + escapeOffset));
    },
  };
  jsonc.visit(text, visitor, { disallowComments: true });
}

function describeSyntaxError(text: string, offset: number, expected: string): string {
  const [before, character] = [text.slice(0, offset).trimEnd(), text.charAt(offset)];
  if (character === "" && before === "") return "the text is empty";
  if (/[}\]]/.test(character) && before.endsWith(","))
    return `JSON allows no comma before "${character}"`;
  if (/^\/[/*]/.test(text.slice(offset, offset + 2))) return "JSON allows no comments";
  return `expected ${expected}, found ${character === "" ? "the end of the text" : formatCharacter(character)}`;
}

function formatCharacter(character: string): string {
  if (character === '"') return "a double quote";
  if (/^[!-~]$/.test(character)) return `"${character}"`;
  return `U+${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}`;
}
