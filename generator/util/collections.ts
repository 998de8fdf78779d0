/** Keeps the first item for each key. */
export function deduplicate<Item>(
  items: readonly Item[],
  getKey: (item: Item) => unknown = (item) => JSON.stringify(item),
): Item[] {
  return [...Map.groupBy(items, getKey).values()].map(([first]) => first);
}
