// Most invariants hold for any object that lacks a few properties, so the walk can skip them.
// It records the properties of an object in a bit mask. Sharing a bit only costs time.

import type { InvariantTest } from "../tables/environment.ts";
import type { LinkedType } from "./types.ts";

/** Set for every object. */
export const ALWAYS = 1;
const PRIMITIVE_EXTENSION = 2;
/** The mask must fit in a small integer. */
const MEMBER_BIT_COUNT = 28;

export function getPropertyBit(type: LinkedType, name: string): number {
  const slot = type.slots.get(name.replace(/^_/, ""));
  if (slot === undefined) return ALWAYS;
  if (slot.key !== name) return PRIMITIVE_EXTENSION;
  return 4 << (type.members.indexOf(slot.member) % MEMBER_BIT_COUNT);
}

/**
 * Returns the bits of the properties that `test` reads from an empty object, if it passes. It has
 * no input but its arguments, so it then passes for each object that lacks those properties.
 */
export function findTriggers(test: InvariantTest, type: LinkedType): number {
  let triggers = 0;
  const abort = (): never => {
    triggers |= ALWAYS;
    throw new Error();
  };
  const focus = new Proxy(
    {},
    {
      get(_target, name): undefined {
        triggers |= typeof name === "string" ? getPropertyBit(type, name) : ALWAYS;
        if (triggers & ALWAYS) abort();
      },
      has: abort,
      ownKeys: abort,
      getOwnPropertyDescriptor: abort,
    },
  );
  try {
    return test(focus, new Proxy({} as never, { get: abort })) ? triggers : ALWAYS;
  } catch {
    return ALWAYS;
  }
}
