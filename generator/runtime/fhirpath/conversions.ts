import { isJson, type Json } from "../support/json.ts";
import { createQuantity, isCalendarUnit, toUcum } from "./calendar.ts";
import { getUnitRatio, roundFloatError } from "./quantity.ts";
import { normalizeFields, parseDateTime } from "./temporal.ts";

export function toBoolean(input: unknown): boolean | undefined {
  if (typeof input === "object") return undefined;
  if (/^(?:true|t|yes|y|1|1\.0)$/i.test(String(input))) return true;
  return /^(?:false|f|no|n|0|0\.0)$/i.test(String(input)) ? false : undefined;
}

export function toInteger(input: unknown): number {
  const value = typeof input === "string" && input.includes(".") ? NaN : toDecimal(input);
  return value === (value | 0) ? value : NaN;
}

export function toDecimal(input: unknown): number {
  if (typeof input === "string") return /^[+-]?\d+(?:\.\d+)?$/.test(input) ? Number(input) : NaN;
  return typeof input === "number" || typeof input === "boolean" ? Number(input) : NaN;
}

export function toText(input: unknown): string | undefined {
  if (!isJson(input)) return input === undefined || Array.isArray(input) ? undefined : `${input}`;
  const { value, calendarUnit, code = input["unit"] ?? "1" } = input;
  if (typeof value !== "number") return undefined;
  return calendarUnit ? `${value} ${calendarUnit}${value === 1 ? "" : "s"}` : `${value} '${code}'`;
}

function validateTemporal(input: unknown, isTime: boolean): string | undefined {
  if (typeof input !== "string") return undefined;
  const dateTime = parseDateTime(input);
  if (dateTime?.isTime !== isTime || (isTime && dateTime.zone)) return undefined;
  const { fields } = dateTime;
  const isValid = normalizeFields(fields).join() === fields.join() && (fields[5] ?? 0) < 61;
  return isValid ? input : undefined;
}

export function toDate(input: unknown): string | undefined {
  return validateTemporal(input, false)?.slice(0, 10);
}

export function toDateTime(input: unknown): string | undefined {
  return validateTemporal(input, false);
}

export function toTime(input: unknown): string | undefined {
  return validateTemporal(input, true);
}

export function toQuantity(input: unknown, unit?: unknown): Json | undefined {
  const amount = isJson(input) ? input : parseQuantity(input);
  if (typeof amount?.["value"] !== "number") return undefined;
  if (typeof unit !== "string") return amount;
  const [from, to] = [toUcum(amount), toUcum(createQuantity(1, unit))];
  const ratio = getUnitRatio(from, to);
  if (ratio === undefined) return undefined;
  const value = (Number(from["value"]) * ratio) / Number(to["value"]);
  return createQuantity(roundFloatError(value), unit);
}

function parseQuantity(input: unknown): Json | undefined {
  if (typeof input === "number" || typeof input === "boolean")
    return createQuantity(Number(input), "1");
  const match = /^([+-]?\d+(?:\.\d+)?)\s*(?:'([^']+)'|([a-z]+))?$/.exec(String(input));
  if (match === null || (match[3] && !isCalendarUnit(match[3]))) return undefined;
  return createQuantity(Number(match[1]), match[2] ?? match[3] ?? "1");
}

export function isConverted(result: unknown): boolean {
  return result !== undefined && !Number.isNaN(result);
}
