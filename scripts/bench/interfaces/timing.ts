import type { Call } from "./calls.ts";

export interface CallTiming {
  readonly microseconds: number;
  /** Relative to `JSON.parse` of the call's JSON. */
  readonly ratio: number;
}

const BATCH_MILLISECONDS = 1;

/** Alternates short batches of both jobs. Their minimum excludes compilation and system load. */
export function timeCall({ json, run }: Call, budgetMilliseconds: number): CallTiming {
  // The `Buffer` round trip yields a flat string, like the body of a request.
  const text = Buffer.from(JSON.stringify(json)).toString();
  const deadline = performance.now() + budgetMilliseconds;
  let [callTime, parseTime] = [Infinity, Infinity];
  do {
    callTime = Math.min(callTime, timeBatch(run, callTime));
    parseTime = Math.min(
      parseTime,
      timeBatch(() => JSON.parse(text), parseTime),
    );
  } while (performance.now() < deadline);
  return { microseconds: callTime * 1000, ratio: callTime / parseTime };
}

/** Returns the milliseconds per call. `estimate`, in the same unit, determines the call count. */
function timeBatch(run: () => unknown, estimate: number): number {
  const callCount = Math.max(Math.ceil(BATCH_MILLISECONDS / estimate), 1);
  const start = performance.now();
  for (let index = 0; index < callCount; index++) run();
  return (performance.now() - start) / callCount;
}
