/** Aborts the walk. Unlike any other error, it does not mean that an invariant failed. */
export class Interruption extends Error {}

/** The maximum nesting depth, in keys and indexes from the root. */
export const MAX_DEPTH = 500;

export class MaxDepthError extends Interruption {}

/** Wraps an exception from a callback in the options, to be rethrown to the caller. */
export class CallerError extends Interruption {
  thrown: unknown;
}

export function invokeCallback<Result>(callback: () => Result): Result {
  try {
    return callback();
  } catch (thrown) {
    throw Object.assign(new CallerError(), { thrown });
  }
}
