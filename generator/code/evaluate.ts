import type { Code, Ref } from "./code.ts";

/** Returns the source text of `code`. `getName` returns the local name of each import. */
export function printCode(code: Code, getName: (ref: Ref) => string): string {
  return code.fragments.map((part) => (typeof part === "string" ? part : getName(part))).join("");
}

/** Returns a key that is equal for equivalent code, whichever module contains it. */
export function getCodeKey(code: Code): string {
  return printCode(code, (ref) => `${ref.module}/${ref.name}`);
}

export function isSameCode(left: Code, right: Code | undefined): boolean {
  return right !== undefined && getCodeKey(left) === getCodeKey(right);
}

/** Evaluates an expression in memory. `resolveRef` returns the value of each import. */
export function evaluateCode(code: Code, resolveRef: (ref: Ref) => unknown): unknown {
  const names = new Map<Ref, string>();
  const source = printCode(code, (ref) => names.getOrInsertComputed(ref, () => `$${names.size}`));
  const run = new Function(...names.values(), `"use strict"; return (${source});`);
  return run(...[...names.keys()].map(resolveRef));
}
