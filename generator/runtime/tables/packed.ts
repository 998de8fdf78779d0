// Large value sets are emitted as a few long strings, since large array literals overload compilers.

import type { Codes } from "./tables.ts";

export interface Packed {
  /** A character that occurs in none of the packed strings. */
  readonly separator: string;
  readonly lines: readonly string[];
}

export function unpack({ separator, lines }: Packed): string[] {
  return lines.join(separator).split(separator);
}

/** The character code that stands for a shared prefix of length 0. */
export const PREFIX_BASE = 48;

/** Decodes front coding: each text starts with the length of the prefix shared with its predecessor. */
export function expandPrefixes(texts: readonly string[]): string[] {
  let previous = "";
  return texts.map(
    (text) => (previous = previous.slice(0, text.charCodeAt(0) - PREFIX_BASE) + text.slice(1)),
  );
}

/** The sorted symmetric difference, which both encodes and decodes the change between two sets. */
export function toggleTexts(texts: readonly string[], toggled: readonly string[]): string[] {
  const result = new Set(texts);
  for (const text of toggled) if (!result.delete(text)) result.add(text);
  return [...result].sort();
}

/** `packedDisplays` has the same order as the codes of `getCodes`. */
export function unpackConcepts<Concept>(getCodes: () => Codes, packedDisplays: Packed): Concept[] {
  const displays = unpack(packedDisplays);
  return Object.entries(getCodes().systems ?? {})
    .flatMap(([system, codes]) => codes.map((code) => ({ system, code })))
    .map(
      (coding, index) =>
        (displays[index] ? { ...coding, display: displays[index] } : coding) as Concept,
    );
}
