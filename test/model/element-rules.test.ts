import { expect, it } from "vitest";
import { readInvariants, readLimits } from "../../generator/model/element-rules.ts";
import { toCoreUrl } from "../support/definitions.ts";
import { getCoreProfile, getElement } from "./load.ts";

it("reads a fixed value with its type", () => {
  const { fixed } = getElement(getCoreProfile("vitalsigns"), "category:VSCat.coding.code");
  expect(fixed).toEqual({ suffix: "Code", value: "vital-signs" });
});

it("reads a required binding, without the version of its value set", () => {
  const { strength, valueSet } = getElement(getCoreProfile("Patient"), "gender").binding!;
  expect(strength).toBe("required");
  expect(valueSet!.url).toBe("http://hl7.org/fhir/ValueSet/administrative-gender");
  expect(valueSet!.codes.concepts.map(({ code }) => code).join()).toBe("male,female,other,unknown");
});

it("reads maxValueSet as an additional binding", () => {
  expect(getElement(getCoreProfile("Patient"), "language").binding).toMatchObject({
    strength: "preferred",
    additional: [
      { purpose: "maximum", valueSet: { url: "http://hl7.org/fhir/ValueSet/all-languages" } },
    ],
  });
});

it.each([
  [{ maxLength: 0 }, { maxLength: 0 }],
  [{ minValueInteger: 0 }, { minValue: { suffix: "Integer", value: 0 } }],
  [{ extension: [{ url: toCoreUrl("minLength"), valueInteger: 2 }] }, { minLength: 2 }],
  [{ extension: [{ url: toCoreUrl("regex"), valueString: "a+" }] }, { regex: "a+" }],
  [{ extension: [{ url: "http://example.org/regex", valueString: "a+" }] }, {}],
])("reads the limits of %j", (properties, expected) => {
  expect(readLimits({ path: "Basic.code", ...properties })).toEqual(expected);
});

it("reads a best-practice invariant as a warning", () => {
  const extension = [{ url: toCoreUrl("elementdefinition-bestpractice"), valueBoolean: true }];
  const rule = { key: "a-1", severity: "error", human: "text" } as const;
  const invariants = readInvariants({ path: "Basic", constraint: [rule, { ...rule, extension }] });
  expect(invariants.map(({ severity }) => severity)).toEqual(["error", "warning"]);
});
