// Arithmetic on operands whose types are known only at run time, or are dates or quantities.

import { getProperty, isJson, type Json } from "../support/json.ts";
import {
  addDuration,
  createQuantity,
  getTemporalBoundary,
  getTemporalPrecision,
  toUcum,
} from "./calendar.ts";
import { assertSingleton, fail, failType, wrap, type Item, type Items } from "./items.ts";
import { calculateDecimal, getDecimalBoundary, getScale } from "./numbers.ts";
import { toFinite } from "./plain.ts";
import { getUnitRatio, roundFloatError } from "./quantity.ts";
import { isQuantity, isTemporal, toScalar } from "./type-tests.ts";

function isInteger({ type, value }: Item): boolean {
  return type === undefined ? Number.isInteger(value) : !/decimal/i.test(type);
}

function getTemporalType({ type = "" }: Item): string {
  if (/^(?:date|System\.Date)$/.test(type)) return "System.Date";
  return /^(?:time|System\.Time)$/.test(type) ? "System.Time" : "System.DateTime";
}

export function calculate(left: Items, operator: string, right: Items): Items {
  const [a] = assertSingleton(left);
  const [b] = assertSingleton(right);
  if (a?.value === undefined || b?.value === undefined) return [];
  const [first, second] = [toScalar(a), toScalar(b)];
  if (typeof first === "number" && typeof second === "number") {
    const isIntegral = operator === "div" || (operator !== "/" && isInteger(a) && isInteger(b));
    const result = toFinite(calculateDecimal(first, operator, second));
    return wrap(result, isIntegral ? "System.Integer" : "System.Decimal");
  }
  if (typeof first === "string") {
    if (isQuantity(b) && (operator === "+" || operator === "-")) {
      return wrap(addDuration(first, second, operator === "+" ? 1 : -1), getTemporalType(a));
    }
    if (typeof second === "string" && operator === "+" && !isTemporal(a) && !isTemporal(b)) {
      return wrap(first + second, "System.String");
    }
  }
  return wrap(calculateQuantity(asQuantity(a), operator, asQuantity(b)), "System.Quantity");
}

function asQuantity(item: Item): Json {
  if (typeof item.value === "number") return createQuantity(item.value, "1");
  return isQuantity(item) ? toUcum(item.value) : failType("number or quantity", item.value);
}

function calculateQuantity(a: Json, operator: string, b: Json): Json | undefined {
  const isSum = operator === "+" || operator === "-";
  const ratio = isSum ? (getUnitRatio(b, a) ?? NaN) : 1;
  const converted = roundFloatError(Number(b["value"]) * ratio);
  const value = calculateDecimal(Number(a["value"]), operator, converted);
  if (Number.isNaN(value)) return undefined;
  if (isSum || b["code"] === "1") return { ...a, value };
  if (operator !== "*" && operator !== "/") return fail(`Cannot apply ${operator} to quantities`);
  // UCUM reads from left to right, so dividing by a compound unit inverts each of its terms.
  const terms = `.${b["code"]}`.replace(/^\.\//, "/");
  const suffix =
    operator === "*" ? terms : terms.replace(/[./]/g, (sign) => (sign === "." ? "/" : "."));
  return createQuantity(value, `${a["code"]}${suffix}`);
}

/** Applies `transform` to a number, or to the value of a quantity. */
export function mapAmount(items: Items, transform: (value: number) => number): Items {
  const [item] = assertSingleton(items);
  if (item?.value === undefined) return [];
  const value = toScalar(item);
  if (typeof value === "number") {
    const result = transform(value);
    const isIntegral = isInteger(item) && Number.isInteger(result);
    return wrap(toFinite(result), isIntegral ? "System.Integer" : "System.Decimal");
  }
  if (!isQuantity(item) || !isJson(value)) return failType("number or quantity", value);
  const result = toFinite(transform(Number(value["value"])));
  return result === undefined ? [] : wrap({ ...value, value: result }, "System.Quantity");
}

/** `lowBoundary()` if `direction` is -1, `highBoundary()` if it is 1. */
export function boundary(
  items: Items,
  direction: number,
  precision?: number,
  scale?: number,
): Items {
  const [item] = assertSingleton(items);
  if (typeof item?.value !== "string" || item.type === "integer64") {
    return mapAmount(items, (value) => getDecimalBoundary(value, direction, precision, scale));
  }
  const type = getTemporalType(item);
  const digits = precision ?? (type === "System.Date" ? 8 : undefined);
  return wrap(getTemporalBoundary(item.value, direction, digits), type);
}

export function getPrecision(value: unknown): number {
  if (typeof value === "string") return getTemporalPrecision(value);
  return typeof value === "number" ? getScale(value) : NaN;
}

export function comparable(a: unknown, b: unknown): boolean | undefined {
  if (a === undefined || b === undefined) return undefined;
  const [left, right] = [toUcum(a), toUcum(b)];
  const haveCodes = [left, right].every((amount) => getProperty(amount, "code") !== undefined);
  return haveCodes && getUnitRatio(left, right) !== undefined;
}
