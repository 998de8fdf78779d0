import { beforeAll, describe, expect, test } from "vitest";
import type { Issue, Options, Registry } from "../../../generator/index.ts";
import {
  bindTo,
  createCoding,
  createDerivedProfile,
  createProfile,
  createUcumQuantity,
  createValueSet,
  runWithDefinitions,
  SYSTEM,
  toCoreUrl,
  toTestUrl,
} from "../../support/definitions.ts";
import { runGenerated } from "../../support/generated.ts";
import { createResource, describeCases, loadRegistry, type Case } from "../cases.ts";

const CATEGORY = "http://terminology.hl7.org/CodeSystem/observation-category";

const defineCodeSystem = (id: string, codes: string[], rest: object = {}) => ({
  resourceType: "CodeSystem",
  id,
  url: toTestUrl(id),
  status: "draft",
  caseSensitive: true,
  content: "complete",
  concept: codes.map((code) => ({ code })),
  ...rest,
});

const red = { code: "red", display: "Red", designation: [{ language: "de", value: "Rot" }] };
const shaded = createProfile("shaded", "Observation", { method: bindTo("warm", "extensible") });
const definitions = [
  defineCodeSystem("codes", [], {
    version: "1.0.0",
    concept: [{ ...red, concept: [{ code: "ochre" }] }],
  }),
  defineCodeSystem("codes", [], { version: "2.0.0", concept: [red, { code: "teal" }] }),
  defineCodeSystem("any-case", ["Abc"], { caseSensitive: false }),
  defineCodeSystem("part", ["a"], { content: "fragment" }),
  defineCodeSystem("sample", ["a"], { content: "example" }),
  defineCodeSystem("grammar", ["a"], { compositional: true }),
  defineCodeSystem("more", ["red"], { content: "supplement", supplements: SYSTEM }),
  defineCodeSystem("stub", ["1-8"], { url: "http://loinc.org" }),
  createValueSet("warm", { system: SYSTEM, concept: [{ code: "red" }, { code: "ochre" }] }),
  shaded,
];

const withBodySite = (...codings: object[]) => ({ bodySite: { coding: codings } });
const withTag = (coding: object) => ({ meta: { tag: [coding] } });
const CODE = "bodySite.coding[0].code";
const withRegistry = (cases: Record<string, Case>) =>
  Object.fromEntries(
    Object.entries(cases).map(([name, testCase]): [string, Case] => [
      name,
      [...testCase, { guard: "registry" }],
    ]),
  );

describeCases(
  "a code, whatever its binding",
  { definitions },
  withRegistry({
    "that is nested": [withBodySite(createCoding("ochre"))],
    "that is missing": [withBodySite(createCoding("blue")), `binding ${CODE}`],
    "that is missing from HL7's terminology": [
      withBodySite(createCoding("labratory", CATEGORY)),
      `binding ${CODE}`,
    ],
    "that is missing, beside a good one": [
      withBodySite(createCoding("blue"), createCoding("red")),
      `binding ${CODE}`,
    ],
    "that is missing, in a lone Coding": [
      withTag(createCoding("blue")),
      "binding meta.tag[0].code",
    ],
    "that is missing, in a contained resource": [
      {
        contained: [
          createResource("Observation", { id: "a", ...withBodySite(createCoding("blue")) }),
        ],
        hasMember: [{ reference: "#a" }],
      },
      `binding contained[0].${CODE}`,
    ],
    "that is left out": [withBodySite({ system: SYSTEM })],
    "in the wrong case": [withBodySite(createCoding("RED")), `binding ${CODE}`],
    "in any case": [withBodySite(createCoding("aBC", toTestUrl("any-case")))],
    "of the declared version": [withBodySite({ ...createCoding("teal"), version: "2.0.0" })],
    "of another version": [
      withBodySite({ ...createCoding("ochre"), version: "2.0.0" }),
      `binding ${CODE}`,
    ],
    "of a version that is not available": [
      withBodySite({ ...createCoding("blue"), version: "3" }),
      "unchecked bodySite.coding[0]",
    ],
    "outside a fragment": [withBodySite(createCoding("b", toTestUrl("part"))), `warning ${CODE}`],
    "outside examples": [
      withBodySite(createCoding("b", toTestUrl("sample"))),
      "unchecked bodySite.coding[0]",
    ],
    "that is composed": [
      withBodySite(createCoding("a+a", toTestUrl("grammar"))),
      "unchecked bodySite.coding[0]",
    ],
    "outside a stub of LOINC": [
      withBodySite(createCoding("2339-0", "http://loinc.org")),
      "unchecked bodySite.coding[0]",
    ],
    "that is a unit": [{ valueQuantity: createUcumQuantity(1, "mg/dL") }],
    "that is no unit": [
      { valueQuantity: createUcumQuantity(1, "tbl") },
      "binding valueQuantity.code",
    ],
    "that is no unit, in a kind of Quantity": [
      { extension: [{ url: toTestUrl("x"), valueDistance: createUcumQuantity(1, "miles") }] },
      "binding extension[0].valueDistance.code",
    ],
    "that is no country": [
      withBodySite(createCoding("XQ", "urn:iso:std:iso:3166")),
      `binding ${CODE}`,
    ],
    "of a supplement": [
      withBodySite(createCoding("red", toTestUrl("more"))),
      "binding bodySite.coding[0].system",
    ],
    "under HL7's path for value sets": [
      withBodySite(createCoding("red", "http://terminology.hl7.org/ValueSet/colors")),
      "binding bodySite.coding[0].system",
    ],
    "of a value set": [
      withBodySite(createCoding("red", toTestUrl("warm"))),
      "binding bodySite.coding[0].system",
    ],
    "of a near miss": [
      withTag(createCoding("1-8", "http://loinc.org/")),
      "binding meta.tag[0].system",
    ],
    "of a system under https": [
      withTag(createCoding("red", "https://example.org/codes")),
      "binding meta.tag[0].system",
    ],
    "of a page": [
      withTag(createCoding("a", "http://hl7.org/fhir/codesystem-a.html")),
      "binding meta.tag[0].system",
    ],
    "of a near miss in a concept": [
      withBodySite(createCoding("1-8", "https://loinc.org")),
      "warning bodySite.coding[0].system",
    ],
    "of a near miss under an extensible binding": [
      { meta: { security: [createCoding("a", "http://loinc.org/")] } },
      "warning meta.security[0].system",
    ],
    "of STU3's system": [
      withTag(createCoding("AMB", "http://hl7.org/fhir/v3/ActCode")),
      "warning meta.tag[0].system",
    ],
    "that is no string": [
      withBodySite({ system: SYSTEM, code: 1, display: 1 }),
      `primitive ${CODE}`,
      "primitive bodySite.coding[0].display",
    ],
  }),
);

describeCases(
  "the system of a code",
  { definitions },
  {
    "is absolute": [withBodySite(createCoding("a", "1.2.3")), "binding bodySite.coding[0].system"],
    "is absolute in a Quantity": [
      { valueQuantity: createCoding("mg", "ucum") },
      "binding valueQuantity.system",
    ],
    "is left to the registry": [
      withBodySite(createCoding("blue")),
      "unchecked bodySite.coding[0]",
      { guard: "bare" },
    ],
    "can be lowered to a warning": [
      withBodySite(createCoding("blue")),
      `warning ${CODE}`,
      { guard: "registry", rules: { "unknown-code": "warning" } },
    ],
  },
);

const narrowed = createDerivedProfile("narrowed", shaded, { method: bindTo("warm") });

describe.each(["loadProfiles", "generate"])("the registry of %s", (origin) => {
  let registry: Registry;
  beforeAll(async () => {
    const allDefinitions = [...definitions, narrowed];
    registry =
      origin === "generate"
        ? (
            await runWithDefinitions(allDefinitions, (directory) =>
              runGenerated({ inputs: [directory] }),
            )
          ).registry
        : await loadRegistry(allDefinitions);
  });
  const listIssues = (properties: object, options: Options = {}, id = "shaded") => {
    const allOptions = { ...options, rules: { "dom-6": "off", ...options.rules } } as const;
    const { is, validate } = registry.get(toTestUrl(id))!;
    const { valid, issues } = validate(createResource("Observation", properties), allOptions);
    expect(is(createResource("Observation", properties), allOptions)).toBe(valid);
    return issues.map(({ severity, key, kind }: Issue) => `${severity} ${key ?? kind}`);
  };

  test("knows the code systems that bindings name, with their versions", () => {
    expect(listIssues(withBodySite(createCoding("labratory", CATEGORY)))).toEqual([
      "error unknown-code",
    ]);
    expect(listIssues(withBodySite({ ...createCoding("ochre"), version: "2.0.0" }))).toEqual([
      "error unknown-code",
    ]);
    expect(listIssues(withBodySite({ ...createCoding("ochre"), version: "1.0" }))).toEqual([]);
    expect(listIssues(withBodySite(createCoding("red", toTestUrl("warm"))))).toEqual([
      "error wrong-system",
    ]);
  });

  test("knows a code system that no binding names", () => {
    expect(listIssues(withBodySite(createCoding("x", toTestUrl("any-case"))))).toEqual([
      "error unknown-code",
    ]);
  });

  test("warns of a display that is no text of the code", () => {
    for (const display of ["Red", "RED", "Rot"])
      expect(listIssues(withBodySite({ ...createCoding("red"), display }))).toEqual([]);
    expect(listIssues(withBodySite({ ...createCoding("teal"), display: "Any" }))).toEqual([]);
    const wrong = withBodySite({ ...createCoding("red"), display: "Blue" });
    expect(listIssues(wrong)).toEqual(["warning display"]);
    expect(listIssues(wrong, { rules: { display: "error" } })).toEqual(["error display"]);
  });

  test("warns of a miss under an extensible binding", () => {
    const withMethod = (...codes: string[]) => ({
      method: {
        text: "text",
        ...(codes[0] && { coding: codes.map((code) => createCoding(code)) }),
      },
    });
    expect(listIssues(withMethod("teal"))).toEqual(["warning extensible"]);
    expect(listIssues(withMethod("teal"), { rules: { extensible: "error" } })).toEqual([
      "error extensible",
    ]);
    expect(listIssues(withMethod("teal", "red"))).toEqual([]);
    expect(listIssues(withMethod())).toEqual([]);
    expect(listIssues(withMethod("teal"), {}, "narrowed")).toContain("error binding");
    expect(listIssues({ interpretation: [{ coding: [createCoding("red")] }] })).toEqual([
      "warning extensible",
    ]);
  });

  test("reports each unknown system once", () => {
    const codings = ["a", "b", "a", "b"].map((id, code) =>
      createCoding(String(code), toTestUrl(id)),
    );
    const note = "information unknown-system";
    expect(listIssues(withBodySite(...codings))).toEqual([note, note]);
    // Generated code falls back on its default registry.
    const withoutRegistry = origin === "generate" ? [note, note] : [note];
    expect(listIssues(withBodySite(...codings), { registry: undefined })).toEqual(withoutRegistry);
    expect(listIssues(withBodySite(codings[0]!), { rules: { unchecked: "error" } })).toEqual([
      "error unknown-system",
    ]);
    expect(
      listIssues(
        withBodySite(createCoding("a", "constructor:x"), createCoding("a", "urn:__proto__")),
      ),
    ).toEqual([note, note]);
  });

  test("has the vital signs profiles", () => {
    const weight = createResource("Observation", {
      code: { coding: [createCoding("29463-7", "http://loinc.org")] },
    });
    expect(registry.validate(weight).issues.map(({ key }) => key)).toContain("vital-signs");
    expect(registry.get(toCoreUrl("bodyweight"))?.type).toBe("Observation");
  });
});
