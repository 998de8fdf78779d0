// Decides how many worker threads check the input beside the main thread, and when they start.

import { availableParallelism } from "node:os";
import { setFlagsFromString } from "node:v8";
import { CHUNK_BYTES, type InputSource } from "./sources.ts";

/** Each thread has its own copy of the definitions, so more would exceed 400 MB with US Core. */
const MAX_DEFAULT_JOBS = 2;
/** On a smaller input, a worker saves less time than it takes to load and warm up. */
const MIN_PARALLEL_BYTES = 128e6;
/** Typical of NDJSON. */
const GZIP_RATIO = 10;

export interface WorkerPlan {
  readonly workerCount: number;
  /** The workers start when more than this has been read. */
  readonly startBytes: number;
}

/** `jobs` counts the main thread too. Its default depends on the size of `sources`. */
export function planWorkers(jobs: number | undefined, sources: readonly InputSource[]): WorkerPlan {
  const estimatedBytes = sources.reduce(
    (sum, { label, size = 0 }) => sum + size * (/\.gz$/i.test(label) ? GZIP_RATIO : 1),
    0,
  );
  const minBytes = jobs === undefined ? MIN_PARALLEL_BYTES : CHUNK_BYTES;
  const workerCount = (jobs ?? Math.min(availableParallelism(), MAX_DEFAULT_JOBS)) - 1;
  if (estimatedBytes > minBytes) return { workerCount, startBytes: 0 };
  const hasPipe = sources.some(({ size }) => size === undefined);
  return { workerCount: hasPipe ? workerCount : 0, startBytes: minBytes };
}

/**
 * On a machine with much memory, V8 lets each heap grow to several times its live size, which adds
 * 150 MB for two threads. Node has no other way to limit that for a running main thread. Call this
 * before the definitions are loaded, since it does not shrink a heap.
 */
export function limitHeapGrowth(): void {
  setFlagsFromString("--heap-growing-percent=30 --semi-space-growth-factor=1");
  // A worker's young generation then keeps its initial size, whose default doubles the GC time.
  setFlagsFromString("--min-semi-space-size=4");
}
