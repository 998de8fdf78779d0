// The encoder for the runtime's `applyDelta`: a greedy LZ77 over tokens.

import { js, type Code } from "../code/code.ts";
import { DIGIT_BASE, RADIX, type Cursors } from "../runtime/tooling.ts";
import { printPacked } from "./packed-texts.ts";

// Estimates of sizes after gzip, in bits. A third more or less changes the result by 1%.
const COPY_BITS = 10;
const BITS_PER_DISTANCE_BIT = 1.2;
const LITERAL_BITS = 6;
const CHARACTER_BITS = 3;
const REPEATED_LITERAL_BITS = 14;

interface Copy {
  readonly cursorIndex: 0 | 1;
  readonly start: number;
  readonly length: number;
  /** The estimated number of bits that the copy saves after gzip. */
  readonly gain: number;
}

/** Prints `target` as an expression of the runtime type `Delta`. */
export function printDelta(dictionary: readonly string[], target: readonly string[]): Code {
  const tokens = [...dictionary, ...target];
  const finder = new CopyFinder(tokens);
  const literals: string[] = [];
  const [literalCounts, offsets, lengths]: [number[], number[], number[]] = [[], [], []];
  let cursors: Cursors = [0, 0];
  let literalCount = 0;
  const addStep = (offset: number, length: number): void => {
    literalCounts.push(literalCount);
    offsets.push(offset);
    lengths.push(length);
    literalCount = 0;
  };
  for (let position = dictionary.length; position < tokens.length;) {
    const copy = finder.findCopy(position, cursors);
    // Lazy matching: one more literal may allow a better copy.
    if (!copy || (finder.findCopy(position + 1, cursors)?.gain ?? 0) > copy.gain) {
      literals.push(tokens[position] as string);
      finder.recordLiteral(position++);
      literalCount++;
      continue;
    }
    const { cursorIndex, start, length } = copy;
    addStep((start - cursors[cursorIndex]) * 2 + cursorIndex, length);
    cursors = [start + length, cursors[cursorIndex === 0 ? 1 : 0]];
    position += length;
  }
  addStep(0, 0);
  return js`{
  literals: ${printPacked(literals, Infinity)},
  literalCounts: ${formatIntegers(literalCounts)},
  offsets: ${formatIntegers(offsets)},
  lengths: ${formatIntegers(lengths)},
}`;
}

/** The number of occurrences of a token that are tried on each side of each cursor. */
const CANDIDATE_COUNT = 40;

class CopyFinder {
  readonly #ids: Int32Array;
  /** By token id, its positions in ascending order. */
  readonly #positions: number[][] = [];
  /** By token id, the estimated number of bits of a literal after gzip. */
  readonly #literalCosts: number[] = [];

  constructor(tokens: readonly string[]) {
    const ids = new Map<string, number>();
    this.#ids = Int32Array.from(tokens, (token) => ids.getOrInsert(token, ids.size));
    this.#ids.forEach((id, position) => (this.#positions[id] ??= []).push(position));
    for (const [token, id] of ids)
      this.#literalCosts[id] = LITERAL_BITS + CHARACTER_BITS * token.length;
  }

  /** gzip replaces each later occurrence of a literal with a reference. */
  recordLiteral(position: number): void {
    const id = this.#ids[position] as number;
    this.#literalCosts[id] = Math.min(this.#literalCosts[id] as number, REPEATED_LITERAL_BITS);
  }

  /** Returns the copy with the highest gain, if that is positive. */
  findCopy(position: number, cursors: Cursors): Copy | undefined {
    const ids = this.#ids;
    const positions = this.#positions[ids[position] ?? -1] ?? [];
    const earlierCount = countBelow(positions, position);
    let best: Copy | undefined;
    for (const cursorIndex of [0, 1] as const) {
      const cursor = cursors[cursorIndex];
      const middle = countBelow(positions, cursor);
      const end = Math.min(earlierCount, middle + CANDIDATE_COUNT);
      for (let index = Math.max(0, middle - CANDIDATE_COUNT); index < end; index++) {
        const start = positions[index] as number;
        let gain = -COPY_BITS - BITS_PER_DISTANCE_BIT * Math.log2(1 + Math.abs(start - cursor));
        let length = 0;
        for (; position + length < ids.length; length++) {
          const id = ids[position + length] as number;
          if (id !== ids[start + length]) break;
          gain += this.#literalCosts[id] as number;
        }
        if (gain > (best?.gain ?? 0)) best = { cursorIndex, start, length, gain };
      }
    }
    return best;
  }
}

/** Returns the number of items of the ascending `values` that are less than `limit`. */
function countBelow(values: readonly number[], limit: number): number {
  let [start, end] = [0, values.length];
  while (start < end) {
    const middle = (start + end) >> 1;
    if ((values[middle] as number) < limit) start = middle + 1;
    else end = middle;
  }
  return start;
}

function formatIntegers(integers: readonly number[]): string {
  const formatInteger = (integer: number): string => {
    let rest = (integer << 1) ^ (integer >> 31);
    let text = String.fromCharCode(DIGIT_BASE + (rest % RADIX));
    while ((rest = Math.floor(rest / RADIX)) > 0)
      text = String.fromCharCode(DIGIT_BASE + RADIX + (rest % RADIX)) + text;
    return text;
  };
  return integers.map(formatInteger).join("");
}
