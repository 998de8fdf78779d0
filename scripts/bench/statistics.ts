export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

/** Uses linear interpolation. Returns NaN if `values` is empty. */
export function computeQuantile(values: readonly number[], probability: number): number {
  const sorted = values.toSorted((left, right) => left - right);
  const position = (sorted.length - 1) * probability;
  const [lower = NaN, upper = lower] = sorted.slice(Math.floor(position));
  return lower + (upper - lower) * (position % 1);
}

export function computeMedian(values: readonly number[]): number {
  return computeQuantile(values, 0.5);
}

/** Returns at most `count` of `items`: the midpoints of `count` equal intervals. */
export function sampleEvenly<Item>(items: readonly Item[], count: number): Item[] {
  const indexes = Array.from({ length: count }, (_, index) =>
    Math.floor(((index + 0.5) * items.length) / count),
  );
  return items.filter((_, index) => indexes.includes(index));
}
