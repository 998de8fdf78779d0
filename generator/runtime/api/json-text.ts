import { isDecimalText, setSourceText, type RawJsonSupport } from "../support/decimals.ts";
import { MAX_DEPTH } from "../support/interruptions.ts";
import type { Json } from "../support/json.ts";
import type { Step } from "../support/scope.ts";
import { getSourceText, REPEATED_KEYS, type Annotated } from "../support/source-text.ts";

/**
 * Like `JSON.parse`, but it records the source text of each number and the repeated keys, for the
 * guards and for `JSON.stringify`. Its `SyntaxError` never quotes `text`.
 */
export function parseJson(text: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    // The engine's message quotes `text`, so `error` is not passed as `cause` either.
    const { message } = error as Error;
    const position = /\bat position \d+( \(line \d+ column \d+\))?$/.exec(message)?.[0];
    // eslint-disable-next-line preserve-caught-error
    throw new SyntaxError(`The text is not valid JSON${position ? ` ${position}` : ""}`);
  }
  annotateJson(value, String(text));
  return value;
}

/** Like `JSON.stringify`, but it writes each number's source text even without `JSON.rawJSON`. */
export function stringifyJson(value: unknown, indent?: number): string {
  if ((JSON as RawJsonSupport).rawJSON) return JSON.stringify(value, null, Number(indent ?? 0));
  const sourceTexts: (string | undefined)[] = [];
  function recordNumber(this: unknown, key: string, member: unknown): unknown {
    const original = (this as Json)[key];
    const isBoxed = original instanceof Number && isDecimalText(String(original));
    const text = isBoxed ? String(original) : getSourceText(this, key, member);
    if (text === undefined && !Number.isFinite(member)) return member;
    sourceTexts.push(text);
    return text === undefined ? member : 0;
  }
  const json = JSON.stringify(value, recordNumber, Number(indent ?? 0));
  if (!sourceTexts.some(Boolean)) return json;
  // The numbers occur in `json` in the order of `sourceTexts`.
  let output = "";
  let copiedEnd = 0;
  for (let offset = 0, index = 0; index < sourceTexts.length && offset < json.length; offset++) {
    const charCode = json.charCodeAt(offset);
    if (charCode === QUOTE) offset = findClosingQuote(json, offset);
    else if (startsNumber(charCode)) {
      const end = findNumberEnd(json, offset);
      output += json.slice(copiedEnd, offset) + (sourceTexts[index++] ?? json.slice(offset, end));
      copiedEnd = offset = end;
    }
  }
  return output + json.slice(copiedEnd);
}

const SPACE = 32;
const QUOTE = 34;
const COMMA = 44;
const COLON = 58;
const BACKSLASH = 92;
const OPEN_BRACKET = 91;
const CLOSE_BRACKET = 93;
const OPEN_BRACE = 123;
const CLOSE_BRACE = 125;

interface ContainerFrame {
  /** Under a repeated key, the text may differ from the value that `JSON.parse` kept. */
  readonly container: object | undefined;
  readonly isArray: boolean;
  readonly parent: ContainerFrame | undefined;
  readonly step: Step;
  readonly depth: number;
  index: number;
  /** The index of its first key in the stack of keys. */
  readonly firstKey: number;
}

/** Records source texts and repeated keys on `value`, parsed from `text`. Returns the max depth. */
export function annotateJson(value: unknown, text: string): number {
  return annotateByColons(value, text) ?? annotateByTokens(value, text);
}

/**
 * The fast path, which pairs the keys of `value` with the colons of `text` that follow a quote.
 * Returns undefined, having recorded nothing, unless each such colon is paired, so that no key is
 * repeated. It also declines a number in an array, and a key that JavaScript may have reordered.
 */
function annotateByColons(value: unknown, text: string): number | undefined {
  const numbers: [container: object, key: string, colon: number][] = [];
  let colon = -1;
  let maxDepth = 0;
  const visit = (container: object, depth: number): boolean => {
    if (depth > maxDepth) maxDepth = depth;
    if (depth > MAX_DEPTH) return false;
    if (Array.isArray(container)) {
      for (const item of container as unknown[]) {
        if (typeof item === "number") return false;
        if (typeof item === "object" && item && !visit(item, depth + 1)) return false;
      }
      return true;
    }
    for (const key in container) {
      // Unlike `Object.hasOwn`, V8 removes this call from a `for...in` loop.
      if (!Object.prototype.hasOwnProperty.call(container, key)) continue;
      if (startsNumber(key.charCodeAt(0))) return false;
      colon = findKeyColon(text, colon + 1);
      const member = (container as Json)[key];
      if (typeof member === "number") numbers.push([container, key, colon]);
      else if (typeof member === "object" && member && !visit(member, depth + 1)) return false;
    }
    return true;
  };
  if (typeof value !== "object" || !value || !visit(value, 1)) return undefined;
  if (findKeyColon(text, colon + 1) >= 0) return undefined;
  for (const [container, key, keyColon] of numbers) {
    let start = keyColon + 1;
    while (text.charCodeAt(start) <= SPACE) start++;
    setSourceText(container, key, text.slice(start, findNumberEnd(text, start)));
  }
  return maxDepth;
}

/** Returns the offset of the next colon that follows a quote, even within a string, or -1. */
function findKeyColon(text: string, start: number): number {
  let colon = text.indexOf(":", start);
  for (; colon >= 0; colon = text.indexOf(":", colon + 1)) {
    let previous = colon - 1;
    while (text.charCodeAt(previous) <= SPACE) previous--;
    if (text.charCodeAt(previous) === QUOTE) break;
  }
  return colon;
}

function annotateByTokens(value: unknown, text: string): number {
  // Offsets into `text`, since most keys are never needed as strings.
  const keys: number[] = [];
  let keyCount = 0;
  let lastString = 0;
  let frame: ContainerFrame | undefined;
  let maxDepth = 0;
  const getStep = ({ isArray, index }: ContainerFrame): Step =>
    isArray ? index : readString(text, keys[keyCount - 1] as number);

  for (let offset = 0; offset < text.length; offset++) {
    const charCode = text.charCodeAt(offset);
    if (charCode === QUOTE) offset = findClosingQuote(text, (lastString = offset));
    else if (charCode === COLON) keys[keyCount++] = lastString;
    else if (charCode === OPEN_BRACE || charCode === OPEN_BRACKET) {
      const step = frame ? getStep(frame) : "";
      const child = frame ? getOwnMember(frame.container, step) : value;
      const container = (typeof child === "object" && child) || undefined;
      const depth = (frame?.depth ?? 0) + 1;
      const isArray = charCode === OPEN_BRACKET;
      frame = { container, isArray, parent: frame, step, depth, index: 0, firstKey: keyCount };
      if (depth > maxDepth) maxDepth = depth;
    } else if (frame === undefined) continue;
    else if (charCode === COMMA) frame.index++;
    else if (charCode === CLOSE_BRACE || charCode === CLOSE_BRACKET) {
      const { container, firstKey } = frame;
      const ownCount = keyCount - firstKey;
      if (container && ownCount > 1 && Object.keys(container).length !== ownCount)
        recordRepeatedKeys(frame, keys.slice(firstKey, keyCount), text);
      keyCount = firstKey;
      frame = frame.parent;
    } else if (startsNumber(charCode)) {
      const end = findNumberEnd(text, offset);
      if (frame.container) setSourceText(frame.container, getStep(frame), text.slice(offset, end));
      offset = end - 1;
    }
  }
  return maxDepth;
}

function getOwnMember(container: object | undefined, step: Step): unknown {
  return container && Object.hasOwn(container, step as string)
    ? (container as Json)[step]
    : undefined;
}

function recordRepeatedKeys(frame: ContainerFrame, offsets: readonly number[], text: string): void {
  if (frame.depth > MAX_DEPTH) return;
  const path: Step[] = [];
  let resource = frame;
  while (resource.parent && !getOwnMember(resource.container, "resourceType")) {
    path.push(resource.step);
    resource = resource.parent;
  }
  path.reverse();
  const container = resource.container as Annotated;
  const counts = new Map<string, number>();
  for (const offset of offsets) {
    const key = readString(text, offset);
    counts.set(key, (counts.get(key) ?? 0) + 1);
    if (counts.get(key) !== 2) continue;
    if (!container[REPEATED_KEYS]) Object.defineProperty(container, REPEATED_KEYS, { value: [] });
    container[REPEATED_KEYS]?.push([...path, key]);
  }
}

function readString(text: string, start: number): string {
  const content = text.slice(start + 1, findClosingQuote(text, start));
  return content.includes("\\") ? (JSON.parse(`"${content}"`) as string) : content;
}

/** Returns `text.length` if the string at `start` is unterminated. */
export function findClosingQuote(text: string, start: number): number {
  let offset = text.indexOf('"', start + 1);
  for (; offset >= 0; offset = text.indexOf('"', offset + 1)) {
    let backslashes = 0;
    while (text.charCodeAt(offset - backslashes - 1) === BACKSLASH) backslashes++;
    if (backslashes % 2 === 0) return offset;
  }
  return text.length;
}

function startsNumber(charCode: number): boolean {
  return (charCode >= 48 && charCode <= 57) || charCode === 45;
}

function findNumberEnd(text: string, start: number): number {
  let end = start + 1;
  while (end < text.length && "0123456789.eE+-".includes(text.charAt(end))) end++;
  return end;
}
