export function memoize<Value>(compute: () => Value): () => Value {
  let result: { value: Value } | undefined;
  return () => (result ??= { value: compute() }).value;
}

/** Limits a dependency chain of definitions: far above any guide's, far below a stack overflow. */
export const MAX_CHAIN_LENGTH = 50;

/**
 * Memoizes results that may depend on each other cyclically. A result that hit a cycle depends on
 * the entry point, so only this instance caches it. The other results go into `sharedCache`.
 */
export class CycleMemo<Key extends object, Result> {
  readonly #sharedCache: WeakMap<Key, Result>;
  readonly #localCache = new Map<Key, Result>();
  readonly #inProgress = new Set<Key>();
  #cycleCount = 0;

  constructor(sharedCache: WeakMap<Key, Result>) {
    this.#sharedCache = sharedCache;
  }

  /** Whether computing `key` would close a cycle or exceed `MAX_CHAIN_LENGTH`. */
  closesCycle(key: Key): boolean {
    const isCyclic = this.#inProgress.has(key) || this.#inProgress.size >= MAX_CHAIN_LENGTH;
    if (isCyclic) this.#cycleCount++;
    return isCyclic;
  }

  get(key: Key, compute: () => Result): Result {
    const cached = this.#sharedCache.get(key) ?? this.#localCache.get(key);
    if (cached) {
      if (!this.#sharedCache.has(key)) this.#cycleCount++;
      return cached;
    }
    const cyclesBefore = this.#cycleCount;
    this.#inProgress.add(key);
    const result = compute();
    this.#inProgress.delete(key);
    (this.#cycleCount === cyclesBefore ? this.#sharedCache : this.#localCache).set(key, result);
    return result;
  }
}
