import type * as runtime from "../runtime/internal.ts";
import { INTERNAL_RUNTIME } from "./entry-points.ts";

/** A reference to an export. Printing it adds the import. */
export interface Ref {
  /** A path relative to the output directory, without extension, or a package specifier. */
  readonly module: string;
  readonly name: string;
  readonly isType?: boolean;
}

export type CodeFragment = string | Ref;

/** Source code. It is not a string, so that text from a definition cannot be injected as code. */
export class Code {
  readonly fragments: readonly CodeFragment[];

  constructor(fragments: readonly CodeFragment[]) {
    this.fragments = fragments;
  }
}

/** Builds code. An interpolated string, number or boolean becomes a literal. */
export function js(
  source: TemplateStringsArray,
  ...values: readonly (Code | Ref | string | number | boolean)[]
): Code {
  const fragments: CodeFragment[] = [];
  for (let index = 0; index < source.length; index++) {
    const text = source[index];
    const value = values[index];
    if (text) fragments.push(text);
    if (value instanceof Code) appendCode(fragments, value);
    else if (typeof value === "object") fragments.push(value);
    else if (value !== undefined) fragments.push(formatLiteral(value));
  }
  return new Code(fragments);
}

export function join(parts: readonly Code[], separator = ", "): Code {
  const fragments: CodeFragment[] = [];
  parts.forEach((part, index) => {
    if (index > 0) fragments.push(separator);
    appendCode(fragments, part);
  });
  return new Code(fragments);
}

function appendCode(fragments: CodeFragment[], code: Code): void {
  code.fragments.forEach((fragment) => fragments.push(fragment));
}

export function printArray(items: readonly Code[]): Code {
  return js`[${join(items)}]`;
}

export function printLiteral(value: unknown): Code {
  return new Code([formatLiteral(value)]);
}

/** Prints a template literal with the value of `prefix`, followed by `text`. */
export function printTemplate(prefix: Code, text: string): Code {
  const escaped = formatLiteral(text)
    .slice(1, -1)
    .replace(/\\.|`|\$\{/g, (match) => (match === '\\"' ? '"' : match.replace(/^[`$]/, "\\$&")));
  return new Code(["`${", ...prefix.fragments, `}${escaped}\``]);
}

function formatLiteral(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(formatLiteral).join(", ")}]`;
  if (typeof value === "object" && value !== null) {
    const members = Object.entries(value).map(
      ([key, item]) => `${formatKey(key)}: ${formatLiteral(item)}`,
    );
    return `{ ${members.join(", ")} }`;
  }
  return typeof value === "string" ? escapeInvisible(JSON.stringify(value)) : String(value);
}

// Control characters, line separators and bidirectional marks can hide code from a reviewer.
const INVISIBLE = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu;

function escapeInvisible(text: string): string {
  return text.replace(INVISIBLE, (match) => `\\u{${(match.codePointAt(0) ?? 0).toString(16)}}`);
}

export function isIdentifierName(text: string): boolean {
  return /^[A-Za-z_$][\w$]*$/.test(text);
}

export function printIdentifier(name: string): Code {
  if (!isIdentifierName(name)) throw new Error(`Invalid identifier ${JSON.stringify(name)}`);
  return new Code([name]);
}

export function printPropertyKey(key: string): Code {
  return new Code([formatKey(key)]);
}

function formatKey(key: string): string {
  // Unless it is computed, this key sets the prototype.
  if (key === "__proto__") return '["__proto__"]';
  return isIdentifierName(key) ? key : formatLiteral(key);
}

/** Escapes `text` for a single line of a line or block comment. */
export function escapeComment(text: string): string {
  return text
    .replace(/\s{2,}|[^\S ]/g, " ")
    .replace(INVISIBLE, "")
    .replaceAll("*/", "*\\/")
    .replace(/[@#](?=ts-|__|\s*sourceMappingURL)/g, "$&\\")
    .trim();
}

export function printDocComment(text: string): Code {
  return new Code([`/** ${escapeComment(text)} */\n`]);
}

export type RuntimeExport = keyof typeof runtime;

export function getRuntimeRef(name: RuntimeExport): Ref {
  return { module: INTERNAL_RUNTIME, name };
}

export function getRuntimeType(name: string): Ref {
  return { module: INTERNAL_RUNTIME, name, isType: true };
}
