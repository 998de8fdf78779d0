export interface PartialDateTime {
  /** Year to second, truncated to the precision. A time of day has the date 2000-01-01. */
  readonly fields: readonly number[];
  readonly isTime: boolean;
  /** `Z`, `+01:00`, or empty. */
  readonly zone: string;
  readonly fractionDigits: number;
}

const DATE_TIME =
  /^(\d{4})(?:-(\d\d)(?:-(\d\d)(?:T(\d\d)(?::(\d\d)(?::(\d\d(?:\.(\d+))?))?)?(Z|[+-]\d\d:\d\d)?)?)?)?$/;

export function parseDateTime(text: string): PartialDateTime | undefined {
  const isTime = text.length === 2 || text[2] === ":";
  const match = DATE_TIME.exec(isTime ? `2000-01-01T${text}` : text);
  if (match === null) return undefined;
  const fields: number[] = [];
  for (let index = 1; index < 7 && match[index]; index++) fields.push(Number(match[index]));
  return { fields, isTime, zone: match[8] ?? "", fractionDigits: match[7]?.length ?? 0 };
}

/** Carries overflow into the next larger field, and keeps the number of `fields`. */
export function normalizeFields(fields: readonly number[]): number[] {
  const [year = 0, month = 1, day = 1, hour = 0, minute = 0, second = 0] = fields;
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  date.setUTCHours(hour, minute);
  return [
    date.getUTCFullYear(),
    date.getUTCMonth() + 1,
    date.getUTCDate(),
    date.getUTCHours(),
    date.getUTCMinutes(),
    second,
  ].slice(0, fields.length);
}

export function toUtcFields({ fields, zone }: PartialDateTime): readonly number[] {
  if (zone.length < 2) return fields;
  const sign = zone[0] === "-" ? -1 : 1;
  const offset = [0, 0, 0, Number(zone.slice(1, 3)), Number(zone.slice(4))];
  return normalizeFields(fields.map((value, index) => value - sign * (offset[index] ?? 0)));
}

/**
 * Negative if `a` is earlier, positive if it is later. Undefined if they are not comparable, or are
 * equal up to the lower precision. A date is treated as UTC.
 */
export function compareTemporal(a: string, b: string): number | undefined {
  if (hasSameFormat(a, b)) return a < b ? -1 : a > b ? 1 : 0;
  const left = parseDateTime(a);
  const right = parseDateTime(b);
  if (!left || !right || left.isTime !== right.isTime) return undefined;
  const leftFields = toUtcFields(left);
  const rightFields = toUtcFields(right);
  const sharedCount = Math.min(leftFields.length, rightFields.length);
  // If only one operand has a time zone, only the date fields are comparable.
  const comparableCount = sharedCount > 3 && !left.zone !== !right.zone ? 3 : sharedCount;
  for (let index = 0; index < comparableCount; index++) {
    const difference = (leftFields[index] ?? 0) - (rightFields[index] ?? 0);
    if (difference !== 0) return Math.sign(difference);
  }
  return comparableCount === Math.max(leftFields.length, rightFields.length) ? 0 : undefined;
}

/** The fast path: if true, string order is chronological order. */
function hasSameFormat(a: string, b: string): boolean {
  const { length } = a;
  if (length !== b.length || a[4] !== "-" || b[4] !== "-") return false;
  if (length <= 10) return true;
  if (a[length - 1] === "Z") return b[length - 1] === "Z";
  return (a[length - 6] === "+" || a[length - 6] === "-") && b.endsWith(a.slice(-6));
}

/** `compareTemporal` for unvalidated values. Returns NaN instead of undefined. */
export function compareDates(a: unknown, b: unknown): number {
  return (typeof a === "string" && typeof b === "string" ? compareTemporal(a, b) : NaN) ?? NaN;
}
