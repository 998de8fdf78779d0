// Compiled and run against the output for definitions.ts.

import { expect } from "vitest";
import {
  decimal,
  EchoOperation,
  EstimateOperation,
  MatchOperation2,
  MemberProfile,
  parseJson,
  ValidationError,
  type EstimateOperationInput,
  type Member,
} from "./generated/index.js";

const patient: Member = { resourceType: "Patient", birthDate: "1980-01-02" };
const wrap = (...parameter: object[]) => ({ resourceType: "Parameters", parameter });
const required = [
  { name: "patient", resource: patient },
  { name: "code", valueCode: "a" },
];

function listErrors(call: () => unknown): string[] {
  try {
    call();
  } catch (error) {
    if (!(error instanceof ValidationError)) throw error;
    const errors = error.issues.filter((issue) => issue.severity === "error" && !issue.followsFrom);
    return [...new Set(errors.map(({ path }) => path))];
  }
  return [];
}

// A parameter named `constructor` conflicts with the inherited member unless it is given.
const input = { patient, code: ["a"], constructor: null } as const;

export const cases: Record<string, () => void> = {
  "has the code and the levels"() {
    expect(EstimateOperation).toMatchObject({
      code: "estimate",
      levels: ["type", "instance"],
      resourceTypes: ["Patient"],
    });
  },
  "writes and reads a request, with false and 0 but without null"() {
    const request = EstimateOperation.createRequest({
      patient,
      code: ["a", "b"],
      payer: null,
      "dry.run": false,
      constructor: 0,
    });
    expect(request).toStrictEqual(
      wrap(
        ...required,
        { name: "code", valueCode: "b" },
        { name: "dry.run", valueBoolean: false },
        { name: "constructor", valueInteger: 0 },
      ),
    );
    const parsed: EstimateOperationInput = EstimateOperation.parseRequest(request);
    expect(parsed).toEqual({ patient, code: ["a", "b"], "dry.run": false, constructor: 0 });
    const birthDate: string = parsed.patient.birthDate;
    expect(birthDate).toBe("1980-01-02");
  },
  "takes an instance"() {
    const instance = MemberProfile.parse(patient);
    const request = EstimateOperation.createRequest({ ...input, patient: instance });
    expect(request).toEqual(wrap(...required));
  },
  "reports each error at the caller's property"() {
    const { createRequest, createResponse } = EstimateOperation;
    // @ts-expect-error The code is not in the value set.
    expect(listErrors(() => createRequest({ ...input, code: [null, "c"] }))).toEqual([
      "input.code[1]",
    ]);
    expect(listErrors(() => createRequest({ ...input, code: [] }))).toEqual(["input.code"]);
    expect(listErrors(() => createRequest({ ...input, code: ["a", "b", "a"] }))).toEqual([
      "input.code",
    ]);
    // @ts-expect-error The parameter repeats.
    expect(listErrors(() => createRequest({ ...input, code: "a" }))).toEqual(["input.code"]);
    // @ts-expect-error The parameter is not declared.
    expect(listErrors(() => createRequest({ ...input, cdoe: "a" }))).toEqual(["input.cdoe"]);
    const plain = { resourceType: "Patient", active: true } as const;
    // @ts-expect-error The target profile requires birthDate.
    expect(listErrors(() => createRequest({ ...input, patient: plain }))).toEqual([
      "input.patient.birthDate",
    ]);
    const payer = { reference: "Patient/1" };
    expect(listErrors(() => createRequest({ ...input, payer }))).toEqual([
      expect.stringMatching(/^input\.payer/),
    ]);
    const coding = { system: "http://example.org/fhir/tier", code: "c" } as const;
    // @ts-expect-error The code is not in the value set.
    expect(listErrors(() => createRequest({ ...input, coding }))).toEqual(["input.coding"]);
    const detail = { value: { valueString: "x" } };
    // @ts-expect-error The part tier is required.
    expect(listErrors(() => createResponse({ total: 1, line: [{ detail }] }))).toEqual([
      "output.line[0].tier",
    ]);
    const both = { value: { valueString: "x", valueDecimal: 1 } };
    expect(
      // @ts-expect-error A choice has one variant.
      listErrors(() => createResponse({ total: 1, line: [{ tier: "a", detail: both }] })),
    ).not.toEqual([]);
  },
  "rejects a wrong type, a repetition and a missing parameter"() {
    const parse = (...parameters: object[]) =>
      listErrors(() => EstimateOperation.parseRequest(wrap(...parameters)));
    expect(parse(...required)).toEqual([]);
    expect(parse(...required, { name: "code", valueString: "a" })).toContain(
      "Parameters.parameter[2].valueString",
    );
    expect(parse(...required, { name: "code", resource: patient })).toContain(
      "Parameters.parameter[2].resource",
    );
    expect(parse(...required, { name: "patient", resource: patient })).toEqual([
      "Parameters.parameter",
    ]);
    expect(parse({ name: "code", valueCode: "a" })).toEqual(["Parameters.parameter"]);
    for (const body of [undefined, null, "text", [], {}])
      expect(listErrors(() => EstimateOperation.parseResponse(body))).not.toEqual([]);
  },
  "keeps nested parts, choices and the source text of decimals"() {
    const text =
      '{"resourceType":"Parameters","parameter":[{"name":"total","valueDecimal":10.50},{"name":"line","part":[{"name":"tier","valueCode":"a"},{"name":"detail","part":[{"name":"value","valueDecimal":1.0}]}]}]}';
    const output = EstimateOperation.parseResponse(parseJson(text));
    expect(output).toEqual({
      total: 10.5,
      line: [{ tier: "a", detail: { value: { valueDecimal: 1 } } }],
    });
    expect(JSON.stringify(EstimateOperation.createResponse(output))).toBe(text);
    const line = [{ tier: "a", detail: { value: { valueDecimal: decimal("1.0") } } }] as const;
    expect(
      JSON.stringify(EstimateOperation.createResponse({ total: decimal("10.50"), line })),
    ).toBe(text);
    expect(
      listErrors(() =>
        EstimateOperation.parseResponse(
          JSON.parse(text.replace('"valueDecimal":1.0', '"valueInteger":1')),
        ),
      ),
    ).toContain("Parameters.parameter[1].part[1].part[0].valueInteger");
  },
  "keeps undeclared parameters and extensions"() {
    const extension = [{ url: "http://acme.test/fhir/note", valueString: "x" }];
    const other = { name: "_format", valueCode: "json" };
    const json = wrap(
      ...required,
      { name: "code", valueCode: "b", _valueCode: { extension }, id: "b" },
      other,
    );
    const parsed = EstimateOperation.parseRequest(json);
    expect(parsed.$other).toEqual([other]);
    expect(parsed.$extensions).toEqual({ code: [null, { _valueCode: { extension }, id: "b" }] });
    expect(() => EstimateOperation.createRequest({ ...parsed, code: ["b"] })).toThrow(
      /\$extensions.code: expected an item for each of the 1 values/,
    );
    expect(EstimateOperation.createRequest(parsed)).toEqual(json);
  },
  "throws if values are reordered without their extensions"() {
    const second = { name: "code", valueCode: "b", id: "b" };
    const parsed = EstimateOperation.parseRequest(wrap(...required, second));
    const reordered = { ...parsed, code: ["b", "a"] } as const;
    expect(listErrors(() => EstimateOperation.createRequest(reordered))).toEqual([
      "input.$extensions.code",
    ]);
    expect(() => EstimateOperation.createRequest({ ...parsed, code: ["a", "a"] })).toThrow("order");
    const $extensions = { code: [...parsed.$extensions!["code"]!].reverse() };
    const { parameter } = EstimateOperation.createRequest({ ...reordered, $extensions });
    expect(parameter?.[1]).toEqual(second);
  },
  "keeps the id, meta and language of the Parameters"() {
    const security = [{ system: "http://terminology.hl7.org/CodeSystem/v3-ActCode", code: "PSY" }];
    const elements = { id: "p", meta: { security }, language: "en" };
    const json = { ...wrap(...required), ...elements };
    const parsed = EstimateOperation.parseRequest(json);
    expect(parsed.$resource?.meta?.security).toEqual(security);
    expect(EstimateOperation.createRequest(parsed)).toStrictEqual(json);
    expect(
      listErrors(() => EstimateOperation.createRequest({ ...parsed, $resource: { id: "a b" } })),
    ).toEqual(["input.$resource.id"]);
    expect(
      listErrors(() => EstimateOperation.parseRequest({ ...json, implicitRules: "urn:rules" })),
    ).toEqual(["Parameters.implicitRules"]);
    expect(() => MatchOperation2.createResponse({ return: patient, $resource: elements })).toThrow(
      "sent without Parameters",
    );
  },
  "throws for what the type cannot represent"() {
    const extension = [{ url: "http://acme.test/fhir/note", valueString: "x" }];
    const parse = (parameter: object) =>
      listErrors(() =>
        EstimateOperation.parseRequest(wrap(...required, parameter), {
          rules: { "unknown-modifier": "off" },
        }),
      );
    expect(parse({ name: "dry.run", _valueBoolean: { extension } })).not.toEqual([]);
    expect(parse({ name: "dry.run", valueBoolean: true, modifierExtension: extension })).toEqual([
      "Parameters.parameter[2].modifierExtension",
    ]);
  },
  "sends and reads a lone return without Parameters"() {
    const response: Member | undefined = MatchOperation2.createResponse({ return: patient });
    expect(response).toEqual(patient);
    expect(MatchOperation2.parseResponse(patient)).toEqual({ return: patient });
    expect(MatchOperation2.parseResponse(wrap({ name: "return", resource: patient }))).toEqual({
      return: patient,
    });
    expect(MatchOperation2.createResponse({})).toBeUndefined();
    expect(MatchOperation2.parseResponse(undefined)).toEqual({});
    expect(listErrors(() => MatchOperation2.parseResponse({ resourceType: "Patient" }))).toEqual([
      "body.birthDate",
    ]);
    const outcome = {
      resourceType: "OperationOutcome",
      issue: [{ severity: "error", code: "invalid" }],
    };
    expect(listErrors(() => MatchOperation2.parseResponse(outcome))).toEqual(["body"]);
    const $other = [{ name: "note", valueString: "x" }];
    expect(listErrors(() => MatchOperation2.createResponse({ return: patient, $other }))).toEqual([
      "output",
    ]);
  },
  "reads a lone resource input"() {
    expect(MatchOperation2.parseRequest(patient)).toEqual({ resource: patient });
  },
  "reads Parameters as the value of a return of any type"() {
    const body = wrap({ name: "a", valueString: "b" });
    expect(EchoOperation.parseResponse(body)).toEqual({ return: body });
  },
  "merges parameters with one name, and checks inputProfile"() {
    const value = [{ valueString: "a" }, { valueReference: { reference: "Patient/1" } }] as const;
    for (const item of value)
      expect(EchoOperation.createRequest({ value: [item] })).toEqual(
        wrap({ name: "value", ...item }),
      );
    expect(listErrors(() => EchoOperation.createRequest({ value }))).not.toEqual([]);
    expect(EchoOperation.createRequest({})).toEqual({ resourceType: "Parameters" });
  },
};
