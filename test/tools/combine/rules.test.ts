import { beforeAll, describe, expect, it } from "vitest";
import { getProfile } from "../../../generator/model/model.ts";
import { loadWorkspace } from "../../../generator/packages/load.ts";
import { combineProfiles } from "../../../generator/tools/combine/combine.ts";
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
  runWithDefinitions,
  sliceBy,
  toCoreUrl,
  toTestUrl,
  type Definition,
  type Rules,
} from "../../support/definitions.ts";
import { createObservation, DEFINITIONS } from "./arbitraries.ts";
import { combineAll } from "./support.ts";

interface Case {
  readonly name: string;
  readonly left: Rules;
  readonly right: Rules;
  readonly accepts?: readonly object[];
  readonly rejects?: readonly object[];
  /** Each diagnostic, as severity, element and message. */
  readonly diagnostics?: readonly RegExp[];
}

const createSlice = (list: string, name: string, code: string, rule: object = {}): Rules => ({
  [`${list}:${name}`]: rule,
  [`${list}:${name}.code`]: { patternCodeableConcept: createConcept(code) },
});
const createComponents = (...codes: string[][]) => ({
  component: codes.map((conceptCodes) => ({ code: createConcept(...conceptCodes) })),
});
const createSystemSlice = (name: string, key: string, rule: object = {}): Rules => ({
  [`identifier:${name}`]: rule,
  [`identifier:${name}.system`]: { min: 1, fixedUri: toTestUrl(key) },
});
const createIdentifiers = (...keys: string[]) => ({
  identifier: keys.map((key) => ({ system: toTestUrl(key) })),
});
const createQuantity = (code: string) => ({ valueQuantity: { system: toTestUrl("codes"), code } });
const createLimit = (id: string, value: object) => ({
  extension: [{ url: toCoreUrl(id), ...value }],
});
const createMarkedConcept = (...marks: string[]) => ({
  coding: [{ extension: marks.map((valueString) => ({ url: toTestUrl("text"), valueString })) }],
});
const onlyExtension = { extension: [{ url: toTestUrl("flag"), valueBoolean: true }] };

const INTERSECTIONS: Case[] = [
  {
    name: "reports each conflict in a required element",
    left: { method: { min: 1 }, "value[x]": { min: 1, ...allowTypes("string") } },
    right: { method: { max: "0" }, "value[x]": allowTypes("boolean") },
    diagnostics: [
      /^error Observation.value\[x\] no type is both string and boolean$/,
      /^error Observation.method no count is both 1..1 and 0..0$/,
    ],
  },
  {
    name: "forbids only the nearest optional element around a conflict",
    left: { "referenceRange.low": {}, "referenceRange.low.unit": { min: 1 } },
    right: { "referenceRange.low.unit": { max: "0" } },
    accepts: [{ referenceRange: [{ high: { value: 1 } }] }],
    rejects: [
      { referenceRange: [{ low: { unit: "g" } }] },
      { referenceRange: [{ low: { value: 1 } }] },
    ],
    diagnostics: [
      /^information Observation.referenceRange.low forbidden, since at .*low.unit no count/,
    ],
  },
  {
    name: "finds a fixed code outside the other's value set",
    left: { status: { fixedCode: "final" } },
    right: { status: bindTo("drafts") },
    diagnostics: [/^error Observation.status the fixed value "final" is not in .*drafts$/],
  },
  {
    name: "finds a conflict between a pattern and the rules of its parts",
    left: { identifier: { min: 1, patternIdentifier: { use: "usual" } } },
    right: { "identifier.use": { fixedCode: "official" } },
    diagnostics: [
      /^error Observation.identifier the pattern .* conflicts with the fixed value "official"/,
    ],
  },
  {
    name: "finds a conflict between the profiles of a type",
    left: { identifier: { min: 1, ...allowProfiles("Identifier", "usual") } },
    right: { identifier: allowProfiles("Identifier", "official") },
    diagnostics: [/^error Observation.identifier.use the fixed value/],
  },
  {
    name: "finds limits that no value satisfies",
    left: { "value[x]": { min: 1, ...allowTypes("integer"), minValueInteger: 5 } },
    right: { "value[x]": { ...allowTypes("integer"), maxValueInteger: 3 } },
    diagnostics: [
      /^error Observation.value\[x\] no value is within the limits \{.*"minValue":5.*\} \(both guards accept/,
    ],
  },
  {
    name: "keeps the smaller relative date limit",
    left: { issued: { minValueQuantity: createUcumQuantity(1000, "a") } },
    right: {
      issued: {
        minValueQuantity: createUcumQuantity(500, "a"),
        maxValueQuantity: createUcumQuantity(1, "a"),
      },
    },
    accepts: [{ issued: "2000-01-01T00:00:00Z" }],
    rejects: [{ issued: "1200-01-01T00:00:00Z" }],
  },
  {
    name: "keeps an item that two patterns list in a different order",
    left: { method: { patternCodeableConcept: createMarkedConcept("a", "b") } },
    right: { method: { patternCodeableConcept: { ...createMarkedConcept("b", "a"), text: "a" } } },
    accepts: [{ method: { ...createMarkedConcept("a", "b"), text: "a" } }],
    rejects: [{ method: { ...createConcept("a"), text: "a" } }],
  },
  {
    name: "finds required slices that exceed the maximum cardinality",
    left: {
      identifier: { max: "1", ...sliceBy("value system") },
      ...createSystemSlice("a", "a", { min: 1 }),
    },
    right: { identifier: sliceBy("value system"), ...createSystemSlice("b", "b", { min: 1 }) },
    diagnostics: [
      /^error Observation.identifier the slices need 2 items, but the maximum cardinality is 1$/,
    ],
  },
  {
    name: "warns if no target type remains",
    left: { subject: allowTargets("Patient") },
    right: { subject: allowTargets("Group") },
    rejects: [{ subject: { reference: "Patient/1" } }, { subject: { display: "a" } }],
    diagnostics: [
      /^warning Observation.subject forbidden, since no target is both Patient and Group \(both/,
    ],
  },
  {
    name: "lists the codes that two value sets share",
    left: { "value[x]": allowTypes("Quantity"), "value[x].code": bindTo("ab") },
    right: { "value[x]": allowTypes("Quantity"), "value[x].code": bindTo("bc") },
    accepts: [createQuantity("b")],
    rejects: [createQuantity("a"), createQuantity("c")],
  },
  {
    name: "lets a concept satisfy each value set with a different coding",
    left: { method: bindTo("ab") },
    right: { method: bindTo("c") },
    accepts: [{ method: createConcept("a", "c") }],
    rejects: [{ method: createConcept("a") }, { method: createConcept("c") }],
  },
  {
    name: "pairs slices by their items, not by their names",
    left: {
      identifier: sliceBy("value system"),
      ...createSystemSlice("x", "a", { min: 1 }),
      ...createSystemSlice("y", "b"),
    },
    right: {
      identifier: sliceBy("value system"),
      ...createSystemSlice("x", "c", { min: 1 }),
      ...createSystemSlice("z", "b", { max: "1" }),
    },
    accepts: [createIdentifiers("a", "b", "c")],
    rejects: [
      createIdentifiers("a"),
      createIdentifiers("c"),
      createIdentifiers("a", "b", "b", "c"),
    ],
  },
  {
    name: "combines re-slices",
    left: {
      identifier: sliceBy("value system"),
      ...createSystemSlice("x", "a", sliceBy("value value")),
      "identifier:x/one": { min: 1 },
      "identifier:x/one.value": { min: 1, fixedString: "1" },
    },
    right: {
      identifier: sliceBy("value system"),
      ...createSystemSlice("y", "a", sliceBy("value value")),
      "identifier:y/two": { min: 1 },
      "identifier:y/two.value": { min: 1, fixedString: "2" },
    },
    accepts: [{ identifier: ["1", "2"].map((value) => ({ system: toTestUrl("a"), value })) }],
    rejects: ["1", "2"].map((value) => ({ identifier: [{ system: toTestUrl("a"), value }] })),
  },
  {
    name: "translates slices that may overlap to invariants",
    left: { component: sliceBy("pattern code"), ...createSlice("component", "a", "a", { min: 1 }) },
    right: {
      component: sliceBy("pattern code"),
      ...createSlice("component", "b", "b", { min: 1 }),
    },
    accepts: [createComponents(["a"], ["b"]), createComponents(["a", "b"])],
    rejects: [createComponents(["a"]), createComponents(["b"])],
    diagnostics: [/^information Observation.component .* invariants replace b$/],
  },
  {
    name: "imposes the second profile if no invariant can express its slicing",
    left: {
      component: sliceBy("pattern code", "openAtEnd"),
      ...createSlice("component", "a", "a"),
    },
    right: {
      component: sliceBy("pattern code", "open", true),
      ...createSlice("component", "b", "b"),
      ...createSlice("component", "c", "c"),
    },
    accepts: [createComponents(["a"], ["b"], ["c"])],
    rejects: [createComponents(["b"], ["a"]), createComponents(["c"], ["b"])],
    diagnostics: [/^warning Observation.component .* the slices .* imposes that profile/],
  },
  {
    name: "keeps two invariants of one key, and both regular expressions",
    left: {
      "": createInvariant("k", "method.exists()"),
      "code.text": createLimit("regex", { valueString: "a.*" }),
    },
    right: {
      "": createInvariant("k", "issued.empty()"),
      "code.text": createLimit("regex", { valueString: ".*b" }),
    },
    accepts: [{ method: createConcept("a"), code: { text: "ab" } }],
    rejects: [
      { code: { text: "ab" } },
      { method: createConcept("a") },
      { method: createConcept("a"), code: { text: "ab" }, issued: "2020-01-01T00:00:00Z" },
    ],
  },
  {
    name: "keeps the constraints on the value child of a primitive",
    left: { "code.text.value": { min: 1 } },
    right: { "issued.value": { max: "0" } },
    accepts: [{ _issued: onlyExtension }],
    rejects: [{ issued: "2020-01-01T00:00:00Z" }, { code: { _text: onlyExtension } }],
  },
  {
    name: "keeps the rules below a content reference",
    left: { "component.referenceRange.text": { min: 1 } },
    right: { "component.referenceRange.low": { min: 1 } },
    accepts: [
      {
        component: [
          { code: createConcept("a"), referenceRange: [{ text: "a", low: { value: 1 } }] },
        ],
      },
    ],
    rejects: [{ text: "a" }, { low: { value: 1 } }].map((range) => ({
      component: [{ code: createConcept("a"), referenceRange: [range] }],
    })),
  },
  {
    name: "reports a missing profile that it cannot keep",
    left: { identifier: allowProfiles("Identifier", "valued") },
    right: { identifier: allowProfiles("Identifier", "absent") },
    rejects: [createIdentifiers("a")],
    diagnostics: [/^warning Observation.identifier the profile .*absent is left out/],
  },
];

const UNIONS: Case[] = [
  {
    name: "keeps the wider of two cardinalities and limits",
    left: { identifier: { min: 1, max: "1" }, "code.text": { maxLength: 1 } },
    right: { identifier: { min: 2, max: "2" }, "code.text": { maxLength: 2 } },
    accepts: [createIdentifiers("a"), { ...createIdentifiers("a", "b"), code: { text: "ab" } }],
    rejects: [
      {},
      createIdentifiers("a", "b", "c"),
      { ...createIdentifiers("a"), code: { text: "abc" } },
    ],
  },
  {
    name: "keeps the common part of two patterns",
    left: { method: { patternCodeableConcept: createConcept("a") } },
    right: { method: { fixedCodeableConcept: createConcept("b") } },
    accepts: [{ method: createConcept("a") }, { method: createConcept("b") }],
    rejects: [{ method: { coding: [{ system: toTestUrl("other"), code: "a" }] } }],
  },
  {
    name: "binds to the codes of either value set",
    left: { method: bindTo("ab") },
    right: { method: bindTo("c") },
    accepts: [{ method: createConcept("a") }, { method: createConcept("c") }],
    rejects: [{ method: createConcept("d") }],
  },
  {
    name: "keeps the rules of a type that only one allows",
    left: { "value[x]": { ...allowTypes("string"), maxLength: 1 } },
    right: { "value[x]": allowTypes("Quantity"), "value[x].unit": { min: 1 } },
    accepts: [{ valueString: "a" }, { valueQuantity: { unit: "g" } }],
    rejects: [{ valueString: "ab" }, { valueQuantity: { value: 1 } }, { valueBoolean: true }],
  },
  {
    name: "keeps a rule that one declares inline and the other in a type profile",
    left: { identifier: allowProfiles("Identifier", "valued") },
    right: { "identifier.value": { min: 1 } },
    accepts: [{ identifier: [{ value: "a" }] }],
    rejects: [createIdentifiers("a")],
  },
  {
    name: "keeps a shared slice of another name, and a shared invariant",
    left: {
      "": createInvariant("one", "method.empty()"),
      identifier: sliceBy("value system"),
      ...createSystemSlice("x", "a", { min: 1 }),
      ...createSystemSlice("y", "b", { min: 1 }),
    },
    right: {
      "": createInvariant("two", "method.empty()"),
      identifier: sliceBy("value system"),
      ...createSystemSlice("z", "a", { min: 1 }),
    },
    accepts: [createIdentifiers("a")],
    rejects: [createIdentifiers("b"), { ...createIdentifiers("a"), method: createConcept("a") }],
  },
  {
    name: "requires either of two same-named slices that match different items",
    left: { identifier: sliceBy("value system"), ...createSystemSlice("x", "a", { min: 1 }) },
    right: { identifier: sliceBy("value system"), ...createSystemSlice("x", "b", { min: 1 }) },
    accepts: [createIdentifiers("a"), createIdentifiers("b", "c")],
    rejects: [createIdentifiers("c")],
  },
  {
    name: "stays closed where both are",
    left: {
      identifier: sliceBy("value system", "closed"),
      ...createSystemSlice("x", "a", { min: 1 }),
    },
    right: {
      identifier: sliceBy("value system", "closed"),
      ...createSystemSlice("x", "b", { min: 1 }),
    },
    accepts: [createIdentifiers("a"), createIdentifiers("b")],
    rejects: [{}, createIdentifiers("c")],
  },
  {
    name: "allows the target profiles of either",
    left: { subject: allowTargets("named") },
    right: { subject: allowTargets("active") },
    accepts: [
      {
        subject: { reference: "#p" },
        contained: [{ resourceType: "Patient", id: "p", active: true }],
      },
    ],
    rejects: [{ subject: { reference: "#p" }, contained: [{ resourceType: "Patient", id: "p" }] }],
  },
];

const draftStatuses = createValueSet("drafts", {
  ...includeCodes("preliminary"),
  system: "http://hl7.org/fhir/observation-status",
});

describe.each([
  { operation: "intersection", cases: INTERSECTIONS },
  { operation: "union", cases: UNIONS },
] as const)("the $operation", ({ operation, cases }) => {
  let results: Awaited<ReturnType<typeof combineAll>>;
  beforeAll(async () => {
    const profiles = cases.flatMap(({ left, right }, index) => [
      createProfile(`left-${index}`, "Observation", left),
      createProfile(`right-${index}`, "Observation", right),
    ]);
    const requests = cases.map((_case, index) => ({
      operation,
      left: `left-${index}`,
      right: `right-${index}`,
    }));
    results = await combineAll([...DEFINITIONS, draftStatuses, ...profiles], requests);
  });

  it.each(cases.map((first, index) => ({ ...first, index })))(
    "$name",
    ({ index, accepts = [], rejects = [], diagnostics: expectedLines = [] }) => {
      const result = results[index]!;
      const lines = result.diagnostics
        .filter(({ message }) => !message.startsWith("The union has only"))
        .map(({ severity, element, message }) => `${severity} ${element} ${message}`);
      expect(lines).toEqual(expectedLines.map((pattern) => expect.stringMatching(pattern)));
      expect(result.definition === undefined).toBe(lines.some((line) => line.startsWith("error")));
      expect(accepts.filter((content) => !result.accepts(createObservation(content)))).toEqual([]);
      expect(rejects.filter((content) => result.accepts(createObservation(content)))).toEqual([]);
    },
  );
});

async function combinePair(
  operation: "intersection" | "union",
  left: Definition,
  right: Definition,
  ...others: Definition[]
) {
  const request = { operation, left: left.id, right: right.id };
  const [result] = await combineAll([left, right, ...others], [request]);
  return result!;
}

describe("other definitions", () => {
  it("returns the child of a parent, with the flags of both", async () => {
    const parent = createProfile("parent", "Patient", { name: { min: 1, mustSupport: true } });
    const child = createDerivedProfile("child", parent, { name: { max: "1" } });
    const { definition, diagnostics } = await combinePair("intersection", parent, child);
    const name = definition?.snapshot.element.find(({ id }) => id === "Patient.name");
    expect(name).toMatchObject({ min: 1, max: "1", mustSupport: true });
    expect(diagnostics).toEqual([]);
  });

  it("orders the limits of an integer64 as numbers", async () => {
    const [left, right] = ["-5", "-3"].map((minValueInteger64, index) =>
      createProfile(
        `from-${index}`,
        "Attachment",
        { size: { minValueInteger64 } },
        { fhirVersion: "5.0.0", kind: "complex-type" },
      ),
    );
    const { accepts } = await combinePair("intersection", left!, right!);
    expect(["-4", "-3"].map((size) => accepts({ size }))).toEqual([false, true]);
  });

  it("keeps the context of an extension intersected with the base type", async () => {
    const context = [{ type: "element", expression: "Patient" }];
    const first = createExtension("one", { "value[x]": allowTypes("string") }, { context });
    const { structures, packages } = await runWithDefinitions([first], (directory) =>
      loadWorkspace({ inputs: [directory] }),
    );
    const child = getProfile(structures[0]!);
    const { definition } = combineProfiles("intersection", child.parent!, child, { packages });
    expect(definition).toMatchObject({ context });
  });

  it("unites the contexts of extensions whose intersection is empty", async () => {
    const createContext = (expression: string) => ({ context: [{ type: "element", expression }] });
    const first = createExtension(
      "one",
      { "value[x]": allowTypes("string") },
      createContext("Patient"),
    );
    const second = createExtension(
      "two",
      { "value[x]": allowTypes("code") },
      createContext("Group"),
    );
    const union = await combinePair("union", first, second);
    expect(union.definition).toMatchObject({
      context: [...createContext("Patient").context, ...createContext("Group").context],
    });
    const { diagnostics } = await combinePair("intersection", first, second);
    expect(diagnostics.map(({ element }) => element)).toEqual(["Extension.url"]);
  });

  it.each([
    { fhirVersion: "3.0.2", expected: { valueSetReference: { reference: toTestUrl("ab") } } },
    {
      fhirVersion: "4.3.0",
      expected: { valueSet: toTestUrl("ab"), extension: [expect.anything()] },
    },
    {
      fhirVersion: "5.0.0",
      expected: { additional: [{ purpose: "required", valueSet: toTestUrl("c") }] },
    },
  ])(
    "serializes the result in the format of FHIR $fhirVersion",
    async ({ fhirVersion, expected }) => {
      const [left, right] = ["ab", "c"].map((id) =>
        createProfile(`with-${id}`, "Observation", { method: bindTo(id) }, { fhirVersion }),
      );
      const valueSets = DEFINITIONS.filter(({ resourceType }) => resourceType === "ValueSet");
      const { definition, accepts } = await combinePair(
        "intersection",
        left!,
        right!,
        ...valueSets,
      );
      const method = definition?.snapshot.element.find(({ id }) => id === "Observation.method");
      expect(method?.["binding"]).toMatchObject(expected);
      const results = [createConcept("a"), createConcept("c"), createConcept("a", "c")].map(
        (value) => accepts(createObservation({ method: value })),
      );
      expect(results).toEqual([false, false, true]);
    },
  );
});
