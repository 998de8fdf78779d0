// Packs a long string array into a few literals, which tsc and Prettier process much faster.

import { join, js, type Code } from "../code/code.ts";
import { PREFIX_BASE } from "../runtime/tooling.ts";

/** TypeScript slows down on a longer array of object literals, and fails at 1,002 items. */
export const MAX_ROW_COUNT = 500;

const LINE_LENGTH = 200;

/** Prints `texts` as an expression of the runtime type `Packed`. */
export function printPacked(texts: readonly string[], lineLength = LINE_LENGTH): Code {
  let separator = "|";
  for (let next = 1; texts.some((text) => text.includes(separator)); next++)
    separator = String.fromCodePoint(next);
  const lines: string[] = [];
  for (const text of texts) {
    const last = lines.at(-1);
    if (last === undefined || last.length >= lineLength) lines.push(text);
    else lines[lines.length - 1] = last + separator + text;
  }
  const rows = lines.map((line) => js`    ${line},\n`);
  return js`{\n  separator: ${separator},\n  lines: [\n${join(rows, "")}  ],\n}`;
}

/** Keeps the character that encodes a prefix length below the default separator, `|`. */
const MAX_PREFIX_LENGTH = 75;

/** Front-codes sorted `texts`, which saves 25% after gzip. `expandPrefixes` decodes them. */
export function compressPrefixes(texts: readonly string[]): string[] {
  return texts.map((text, index) => {
    const previous = texts[index - 1] ?? "";
    const limit = Math.min(text.length, MAX_PREFIX_LENGTH);
    let length = 0;
    while (length < limit && previous[length] === text[length]) length++;
    return String.fromCharCode(PREFIX_BASE + length) + text.slice(length);
  });
}
