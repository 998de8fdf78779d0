export type NonEmpty<Item> = [Item, ...Item[]];

/** Returns a copy of `list`, typed as non-empty. Throws a `RangeError` if `list` is empty. */
export function nonEmpty<Item>(list: readonly Item[]): NonEmpty<Item> {
  if (list.length === 0) throw new RangeError("Expected at least one item, found none");
  return list.slice() as NonEmpty<Item>;
}
