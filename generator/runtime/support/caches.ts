export function getOrCompute<Key, Value>(
  cache: Map<Key, Value>,
  key: Key,
  create: () => Value,
): Value {
  let value = cache.get(key);
  if (value === undefined) cache.set(key, (value = create()));
  return value;
}

let linked: WeakMap<object, Map<unknown, unknown>> | undefined;

export function linkOnce<Linked>(table: object, variant: unknown, link: () => Linked): Linked {
  linked ??= new WeakMap();
  let variants = linked.get(table);
  if (variants === undefined) linked.set(table, (variants = new Map()));
  return getOrCompute(variants as Map<unknown, Linked>, variant, link);
}
