import { getInheritanceChain, isPrimitive } from "./navigate.ts";
import type { ElementTypeRef } from "./profile.ts";

type DefinedType = Pick<ElementTypeRef, "code" | "definition">;

/** The primitives that a binding applies to. Their value is a code without a system. */
export const BARE_CODE_TYPES = new Set(["code", "string", "uri", "url", "canonical"]);

const CODED_TYPES = new Set([...BARE_CODE_TYPES, "Coding", "CodeableConcept", "CodeableReference"]);

export function isQuantity(type: DefinedType): boolean {
  if (isPrimitive(type)) return false;
  return getInheritanceChain(type.definition).some((ancestor) => ancestor.type === "Quantity");
}

/** Whether a binding applies to values of `type`. */
export function isCoded(type: DefinedType): boolean {
  return CODED_TYPES.has(type.code) || isQuantity(type);
}
