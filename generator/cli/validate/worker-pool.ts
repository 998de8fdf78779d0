// Runs batches on worker threads. `worker-handler.ts` is the other side.

import { Piscina } from "piscina";
import type { BatchPart } from "./batches.ts";

/** A worker has further batches queued, so that it is not idle while the main thread checks one. */
const BATCHES_PER_WORKER = 3;

export class WorkerPool<Result> {
  readonly #pool: Piscina<readonly BatchPart[], Result | undefined>;
  readonly #capacity: number;
  #pendingCount = 0;

  /** `workerData` has the settings, for the module at `url`. */
  constructor(url: URL, workerCount: number, workerData: unknown) {
    this.#capacity = workerCount * BATCHES_PER_WORKER;
    this.#pool = new Piscina({
      filename: url.href,
      minThreads: workerCount,
      maxThreads: workerCount,
      concurrentTasksPerWorker: BATCHES_PER_WORKER,
      workerData,
      recordTiming: false,
      resourceLimits: { maxYoungGenerationSizeMb: 16 },
    });
  }

  get isFull(): boolean {
    return this.#pendingCount >= this.#capacity;
  }

  /** Resolves to undefined if the main thread must check `parts`. */
  async runBatch(parts: readonly BatchPart[]): Promise<Result | undefined> {
    this.#pendingCount += 1;
    try {
      return await this.#pool.run(parts);
    } finally {
      this.#pendingCount -= 1;
    }
  }

  async close(): Promise<void> {
    await this.#pool.destroy();
  }
}
