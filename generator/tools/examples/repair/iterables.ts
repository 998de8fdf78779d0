export function* take<Item>(items: Iterable<Item>, max: number): Generator<Item> {
  let count = 0;
  for (const item of items) {
    yield item;
    if (++count >= max) return;
  }
}

/** Round robin, so that one long iterable does not starve the others. */
export function* interleave<Item>(...lists: Iterable<Item>[]): Generator<Item> {
  const queue = lists.map((list) => list[Symbol.iterator]());
  for (let iterator; (iterator = queue.shift());) {
    const next = iterator.next();
    if (next.done) continue;
    yield next.value;
    queue.push(iterator);
  }
}
