// Tests that getters reflect each change. Copied beside the generated code, compiled and then run.

import { inspect } from "node:util";
import * as fc from "fast-check";
import { describe, expect, it } from "vitest";
import {
  LicensedProfile,
  OpenReportProfile,
  PanelProfile,
  ReportProfile,
  ResidentProfile,
  ValidationError,
} from "./generated/index.js";

const BASE = "http://example.org/";
const createNickname = (valueString: string) => ({ url: `${BASE}Nickname`, valueString });
const createResident = () =>
  ResidentProfile.create({
    local: { value: "1" },
    nickname: ["Al", "Bo"],
    origin: { text: "Bern", region: [{ code: "north" }] },
  });
const createPanel = () =>
  PanelProfile.create({
    second: { valueQuantity: { value: 1 } },
    third: [2, 3].map((value) => ({ valueQuantity: { value } })),
  });
const report = { resourceType: "DiagnosticReport", status: "final", code: { text: "a" } };

describe("a repeated getter", () => {
  it("returns the same array until something changes", () => {
    const [resident, panel] = [createResident(), createPanel()];
    expect(resident.nickname).toBe(resident.nickname);
    expect(panel.third).toBe(panel.third);
    const view = ResidentProfile.view(resident);
    expect(view.nickname).toBe(view.nickname);
  });

  it("reflects a setter, also of a nested slice", () => {
    const resident = createResident();
    expect([resident.nickname, resident.origin?.text]).toEqual([["Al", "Bo"], "Bern"]);
    resident.nickname = ["Cy"];
    resident.at("origin").text = "Thun";
    expect([resident.nickname, resident.origin?.text]).toEqual([["Cy"], "Thun"]);
  });

  it.each<[string, (resident: ResidentProfile) => unknown]>([
    ["resource", (resident) => resident.resource],
    ["toJSON", (resident) => resident.toJSON()],
    ["validate", (resident) => Reflect.get(resident.validate(), "value")],
    ["a spread", (resident) => ({ ...resident }).resource],
    ["a view", (resident) => ResidentProfile.view(resident).toJSON()],
  ])("reflects a change to the JSON from %s", (_, getJson) => {
    const resident = createResident();
    expect(resident.nickname).toEqual(["Al", "Bo"]);
    const { extension } = getJson(resident) as { extension: object[] };
    expect(resident.nickname).toEqual(["Al", "Bo"]);
    Object.assign(extension[0] ?? {}, { valueString: "Cy" });
    expect(resident.nickname).toEqual(["Cy", "Bo"]);
  });

  it("reflects a change to an item that a getter has returned", () => {
    const resident = ResidentProfile.create({
      local: { value: "1" },
      either: { valueString: "Al" },
    });
    const { either } = resident;
    expect(resident.nickname).toEqual([]);
    Object.assign(either ?? {}, createNickname("Al"));
    expect(resident.nickname).toEqual(["Al"]);

    const panel = PanelProfile.parse(createPanel());
    Object.assign(panel.third[0]?.code.coding?.[0] ?? {}, { code: "first" });
    expect([panel.first?.valueQuantity.value, panel.third.length]).toEqual([2, 1]);
  });

  it("omits an item that was set by name and then changed, and the setter keeps it", () => {
    const panel = createPanel();
    const [changed] = panel.third;
    Object.assign(changed?.code.coding?.[0] ?? {}, { code: "other" });
    expect(panel.third).toHaveLength(1);
    panel.third = [];
    expect(panel.resource.component).toContain(changed);

    const resident = createResident();
    const nickname = resident.resource.extension?.find(({ url }) => url === `${BASE}Nickname`);
    Object.assign(nickname ?? {}, { url: "urn:other" });
    resident.nickname = [];
    expect(resident.resource.extension).toContainEqual({ url: "urn:other", valueString: "Al" });
  });

  it("returns an item that contradicted its slice when it was set, and the setter replaces it", () => {
    const resident = createResident();
    Reflect.set(resident, "local", { system: "urn:wrong", value: "2" });
    expect(resident.local).toEqual({ system: "urn:wrong", value: "2" });
    resident.local = { value: "3" };
    expect(resident.resource.identifier).toEqual([{ system: `${BASE}local`, value: "3" }]);
  });

  it("reflects a change to the target of a reference", () => {
    const target = { ...createPanel().resource, id: "p" };
    const local = ReportProfile.view({
      ...report,
      contained: [target],
      result: [{ reference: "#p" }],
    });
    const result = [{ reference: "Observation/p" }];
    const remote = OpenReportProfile.view({ ...report, result }, { resolve: () => target });
    expect([local.panel, remote.panel]).toEqual([{ reference: "#p" }, result]);
    Object.assign(target, { code: { coding: [{ system: `${BASE}codes`, code: "other" }] } });
    expect([local.panel, remote.panel]).toEqual([undefined, []]);
  });

  it("reflects a new answer of memberOf", () => {
    let isMember = true;
    const coding = { system: `${BASE}codes`, code: "self" };
    const coverage = { resourceType: "Coverage", relationship: { coding: [coding] } };
    const view = LicensedProfile.view(coverage, { memberOf: () => isMember });
    expect(view.licensed).toEqual(coding);
    isMember = false;
    expect(view.licensed).toBeUndefined();
  });

  it("throws once the JSON under a view has the wrong type", () => {
    const json = { resourceType: "Patient", extension: [createNickname("Al")] };
    const view = ResidentProfile.view(json);
    expect(view.nickname).toEqual(["Al"]);
    Object.assign(json, { extension: "Al" });
    expect(() => view.nickname).toThrow(ValidationError);
  });

  it("equals that of a new view, after any changes to an edit or to the JSON under a view", async () => {
    type Extensions = { url?: string | undefined; valueString?: string | undefined }[];
    const changes = fc.constantFrom<((list: Extensions, index: number) => unknown)[]>(
      (list, index) => list.push(createNickname(`${index}`)),
      (list, index) => list.splice(index, 1),
      (list, index) => list.splice(index, 1, createNickname("Cy")),
      (list) => list.reverse(),
      (list, index) => Object.assign(list[index] ?? {}, { url: "urn:other" }),
      (list, index) => Object.assign(list[index] ?? {}, createNickname("Di")),
      (list, index) => delete list[index]?.valueString,
    );
    const steps = fc.array(fc.tuple(changes, fc.nat(3)), { maxLength: 8 });
    const property = fc.property(steps, (steps) => {
      const json = { resourceType: "Patient", extension: ["Al", "Bo"].map(createNickname) };
      const [view, edit] = [ResidentProfile.view(json), ResidentProfile.edit(json)];
      const lists: Extensions[] = [json.extension, edit.resource.extension ?? []];
      for (const [change, index] of steps) {
        for (const list of lists) change(list, index);
        const expected = json.extension
          .filter(({ url, valueString }) => url === `${BASE}Nickname` && valueString)
          .map(({ valueString }) => valueString);
        expect([view.nickname, edit.nickname]).toEqual([expected, expected]);
      }
    });
    await fc.assert(property, { seed: 1 });
  });
});

describe("a copy that a getter returns", () => {
  it("rejects a write, which would be lost", () => {
    const { origin, nickname } = ResidentProfile.edit(createResident());
    if (origin === undefined) throw new Error("origin is absent");
    // @ts-expect-error text is readonly
    expect(() => (origin.text = "Thun")).toThrow(TypeError);
    // @ts-expect-error region is readonly
    expect(() => origin.region?.push({ code: "south" })).toThrow(TypeError);
    // @ts-expect-error nickname is readonly
    expect(() => nickname.push("Cy")).toThrow(TypeError);
  });

  it("can be assigned to the resource, which a setter then changes", () => {
    const panel = PanelProfile.edit(createPanel());
    Object.assign(panel.resource, { component: panel.third });
    panel.third = panel.third.slice(1);
    expect(panel.resource.component).toMatchObject([{ valueQuantity: { value: 3 } }]);
  });
});

it("console.log shows the resource of an instance", () => {
  expect(inspect(createResident())).toContain("resourceType: 'Patient'");
});
