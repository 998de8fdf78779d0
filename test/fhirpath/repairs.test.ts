import { describe, expect, it } from "vitest";
import { getProfile } from "../../generator/model/model.ts";
import { walkElements } from "../../generator/model/navigate.ts";
import type { FhirVersion } from "../../generator/packages/lookup/workspace.ts";
import type { Environment } from "../../generator/runtime/tables/environment.ts";
import type { JsonObject } from "../../generator/util/json.ts";
import {
  ABSENT,
  compileTest,
  createEnvironment,
  createSite,
  createUcumQuantity,
  deepFreeze,
  load,
  runTest,
  VERSIONS,
  workspace,
} from "./support.ts";

/** Compiles the published invariant `key` of the core `definition`. */
function compileRule(version: FhirVersion, definition: string, key: string) {
  const url = `http://hl7.org/fhir/StructureDefinition/${definition}`;
  const profile = getProfile(workspace.getCore(version).findStructure(url)!);
  const element = [...walkElements(profile.root)].find(({ invariants }) =>
    invariants.some((invariant) => invariant.key === key),
  )!;
  const test = load(
    compileTest(
      element.invariants.find((invariant) => invariant.key === key)!,
      createSite(profile, element),
    ),
  );
  return (focus: JsonObject, env: Environment = createEnvironment(focus)) =>
    runTest(test, deepFreeze(focus), env);
}

describe.each(VERSIONS)("in FHIR %s", (version) => {
  it("dom-3 requires a link to each contained resource, or one back from it", () => {
    const isValid = compileRule(version, "DomainResource", "dom-3");
    const contained = [{ resourceType: "Patient", id: "a" }];
    const createLink = (reference: string) => ({ subject: { reference } });
    expect(isValid({})).toBe(true);
    expect(isValid({ contained })).toBe(false);
    expect(isValid({ contained, ...createLink("#a") })).toBe(true);
    expect(isValid({ contained, ...createLink("#ab") })).toBe(false);
    expect(isValid({ contained, extension: [{ valueUri: "#a" }] })).toBe(true);
    expect(isValid({ contained, valueString: "#a" })).toBe(false);
    expect(isValid({ contained, text: { div: '<div><img src="#a"/></div>' } })).toBe(true);
    expect(isValid({ contained: [{ id: "a", ...createLink("#") }] })).toBe(true);
    expect(isValid({ contained: [{ id: "a", ...createLink("#a") }] })).toBe(false);
    expect(
      isValid({ contained: [...contained, { id: "b", ...createLink("#a") }], ...createLink("#b") }),
    ).toBe(true);
    expect(isValid({ contained: [{}], ...createLink("#") })).toBe(false);
  });

  it("ref-1 searches the container's contained resources", () => {
    const isValid = compileRule(version, "Reference", "ref-1");
    const containedResource = { id: "a" };
    const container = { contained: [containedResource, { id: "b" }] };
    const containedEnv = createEnvironment(containedResource, { rootResource: container });
    expect(isValid({ display: "a" })).toBe(true);
    expect(isValid({ _reference: ABSENT })).toBe(true);
    expect(isValid({ reference: "Patient/a" })).toBe(true);
    expect(isValid({ reference: "#b" }, containedEnv)).toBe(true);
    expect(isValid({ reference: "#c" }, containedEnv)).toBe(false);
    expect(isValid({ reference: "#" }, containedEnv)).toBe(true);
    expect(isValid({ reference: "#" }, createEnvironment(container))).toBe(version < "4.3");
  });

  it("rng-2 converts units, and does not fail a range whose units it cannot compare", () => {
    const isValid = compileRule(version, "Range", "rng-2");
    expect(isValid({ low: createUcumQuantity(900, "g") })).toBe(true);
    expect(isValid({ low: createUcumQuantity(900, "g"), high: createUcumQuantity(1, "kg") })).toBe(
      true,
    );
    expect(isValid({ low: createUcumQuantity(2, "kg"), high: createUcumQuantity(900, "g") })).toBe(
      false,
    );
    const env = createEnvironment();
    expect(
      isValid({ low: createUcumQuantity(1, "Cel"), high: createUcumQuantity(300, "K") }, env) ||
        env.indeterminateReasons.length > 0,
    ).toBe(true);
  });
});

describe("ref-1", () => {
  const isValid = compileRule("4.0", "Reference", "ref-1");

  it("is indeterminate for a standalone Reference", () => {
    const env = createEnvironment();
    expect(isValid({ reference: "#a" }, env)).toBe(false);
    expect(env.indeterminateReasons).toHaveLength(1);
  });

  it("detects changes to a long contained array", () => {
    const contained = Array.from({ length: 40 }, (_, index) => ({ id: `r${index}` }));
    const env = createEnvironment({ contained });
    expect(isValid({ reference: "#r30" }, env)).toBe(true);
    contained[30] = { id: "new" };
    expect(isValid({ reference: "#r30" }, env)).toBe(false);
    expect(isValid({ reference: "#new" }, env)).toBe(true);
  });
});

it("dom-6 skips contained resources", () => {
  const isValid = compileRule("4.0", "Patient", "dom-6");
  expect(isValid({ text: { div: "a" } })).toBe(true);
  expect(isValid({})).toBe(false);
  expect(isValid({}, createEnvironment({}, { rootResource: {} }))).toBe(true);
});

const createCategory = (code: string) => ({
  category: [
    { coding: [{ system: "http://terminology.hl7.org/CodeSystem/condition-category", code }] },
  ],
});
const reference = (id: string, code: string) => ({ id, type: [{ code, targetProfile: ["a"] }] });

// The expected results follow each invariant's human-readable description.
it.each<[FhirVersion, string, string, JsonObject, JsonObject]>([
  ["4.0", "Bundle", "bdl-8", {}, { fullUrl: "http://a/Patient/1/_history/2" }],
  ["4.0", "ValueSet", "vsd-0", {}, { name: "not A name" }],
  ["4.0", "ElementDefinition", "eld-19", { path: "A.b[x]" }, { path: "A.b c" }],
  ["4.0", "ElementDefinition", "eld-20", { path: "A.b[x]" }, { path: "A.B" }],
  ["3.0", "RiskAssessment", "ras-2", {}, { probabilityDecimal: 101 }],
  ["4.0", "RiskAssessment", "ras-2", {}, { probabilityDecimal: 101 }],
  [
    "4.0",
    "Questionnaire",
    "que-7",
    { operator: "exists", answerBoolean: true },
    { operator: "exists", answerString: "a" },
  ],
  ["4.0", "Questionnaire", "que-12", { enableWhen: [{}] }, { enableWhen: [{}, {}] }],
  [
    "4.0",
    "Condition",
    "con-3",
    createCategory("encounter-diagnosis"),
    createCategory("problem-list-item"),
  ],
  [
    "3.0",
    "Condition",
    "con-4",
    { abatementString: "a" },
    { abatementBoolean: true, clinicalStatus: "active" },
  ],
  ["3.0", "OperationDefinition", "opd-2", { type: "code" }, { type: "code", searchType: "token" }],
  ["3.0", "ElementDefinition", "eld-12", {}, { valueSetUri: "ftp://a" }],
  [
    "5.0",
    "ElementDefinition",
    "eld-28",
    { valueAlternatives: ["a"] },
    { mustHaveValue: true, valueAlternatives: ["a"] },
  ],
  [
    "4.0",
    "vitalsigns",
    "vs-1",
    { value: { start: "2020" }, type: "Period" },
    { value: "2020", type: "dateTime" },
  ],
  [
    "4.0",
    "vitalsigns",
    "vs-1",
    { element: ABSENT, type: "dateTime" },
    { value: "2020-01", type: "dateTime" },
  ],
  [
    "4.0",
    "Timing",
    "tim-9",
    { offset: 1, when: ["MORN", "EVE"] },
    { offset: 1, when: ["MORN", "C"] },
  ],
  [
    "4.3",
    "StructureDefinition",
    "sdf-24",
    { element: [reference("A.b", "Element"), reference("A.b.reference", "Reference")] },
    { element: [reference("A.b", "CodeableReference"), reference("A.b.reference", "Reference")] },
  ],
  [
    "4.0",
    "Period",
    "per-1",
    { _start: ABSENT, end: "2020" },
    { start: "2023-06-21", end: "2023-06-21T06:20:00Z" },
  ],
  [
    "5.0",
    "Period",
    "per-1",
    { start: "2023-06-21", end: "2023-06-21T06:20:00Z" },
    { start: "2023-07", end: "2023-06-21" },
  ],
  [
    "5.0",
    "Range",
    "rng-2",
    { low: createUcumQuantity(1.2, "g"), high: createUcumQuantity(1, "g") },
    { low: createUcumQuantity(1.6, "g"), high: createUcumQuantity(1, "g") },
  ],
])("FHIR %s %s %s", (version, definition, key, valid, invalid) => {
  const isValid = compileRule(version, definition, key);
  expect(isValid(valid)).toBe(true);
  expect(isValid(invalid)).toBe(false);
});
