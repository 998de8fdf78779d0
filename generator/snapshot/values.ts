import type { ElementDefinition } from "../packages/definitions/resources.ts";
import { isEqual, matchesPattern } from "../runtime/tooling.ts";
import { isJson } from "../util/json.ts";

export interface ValueConstraint {
  readonly kind: string;
  readonly suffix: string;
  readonly value: unknown;
}

export function listValueConstraints(element: ElementDefinition): ValueConstraint[] {
  return Object.entries(element).flatMap(([name, value]: [string, unknown]) => {
    const [, kind, suffix] = /^(fixed|pattern)([A-Z].*)/.exec(name) ?? [];
    return kind && suffix ? [{ kind, suffix, value }] : [];
  });
}

export function areCompatible(a: ValueConstraint, b: ValueConstraint): boolean {
  if (a.kind === "fixed" && b.kind === "fixed") return isEqual(a.value, b.value);
  if (a.kind === "fixed") return matchesPattern(a.value, b.value);
  return b.kind === "fixed" ? matchesPattern(b.value, a.value) : canIntersect(a.value, b.value);
}

/** An array can always contain the items of both patterns. */
function canIntersect(a: unknown, b: unknown): boolean {
  if (a === undefined || b === undefined || (Array.isArray(a) && Array.isArray(b))) return true;
  if (!isJson(a) || !isJson(b)) return a === b;
  return Object.entries(a).every(([name, part]) => canIntersect(part, b[name]));
}
