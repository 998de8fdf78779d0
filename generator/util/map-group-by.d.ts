interface MapConstructor {
  /** Each group is non-empty, which TypeScript's declaration does not express. */
  groupBy<Key, Item>(
    items: Iterable<Item>,
    getKey: (item: Item, index: number) => Key,
  ): Map<Key, [Item, ...Item[]]>;
}
