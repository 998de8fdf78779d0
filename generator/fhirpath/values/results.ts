import { call, emitConstant, emitEquals, not, type Constant, type JsExpr } from "./js-expr.ts";
import { SYSTEM, type IrType } from "./types.ts";
import { getRuntimeName, type IrValue } from "./value.ts";

/** At most one item of `type`. The code from `emitRaw` is undefined if there is none. */
export function createSingle(type: IrType, emitRaw: () => JsExpr): IrValue {
  return {
    types: [type],
    isSingle: true,
    emitRaw,
    emitItems: () => call("wrap", emitRaw(), getRuntimeName(type)),
  };
}

export function createLiteral(type: IrType, value: Constant): IrValue {
  const source = emitConstant(value);
  return {
    ...createSingle(type, () => source),
    isNonEmpty: true,
    isCheap: true,
    ...(type.kind !== "temporal" && { constants: [value] }),
    ...(typeof value === "number" && { emitNumber: () => source }),
    ...(typeof value === "boolean" && { emitIs: (expected) => emitConstant(value === expected) }),
  };
}

/** The code from `emitNumber` is NaN for an empty collection. */
export function createNumber(type: IrType, emitNumber: () => JsExpr, isNonEmpty = false): IrValue {
  const emitRaw = isNonEmpty ? emitNumber : (): JsExpr => call("toFinite", emitNumber());
  return { ...createSingle(type, emitRaw), emitNumber, isNonEmpty };
}

/** A boolean that is never empty. */
export function createCondition(emitTest: () => JsExpr): IrValue {
  return {
    ...createSingle(SYSTEM.Boolean, emitTest),
    isNonEmpty: true,
    emitIs: (expected) => (expected ? emitTest() : not(emitTest())),
  };
}

/** A boolean that may be empty. `emitIs` is a cheaper test for one result. */
export function createBoolean(
  emitRaw: () => JsExpr,
  emitIs = (expected: boolean): JsExpr => emitEquals(emitRaw(), emitConstant(expected)),
): IrValue {
  return { ...createSingle(SYSTEM.Boolean, emitRaw), emitIs };
}

export function createSubset(
  input: IrValue,
  emitItems: () => JsExpr,
  isSingle = input.isSingle,
): IrValue {
  const { types, label, tracksOrigin } = input;
  return { types, label, tracksOrigin, isSingle, emitItems };
}
