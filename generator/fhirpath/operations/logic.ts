import { and, call, emitArrow, emitEquals, or } from "../values/js-expr.ts";
import { createBoolean, createCondition } from "../values/results.ts";
import {
  hasDefiniteValue,
  isSingleKind,
  testIs,
  toBoolean,
  type IrValue,
} from "../values/value.ts";

export function isTwoValued(value: IrValue): boolean {
  return hasDefiniteValue(value) && isSingleKind(value, "boolean");
}

export function negate(operand: IrValue): IrValue {
  if (isTwoValued(operand)) return createCondition(() => testIs(operand, false));
  return createBoolean(
    () => call("not", toBoolean(operand)),
    (expected) => testIs(operand, !expected),
  );
}

function compileLogical(operator: "and" | "or", left: IrValue, right: IrValue): IrValue {
  const emitIs: NonNullable<IrValue["emitIs"]> = (expected) =>
    (expected === (operator === "and") ? and : or)(testIs(left, expected), testIs(right, expected));
  if (isTwoValued(left) && isTwoValued(right)) return createCondition(() => emitIs(true));
  return createBoolean(
    () => call(operator, toBoolean(left), emitArrow([], toBoolean(right))),
    emitIs,
  );
}

function compileXor(left: IrValue, right: IrValue): IrValue {
  if (isTwoValued(left) && isTwoValued(right)) {
    return createCondition(() => emitEquals(testIs(left, true), testIs(right, true), false));
  }
  const same = createBoolean(() => call("equalsPrimitive", toBoolean(left), toBoolean(right)));
  return negate(same);
}

export const LOGIC: Readonly<Record<string, (left: IrValue, right: IrValue) => IrValue>> = {
  and: (left, right) => compileLogical("and", left, right),
  or: (left, right) => compileLogical("or", left, right),
  implies: (left, right) => compileLogical("or", negate(left), right),
  xor: compileXor,
};
