// Delta encoding of a token list against a dictionary. Unlike gzip, whose window is 32 KB, it can
// copy from any earlier token.

import { unpack, type Packed } from "./packed.ts";

/** Step `i` appends `literalCounts[i]` literals, and then copies `lengths[i]` earlier tokens. */
export interface Delta {
  readonly literals: Packed;
  readonly literalCounts: string;
  /** The start of each copy: twice its distance from a cursor, plus the index of that cursor. */
  readonly offsets: string;
  readonly lengths: string;
}

/** The end of the last copy, and the other of the two cursors before that copy. */
export type Cursors = readonly [number, number];

/** Returns the tokens that `delta` encodes. Its copies index `dictionary` followed by the result. */
export function applyDelta(dictionary: readonly string[], delta: Delta): string[] {
  const tokens = [...dictionary];
  const literals = unpack(delta.literals);
  const [offsets, lengths] = [parseIntegers(delta.offsets), parseIntegers(delta.lengths)];
  let literalIndex = 0;
  let cursors: Cursors = [0, 0];
  parseIntegers(delta.literalCounts).forEach((literalCount, step) => {
    while (literalCount-- > 0) tokens.push(literals[literalIndex++] as string);
    const offset = offsets[step] as number;
    let position = (cursors[offset & 1] as number) + (offset >> 1);
    for (let rest = lengths[step] as number; rest > 0; rest--)
      tokens.push(tokens[position++] as string);
    cursors = [position, cursors[~offset & 1] as number];
  });
  return tokens.slice(dictionary.length);
}

/** The character code of the digit 0. */
export const DIGIT_BASE = 35;
/** The number of final digits, which are followed by as many non-final ones. */
export const RADIX = 46;

/** Each integer is zigzag-encoded in base `RADIX`. It ends with its first final digit. */
function parseIntegers(text: string): number[] {
  const integers: number[] = [];
  let value = 0;
  for (let index = 0; index < text.length; index++) {
    const digit = text.charCodeAt(index) - DIGIT_BASE;
    value = value * RADIX + (digit % RADIX);
    if (digit >= RADIX) continue;
    integers.push((value >> 1) ^ -(value & 1));
    value = 0;
  }
  return integers;
}
