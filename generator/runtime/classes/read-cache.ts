// Caches the results of getters. The caller can change plain JSON between any two reads, so a result
// is reused only if what it depends on is private, or still matches a snapshot.

import type { SliceTest } from "../link/slicings.ts";
import { getProperty } from "../support/json.ts";
import type { Matcher } from "../tables/tables.ts";
import type { ScopedOptions } from "../walk/run.ts";
import { matchesSnapshot, takeSnapshot, type Snapshot } from "./snapshot.ts";
import { getValue, type Location } from "./tree.ts";

/** What the discriminators of slices read. Each level includes the previous ones. */
const READS_URLS = 0;
const READS_ITEMS = 1;
const READS_ROOT = 2;

interface CachedRead {
  readonly list: Location;
  readonly result: unknown;
  readonly readsRoot: boolean;
  /** Undefined if only setters can change what `result` depends on. */
  readonly snapshot: Snapshot | undefined;
}

export class ReadCache {
  private readonly root: unknown;
  private readonly options: ScopedOptions;
  private reads: Map<object, CachedRead> | undefined = undefined;
  private level = READS_URLS;
  /** The caller has no reference into the root, other than to the values of extensions. */
  private isPrivate = true;

  constructor(root: unknown, options: ScopedOptions = {}) {
    this.root = root;
    this.options = options;
  }

  /** `compute` reads the sliced array at `list`. Only the latest result for each `key` is kept. */
  getOrCompute<Result>(key: object, list: Location, compute: () => Result): Result {
    const cached = this.reads?.get(key);
    if (cached && this.isCurrent(cached, list)) return cached.result as Result;
    this.level = READS_URLS;
    const result = compute();
    const readsRoot = this.level === READS_ROOT;
    const { memberOf, resolve, "~scope": getScope } = this.options;
    // Callbacks and the targets of references have state outside the root.
    if ((this.level > READS_URLS && memberOf) || (readsRoot && (resolve ?? getScope)))
      return result;
    // An array that is not the root's own may be within the value of an extension.
    const needsSnapshot = !this.isPrivate || this.level > READS_URLS || list.length > 1;
    const snapshot = needsSnapshot ? takeSnapshot(this.listInputs(list, readsRoot)) : undefined;
    if (snapshot || !needsSnapshot)
      (this.reads ??= new Map()).set(key, { list, result, readsRoot, snapshot });
    return result;
  }

  /** Records that the running `compute` has matched items against `slices`. */
  addDependency(slices: readonly SliceTest[]): void {
    for (const { when } of slices)
      if (when) this.level = Math.max(this.level, when.every(isLocal) ? READS_ITEMS : READS_ROOT);
  }

  /** Records that the caller has the root or an item, and may change it at any time. */
  markExposed(): void {
    if (this.isPrivate) this.clear();
    this.isPrivate = false;
  }

  clear(): void {
    this.reads = undefined;
  }

  private isCurrent({ list, readsRoot, snapshot }: CachedRead, requested: Location): boolean {
    if (list.length !== requested.length || list.some((step, depth) => step !== requested[depth]))
      return false;
    return snapshot === undefined || matchesSnapshot(this.listInputs(list, readsRoot), snapshot);
  }

  private listInputs(list: Location, readsRoot: boolean): unknown[] {
    if (readsRoot) return [this.root];
    const parent = getValue(this.root, list.slice(0, -1));
    const property = String(list.at(-1));
    return [getProperty(parent, property), getProperty(parent, `_${property}`)];
  }
}

/** Whether `matcher` reads nothing but the item and its primitive extension. */
function isLocal({ declaration }: Matcher): boolean {
  switch (declaration?.[0]) {
    case "at":
    case "extension":
      return declaration[2] === undefined || isLocal(declaration[2]);
    case "not":
      return isLocal(declaration[1]);
    case "anyOf":
    case "allOf":
      return declaration[1].every(isLocal);
    case "equals":
    case "contains":
    case "codeIn":
    case "has":
    case "resourceType":
      return true;
    default:
      return false;
  }
}
