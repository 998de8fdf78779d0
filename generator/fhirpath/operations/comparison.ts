import {
  call,
  emitArithmetic,
  emitComparison,
  emitConstant,
  emitEquals,
  emitJson,
  TRUE,
  type JsExpr,
  type Ordering,
} from "../values/js-expr.ts";
import { ENV } from "../values/names.ts";
import { createBoolean, createCondition } from "../values/results.ts";
import type { TypeKind } from "../values/types.ts";
import {
  EMPTY,
  hasDefiniteValue,
  isEmpty,
  isNumber,
  isSingleKind,
  testIs,
  toNumber,
  toPresence,
  toRaw,
  type IrValue,
} from "../values/value.ts";
import { isTwoValued, negate } from "./logic.ts";

/** Within each group, FHIRPath equality is JavaScript's `===`. */
const PLAIN_KINDS: readonly (readonly TypeKind[])[] = [
  ["string"],
  ["boolean"],
  ["integer", "decimal"],
];

function areSamePrimitive(left: IrValue, right: IrValue): boolean {
  return PLAIN_KINDS.some((kinds) => isSingleKind(left, ...kinds) && isSingleKind(right, ...kinds));
}

function getStringConstants({ constants }: IrValue): readonly string[] | undefined {
  return constants?.every((literal) => typeof literal === "string") ? constants : undefined;
}

export function compileEquality(left: IrValue, right: IrValue): IrValue {
  if (isEmpty(left) || isEmpty(right)) return EMPTY;
  if (left.constants && !right.constants) return compileEquality(right, left);
  if (areSamePrimitive(left, right)) return compilePlainEquality(left, right);
  const text = right.isSingle ? getStringConstants(right)?.[0] : undefined;
  if (text !== undefined) return createBoolean(() => call("equalsText", left.emitItems(), text));
  return createBoolean(() => call("equals", left.emitItems(), right.emitItems()));
}

function compilePlainEquality(left: IrValue, right: IrValue): IrValue {
  const [literal] = right.constants ?? [];
  if (typeof literal === "boolean" && left.emitIs) return literal ? left : negate(left);
  if (isTwoValued(left) && isTwoValued(right)) {
    return createCondition(() => emitEquals(testIs(left, true), testIs(right, true)));
  }
  const emitValue = (operand: IrValue): JsExpr => operand.emitNumber?.() ?? toRaw(operand);
  if (hasDefiniteValue(left) && hasDefiniteValue(right))
    return createCondition(() => emitEquals(emitValue(left), emitValue(right)));
  // A primitive that has only extensions differs from every value.
  const emitOperands = (): JsExpr[] =>
    [left, right].map((operand) => operand.emitNumber?.() ?? toPresence(operand));
  const isIdentity =
    hasDefiniteValue(right) || (left.emitNumber !== undefined && right.emitNumber !== undefined);
  return createBoolean(
    () => call("equalsPrimitive", ...emitOperands()),
    (expected) => {
      if (!expected) return call("differs", ...emitOperands());
      if (isIdentity) return emitEquals(emitValue(left), emitValue(right));
      return emitEquals(call("equalsPrimitive", emitValue(left), emitValue(right)), TRUE);
    },
  );
}

function compileEquivalence(left: IrValue, right: IrValue): IrValue {
  const scales = [left.scale, right.scale].filter((scale) => scale !== undefined);
  const minScale = scales.length === 2 ? Math.min(...scales) : undefined;
  return createCondition(() =>
    call("areEquivalent", left.emitItems(), right.emitItems(), minScale),
  );
}

const OPPOSITES = { "<": ">=", "<=": ">", ">": "<=", ">=": "<" } as const;

function compileOrdering(left: IrValue, operator: Ordering, right: IrValue): IrValue {
  if (isEmpty(left) || isEmpty(right)) return EMPTY;
  const areNumbers = isNumber(left) && isNumber(right);
  const emitDifference = (): JsExpr => {
    if (areNumbers) return emitArithmetic(toNumber(left), "-", toNumber(right));
    if (isSingleKind(left, "temporal") && isSingleKind(right, "temporal")) {
      return call("compareDates", toRaw(left), toRaw(right));
    }
    const mayHaveUnits = left.types.some(({ kind }) => kind === "quantity" || kind === "unknown");
    return call("compare", left.emitItems(), right.emitItems(), mayHaveUnits ? ENV : undefined);
  };
  const emitIs = (expected: boolean): JsExpr => {
    const test = expected ? operator : OPPOSITES[operator];
    return areNumbers
      ? emitComparison(toNumber(left), test, toNumber(right))
      : emitComparison(emitDifference(), test, emitConstant(0));
  };
  const isNonEmpty = areNumbers && hasDefiniteValue(left) && hasDefiniteValue(right);
  const result = isNonEmpty
    ? createCondition(() => emitIs(true))
    : createBoolean(() => call("testOrder", emitDifference(), operator));
  return { ...result, emitIs };
}

function compileIn(item: IrValue, options: IrValue): IrValue {
  if (isEmpty(item)) return EMPTY;
  const texts = getStringConstants(options);
  if (texts === undefined)
    return createBoolean(() => call("isIn", item.emitItems(), options.emitItems()));
  if (!isSingleKind(item, "string"))
    return createBoolean(() => call("isInTexts", item.emitItems(), emitJson(texts)));
  const emitCall = (subject: JsExpr): JsExpr => call("isOneOf", subject, emitJson(texts));
  const emitIs = (expected: boolean): JsExpr =>
    emitEquals(emitCall(expected ? toRaw(item) : toPresence(item)), emitConstant(expected));
  return createBoolean(() => emitCall(toPresence(item)), emitIs);
}

export const COMPARISONS: Readonly<Record<string, (left: IrValue, right: IrValue) => IrValue>> = {
  "=": compileEquality,
  "!=": (left, right) => negate(compileEquality(left, right)),
  "~": compileEquivalence,
  "!~": (left, right) => negate(compileEquivalence(left, right)),
  "<": (left, right) => compileOrdering(left, "<", right),
  "<=": (left, right) => compileOrdering(left, "<=", right),
  ">": (left, right) => compileOrdering(left, ">", right),
  ">=": (left, right) => compileOrdering(left, ">=", right),
  in: compileIn,
  contains: (left, right) => compileIn(right, left),
};
