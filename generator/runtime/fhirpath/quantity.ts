import { isJson, type Json } from "../support/json.ts";
import { getConversionFactor } from "./ucum.ts";

export const UCUM = "http://unitsofmeasure.org";

export function getUnitRatio(from: Json, to: Json): number | undefined {
  const { code, system, unit } = from;
  const target = to["code"];
  if (code !== undefined && system === to["system"]) {
    if (code === target) return 1;
    const isUcum = system === UCUM && typeof code === "string" && typeof target === "string";
    const factor = isUcum ? getConversionFactor(code, target) : undefined;
    if (factor !== undefined) return factor;
  }
  // `unit` is display text, so it cannot make two different codes the same unit.
  const isSameCode = (code ?? target) === (target ?? code);
  return isSameCode && unit === to["unit"] && (unit ?? code ?? target) === unit ? 1 : undefined;
}

/** The sign of `a - b`, or undefined if a value or a common unit is missing. */
export function compareQuantities(a: unknown, b: unknown): number | undefined {
  if (!isJson(a) || !isJson(b)) return undefined;
  const left = a["value"];
  const right = b["value"];
  const ratio = getUnitRatio(a, b);
  if (typeof left !== "number" || typeof right !== "number" || ratio === undefined) {
    return undefined;
  }
  return Math.sign((ratio === 1 ? left : roundFloatError(left * ratio)) - right);
}

export function roundFloatError(value: number): number {
  return Number(value.toPrecision(14));
}
