import { isJson, type Json } from "../support/json.ts";
import type { Environment } from "../tables/environment.ts";
import { fail } from "./items.ts";
import { UCUM } from "./quantity.ts";
import { normalizeFields, parseDateTime, type PartialDateTime } from "./temporal.ts";

/** Years and months are omitted: their lengths vary, unlike those of UCUM's `a` and `mo`. */
const UCUM_CODES: Readonly<Record<string, string>> = {
  week: "wk",
  day: "d",
  hour: "h",
  minute: "min",
  second: "s",
  millisecond: "ms",
};

export function isCalendarUnit(word: string): boolean {
  return /^(?:year|month|week|day|hour|minute|second|millisecond)s?$/.test(word);
}

export function createQuantity(value: number, unit: string): Json {
  return isCalendarUnit(unit)
    ? { value, calendarUnit: unit.replace(/s$/, "") }
    : { value, system: UCUM, code: unit };
}

/** Converts a calendar duration to comparable units, and returns other quantities unchanged. */
export function toUcum(amount: unknown): Json {
  if (!isJson(amount)) return {};
  const { value, calendarUnit } = amount;
  if (typeof calendarUnit !== "string") return amount;
  const code = UCUM_CODES[calendarUnit];
  if (code !== undefined) return { value, system: UCUM, code };
  return { value: Number(value) * (calendarUnit === "year" ? 12 : 1), code: "calendar month" };
}

function formatDateTime({ fields, isTime, zone, fractionDigits }: PartialDateTime): string {
  const text = fields
    .map((value, index) => {
      const digits = index === 5 ? fractionDigits : 0;
      const width = index === 0 ? 4 : digits > 0 ? 3 + digits : 2;
      return " --T::".charAt(index).trim() + value.toFixed(digits).padStart(width, "0");
    })
    .join("");
  return isTime ? text.slice(11) : fields.length > 3 ? text + zone : text;
}

/** For each unit, the index of the field that it increments, and the increment. */
const STEPS: Readonly<Record<string, readonly [field: number, size: number]>> = {
  "calendar month": [1, 1],
  wk: [2, 7],
  d: [2, 1],
  h: [3, 1],
  min: [4, 1],
  s: [5, 1],
  ms: [5, 0.001],
};

/** For each field, the number of its units in one unit of the previous field. */
const RANGES = [1, 12, 30, 24, 60, 60];

function getDaysInMonth(year: number, month: number): number {
  return normalizeFields([year, month + 1, 0])[2] ?? 31;
}

/** Adds (`sign` 1) or subtracts (-1) `duration` to or from the date or time in `text`. */
export function addDuration(text: string, duration: unknown, sign: number): string {
  const dateTime = parseDateTime(text) ?? fail(`Invalid date or time "${text}"`);
  const { value, code } = toUcum(duration);
  const step = STEPS[String(code)];
  if (!Array.isArray(step) || (dateTime.isTime && step[0] < 3))
    fail(`Cannot add unit ${code} to ${text}`);
  const fields = [...dateTime.fields];
  let index: number = step[0];
  let amount = sign * Number(value) * step[1];
  for (; index >= fields.length; index--) amount /= RANGES[index] ?? 1;
  const keepsFraction = index === 5 && dateTime.fractionDigits > 0;
  fields[index] = (fields[index] ?? 0) + (keepsFraction ? amount : Math.trunc(amount));
  const [year = 0, month = 1, day, , minute = 0, second] = fields;
  if (index < 2 && day !== undefined) fields[2] = Math.min(day, getDaysInMonth(year, month));
  if (second !== undefined) {
    const carry = Math.floor(second / 60);
    fields.splice(4, 2, minute + carry, second - carry * 60);
  }
  return formatDateTime({ ...dateTime, fields: normalizeFields(fields) });
}

/** The cumulative digit count at each field. */
const DIGITS = [4, 6, 8, 10, 12, 14];

export function getTemporalPrecision(text: string): number {
  const dateTime = parseDateTime(text);
  if (dateTime === undefined) return NaN;
  const { fields, fractionDigits, isTime } = dateTime;
  return (DIGITS[fields.length - 1] ?? 0) + fractionDigits - (isTime ? 8 : 0);
}

/** The earliest (`direction` -1) or latest (1) instant that `text` may denote. */
export function getTemporalBoundary(
  text: string,
  direction: number,
  precision?: number,
): string | undefined {
  const dateTime = parseDateTime(text);
  if (dateTime === undefined) return undefined;
  const digits = precision === undefined ? 17 : precision + (dateTime.isTime ? 8 : 0);
  const length = digits === 17 ? 6 : DIGITS.indexOf(digits) + 1;
  if (length === 0) return undefined;
  const [year = 0, month = 12] = dateTime.fields;
  const padding =
    direction < 0 ? [0, 1, 1, 0, 0, 0] : [0, 12, getDaysInMonth(year, month), 23, 59, 59];
  const fields = padding.map((value, index) => dateTime.fields[index] ?? value);
  const maxFraction = direction < 0 ? 0 : Math.max(10 ** -dateTime.fractionDigits - 0.001, 0);
  const second = Math.floor(((fields[5] ?? 0) + maxFraction) * 1000 + 1e-6) / 1000;
  fields[5] = digits === 17 ? second : Math.floor(second);
  return formatDateTime({
    fields: fields.slice(0, length),
    isTime: dateTime.isTime,
    zone: dateTime.zone || (dateTime.isTime ? "" : direction < 0 ? "+14:00" : "-12:00"),
    fractionDigits: digits === 17 ? 3 : 0,
  });
}

/** The clock is read in UTC, so that results do not depend on the local time zone. */
function readClock(): string {
  return new Date().toISOString();
}

/** FHIRPath requires the same result for each call within one evaluation. */
export function now(env: Environment): string {
  return env.memoize(readClock, readClock);
}

export function today(env: Environment): string {
  return now(env).slice(0, 10);
}

export function timeOfDay(env: Environment): string {
  return now(env).slice(11, -1);
}
