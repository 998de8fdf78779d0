// Detects changes to plain JSON, which has no write barrier, by comparing it with a flat record.

import { MAX_DEPTH } from "../support/interruptions.ts";
import type { Json } from "../support/json.ts";
import { getSourceText } from "../support/source-text.ts";

/** Each value in pre-order. A container is followed by its keys and members, and then by `END`. */
export type Snapshot = readonly unknown[];

const END = /* @__PURE__ */ Symbol();
const MISMATCH = -1;

/** Returns undefined if `values` nest too deeply, as a cyclic value does. */
export function takeSnapshot(values: readonly unknown[]): Snapshot | undefined {
  const snapshot: unknown[] = [];
  return values.every((_, index) => recordMember(values, index, snapshot, 0))
    ? snapshot
    : undefined;
}

/** Whether `values` consist of the same objects as in `snapshot`, with the same members. */
export function matchesSnapshot(values: readonly unknown[], snapshot: Snapshot): boolean {
  let offset = 0;
  for (let index = 0; index < values.length && offset !== MISMATCH; index++)
    offset = compareMember(values, index, values[index], snapshot, offset);
  return offset === snapshot.length;
}

function recordMember(
  container: object,
  step: string | number,
  snapshot: unknown[],
  depth: number,
): boolean {
  const value = (container as Json)[step];
  snapshot.push(value);
  if (typeof value === "number") snapshot.push(getSourceText(container, step, value));
  if (typeof value !== "object" || value === null) return true;
  if (depth > MAX_DEPTH) return false;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++)
      if (!recordMember(value, index, snapshot, depth + 1)) return false;
  } else {
    for (const key in value) {
      snapshot.push(key);
      if (!recordMember(value, key, snapshot, depth + 1)) return false;
    }
  }
  snapshot.push(END);
  return true;
}

/** Returns the offset after the record of `value`, which starts at `offset`, or `MISMATCH`. */
function compareMember(
  container: object,
  step: string | number,
  value: unknown,
  snapshot: Snapshot,
  offset: number,
): number {
  if (snapshot[offset++] !== value) return MISMATCH;
  if (typeof value === "number")
    return snapshot[offset] === getSourceText(container, step, value) ? offset + 1 : MISMATCH;
  if (typeof value !== "object" || value === null) return offset;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) {
      offset = compareMember(value, index, value[index], snapshot, offset);
      if (offset === MISMATCH) return MISMATCH;
    }
  } else {
    for (const key in value) {
      if (snapshot[offset++] !== key) return MISMATCH;
      offset = compareMember(value, key, (value as Json)[key], snapshot, offset);
      if (offset === MISMATCH) return MISMATCH;
    }
  }
  return snapshot[offset] === END ? offset + 1 : MISMATCH;
}
