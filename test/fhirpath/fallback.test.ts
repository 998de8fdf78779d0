import { describe, expect, it } from "vitest";
import { compileInvariant } from "../../generator/fhirpath/compile.ts";
import type { JsonObject } from "../../generator/util/json.ts";
import {
  ABSENT,
  compileTest,
  createEnvironment,
  createInvariant,
  createUcumQuantity,
  deepFreeze,
  getCoreSite,
  load,
  VERSIONS,
} from "./support.ts";
import { listTypeErrors, printModule } from "./type-check.ts";

const patient = deepFreeze({
  resourceType: "Patient",
  id: "p",
  contained: [{ resourceType: "Organization", id: "o", name: "Clinic" }],
  birthDate: "1970-03-04",
  managingOrganization: { reference: "#o" },
  contact: [{ period: { start: "2020-01-01" } }],
});

function check(
  expression: string,
  id: string,
  focus: JsonObject,
  env = createEnvironment(patient),
) {
  return load(compileTest(expression, getCoreSite(id), "fallback"))(deepFreeze(focus), env);
}

describe("the fallback to fhirpath.js", () => {
  it.each([
    ["birthDate.yearOf() > 1900", "cannot compile yearOf()"],
    ["descendants().ofType(Period).exists()", "data type of children() or descendants()"],
    ["id.matches(id)", "the argument of matches() is computed"],
  ])("is used for %s, with a reason", (expression, reason) => {
    expect(compileInvariant(createInvariant(expression), getCoreSite("Patient"))).toMatchObject({
      kind: "fallback",
      reason: expect.stringContaining(reason),
    });
    expect(check(expression, "Patient", patient)).toBe(true);
  });

  it.each(VERSIONS)("uses the types of FHIR %s", (version) => {
    const expression = "descendants().ofType(Period).count() = 1";
    const test = load(compileTest(expression, getCoreSite("Patient.contact", version), "fallback"));
    expect(test(patient.contact[0]!, createEnvironment(patient))).toBe(true);
    expect(test({ gender: "male" }, createEnvironment(patient))).toBe(false);
  });

  it("fails on an empty result, and passes on any that is not false", () => {
    expect(check("deceased.yearOf() > 1900", "Patient", patient)).toBe(false);
    expect(check("birthDate.yearOf() - 1970", "Patient", patient)).toBe(true);
  });

  it("accepts a primitive or a choice as the focus", () => {
    expect(check("yearOf() = 1970", "Patient.birthDate", { value: "1970", type: "date" })).toBe(
      true,
    );
    expect(
      check("extension.count().sum() = 1", "Patient.birthDate", { element: ABSENT, type: "date" }),
    ).toBe(true);
    expect(
      check("$this.sum() = 2", "Patient.multipleBirth[x]", { value: 2, type: "integer" }),
    ).toBe(true);
    const quantity = { value: createUcumQuantity(2, "g"), type: "Quantity" };
    expect(check("ofType(Quantity).value.max() = 2", "Observation.value[x]", quantity)).toBe(true);
  });

  it("calls the environment instead of a server", () => {
    const env = createEnvironment(patient, {
      memberOf: (code, codes) => `${code} ${codes()}` === "p http://hl7.org/fhir/ValueSet/a",
    });
    const expression = `%resource.birthDate.yearOf() = 1970 and %loinc = 'http://loinc.org'
      and resolve().ofType(Organization).name = 'Clinic' and resolve().conformsTo('urn:/Organization')
      and %rootResource.id.memberOf(%\`vs-a\`)`;
    expect(check(expression, "Reference", patient.managingOrganization, env)).toBe(true);
    expect(check(expression, "Reference", { reference: "#none" }, env)).toBe(false);
  });

  it("throws on a cycle", () => {
    const cycle: Record<string, unknown> = { resourceType: "Patient" };
    cycle["contained"] = [cycle];
    expect(() => check("descendants().ofType(Period).exists()", "Patient", cycle)).toThrow(
      "circular",
    );
  });

  it("emits code that type-checks", () => {
    const expression =
      "yearOf() > 1 and memberOf('urn:a') and conformsTo('urn:b') and %sct.exists()";
    const code = compileTest(expression, getCoreSite("Patient.birthDate"), "fallback");
    expect(listTypeErrors(printModule([code], "boolean"))).toEqual([]);
  });
});
