// Copied beside the code generated for definitions.ts, where it is compiled and then run.

import type { StandardSchemaV1 } from "@standard-schema/spec";
import { describe, expect, expectTypeOf, it } from "vitest";
import {
  CollectionProfile,
  isPanel,
  MemberProfile,
  OriginProfile,
  PanelProfile,
  ReportProfile,
  ResidentProfile,
  ShortTextProfile,
  StreetAddressProfile,
  TaggedProfile,
  ValidationError,
  type Panel,
  type PanelSecond,
  type Resident,
} from "./generated/index.js";

const BASE = "http://example.org/";
const UCUM = "http://unitsofmeasure.org";
const createCoding = (code: string) => ({ system: "http://example.org/codes", code });
const createConcept = (code: string) => ({ coding: [createCoding(code)] });
const createAmount = (value: number) => ({ valueQuantity: { value } });
const createResident = () => ResidentProfile.create({ local: { value: "1" } });
const createPanel = () => PanelProfile.create({ second: createAmount(2) });
const listCodes = ({ resource }: PanelProfile) =>
  resource.component.map(({ code }) => code.coding?.[0]?.code);

function freezeDeep<Value>(value: Value): Value {
  if (typeof value === "object" && value !== null)
    Object.values(Object.freeze(value)).forEach(freezeDeep);
  return value;
}

describe("create", () => {
  it("fills in required fixed values, and no optional ones", () => {
    expect(createPanel().resource).toStrictEqual({
      resourceType: "Observation",
      meta: { profile: [`${BASE}Panel`] },
      status: "final",
      category: [createConcept("lab")],
      code: createConcept("panel"),
      component: [{ code: createConcept("second"), valueQuantity: { value: 2, system: UCUM } }],
    });
  });

  it("keeps the caller's codings, items and profiles, and adds none twice", () => {
    const { resource } = PanelProfile.create({
      meta: { profile: ["http://example.org/own", `${BASE}Panel`] },
      category: [createConcept("own"), { ...createConcept("lab"), text: "Lab" }],
      code: { ...createConcept("own"), text: "Own" },
      component: [{ code: createConcept("extra") }],
      second: createAmount(2),
    });
    expect(resource.meta?.profile).toEqual(["http://example.org/own", `${BASE}Panel`]);
    expect(resource.category).toEqual([
      createConcept("own"),
      { ...createConcept("lab"), text: "Lab" },
    ]);
    expect(resource.code).toEqual({
      coding: [createCoding("own"), createCoding("panel")],
      text: "Own",
    });
    expect(resource.component.map(({ code }) => code)).toEqual([
      createConcept("second"),
      createConcept("extra"),
    ]);
  });

  it("adds the system that a pattern fixes to the caller's code", () => {
    const { resource } = PanelProfile.create({
      second: createAmount(2),
      method: { coding: [{ code: "a" }] },
    });
    expect(resource.method).toEqual({
      coding: [{ system: "http://example.org/methods", code: "a" }],
    });
  });

  it("fills in a discriminator that the profile leaves optional", () => {
    expect(createResident().resource.identifier).toEqual([
      { system: "http://example.org/local", value: "1" },
    ]);
  });

  it("fills in a required slice below a single element, unless the caller has it", () => {
    expect(TaggedProfile.create({}).resource.code).toEqual(createConcept("main"));
    const code = { coding: [createCoding("own"), { ...createCoding("main"), display: "Main" }] };
    expect(TaggedProfile.create({ code }).resource.code).toEqual(code);
  });

  it("accepts a slice in its array as well as by name", () => {
    const instance = PanelProfile.create({
      component: [{ code: createConcept("second"), ...createAmount(2) }],
    });
    expect(instance.resource).toEqual(createPanel().resource);
  });

  it("neither mutates nor retains its argument", () => {
    const input = freezeDeep({
      code: createConcept("own"),
      second: createAmount(2),
      third: [createAmount(3)],
    });
    const instance = PanelProfile.create(input);
    instance.second.valueQuantity.value = 5;
    expect(input).toEqual({
      code: createConcept("own"),
      second: createAmount(2),
      third: [createAmount(3)],
    });
  });

  it("omits undefined members and empty arrays", () => {
    const instance = ResidentProfile.create({
      local: { value: "1" },
      name: [],
      nickname: [],
      gender: undefined,
    });
    expect(instance.resource).toStrictEqual(createResident().resource);
  });

  it("throws the guard's issues, and corrects no wrong value", () => {
    // @ts-expect-error the slice is required
    expect(() => PanelProfile.create({})).toThrow(ValidationError);
    // @ts-expect-error the status is fixed
    expect(() => PanelProfile.create({ second: createAmount(2), status: "amended" })).toThrow(
      /status/,
    );
    expect(() =>
      // @ts-expect-error the name is misspelt
      PanelProfile.create({ second: createAmount(2), thrid: [createAmount(3)] }),
    ).toThrow(/thrid/);
    // @ts-expect-error the input is not an object
    expect(() => PanelProfile.create(null)).toThrow(ValidationError);
  });

  it("rejects a cyclic value", () => {
    const extension = { url: `${BASE}Loop`, extension: [] as never[] };
    extension.extension.push(extension as never, extension as never);
    const create = () => ResidentProfile.create({ local: { value: "1", extension: [extension] } });
    expect(create).toThrow(ValidationError);
    expect(create).toThrow(/or a cycle/);
  });

  it("passes its options to the guard", () => {
    const primitiveExtension = {
      id: "b",
      extension: [{ url: `${BASE}Nickname`, valueString: "B" }],
    };
    const name = [{ given: ["A", null], _given: [null, primitiveExtension] }];
    const input = { local: { value: "1" }, name };
    expect(ResidentProfile.create(input).resource.name?.[0]?.given).toEqual(["A", null]);
    expect(() => ResidentProfile.create(input, { requireValues: true })).toThrow(ValidationError);
  });

  it("creates extensions, data types and primitives too", () => {
    expect(OriginProfile.create({ text: "Bern" }).resource).toEqual({
      url: `${BASE}Origin`,
      extension: [{ url: "text", valueString: "Bern" }],
    });
    expect(StreetAddressProfile.create({ city: "Bern" }).resource).toEqual({ city: "Bern" });
    expect(ShortTextProfile.create("short").resource).toBe("short");
    expect(() => ShortTextProfile.create("too long")).toThrow(ValidationError);
  });
});

describe("parse", () => {
  const json = freezeDeep({
    ...createResident().resource,
    id: "a",
    extension: [{ url: "http://example.org/unknown", valueInteger: 1 }],
    _active: { extension: [{ url: "http://example.org/why", valueString: "not asked" }] },
    contained: [{ resourceType: "Organization", id: "o", name: "Clinic" }],
    managingOrganization: { reference: "#o" },
  });

  it("loses nothing, not even the order of properties", () => {
    expect(JSON.stringify(ResidentProfile.parse(json))).toBe(JSON.stringify(json));
  });

  it("wraps a copy, which setters change in place", () => {
    const parsed = ResidentProfile.parse(json);
    const { resource } = parsed;
    parsed.nickname = ["Al"];
    expect(resource.extension).toEqual([
      ...json.extension,
      { url: `${BASE}Nickname`, valueString: "Al" },
    ]);
    expect(parsed.toJSON()).toBe(resource);
    expectTypeOf(resource).toEqualTypeOf<Resident>();
  });

  it("throws for an invalid resource, including an empty array", () => {
    expect(() => ResidentProfile.parse({ ...json, name: [] })).toThrow(ValidationError);
    expect(() => ResidentProfile.parse("Patient")).toThrow(ValidationError);
  });
});

describe("getters and setters", () => {
  it("are single values or arrays, and undefined only when optional", () => {
    const instance = createPanel();
    expectTypeOf(instance.second).toEqualTypeOf<PanelSecond>();
    expectTypeOf(createResident().birthTime).toEqualTypeOf<string | undefined>();
    expectTypeOf(createResident().nickname).toEqualTypeOf<readonly string[]>();
    expect([instance.first, instance.second, instance.third]).toEqual([
      undefined,
      instance.resource.component[0],
      [],
    ]);
  });

  it("keep the order of an ordered slicing, with other items last", () => {
    const instance = PanelProfile.create({
      component: [{ code: createConcept("extra") }],
      second: createAmount(2),
    });
    instance.third = [createAmount(3), createAmount(4)];
    instance.first = createAmount(1);
    expect(listCodes(instance)).toEqual(["first", "second", "third", "third", "extra"]);
    expect(instance.validate().valid).toBe(true);
  });

  it("replace only their own slice, at the same index", () => {
    const instance = PanelProfile.create({
      third: [createAmount(3)],
      first: createAmount(1),
      second: createAmount(2),
    });
    const [first, , third] = instance.resource.component;
    instance.second = createAmount(20);
    expect(instance.resource.component).toEqual([first, instance.second, third]);
    expect(instance.second.valueQuantity).toEqual({ value: 20, system: UCUM });
  });

  it("accept the value that the getter returns", () => {
    const [instance, other] = [createPanel(), PanelProfile.create({ second: createAmount(9) })];
    instance.second = other.second;
    expect(instance.resource).toEqual(other.resource);
    expect(instance.second).not.toBe(other.second);
  });

  it("leave no empty array or object", () => {
    const instance = createResident();
    instance.nickname = ["Al", "Ali"];
    instance.birthTime = "2000-01-01T10:00:00Z";
    instance.since = "2020";
    expect(instance.resource._birthDate?.extension).toEqual([
      { url: `${BASE}Timestamp`, valueDateTime: "2000-01-01T10:00:00Z" },
    ]);
    expect([instance.nickname, instance.since]).toEqual([["Al", "Ali"], "2020"]);
    instance.nickname = [];
    instance.birthTime = undefined;
    instance.since = undefined;
    instance.origin = undefined;
    expect(instance.resource).toStrictEqual(createResident().resource);
  });

  it("return a complex extension as its parts", () => {
    const instance = ResidentProfile.create({ local: { value: "1" }, origin: { text: "Bern" } });
    expect(instance.origin).toStrictEqual({ text: "Bern", region: [] });
    instance.origin = { ...instance.origin!, region: [createCoding("BE")] };
    instance.at("origin").text = "Berne";
    expect(instance.resource.extension).toEqual([
      {
        url: `${BASE}Origin`,
        extension: [
          { url: "text", valueString: "Berne" },
          { url: "region", valueCoding: createCoding("BE") },
        ],
      },
    ]);
  });

  it("return an extension with several value types without unwrapping it", () => {
    const instance = createResident();
    instance.either = { valueBoolean: false };
    expect(instance.either).toEqual({ url: `${BASE}Either`, valueBoolean: false });
  });

  it("are qualified where a slice is named like an element", () => {
    const instance = createResident();
    instance.identifierName = { value: "2" };
    expect(instance.resource.identifier[1]).toEqual({
      system: "http://example.org/name",
      value: "2",
    });
  });

  it("count the items of a re-slice for the slice too", () => {
    const instance = MemberProfile.create({ phone: [{ value: "1" }], phoneWork: { value: "2" } });
    const parsed = MemberProfile.parse(instance.resource);
    expect(parsed.phoneWork).toEqual({ system: "phone", use: "work", value: "2" });
    expect(parsed.phone.map(({ value }) => value)).toEqual(["1", "2"]);
    parsed.phoneWork = undefined;
    expect(parsed.resource.telecom).toEqual([{ system: "phone", value: "1" }]);
  });

  it("handle slices of primitives", () => {
    const instance = TaggedProfile.create({ other: `${BASE}Other` });
    expect(instance.other).toBe(`${BASE}Other`);
    instance.other = undefined;
    expect(instance.resource.meta.profile).toEqual([`${BASE}Tagged`]);
  });

  it("remember the slice of an assigned reference whose target is unresolved", () => {
    const instance = ReportProfile.create({ status: "final", code: { text: "Report" } });
    instance.otherPanel = { reference: "Observation/1" };
    instance.otherPanel = { reference: "Observation/2" };
    expect([instance.panel, instance.otherPanel]).toEqual([
      undefined,
      { reference: "Observation/2" },
    ]);
    expect(instance.resource.result).toHaveLength(1);
  });

  it("assign a reference to a slice by its contained or resolved target", () => {
    const report = { resourceType: "DiagnosticReport", status: "final", code: { text: "Report" } };
    const contained = [{ ...createPanel().resource, id: "p" }];
    const local = ReportProfile.parse({ ...report, contained, result: [{ reference: "#p" }] });
    expect([local.panel, local.otherPanel]).toEqual([{ reference: "#p" }, undefined]);
    const result = [{ reference: "Observation/p" }];
    const remote = ReportProfile.parse({ ...report, result }, { resolve: () => contained[0] });
    expect([remote.panel, remote.otherPanel]).toEqual([result[0], undefined]);
  });

  it("do not validate, which validate does", () => {
    const instance = createPanel();
    instance.second = { valueQuantity: { value: NaN } };
    expect(instance.validate()).toMatchObject({ valid: false });
  });
});

describe("at", () => {
  const contact = [{ name: { text: "A" } }, { name: { text: "B" }, known: "2020" }];

  it("reaches the slices within an item, which create accepts by name", () => {
    const instance = ResidentProfile.create({ local: { value: "1" }, contact });
    expect([instance.at("contact").known, instance.at("contact", 1).known]).toEqual([
      undefined,
      "2020",
    ]);
    instance.at("contact").known = "2021";
    instance.at("contact", 1).known = undefined;
    expect(instance.resource.contact).toStrictEqual([
      { name: { text: "A" }, extension: [{ url: `${BASE}Timestamp`, valueDateTime: "2021" }] },
      { name: { text: "B" } },
    ]);
  });

  it("keeps the primitive extensions of an array aligned", () => {
    const instance = ResidentProfile.create({
      local: { value: "1" },
      address: [{ line: ["c/o", "Main 1"] }],
    });
    const line = instance.at("address").at("line", 1);
    line.street = "Main";
    expect(instance.resource.address?.[0]?._line).toEqual([
      null,
      { extension: [{ url: `${BASE}Nickname`, valueString: "Main" }] },
    ]);
    expect([line.street, instance.validate().valid]).toEqual(["Main", true]);
    line.street = undefined;
    expect(instance.resource.address).toStrictEqual([{ line: ["c/o", "Main 1"] }]);
  });

  it("throws where there is no such item", () => {
    expect(() => createResident().at("contact")).toThrow(
      new RangeError("There is no item 0 of contact"),
    );
    expect(() => createResident().at("origin")).toThrow(RangeError);
    // @ts-expect-error names have no slices
    expect(() => createResident().at("name")).toThrow(RangeError);
  });
});

describe("a Bundle", () => {
  const createEntry = <Resource>(id: string, resource: Resource) => ({
    fullUrl: `http://example.org/fhir/${id}`,
    resource,
  });

  it("has its entries by slice name, typed by their profile", () => {
    const instance = CollectionProfile.create({
      resident: createEntry("1", createResident().resource),
      panel: [createEntry("2", createPanel().resource)],
      entry: [createEntry("3", { resourceType: "Device" } as const)],
    });
    const parsed = CollectionProfile.parse(JSON.parse(JSON.stringify(instance)));
    expectTypeOf(parsed.resident.resource).toEqualTypeOf<Resident>();
    expect(parsed.resident.resource).toEqual(createResident().resource);
    expect(parsed.panel.map(({ resource }) => isPanel(resource))).toEqual([true]);
    expect(parsed.resource.entry).toHaveLength(3);
  });

  it("omits no entry that has the type of a slice and breaks its profile", () => {
    const entries = [
      createPanel().resource,
      { ...createPanel().resource, meta: undefined, status: "amended" },
    ].map((resource, index) => createEntry(String(index), resource));
    const bundle = {
      resourceType: "Bundle",
      type: "collection",
      entry: [...entries, createEntry("2", createResident().resource)],
    };
    expect(() => CollectionProfile.parse(bundle).panel).toThrow(
      /^Bundle\.entry\[1]: .*breaks its profile/,
    );
    expect(CollectionProfile.view(bundle).panel).toEqual(entries);
  });

  it("omits no second entry that may be in a slice of one", () => {
    const residents = [
      createEntry("1", createResident().resource),
      createEntry("2", { resourceType: "Patient" }),
    ];
    const bundle = { resourceType: "Bundle", type: "collection", entry: residents };
    expect(() => CollectionProfile.parse(bundle).resident).toThrow("breaks its profile");
    expect(() => CollectionProfile.view(bundle).resident).toThrow("found 2 that may be in it");
  });
});

describe("Standard Schema", () => {
  const schema = PanelProfile satisfies StandardSchemaV1<Panel, Panel>;

  it("returns the plain value despite warnings", () => {
    const { resource } = createPanel();
    expect(createPanel().validate().issues).not.toEqual([]);
    expect(schema["~standard"].validate(resource)).toStrictEqual({ value: resource });
  });

  it("returns each error with its path", () => {
    expect(schema["~standard"].validate({ ...createPanel().resource, status: "amended" })).toEqual({
      issues: [{ message: expect.stringContaining("final"), path: ["status"] }],
    });
  });
});
