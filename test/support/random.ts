/** A linear congruential generator: deterministic for each `seed` on every platform. */
export class Random {
  #state: number;

  constructor(seed: number) {
    this.#state = seed;
  }

  /** Returns an integer from 0 (inclusive) to `limit` (exclusive). */
  nextInt(limit: number): number {
    this.#state = (Math.imul(this.#state, 1664525) + 1013904223) >>> 0;
    return Math.floor((this.#state / 2 ** 32) * limit);
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.nextInt(items.length)]!;
  }
}
