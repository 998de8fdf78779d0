import { describe, expect, it } from "vitest";
import { compareQuantities } from "../../../generator/runtime/fhirpath/quantity.ts";
import { compareTemporal } from "../../../generator/runtime/fhirpath/temporal.ts";
import { createUcumQuantity } from "../../support/definitions.ts";

const negateOrder = (order: number | undefined) => order && -order;

describe("compareTemporal", () => {
  it.each([
    ["2020", "2021", -1],
    ["2020-02", "2020-01-31", 1],
    ["2020", "2020-01", undefined],
    ["2020-01-01", "2020-01-01", 0],
    ["2023-06-21", "2023-06-21T06:20:00Z", undefined],
    ["2020-01-01", "2020-01-02T01:00:00+02:00", undefined],
    ["2020-01-01", "2020-01-02T03:00:00+02:00", -1],
    ["2020-01-01T10:00:00+02:00", "2020-01-01T09:00:00+00:00", -1],
    ["2020-01-01T00:30:00+05:30", "2019-12-31T19:00:00Z", 0],
    ["2020-01-01T10:00:00-03:30", "2020-01-01T13:29:59Z", 1],
    ["2020-01-01T10:00:00Z", "2020-01-01T10:00:00.000Z", 0],
    ["2020-01-01T10:00:00.5Z", "2020-01-01T10:00:00Z", 1],
    ["2020-01-01T10:00:00.1234Z", "2020-01-01T10:00:00+01:00", 1],
    ["2016-12-31T23:59:60Z", "2017-01-01T01:00:00+01:00", -1],
    ["0050-01-01T00:00:00+01:00", "1900", -1],
    ["09:00:00", "10:00:00", -1],
    ["09:00:00.0", "09:00:00", 0],
    ["09:00:00", "2020-01-01", undefined],
    ["soon", "2020", undefined],
  ])("%s against %s", (a, b, order) => {
    expect(compareTemporal(a, b)).toBe(order);
    expect(compareTemporal(b, a)).toBe(negateOrder(order));
  });
});

describe("compareQuantities", () => {
  it.each([
    [1, "kg", 1000, "g", 0],
    [0.3, "g", 300, "mg", 0],
    [1, "[lb_av]", 454, "g", -1],
    [1, "[in_i]", 2.54, "cm", 0],
    [1, "mL", 1, "cm3", 0],
    [1, "g/L", 100, "mg/dL", 0],
    [60, "/min", 1, "Hz", 0],
    [1, "mg/kg/d", 7, "mg.kg-1.wk-1", 0],
    [1, "a", 365, "d", 1],
    [1, "mo", 30, "d", 1],
    [5, "10*9/L", 5, "10*3/uL", 0],
    [50, "%", 0.5, "1", 0],
    [1, "mm[Hg]", 133, "Pa", 1],
    [1, "g{total}", 1, "g", 0],
    [1, "k[IU]", 1000, "[iU]", 0],
    [1, "m", 1, "g", undefined],
    [1, "Cel", 1, "K", undefined],
    [1, "constructor", 1, "g", undefined],
  ])("%d %s against %d %s", (a, unitA, b, unitB, order) => {
    expect(compareQuantities(createUcumQuantity(a, unitA), createUcumQuantity(b, unitB))).toBe(
      order,
    );
    expect(compareQuantities(createUcumQuantity(b, unitB), createUcumQuantity(a, unitA))).toBe(
      negateOrder(order),
    );
  });

  it("compares other units only if they are the same", () => {
    expect(compareQuantities({ value: 1 }, { value: 2 })).toBe(-1);
    expect(compareQuantities({ value: 2, unit: "pills" }, { value: 1, unit: "pills" })).toBe(1);
    expect(
      compareQuantities({ value: 2, unit: "pills" }, { value: 1, unit: "drops" }),
    ).toBeUndefined();
    expect(compareQuantities({ value: 2 }, createUcumQuantity(1, "g"))).toBeUndefined();
    const createLocalQuantity = (code: string) => ({ value: 1, system: "urn:units", code });
    expect(compareQuantities(createLocalQuantity("g"), createLocalQuantity("g"))).toBe(0);
    expect(compareQuantities(createLocalQuantity("g"), createLocalQuantity("kg"))).toBeUndefined();
  });

  it("compares by `unit` only if the codes do not differ", () => {
    const createDose = (value: number, code: string) => ({
      ...createUcumQuantity(value, code),
      unit: "mg",
    });
    expect(compareQuantities(createDose(5, "g"), createDose(10, "mg"))).toBe(1);
    expect(compareQuantities(createDose(5, "mL"), createDose(10, "mg"))).toBeUndefined();
    expect(compareQuantities({ value: 5, unit: "mg" }, createDose(10, "mg"))).toBe(-1);
  });

  it("needs two values", () => {
    expect(compareQuantities({ unit: "g" }, { value: 1, unit: "g" })).toBeUndefined();
    expect(compareQuantities(null, createUcumQuantity(1, "g"))).toBeUndefined();
  });
});
