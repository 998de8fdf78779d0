// Distributes batches over the main thread and the workers, and yields the results in input order.

import { extname } from "node:path";
import { Readable } from "node:stream";
import { setImmediate } from "node:timers/promises";
import type { Batch, BatchPart } from "./batches.ts";
import type { WorkerPlan } from "./worker-plan.ts";
import type { WorkerPool } from "./worker-pool.ts";

/** The results that may wait for an earlier batch, such as the first one of a starting worker. */
const MAX_BUFFERED_BATCHES = 64;

export interface Schedule<Result> extends WorkerPlan {
  readonly workerUrl: URL;
  readonly workerData: unknown;
  processBatch(parts: readonly BatchPart[]): Result | Promise<Result>;
}

export type BatchResult<Result> = Pick<Batch, "sourceBytes" | "failure"> & {
  readonly result: Result;
};

export async function* processBatches<Result>(
  batches: AsyncIterable<Batch>,
  { workerCount, startBytes, workerUrl, workerData, processBatch }: Schedule<Result>,
): AsyncGenerator<BatchResult<Result>> {
  let pool: WorkerPool<Result> | undefined;

  // Each result is wrapped in an object, since `yield` would await a bare promise.
  async function* startBatches(): AsyncGenerator<{ pending: Promise<BatchResult<Result>> }> {
    let seenBytes = 0;
    for await (const { parts, documentBytes, ...details } of batches) {
      if (workerCount > 0 && seenBytes > startBytes) {
        pool ??= new (await import("./worker-pool.ts")).WorkerPool(
          workerUrl,
          workerCount,
          workerData,
        );
        // Receives the messages of the workers, which frees their capacity.
        await setImmediate();
      }
      seenBytes += documentBytes;
      const isLocal = pool === undefined || pool.isFull;
      const complete = async (result: Result | undefined): Promise<BatchResult<Result>> => ({
        ...details,
        result: result ?? (await processBatch(parts)),
      });
      const pending = pool && !isLocal ? pool.runBatch(parts).then(complete) : complete(undefined);
      // The consumer receives a rejection in input order.
      const settled = pending.catch(() => undefined);
      if (isLocal) await settled;
      yield { pending };
    }
  }

  try {
    const highWaterMark = workerCount > 0 ? MAX_BUFFERED_BATCHES : 1;
    for await (const { pending } of Readable.from(startBatches(), { highWaterMark }))
      yield await pending;
  } finally {
    await pool?.close();
  }
}

/** The module `worker` beside `moduleUrl`: TypeScript in the sources, and JavaScript in dist/. */
export function getWorkerUrl(moduleUrl: string): URL {
  return new URL(`worker${extname(moduleUrl)}`, moduleUrl);
}
