import { InvalidExpression } from "../parsing/syntax.ts";
import { call, emitArithmetic, emitNegative, type JsExpr } from "../values/js-expr.ts";
import { emitLambda } from "../values/names.ts";
import { createLiteral, createNumber, createSingle, createSubset } from "../values/results.ts";
import { SYSTEM, UNKNOWN, type IrType } from "../values/types.ts";
import {
  EMPTY,
  findSoleType,
  hasDefiniteValue,
  isEmpty,
  isNumber,
  isSingleKind,
  toNumber,
  toRaw,
  type IrValue,
} from "../values/value.ts";

export function getNumberType(...operands: readonly IrValue[]): IrType {
  return operands.every((operand) => isSingleKind(operand, "integer"))
    ? SYSTEM.Integer
    : SYSTEM.Decimal;
}

function compileArithmetic(left: IrValue, operator: string, right: IrValue): IrValue {
  if (isEmpty(left) || isEmpty(right)) return EMPTY;
  if (isNumber(left) && isNumber(right)) return compileNumeric(left, operator, right);
  if (operator === "+" && isSingleKind(left, "string") && isSingleKind(right, "string")) {
    const emitRaw = (): JsExpr => call("addStrings", toRaw(left), toRaw(right));
    return foldStrings(left, right) ?? createSingle(SYSTEM.String, emitRaw);
  }
  return {
    types: [UNKNOWN],
    isSingle: true,
    emitItems: () => call("calculate", left.emitItems(), operator, right.emitItems()),
  };
}

function compileNumeric(left: IrValue, operator: string, right: IrValue): IrValue {
  const type = getNumberType(left, right);
  const symbol = operator === "mod" ? "%" : operator;
  const isExact = symbol === "+" || symbol === "-" || symbol === "*" || symbol === "%";
  if (type === SYSTEM.Integer && isExact) {
    const isNonEmpty = symbol !== "%" && hasDefiniteValue(left) && hasDefiniteValue(right);
    const emitNumber = (): JsExpr => emitArithmetic(toNumber(left), symbol, toNumber(right));
    return createNumber(type, emitNumber, isNonEmpty);
  }
  const resultType = operator === "/" ? SYSTEM.Decimal : operator === "div" ? SYSTEM.Integer : type;
  return createNumber(resultType, () =>
    call("calculateDecimal", toNumber(left), operator, toNumber(right)),
  );
}

/** Folds two string literals, so that a concatenated URL or pattern is still a constant. */
function foldStrings(left: IrValue, right: IrValue): IrValue | undefined {
  const texts = [left, right].map((operand) => operand.isSingle && operand.constants?.[0]);
  const areLiteral = texts.every((text) => typeof text === "string");
  return areLiteral ? createLiteral(SYSTEM.String, texts.join("")) : undefined;
}

function compileConcatenation(left: IrValue, right: IrValue): IrValue {
  const emitRaw = (): JsExpr => call("concatenate", toRaw(left), toRaw(right));
  return foldStrings(left, right) ?? { ...createSingle(SYSTEM.String, emitRaw), isNonEmpty: true };
}

export function compileUnary(operator: "+" | "-", operand: IrValue): IrValue {
  if (isEmpty(operand)) return EMPTY;
  if (operand.types.every(({ kind }) => ["string", "boolean", "complex"].includes(kind))) {
    throw new InvalidExpression(`"${operator}" is applied to ${operand.types[0]?.name}`);
  }
  if (operator === "+") return operand;
  const [literal] = operand.constants ?? [];
  const type = findSoleType(operand);
  if (type && typeof literal === "number" && operand.isSingle) {
    return { ...operand, ...createLiteral(type, -literal || 0) };
  }
  if (isNumber(operand)) {
    const emitNumber = (): JsExpr => emitNegative(toNumber(operand));
    return createNumber(getNumberType(operand), emitNumber, hasDefiniteValue(operand));
  }
  return mapAmount(operand, emitNegative);
}

export function mapAmount(input: IrValue, transform: (amount: JsExpr) => JsExpr): IrValue {
  const emitItems = (): JsExpr =>
    call("mapAmount", input.emitItems(), emitLambda("amount", transform));
  return { ...createSubset(input, emitItems, true), types: [UNKNOWN] };
}

export const ARITHMETIC: Readonly<Record<string, (left: IrValue, right: IrValue) => IrValue>> = {
  ...Object.fromEntries(
    ["+", "-", "*", "/", "div", "mod"].map((operator) => [
      operator,
      (left: IrValue, right: IrValue) => compileArithmetic(left, operator, right),
    ]),
  ),
  "&": compileConcatenation,
};
