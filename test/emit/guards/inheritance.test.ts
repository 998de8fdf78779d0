// A derived profile's table contains only what it adds to its parent's, without redundant rules.

import * as fc from "fast-check";
import { expect, test } from "vitest";
import type { Issue } from "../../../generator/runtime/tables/issues.ts";
import { createResource, listErrors, loadRegistry, toReference } from "../../runtime/cases.ts";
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
  createValueSet,
  includeCodes,
  sliceBy,
  toTestUrl,
  type Rules,
} from "../../support/definitions.ts";

const SEED = 20_261;

const shared = [
  createValueSet("abc", includeCodes("a", "b", "c")),
  createValueSet("ab", includeCodes("a", "b")),
  createExtension("flag", { "value[x]": allowTypes("boolean", "string") }),
  createProfile("worded", "CodeableConcept", { text: { min: 1 } }),
  createProfile("named", "Patient", { name: { min: 1 } }),
];

/** Each series is truncated at a random length, and its steps are assigned to the levels in order. */
const SERIES: Rules[][] = [
  [
    { "extension:flag": allowProfiles("Extension", "flag") },
    { "extension:flag": { min: 1, max: "1" } },
    { "extension:flag.value[x]": allowTypes("boolean") },
  ],
  [{ category: { max: "2" } }, { category: { min: 1 } }, { category: { max: "1" } }],
  [{ category: bindTo("abc") }, { category: bindTo("ab") }],
  [
    { "code.text": { min: 1 } },
    { code: allowProfiles("CodeableConcept", "worded") },
    { "code.text": { maxLength: 1 } },
  ],
  [{ subject: allowTargets("Patient", "Group") }, { subject: allowTargets("named") }],
  [
    { "": createInvariant("x-1", "issued.empty()") },
    { "": createInvariant("x-2", "subject.exists()") },
  ],
  [
    {
      "value[x]": {
        ...allowTypes("string", "boolean", "CodeableConcept"),
        ...sliceBy("type $this"),
      },
    },
    { "value[x]:valueString": { ...allowTypes("string"), maxLength: 2 } },
    { "value[x]": { maxLength: 1 } },
    { "value[x]": { min: 1 } },
  ],
  [
    { method: { patternCodeableConcept: createConcept("a") } },
    { method: { patternCodeableConcept: createConcept("a", "b") } },
    { method: { max: "0" } },
  ],
  [
    {
      component: sliceBy("value code"),
      "component:a": {},
      "component:a.code": { patternCodeableConcept: createConcept("a") },
    },
    { "component:a.value[x]": allowTypes("string", "boolean") },
    {
      "component:b": { max: "1" },
      "component:b.code": { patternCodeableConcept: createConcept("b") },
    },
    { "component:a": { min: 1 }, "component:a.value[x]": allowTypes("string") },
    { component: sliceBy("value code", "closed", true) },
    { "component:b": { max: "0" } },
  ],
  [
    { "component.interpretation": { max: "1" } },
    { "component.value[x]": { min: 1 } },
    { "component.interpretation": { max: "0" } },
  ],
];

const ORDER = [
  "",
  "extension:flag",
  "extension:flag.value[x]",
  "status",
  "category",
  "code",
  "code.text",
  "subject",
  "value[x]",
  "value[x]:valueString",
  "method",
  "component",
  "component.value[x]",
  "component.interpretation",
  "component:a",
  "component:a.code",
  "component:a.value[x]",
  "component:b",
  "component:b.code",
];

function buildDifferential(steps: Rules[]): Rules {
  const entries = ORDER.flatMap((id) => {
    const rules = steps.flatMap((step) => step[id] ?? []);
    const constraint = rules.flatMap((rule) => ("constraint" in rule ? rule.constraint : []));
    return rules.length === 0
      ? []
      : [[id, Object.assign({}, ...rules, constraint.length > 0 && { constraint })]];
  });
  return { "": {}, ...Object.fromEntries(entries) };
}

const assignLevels = (series: Rules[]) =>
  fc
    .array(fc.nat(2), { maxLength: series.length, size: "max" })
    .map((levels) => levels.sort().map((level, index) => ({ level, step: series[index]! })));
const chains = fc.tuple(...SERIES.map(assignLevels)).map((series) => series.flat());

const pickOptional = <Value>(...values: Value[]) =>
  fc.constantFrom<Value | undefined>(undefined, ...values);
const createOptionalArray = <Item>(item: fc.Arbitrary<Item>) =>
  fc.option(fc.array(item, { minLength: 1, maxLength: 3 }), { nil: undefined, freq: 3 });
const concepts = fc.constantFrom<object>(
  createConcept("a"),
  createConcept("b"),
  createConcept("c"),
  { ...createConcept("a", "b"), text: "a" },
  { text: "ab" },
);
const values = fc.constantFrom<object>(
  {},
  { valueString: "a" },
  { valueString: "ab" },
  { valueString: "abc" },
  { valueBoolean: true },
  { valueInteger: 1 },
);
const addValue = (properties: Record<string, fc.Arbitrary<unknown>>) =>
  fc.tuple(fc.record(properties), values).map(([rest, value]) => ({ ...rest, ...value }));
const instances = addValue({
  extension: createOptionalArray(addValue({ url: fc.constant(toTestUrl("flag")) })),
  category: createOptionalArray(concepts),
  code: concepts,
  subject: pickOptional(toReference("Patient/1"), toReference("Group/1"), toReference("Device/1")),
  issued: pickOptional("2020-01-01T00:00:00Z"),
  method: fc.option(concepts, { nil: undefined }),
  component: createOptionalArray(
    addValue({ code: concepts, interpretation: createOptionalArray(concepts) }),
  ),
}).map((properties) => createResource("Observation", properties));

/** A parent's rules may still report errors in an element that its child forbids. */
function listErrorLabels(issues: Issue[]) {
  const labels = listErrors(issues);
  const isRedundant = (label: string) =>
    label === "pattern method" && labels.includes("cardinality method");
  return labels.filter((label) => !isRedundant(label));
}

test("three levels report the same errors as one profile with all their rules", async () => {
  const samples = await fc.sample(chains, { seed: SEED, numRuns: 30 });
  const definitions = samples.flatMap((steps, index) => {
    const buildLevel = (level: number) =>
      buildDifferential(steps.filter((entry) => entry.level === level).map(({ step }) => step));
    const first = createProfile(`first${index}`, "Observation", buildLevel(0));
    const second = createDerivedProfile(`second${index}`, first, buildLevel(1));
    const flat = createProfile(
      `flat${index}`,
      "Observation",
      buildDifferential(steps.map(({ step }) => step)),
    );
    return [first, second, createDerivedProfile(`third${index}`, second, buildLevel(2)), flat];
  });
  const registry = await loadRegistry([...shared, ...definitions]);
  const kinds = new Set<string>();
  for (const index of samples.keys()) {
    const [third, flat] = [`third${index}`, `flat${index}`].map((id) =>
      registry.get(toTestUrl(id))!,
    );
    for (const value of await fc.sample(instances, { seed: SEED + index, numRuns: 100 })) {
      const expected = listErrorLabels(flat!.validate(value).issues);
      const actual = {
        errors: listErrorLabels(third!.validate(value).issues),
        is: third!.is(value),
      };
      expect(actual, `chain ${index}: ${JSON.stringify(value)}`).toEqual({
        errors: expected,
        is: expected.length === 0,
      });
      for (const label of expected) kinds.add(label.split(" ")[0]!);
      if (actual.is) kinds.add("none");
    }
  }
  expect([...kinds].sort()).toEqual([
    "binding",
    "cardinality",
    "invariant",
    "none",
    "pattern",
    "range",
    "reference",
    "slicing",
    "structure",
  ]);
});
