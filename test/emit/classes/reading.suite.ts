// Tests getters and setters. Copied beside the generated code, compiled and then run.

import type * as medplum from "@medplum/fhirtypes";
import { describe, expect, expectTypeOf, it } from "vitest";
import {
  ClosedReportProfile,
  isResident,
  LicensedProfile,
  NarrowReportProfile,
  OpenReportProfile,
  PanelProfile,
  RequiredReportProfile,
  ResidentProfile,
  ValidationError,
  type Resident,
} from "./generated/index.js";

const BASE = "http://example.org/";
const minimal = ResidentProfile.create({ local: { value: "1" } }).resource;
const createNickname = (valueString: unknown) => ({ url: `${BASE}Nickname`, valueString });
const createOrigin = (...extension: object[]) => ({ url: `${BASE}Origin`, extension });
const text = { url: "text", valueString: "Bern" };

describe("an item whose slice cannot be decided", () => {
  const self = { system: "http://example.org/codes", code: "self" };
  const licensed = { system: "http://example.org/licensed", code: "01" };
  const coverage = {
    resourceType: "Coverage",
    status: "active",
    beneficiary: { reference: "Patient/1" },
    payor: [{ reference: "Organization/1" }],
    relationship: { coding: [self] },
  };

  it("makes the getter throw, is kept by the setter, and is reported as unchecked", () => {
    const instance = LicensedProfile.parse(coverage);
    expect(() => instance.licensed).toThrow("may be in the slice licensed");
    expect(LicensedProfile.view(coverage).licensed).toEqual(self);
    expect(instance.validate().issues).toContainEqual(
      expect.objectContaining({ kind: "unchecked", location: ["relationship", "coding", 0] }),
    );
    instance.licensed = { ...licensed, code: "02" };
    instance.licensed = licensed;
    expect([instance.licensed, instance.resource.relationship?.coding]).toEqual([
      licensed,
      [self, licensed],
    ]);
    instance.licensed = undefined;
    expect(instance.resource).toEqual(coverage);
  });

  it("is returned if memberOf decides its slice", () => {
    expect(LicensedProfile.parse(coverage, { memberOf: () => true }).licensed).toEqual(self);
  });

  it("is in the slice only if the resource would be invalid otherwise", () => {
    const result = [{ reference: "Observation/1" }, { reference: "Observation/2" }];
    const report = {
      resourceType: "DiagnosticReport",
      status: "final",
      code: { text: "a" },
      result,
    };
    expect(() => OpenReportProfile.parse(report).panel).toThrow(ValidationError);
    expect(OpenReportProfile.view(report).panel).toEqual(result);
    expect(ClosedReportProfile.parse(report).panel).toEqual(result);
    expect(NarrowReportProfile.parse(report).panel).toEqual(result);
    expect(() => RequiredReportProfile.parse(report).panel).toThrow(ValidationError);
    expect(RequiredReportProfile.parse({ ...report, result: [result[0]] }).panel).toEqual([
      result[0],
    ]);
  });
});

describe("a setter", () => {
  it("preserves the properties that its getter omits, for each remaining item", () => {
    const other = { url: "http://example.org/other", valueInteger: 1 };
    const extension = [
      { id: "a", ...createNickname("Al") },
      other,
      createNickname("Bo"),
      createOrigin(other, text),
    ];
    const instance = ResidentProfile.parse({ ...minimal, extension });
    instance.origin = { text: "Bern", region: [] };
    instance.nickname = ["Al", "Cy", "Di"];
    expect(instance.resource.extension).toStrictEqual([
      extension[0],
      other,
      createNickname("Cy"),
      createNickname("Di"),
      extension[3],
    ]);
  });

  const createRegion = (code: string): object => ({
    id: code,
    url: "region",
    valueCoding: { code },
  });
  const vendor = { url: "http://example.org/vendor", valueString: "self-reported" };

  it("changes only the part of a complex extension that differs", () => {
    const buildOrigin = (valueString: string): object => ({
      id: "origin",
      ...createOrigin(createRegion("north"), { id: "text", url: "text", valueString }, vendor),
    });
    const instance = ResidentProfile.parse({ ...minimal, extension: [buildOrigin("North")] });
    instance.origin = { ...instance.origin, text: "Northern" };
    expect(instance.resource.extension).toStrictEqual([buildOrigin("Northern")]);
  });

  it("adds only those unnamed parts of a complex extension that it lacks", () => {
    const instance = ResidentProfile.parse({ ...minimal, extension: [createOrigin(text, vendor)] });
    const added = { ...vendor, valueString: "observed" };
    instance.origin = { text: "Bern", extension: [vendor, added] };
    expect(instance.resource.extension).toStrictEqual([createOrigin(text, vendor, added)]);
  });

  it.each<[string, (names: readonly string[]) => string[], string[]]>([
    ["reordered", (names) => [...names].reverse(), ["c Cy", "b Bo", "a Al"]],
    ["filtered", (names) => names.slice(1), ["b Bo", "c Cy"]],
    ["mapped", (names) => names.map((name) => name.toUpperCase()), ["a AL", "b BO", "c CY"]],
    ["extended", (names) => ["Di", ...names], ["- Di", "a Al", "b Bo", "c Cy"]],
  ])("keeps the id of each value in an array that is %s", (_, change, expected) => {
    const extension = Object.entries({ a: "Al", b: "Bo", c: "Cy" }).map(([id, name]) => ({
      id,
      ...createNickname(name),
    }));
    const instance = ResidentProfile.parse({ ...minimal, extension });
    instance.nickname = change(instance.nickname);
    expect(
      instance.resource.extension?.map(
        (item) => `${item.id ?? "-"} ${"valueString" in item && item.valueString}`,
      ),
    ).toEqual(expected);
  });

  it("pairs copies that were changed and reordered with the items that they resemble", () => {
    const extension = [createOrigin(createRegion("north"), createRegion("south"), text)];
    const instance = ResidentProfile.parse({ ...minimal, extension });
    const region = instance.at("origin").region.map((coding) => ({ ...coding, display: "Region" }));
    instance.origin = { text: "Bern", region: region.reverse() };
    const expected = ["south", "north"].map((code) => ({
      ...createRegion(code),
      valueCoding: { code, display: "Region" },
    }));
    expect(instance.resource.extension).toStrictEqual([createOrigin(...expected, text)]);
  });

  it("keeps an extension without a value, which its getter does not return", () => {
    const valueless = { url: `${BASE}Nickname`, _valueString: { extension: [vendor] } };
    const instance = ResidentProfile.parse(
      { ...minimal, extension: [valueless, createNickname("Al")] },
      { requireValues: false },
    );
    expect(instance.nickname).toEqual(["Al"]);
    instance.nickname = ["Bo"];
    expect(instance.resource.extension).toStrictEqual([valueless, createNickname("Bo")]);
  });
});

describe("edit", () => {
  const received = {
    resourceType: "Patient",
    telecom: [{ value: "555-0100" }, {}],
    birthDate: "01/05/2010",
    deceasedBoolean: "false",
    colour: null,
    extension: [createOrigin(text), createNickname("Al")],
  };

  it("changes a copy of an invalid resource, and preserves all other properties", () => {
    const before = structuredClone(received);
    const patient = ResidentProfile.edit(received);
    expect(JSON.stringify(patient)).toBe(JSON.stringify(received));
    patient.origin = undefined;
    patient.resource.active = true;
    expect(JSON.parse(JSON.stringify(patient))).toStrictEqual({
      ...received,
      extension: [createNickname("Al")],
      active: true,
    });
    expect([patient.validate().valid, received]).toStrictEqual([false, before]);
  });

  it("keeps an empty string that is passed back to a setter, and adds no new one", () => {
    const patient = ResidentProfile.edit({
      resourceType: "Patient",
      extension: [createNickname(""), createNickname("Al")],
    });
    patient.nickname = [...patient.nickname, "", "Bo"];
    expect(patient.resource.extension).toStrictEqual(["", "Al", "Bo"].map(createNickname));
  });

  it("neither returns nor replaces an extension whose url has the wrong JSON type", () => {
    const malformed = { url: 7, valueString: "Al" };
    const patient = ResidentProfile.edit({ resourceType: "Patient", extension: [malformed] });
    expect(() => patient.nickname).toThrow("Patient.extension[0].url: expected a string");
    patient.nickname = ["Bo"];
    expect(JSON.parse(JSON.stringify(patient))).toEqual({
      resourceType: "Patient",
      extension: [malformed, createNickname("Bo")],
    });
  });

  it("lets a member of the wrong JSON type be replaced", () => {
    const { resource } = ResidentProfile.edit(received);
    expect(() => resource.deceasedBoolean).toThrow(ValidationError);
    resource.deceasedBoolean = false;
    expect(resource.deceasedBoolean).toBe(false);
  });

  it.each([null, "Patient", { resourceType: "Person" }])("throws for %j", (value) => {
    expect(() => ResidentProfile.edit(value)).toThrow(ValidationError);
  });
});

describe("create", () => {
  const input = { local: { value: "1" } };

  it("drops an object that has only qualifiers", () => {
    const { resource } = ResidentProfile.create({
      ...input,
      identifier: [{ system: `${BASE}orders`, value: null }],
      telecom: [{ system: "phone", use: "home", value: "" }],
      name: [{ use: "official" }],
      maritalStatus: { coding: [{ system: `${BASE}codes`, code: undefined }] },
    });
    expect(resource).toStrictEqual(minimal);
  });

  it("keeps an object that has a display, a text or an extension", () => {
    const members = {
      telecom: [{ system: "phone" as const, extension: [{ url: "urn:other", valueString: "a" }] }],
      name: [{ use: "official" as const, text: "Amy" }],
      maritalStatus: { coding: [{ system: `${BASE}codes`, display: "Single" }] },
    };
    expect(ResidentProfile.create({ ...input, ...members }).resource).toStrictEqual({
      ...minimal,
      ...members,
    });
  });

  it("drops a quantity without a value, which is an error where one is required", () => {
    const second = { valueQuantity: { value: 2 } };
    const low = { value: null, unit: "mg" };
    const { resource } = PanelProfile.create({ second, referenceRange: [{ text: "a", low }] });
    expect(resource.referenceRange).toStrictEqual([{ text: "a" }]);
    expect(PanelProfile.tryCreate({ second: { valueQuantity: low } }).valid).toBe(false);
  });
});

describe("view", () => {
  it("reads a slice of an invalid resource, without a copy", () => {
    const invalid = {
      ...minimal,
      telecom: [{ value: 7 }],
      colour: "red",
      extension: [createOrigin(text)],
    };
    const view = ResidentProfile.view(invalid);
    expect([view.origin?.text, view.validate().valid]).toEqual(["Bern", false]);
    expect(view.local).toBe(minimal.identifier[0]);
    invalid.extension = [];
    expect(view.origin).toBeUndefined();
  });

  it("has every value that is present, valid or not", () => {
    const invalid = {
      resourceType: "Patient",
      meta: { lastUpdated: "yesterday", security: [{ code: "R" }] },
      telecom: [{ value: "lacks a system" }, { system: "phone", value: "1" }],
      name: [{ given: ["Amy", "", null], _given: [null, null, { id: "third" }] }],
      gender: "F",
      _gender: { id: "gender" },
      colour: "red",
    };
    const view = ResidentProfile.view(invalid);
    expect(view.resource).toBe(invalid);
    expect(JSON.stringify(view)).toBe(JSON.stringify(invalid));
    expectTypeOf(view.resource.gender).toEqualTypeOf<string | undefined>();
  });

  it("throws when a member of the wrong JSON type is read, and only then", () => {
    const phone = { system: "phone", value: "1" };
    const invalid = {
      resourceType: "Patient",
      telecom: [phone, null],
      name: { family: "no list" },
      active: "true",
      gender: null,
      birthDate: "1987-02-20",
      contained: [{ resourceType: "Nothing" }],
    };
    const view = ResidentProfile.view(invalid);
    const { resource } = view;
    expect(resource.birthDate).toBe("1987-02-20");
    expect(resource.telecom?.[0]).toBe(phone);
    expect(() => resource.telecom?.[1]).toThrow(
      "Patient.telecom[1]: expected an object, found null",
    );
    expect(() => resource.name).toThrow("Patient.name: expected an array, found an object");
    expect(() => resource.active).toThrow("Patient.active: expected a boolean, found a string");
    expect(() => resource.gender).toThrow(ValidationError);
    expect(() => resource.contained?.[0]?.resourceType).toThrow(ValidationError);
    for (const value of [view, resource])
      expect(JSON.stringify(value)).toBe(JSON.stringify(invalid));
  });

  it("has an empty resource for null, and throws for a root of another type", () => {
    expect(ResidentProfile.view(null).resource).toEqual({});
    for (const other of [{ ...minimal, resourceType: "Person" }, [minimal], "Patient"]) {
      expect(() => ResidentProfile.view(other).resource).toThrow(ValidationError);
      expect(() => ResidentProfile.view(other).local).toThrow(ValidationError);
    }
  });

  it("returns the invalid items of a slice", () => {
    const view = ResidentProfile.view({
      resourceType: "Patient",
      extension: [
        createNickname(" "),
        createNickname("Al"),
        createOrigin({ url: "region", valueCoding: {} }),
      ],
      _birthDate: { extension: [{ url: `${BASE}Timestamp`, valueDateTime: "noon" }] },
    });
    expect([view.nickname, view.origin, view.birthTime, view.local]).toEqual([
      [" ", "Al"],
      { region: [{}] },
      "noon",
      undefined,
    ]);
    const { resource, second } = PanelProfile.create({ second: { valueQuantity: { value: 2 } } });
    const component = [{ ...second, valueQuantity: { value: 2, system: "urn:other" } }];
    expect(PanelProfile.view({ ...resource, component }).second).toBe(component[0]);
  });

  it("throws rather than omit an extension whose value has the wrong type", () => {
    const view = ResidentProfile.view({
      resourceType: "Patient",
      extension: [
        createNickname(7),
        createNickname("Al"),
        createOrigin(text, { url: "region", valueCoding: 7 }),
      ],
      _birthDate: { extension: [{ url: `${BASE}Timestamp`, valueString: "noon" }] },
    });
    expect(() => view.nickname).toThrow("Patient.extension[0].valueString: expected a string");
    expect(() => view.origin).toThrow(ValidationError);
    expect(() => view.birthTime).toThrow("expected only valueDateTime");
    expect(view.at("origin").text).toBe("Bern");
  });

  it("descends into items, and returns undefined for a missing one", () => {
    const { resource } = ResidentProfile.create({
      local: { value: "1" },
      address: [{ line: ["a", "b"], _line: [null, { street: "B" }] }],
    });
    const address = ResidentProfile.view(resource).at("address");
    expect([0, 1, 2].map((index) => address.at("line", index).street)).toEqual([
      undefined,
      "B",
      undefined,
    ]);
    expect(ResidentProfile.view(resource).at("contact", 3).known).toBeUndefined();
  });

  it("has getters that may return undefined, and no setters", () => {
    const view = PanelProfile.view(null);
    expectTypeOf(view.second).toBeNullable();
    expectTypeOf(view.second?.valueQuantity?.system).toEqualTypeOf<string | undefined>();
    expect(view.second).toBeUndefined();
    // @ts-expect-error a view is read-only
    expect(() => (view.first = undefined)).toThrow(TypeError);
  });

  it("propagates an error that an option callback throws", () => {
    const failure = new Error("offline");
    const resolve = () => {
      throw failure;
    };
    const view = OpenReportProfile.view(
      { resourceType: "DiagnosticReport", result: [{ reference: "Observation/1" }] },
      { resolve },
    );
    expect(() => view.panel).toThrow(failure);
  });
});

describe("a guard", () => {
  it("narrows an array of another library's resources", () => {
    const list: medplum.Resource[] = [
      { resourceType: "Basic", code: {} },
      JSON.parse(JSON.stringify(minimal)),
    ];
    const residents: Resident[] = list.filter(isResident);
    expect(residents).toEqual([minimal]);
    expectTypeOf(([] as unknown[]).filter(isResident)).toEqualTypeOf<Resident[]>();
  });

  it("narrows a value of a generic type", () => {
    const getFirstIdentifier = <Value>(value: Value) =>
      isResident(value) ? value.identifier[0].value : value;
    expect([getFirstIdentifier(minimal), getFirstIdentifier(7)]).toEqual(["1", 7]);
  });
});
