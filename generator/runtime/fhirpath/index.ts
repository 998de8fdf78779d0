// The helpers that compiled invariants call. `fallback.ts` is omitted: it imports fhirpath.js.

export { getProperty } from "../support/json.ts";
export { getSourceText } from "../support/source-text.ts";
export { boundary, calculate, comparable, mapAmount, getPrecision } from "./arithmetic.ts";
export { now, createQuantity, timeOfDay, today } from "./calendar.ts";
export * from "./conversions.ts";
export * from "./core-invariants.ts";
export * from "./encodings.ts";
export { compare, equals, equalsText, areEquivalent, isIn, isInTexts, sort } from "./equality.ts";
export * from "./items.ts";
export * from "./narrative.ts";
export * from "./navigation.ts";
export { calculateDecimal, log, power, round } from "./numbers.ts";
export * from "./plain.ts";
export * from "./sets.ts";
export * from "./source-text.ts";
export * from "./strings.ts";
export { compareDates } from "./temporal.ts";
export { is, ofType, typeInfo } from "./type-tests.ts";
