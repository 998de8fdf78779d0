// Copied beside generated code by complete-checks.test.ts, which compiles and runs it.

import { describe, expect, expectTypeOf, it } from "vitest";
import {
  AnswersProfile,
  isBorn,
  isLab,
  isMember,
  MemberProfile,
  validateLab,
  validateMember,
  ValidationError,
  type Issue,
  type Options,
} from "./generated/index.js";
import { registry } from "./generated/registry.js";

const toExampleUrl = (id: string) => `http://example.org/${id}`;
const toCoreUrl = (id: string) => `http://hl7.org/fhir/StructureDefinition/${id}`;
const absent = { extension: [{ url: toCoreUrl("data-absent-reason"), valueCode: "masked" }] };

const member = { resourceType: "Patient", identifier: [{ value: "1" }] };
const lab = {
  resourceType: "Observation",
  status: "final",
  code: { text: "Glucose" },
  effectiveDateTime: "2024-05-06",
};
const createLab = (coding: object) => ({ ...lab, code: { coding: [coding] } });

const listErrors = ({ issues }: { issues: Issue[] }) =>
  issues.filter(({ severity }) => severity === "error").map(({ kind, key }) => key ?? kind);

describe("without options", () => {
  it.each<[string, object, string[]]>([
    ["nothing", {}, []],
    [
      "an unknown extension",
      { extension: [{ url: toExampleUrl("other"), valueBoolean: true }] },
      [],
    ],
    [
      "a dependency's extension",
      { extension: [{ url: toExampleUrl("ward"), valueString: "4" }] },
      [],
    ],
    [
      "a known modifier",
      { modifierExtension: [{ url: toExampleUrl("test-record"), valueBoolean: true }] },
      [],
    ],
    [
      "a wrong value in a dependency's extension",
      { extension: [{ url: toExampleUrl("ward"), valueInteger: 4 }] },
      ["structure"],
    ],
    [
      "a wrong value in HL7's extension",
      { extension: [{ url: toCoreUrl("patient-birthPlace"), valueBoolean: true }] },
      ["structure"],
    ],
    [
      "an unknown modifier",
      { modifierExtension: [{ url: toExampleUrl("other"), valueBoolean: true }] },
      ["unknown-modifier"],
    ],
    [
      "a broken claim to a dependency's profile",
      { meta: { profile: [toExampleUrl("Named")] } },
      ["cardinality"],
    ],
    ["a claim to an unknown profile", { meta: { profile: [toExampleUrl("Other")] } }, []],
    [
      "a broken contained resource",
      {
        contained: [
          { resourceType: "Flag", id: "f", code: { text: "Falls" }, subject: { reference: "#" } },
        ],
      },
      ["cardinality"],
    ],
  ])("a Patient with %s", (_, properties, expected) => {
    const value = { ...member, ...properties };
    expect(listErrors(validateMember(value))).toEqual(expected);
    const results = [
      isMember(value),
      MemberProfile.tryParse(value).valid,
      !MemberProfile.schema["~standard"].validate(value).issues,
      registry.validate(value, { profile: MemberProfile.url }).valid,
    ];
    expect(new Set(results)).toEqual(new Set([expected.length === 0]));
  });

  it.each<[string, string, string[]]>([
    [toExampleUrl("colors"), "reddish", []],
    [toExampleUrl("colors"), "redd", ["unknown-code"]],
    [toExampleUrl("all-colors"), "red", ["wrong-system"]],
    ["http://terminology.hl7.org/CodeSystem/observation-category", "laboratory", []],
    ["http://terminology.hl7.org/CodeSystem/observation-category", "labratory", ["unknown-code"]],
    ["http://hl7.org/fhir/ValueSet/observation-category", "laboratory", ["wrong-system"]],
    ["http://unitsofmeasure.org", "mg per dL", ["unknown-code"]],
  ])("a code of %s: %s", (system, code, expected) => {
    expect(listErrors(validateLab(createLab({ system, code })))).toEqual(expected);
    expect(isLab(createLab({ system, code }))).toBe(expected.length === 0);
  });

  it("a heart rate must conform to its profile", () => {
    const heartRate = createLab({ system: "http://loinc.org", code: "8867-4" });
    expect(isLab(heartRate)).toBe(false);
    expect(listErrors(validateLab(heartRate))).toContain("vital-signs");
  });

  it("a form's answers must match the Questionnaire", () => {
    const validateForm = (linkId: string) =>
      AnswersProfile.inputSchema["~standard"].validate({
        questionnaire: toExampleUrl("smoking"),
        status: "completed",
        item: [{ linkId, answer: [{ valueBoolean: true }] }],
      });
    expect(validateForm("smokes").issues).toBeUndefined();
    expect(validateForm("drinks").issues).toHaveLength(1);
  });
});

describe("a wrong display", () => {
  const [right, wrong] = ["Red", "Blue"].map((display) =>
    createLab({ system: toExampleUrl("colors"), code: "red", display }),
  );
  const findIssue = ({ issues }: { issues: Issue[] }) =>
    issues.find(({ key }) => key === "display");

  it("is a warning with the registry, and unchecked without it", () => {
    expect(findIssue(validateLab(right, { registry }))).toBeUndefined();
    expect(findIssue(validateLab(wrong, { registry }))?.severity).toBe("warning");
    expect(findIssue(validateLab(wrong))?.kind).toBe("unchecked");
  });

  it("does not pass unchecked where the call makes it an error", () => {
    expect(isLab(wrong, { rules: { display: "error" } })).toBe(false);
    expect(isLab(right, { rules: { display: "error" }, registry })).toBe(true);
  });
});

describe("a required primitive that has only an extension", () => {
  const masked: unknown = { ...member, identifier: [{ _value: absent }] };

  it("is rejected by whatever narrows to the type", () => {
    expect(isMember(masked)).toBe(false);
    expect(() => MemberProfile.parse(masked)).toThrow(ValidationError);
    expect(MemberProfile.schema["~standard"].validate(masked).issues).toHaveLength(1);
    if (isMember(masked)) expectTypeOf(masked.identifier[0].value).toEqualTypeOf<string>();
  });

  it("is accepted without requireValues, in a type that allows it", () => {
    const options = { requireValues: false } as const;
    expect(
      MemberProfile.createSchema(options)["~standard"].validate(masked).issues,
    ).toBeUndefined();
    expect(registry.validate(masked, { profile: MemberProfile.url }).valid).toBe(true);
    if (!isMember(masked, { requireValues: false })) return expect.unreachable();
    expectTypeOf(masked.identifier?.[0]?.value).toEqualTypeOf<string | undefined>();
  });

  it("is allowed by the type unless the options rule it out", () => {
    const widened = { requireValues: false };
    if (!isMember(masked, widened)) return expect.unreachable();
    expectTypeOf(masked.identifier?.[0]?.value).toEqualTypeOf<string | undefined>();
    const options: Options = { rules: { "dom-6": "off" } };
    const result = validateMember(member, options);
    if (!result.valid) return expect.unreachable();
    expectTypeOf(result.value.identifier[0].value).toEqualTypeOf<string>();
  });

  it("is still built by create", () => {
    expect(MemberProfile.create({ identifier: [{ _value: absent }] }).validate().valid).toBe(true);
  });

  it("is accepted where the profile names an extension for it", () => {
    const born: unknown = { resourceType: "Patient", _birthDate: absent };
    if (!isBorn(born)) return expect.unreachable();
    expectTypeOf(born.birthDate).toEqualTypeOf<string | undefined>();
    expect(isBorn({ resourceType: "Patient" })).toBe(false);
  });

  it("is accepted in a choice", () => {
    const undated: unknown = { ...lab, effectiveDateTime: undefined, _effectiveDateTime: absent };
    if (!isLab(undated)) return expect.unreachable();
    // @ts-expect-error neither variant has to have a value
    expect(() => undated.effectiveDateTime ?? undated.effectivePeriod.start).toThrow(TypeError);
  });
});

it("rejects null among the values of an array, but not among their extensions", () => {
  const createMember = (name: object) => ({ ...member, name: [name] });
  expect(isMember(createMember({ given: [null, "Amy"], _given: [absent, null] }))).toBe(false);
  expect(isMember(createMember({ given: ["Eve", "Amy"], _given: [absent, null] }))).toBe(true);
});

describe("a class", () => {
  it("has the URL and version of its profile", () => {
    expect([MemberProfile.url, MemberProfile.version]).toEqual([toExampleUrl("Member"), "1.2.0"]);
    expect(AnswersProfile.version).toBeUndefined();
  });

  it("parses an instance or an edit as its resource", () => {
    const sources = [MemberProfile.parse(member), MemberProfile.edit(member)];
    expect(sources.map((source) => MemberProfile.parse(source).resource)).toEqual([member, member]);
  });

  it("does not view an error body as an empty resource", () => {
    expect(() => MemberProfile.view({ error: "unauthorized" }).resource).toThrow(ValidationError);
  });
});

it("finds a shipped profile that the guide does not use in the registry", () => {
  expect(registry.get(toCoreUrl("Flag"))).toMatchObject({
    name: "Flag",
    type: "Flag",
    version: "4.0.1",
  });
  expect(registry.get(`${toCoreUrl("bp")}|4.0.1`)?.name).toBe("ObservationBp");
  expect(registry.get("Flag")).toBeUndefined();
});
