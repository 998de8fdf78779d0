import { countFractionDigits } from "../support/decimals.ts";
import { toFinite } from "./plain.ts";
import { roundFloatError } from "./quantity.ts";

export function getScale(value: number): number {
  return countFractionDigits(`${value}`);
}

/** Rounds half away from zero. */
export function round(value: number, scale = 0): number {
  if (scale >= getScale(value)) return value;
  const factor = 10 ** scale;
  const scaled = Math.abs(value) * factor;
  return (Math.sign(value) * Math.round(scaled < 1e13 ? roundFloatError(scaled) : scaled)) / factor;
}

/** Decimal arithmetic: `1.8 - 1.2` is 0.6. NaN where the result is empty. */
export function calculateDecimal(a: number, operator: string, b: number): number {
  const scale = Math.max(getScale(a), getScale(b));
  if (operator === "+") return round(a + b, scale);
  if (operator === "-") return round(a - b, scale);
  if (operator === "*") return round(a * b, getScale(a) + getScale(b));
  if (b === 0) return NaN;
  const quotient = Number.isInteger(a / b) ? a / b : roundFloatError(a / b);
  if (operator === "/") return quotient;
  return operator === "div" ? Math.trunc(quotient) : round(a - b * Math.trunc(quotient), scale);
}

export function log(value: number, base = Math.E): number {
  return toFinite(roundFloatError(Math.log(value) / Math.log(base))) ?? NaN;
}

export function power(value: number, exponent: number): number {
  if (Number.isNaN(value + exponent)) return NaN;
  const result = value ** exponent;
  return toFinite(Number.isInteger(result) ? result : roundFloatError(result)) ?? NaN;
}

/** The minimum (`direction` -1) or maximum (1) that rounds to `value` at `scale` digits. */
export function getDecimalBoundary(
  value: number,
  direction: number,
  precision = 8,
  scale = getScale(value),
): number {
  if (!(precision >= 0 && precision <= 28)) return NaN;
  const bound = round(value + (direction * 0.5) / 10 ** scale, scale + 1);
  if (precision > scale) return bound;
  const factor = 10 ** precision;
  // A value that rounds to zero at `precision` has zero as both boundaries.
  if (round(value, precision) === 0) return 0;
  return (direction < 0 ? Math.floor(bound * factor) : Math.ceil(bound * factor)) / factor;
}
