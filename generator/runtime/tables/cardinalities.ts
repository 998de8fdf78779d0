import type { Rules, ShapeElement } from "./tables.ts";

/** 0..1 */
export function optional(type: ShapeElement["type"], rules?: Rules): ShapeElement {
  return { type, isRequired: false, isList: false, rules };
}

/** 1..1 */
export function required(type: ShapeElement["type"], rules?: Rules): ShapeElement {
  return { type, isRequired: true, isList: false, rules };
}

/** 0..* */
export function list(type: ShapeElement["type"], rules?: Rules): ShapeElement {
  return { type, isRequired: false, isList: true, rules };
}

/** 1..* */
export function requiredList(type: ShapeElement["type"], rules?: Rules): ShapeElement {
  return { type, isRequired: true, isList: true, rules };
}
