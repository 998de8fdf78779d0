import { beforeAll, describe, expect, it } from "vitest";
import type { DiffReport } from "../../../generator/index.ts";
import { reverseEffect } from "../../../generator/tools/relations/effect.ts";
import { getProfileEffect } from "../../../generator/tools/render/digest.ts";
import {
  allowProfiles,
  allowTargets,
  allowTypes,
  bindTo,
  createConcept,
  createDerivedProfile,
  createExtension,
  createInvariant,
  createProfile,
  createUcumQuantity,
  createValueSet,
  includeCodes,
  sliceBy,
  SYSTEM,
  toCoreUrl,
  toTestUrl,
  type Rules,
} from "../../support/definitions.ts";
import { diffDefinitions, formatChanges, getEntry } from "./support.ts";

const LOINC = "http://loinc.org";
const filterLoinc = (value: string) => ({
  system: LOINC,
  filter: [{ property: "CLASS", op: "=", value }],
});

const DEFINITIONS = [
  { ...createValueSet("a", includeCodes("a")), version: "1" },
  createValueSet("ab", includeCodes("a", "b")),
  createValueSet("ba", includeCodes("b", "a")),
  createValueSet("bc", includeCodes("b", "c")),
  createValueSet("loinc", { system: LOINC }),
  createValueSet("chem", filterLoinc("CHEM")),
  createValueSet("hem", filterLoinc("HEM")),
  createProfile("named", "Patient", { name: { min: 1 } }, { version: "1" }),
  createProfile("named", "Patient", {}, { version: "0" }),
  createProfile("valued", "Identifier", { value: { min: 1 } }),
  createProfile("official", "Identifier", { use: { patternCode: "official" } }),
  createExtension("flag", { "value[x]": allowTypes("boolean") }),
];

const createSlice = (name: string, system: string, rest: object = {}): Rules => ({
  [`identifier:${name}`]: rest,
  [`identifier:${name}.system`]: { min: 1, patternUri: toTestUrl(system) },
});
const sliceBySystem = (rules = "open", ordered = false): Rules => ({
  identifier: sliceBy("value system", rules, ordered),
});
const [A, B] = [createSlice("a", "a"), createSlice("b", "b")];

type Case = [title: string, left: Rules, right: Rules, changes: string[]];

const CHANGES: Case[] = [
  ["a higher minimum", {}, { method: { min: 1 } }, ["method min narrows"]],
  [
    "an element that is no longer forbidden",
    { method: { max: "0" } },
    { "method.text": { min: 1 } },
    ["method max widens"],
  ],
  ["fewer types", {}, { "value[x]": allowTypes("string") }, ["value[x] type narrows"]],
  [
    "other types",
    { "value[x]": allowTypes("string") },
    { "value[x]": allowTypes("time") },
    ["value[x] type both"],
  ],
  [
    "a type profile",
    {},
    { identifier: allowProfiles("Identifier", "valued") },
    ["identifier type narrows", "identifier.value min narrows"],
  ],
  [
    "a further type profile",
    { identifier: allowProfiles("Identifier", "valued") },
    { identifier: allowProfiles("Identifier", "valued", "official") },
    ["identifier type widens"],
  ],
  [
    "a missing type profile",
    {},
    { identifier: allowProfiles("Identifier", "lost") },
    ["identifier type narrows"],
  ],
  [
    "a profile as target",
    { subject: allowTargets("Patient") },
    { subject: allowTargets("named") },
    ["subject target narrows"],
  ],
  ["a target instead of any", {}, { focus: allowTargets("named") }, ["focus target narrows"]],
  [
    "a kind of contained resource",
    {},
    { contained: allowProfiles("Patient", "named") },
    ["contained type narrows"],
  ],
  [
    "an aggregation",
    {},
    { focus: { type: [{ code: "Reference", aggregation: ["contained"] }] } },
    ["focus target narrows"],
  ],
  [
    "a longer pattern",
    { code: { patternCodeableConcept: createConcept("a") } },
    { code: { patternCodeableConcept: createConcept("a", "b") } },
    ["code value narrows"],
  ],
  [
    "a pattern for a fixed value",
    { status: { fixedCode: "final" } },
    { status: { patternCode: "final" } },
    ["status value widens"],
  ],
  [
    "another fixed value",
    { status: { fixedCode: "final" } },
    { status: { fixedCode: "amended" } },
    ["status value both"],
  ],
  [
    "a lower maxLength",
    { "code.text": { maxLength: 9 } },
    { "code.text": { maxLength: 5 } },
    ["code.text limit narrows"],
  ],
  [
    "an earlier bound",
    { issued: { minValueInstant: "2020-01-01T00:00:00Z" } },
    { issued: { minValueInstant: "2020-01-01T01:00:00+02:00" } },
    ["issued limit widens"],
  ],
  [
    "a larger relative date limit",
    { issued: { minValueQuantity: createUcumQuantity(1, "a") } },
    { issued: { minValueQuantity: createUcumQuantity(2, "a") } },
    ["issued limit widens"],
  ],
  [
    "a higher bound in another unit",
    { "referenceRange.low": { minValueQuantity: createUcumQuantity(500, "g") } },
    { "referenceRange.low": { minValueQuantity: createUcumQuantity(1, "kg") } },
    ["referenceRange.low limit narrows"],
  ],
  [
    "a stronger binding",
    { code: bindTo("a", "extensible") },
    { code: bindTo("a") },
    ["code binding narrows"],
  ],
  ["more codes", { code: bindTo("a") }, { code: bindTo("ab") }, ["code binding widens"]],
  ["other codes", { code: bindTo("ab") }, { code: bindTo("bc") }, ["code binding both"]],
  ["the same codes", { code: bindTo("ab") }, { code: bindTo("ba") }, ["code binding none"]],
  [
    "other preferred codes",
    { code: bindTo("a", "preferred") },
    { code: bindTo("bc", "preferred") },
    ["code binding none"],
  ],
  [
    "a part of an unlisted system",
    { code: bindTo("loinc") },
    { code: bindTo("chem") },
    ["code binding narrows"],
  ],
  ["another part of it", { code: bindTo("chem") }, { code: bindTo("hem") }, ["code binding both"]],
  ["a missing value set", { code: bindTo("a") }, { code: bindTo("lost") }, ["code binding both"]],
  ["an invariant", {}, { "": createInvariant("i-1", "method.exists()") }, ["invariant narrows"]],
  [
    "a warning",
    {},
    { "": createInvariant("i-1", "method.exists()", "warning") },
    ["invariant none"],
  ],
  [
    "another expression",
    { "": createInvariant("i-1", "method.exists()") },
    { "": createInvariant("i-1", "note.exists()") },
    ["invariant both"],
  ],
  [
    "another release in an expression",
    { "": createInvariant("i-1", `subject.resolve().conformsTo('${toTestUrl("named")}|0')`) },
    { "": createInvariant("i-1", `subject.resolve().conformsTo('${toTestUrl("named")}|1')`) },
    ["invariant both"],
  ],
  [
    "another key",
    { "": createInvariant("i-1", "method.exists()") },
    { "": createInvariant("i-2", "method.exists()") },
    ["invariant none"],
  ],
  [
    "a flag and a text",
    {},
    { method: { mustSupport: true, short: "How" } },
    ["method text none", "method mustSupport none"],
  ],
  [
    "an extension slice",
    {},
    { "extension:flag": allowProfiles("Extension", "flag") },
    ["extension:flag element narrows"],
  ],
  [
    "an additional slice in a closed slicing",
    { ...sliceBySystem("closed"), ...A },
    { ...sliceBySystem("closed"), ...A, ...B },
    ["identifier:b element widens"],
  ],
  [
    "closing a slicing",
    { ...sliceBySystem(), ...A },
    { ...sliceBySystem("closed"), ...A },
    ["identifier slicing narrows"],
  ],
  [
    "another order",
    { ...sliceBySystem("open", true), ...A, ...B },
    { ...sliceBySystem("open", true), ...B, ...A },
    ["identifier slicing both"],
  ],
  [
    "other items in a slice",
    { ...sliceBySystem(), ...A },
    { ...sliceBySystem(), ...createSlice("a", "b") },
    ["identifier:a.system value both", "identifier:a slicing both"],
  ],
  [
    "a rule for all slices, once",
    { ...sliceBySystem(), ...A, ...B },
    { ...sliceBySystem(), "identifier.value": { min: 1 }, ...A, ...B },
    ["identifier.value min narrows"],
  ],
  [
    "a renamed slice",
    { ...sliceBySystem(), ...A },
    { ...sliceBySystem(), ...createSlice("first", "a") },
    ["identifier:first name none", "identifier:first name none"],
  ],
];

const quantity = { ...allowTypes("Quantity"), mustSupport: true };

const EQUIVALENT_FORMS: Case[] = [
  [
    "a narrowed choice and a closed type slicing",
    { "value[x]": quantity, "value[x].unit": { min: 1 } },
    {
      "value[x]": sliceBy("type $this", "closed"),
      "value[x]:valueQuantity": quantity,
      "value[x]:valueQuantity.unit": { min: 1 },
    },
    [],
  ],
  [
    "a slice that repeats its element's rules",
    {
      identifier: { ...sliceBy("value system"), mustSupport: true },
      "identifier.value": { min: 1 },
      ...A,
    },
    {
      identifier: { ...sliceBy("pattern system"), mustSupport: true },
      "identifier.value": { min: 1 },
      ...createSlice("a", "a", { mustSupport: true }),
      "identifier:a.value": { min: 1 },
    },
    [],
  ],
  [
    "a type profile that is expanded inline",
    { identifier: allowProfiles("Identifier", "valued") },
    { identifier: allowProfiles("Identifier", "valued"), "identifier.value": { min: 1 } },
    [],
  ],
  [
    "a version on a URL",
    { subject: allowTargets("Patient") },
    {
      subject: { type: [{ code: "Reference", targetProfile: [`${toCoreUrl("Patient")}|4.0.1`] }] },
    },
    [],
  ],
  [
    "a version on a URL in an expression",
    {
      "": createInvariant(
        "i-1",
        `subject.resolve().conformsTo('${toTestUrl("named")}') or code.memberOf('${toTestUrl("a")}')`,
      ),
    },
    {
      "": createInvariant(
        "i-1",
        `subject.resolve().conformsTo('${toTestUrl("named")}|1') or code.memberOf('${toTestUrl("a")}|1')`,
      ),
    },
    [],
  ],
  [
    "spacing in an expression",
    { "": createInvariant("i-1", "method.exists()") },
    { "": createInvariant("i-1", "( method.exists( ) )") },
    [],
  ],
  [
    "a minimum that its slices imply",
    { ...sliceBySystem(), ...createSlice("a", "a", { min: 1 }) },
    { identifier: { ...sliceBy("value system"), min: 1 }, ...createSlice("a", "a", { min: 1 }) },
    [],
  ],
];

describe("one change to a profile", () => {
  const cases = [...CHANGES, ...EQUIVALENT_FORMS].map(([title, ...rest], index) => ({
    title,
    id: `p${index}`,
    rest,
  }));
  const buildSide = (side: 0 | 1) => [
    ...DEFINITIONS,
    ...cases.map(({ id, rest }) => createProfile(id, "Observation", rest[side])),
  ];
  let forward: DiffReport;
  let backward: DiffReport;
  beforeAll(async () => {
    [forward, backward] = [
      await diffDefinitions(buildSide(0), buildSide(1)),
      await diffDefinitions(buildSide(1), buildSide(0)),
    ];
  });

  it.each(cases)("$title", ({ id, rest: [, , changes] }) => {
    expect(formatChanges(forward, id)).toEqual(changes);
    expect(getEntry(forward, id).status).toBe(changes.length > 0 ? "changed" : "unchanged");
    expect(getProfileEffect(getEntry(backward, id))).toBe(
      reverseEffect(getProfileEffect(getEntry(forward, id))),
    );
  });
});

describe("a change in another definition", () => {
  const createRelease = (isNext: boolean) => {
    const required = isNext ? { min: 1 } : {};
    const parent = createProfile("parent", "Observation", { method: required });
    return [
      parent,
      createDerivedProfile("child", parent, { note: { max: "1" } }),
      createValueSet("codes", isNext ? includeCodes("b", "c") : includeCodes("a", "b")),
      createProfile("bound", "Observation", { code: bindTo("codes") }),
      createProfile("tested", "Observation", {
        "": createInvariant("i-1", `code.memberOf('${toTestUrl("codes")}')`),
      }),
      createExtension("flag", {
        "value[x]": isNext ? allowTypes("boolean", "string") : allowTypes("boolean"),
      }),
      createProfile("flagged", "Observation", {
        "extension:flag": allowProfiles("Extension", "flag"),
      }),
      createExtension("nest", {
        extension: { max: isNext ? "1" : "2" },
        "extension:in": allowProfiles("Extension", "nest"),
      }),
      createProfile("mother", "Patient", {
        "link.other": allowTargets("daughter"),
        name: required,
      }),
      createProfile("daughter", "Patient", { "link.other": allowTargets("mother") }),
      createProfile("narcissus", "Patient", { "link.other": allowTargets("narcissus") }),
      createProfile("renamed", "Patient", {}, { name: isNext ? "AfterProfile" : "BeforeProfile" }),
      createProfile("ported", "Patient", {}, { fhirVersion: isNext ? "5.0.0" : "4.0.1" }),
      createProfile("stamped", "Patient", {}, { version: isNext ? "2" : "1" }),
      createExtension(
        "placed",
        {},
        { context: [{ type: "element", expression: isNext ? "Patient" : "Element" }] },
      ),
      createProfile(isNext ? "new" : "old", "Group", {}),
    ];
  };
  let report: DiffReport;
  beforeAll(
    async () => void (report = await diffDefinitions(createRelease(false), createRelease(true))),
  );

  it("is reported in a child, with the parent as its cause", () => {
    const change = {
      element: "Observation.method",
      aspect: "min",
      left: 0,
      right: 1,
      effect: "narrows",
    };
    expect(getEntry(report, "parent").changes).toEqual([change]);
    expect(getEntry(report, "child").changes).toEqual([
      { ...change, cause: { url: toTestUrl("parent"), element: "Observation.method" } },
    ]);
  });

  it("is reported where a value set is bound or tested, with the codes", () => {
    const codes = { gained: [`${SYSTEM}|c`], lost: [`${SYSTEM}|a`] };
    const change = { effect: "both", codes, cause: { url: toTestUrl("codes") } };
    expect(getEntry(report, "bound").changes).toMatchObject([{ ...change, aspect: "binding" }]);
    expect(getEntry(report, "tested").changes).toMatchObject([{ ...change, aspect: "invariant" }]);
  });

  it("is reported where an extension is used", () => {
    expect(getEntry(report, "flagged").changes).toMatchObject([
      {
        element: "Observation.extension:flag.value[x]",
        effect: "widens",
        cause: { url: toTestUrl("flag"), element: "Extension.value[x]" },
      },
    ]);
    expect(formatChanges(report, "placed")).toEqual(["context narrows"]);
  });

  it("traverses a cycle of profiles once", () => {
    expect(formatChanges(report, "daughter")).toEqual(["link.other target narrows"]);
    expect(getEntry(report, "narcissus").status).toBe("unchanged");
    expect(getProfileEffect(getEntry(report, "nest"))).toBe("narrows");
  });

  it("is undecided between FHIR versions", () => {
    expect(getEntry(report, "ported").changes[0]).toMatchObject({
      rule: "fhirVersion",
      effect: "both",
    });
  });

  it("shows in names, metadata and the list of profiles", () => {
    expect(getEntry(report, "renamed")).toMatchObject({
      metadata: [{ field: "name", left: "BeforeProfile", right: "AfterProfile" }],
      changes: [{ aspect: "name", rule: "type", left: "Before", right: "After", effect: "none" }],
    });
    expect(getEntry(report, "stamped")).toMatchObject({
      status: "unchanged",
      metadata: [{ field: "version", left: "1", right: "2" }],
    });
    expect(["old", "new"].map((id) => getEntry(report, id).status)).toEqual(["removed", "added"]);
  });
});
