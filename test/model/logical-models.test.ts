import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { generate, loadProfiles } from "../../generator/index.ts";
import type { Issue, Registry } from "../../generator/runtime/tables/issues.ts";
import {
  allowTypes,
  bindTo,
  createElements,
  createInvariant,
  createProfile,
  createValueSet,
  includeCodes,
  runWithDefinitions,
  sliceBy,
  toCoreUrl,
  toTestUrl,
} from "../support/definitions.ts";
import { addToolingExtension, createModel, defineElement } from "../support/logical-models.ts";
import { readPageExamples } from "../support/manual-pages.ts";
import { compile, Project, WITH_NODE } from "../support/project.ts";
import { Ajv2020 } from "ajv/dist/2020.js";
import type { StandardSchema } from "../../generator/runtime/classes/standard-schema.ts";

const DOSE = toTestUrl("Dose");

const DEFINITIONS = [
  createValueSet("Routes", includeCodes("oral", "nasal")),
  createModel("Dose", {
    drug: defineElement("1..1", "string"),
    route: defineElement("0..1", "code", bindTo("Routes")),
    "amount[x]": defineElement("1..1", ["Quantity", "string"]),
    followUp: defineElement("0..3", DOSE),
  }),
  createModel(
    "TimedDose",
    { route: { min: 1 }, time: defineElement("1..1", "time") },
    { baseDefinition: DOSE },
  ),
  createModel(
    "OralDose",
    {},
    {
      type: DOSE,
      baseDefinition: DOSE,
      derivation: "constraint",
      differential: {
        element: createElements({
          "Dose.route": { min: 1, fixedCode: "oral" },
          "Dose.amount[x]": allowTypes("string"),
          "Dose.followUp.route": { min: 1 },
        }),
      },
    },
  ),
  createModel("Plan", {
    "": createInvariant("plan-1", "step.exists() or item.exists() or id.exists()"),
    id: defineElement("0..1", "id"),
    note: defineElement("0..1", "string"),
    step: defineElement("0..*", "BackboneElement", createInvariant("plan-2", "days > 0")),
    "step.days": defineElement("1..1", "integer"),
    "step.route": defineElement("0..1", "code", bindTo("Routes")),
    "step.dose": defineElement("0..1", DOSE, createInvariant("plan-3", "amount is string")),
    "step.step": { min: 0, max: "2", contentReference: "#Plan.step" },
    "item[x]": defineElement("0..1", [DOSE, "string"]),
    patient: defineElement("0..1", "Patient"),
    identifier: defineElement("0..*", "Identifier", sliceBy("value system")),
    "identifier:local": { min: 0, max: "1" },
    "identifier:local.system": { min: 1, fixedUri: "urn:local" },
    "identifier:local.value": { min: 1 },
  }),
  createModel("Limits", {
    "": createInvariant("limits-1", "Limits.low.exists() implies high.exists()"),
    low: defineElement("0..1", "integer"),
    high: defineElement("0..1", "integer", createInvariant("limits-2", "$this >= %resource.low")),
    "item[x]": defineElement(
      "0..1",
      [DOSE, "string"],
      createInvariant("limits-3", "$this is Dose"),
    ),
  }),
  createModel(
    "Window",
    { unit: defineElement("0..1", "code") },
    { baseDefinition: toTestUrl("Limits") },
  ),
  createModel("Question", { answer: defineElement("1..1", toTestUrl("Answer")) }),
  createModel("Answer", {
    text: defineElement("1..1", "string"),
    next: defineElement("0..1", toTestUrl("Question")),
  }),
  createModel("Hook", {
    "": createInvariant("hook-1", "accessToken.exists()"),
    accessToken: defineElement(
      "1..1",
      "string",
      addToolingExtension("json-name", { valueString: "access_token" }),
    ),
    instance: defineElement(
      "0..1",
      "uuid",
      addToolingExtension("implied-string-prefix", { valueString: "urn:uuid:" }),
    ),
    prefetch: defineElement(
      "1..*",
      "Base",
      addToolingExtension("json-property-key", { valueCode: "key" }),
    ),
    "prefetch.key": defineElement("1..1", "code"),
    "prefetch.value": defineElement("1..1", "Resource"),
    missing: defineElement("0..1", toTestUrl("Missing")),
    "author[x]": defineElement("0..*", [DOSE, "string"]),
  }),
  createModel(
    "Open",
    { name: defineElement("1..1", "string") },
    addToolingExtension("extension-style", { valueCode: "named-elements" }),
  ),
  createModel(
    "Ticket",
    { seat: defineElement("1..1", "string") },
    { kind: "resource", type: "Ticket", baseDefinition: toCoreUrl("DomainResource") },
  ),
  createModel(
    "Weight",
    { isEstimated: defineElement("1..1", "boolean") },
    { kind: "complex-type", type: "Weight", baseDefinition: toCoreUrl("Quantity") },
  ),
];

const dose = { drug: "Aspirin", amountString: "1 tablet" };
const hook = { access_token: "secret", prefetch: { patient: null, list: [] } };

/** The model, the instance, and every expected error as its kind and its path below the root. */
const CASES: Record<string, [string, unknown, ...string[]]> = {
  "a valid instance": ["Dose", dose],
  "a resourceType": ["Dose", { ...dose, resourceType: "Dose" }, "structure .resourceType"],
  "a missing choice": ["Dose", { drug: "a" }, "cardinality .amount[x]"],
  "a code outside the binding": ["Dose", { ...dose, route: "x" }, "binding .route"],
  "too many items": ["Dose", { ...dose, followUp: Array(4).fill(dose) }, "cardinality .followUp"],
  "a recursive type": [
    "Dose",
    { ...dose, followUp: [{ ...dose, followUp: [{ ...dose, route: "x" }] }] },
    "binding .followUp[0].followUp[0].route",
  ],
  "a valid subtype": ["TimedDose", { ...dose, route: "oral", time: "08:00:00" }],
  "a constrained inherited element": [
    "TimedDose",
    { ...dose, time: "08:00:00" },
    "cardinality .route",
  ],
  "a valid profile": ["OralDose", { ...dose, route: "oral" }],
  "a profile's fixed value": ["OralDose", { ...dose, route: "nasal" }, "fixed .route"],
  "a profile's nested rule": [
    "OralDose",
    { ...dose, route: "oral", followUp: [dose] },
    "cardinality .followUp[0].route",
  ],
  "an object with only an id": ["Plan", { id: "a" }],
  "a root invariant": ["Plan", { note: "a" }, "invariant "],
  "a valid content reference": ["Plan", { step: [{ days: 1, dose, step: [{ days: 2 }] }] }],
  "the rules of a content reference": [
    "Plan",
    { step: [{ days: 1, step: [{ days: 1, step: [{ days: 0, route: "x" }] }] }] },
    "invariant .step[0].step[0].step[0]",
    "binding .step[0].step[0].step[0].route",
  ],
  "an invariant on a model's choice": [
    "Plan",
    { step: [{ days: 1, dose: { drug: "a", amountQuantity: { value: 1 } } }] },
    "invariant .step[0].dose",
  ],
  "a model in a choice": ["Plan", { itemDose: { ...dose, route: "x" } }, "binding .itemDose.route"],
  "a valid resource": ["Plan", { id: "a", patient: { resourceType: "Patient", active: true } }],
  "an invalid resource": [
    "Plan",
    { id: "a", patient: { resourceType: "Patient", gender: "x" } },
    "binding .patient.gender",
  ],
  "a slice": [
    "Plan",
    { id: "a", identifier: [{ system: "urn:local" }] },
    "cardinality .identifier[0].value",
  ],
  "valid invariants": ["Limits", { low: 1, high: 2, itemDose: dose }],
  "an invariant that starts with the model's name": ["Limits", { low: 1 }, "invariant "],
  "an invariant on %resource": ["Limits", { low: 2, high: 1 }, "invariant .high"],
  "a type test for a model": ["Limits", { itemString: "a" }, "invariant .itemString"],
  "an inherited invariant that starts with the parent's name": ["Window", { low: 1 }, "invariant "],
  "mutually recursive models": [
    "Question",
    { answer: { text: "a", next: { answer: { text: 1 } } } },
    "primitive .answer.next.answer.text",
  ],
  "tooling extensions": ["Hook", { ...hook, instance: "1f", missing: [1], authorDose: [dose] }],
  "a missing unchecked element": ["Hook", { access_token: "a" }, "cardinality .prefetch"],
  "a repeating choice": [
    "Hook",
    { ...hook, authorDose: [{ amountString: "a" }] },
    "cardinality .authorDose[0].drug",
  ],
  "named elements": ["Open", { name: "a", other: 1 }],
  "a new resource": ["Ticket", { resourceType: "Ticket", id: "a", seat: "1" }],
  "a new resource without its type": ["Ticket", { seat: "1" }, "cardinality .resourceType"],
  "a new data type": ["Weight", { value: 1, isEstimated: true }],
  "an inherited invariant": ["Weight", { code: "kg", isEstimated: true }, "invariant "],
};

type Output = Record<string, (value: unknown) => unknown> & {
  HookProfile: Record<"create" | "parse" | "view", (value: unknown) => { resource: unknown }>;
};

describe("logical models", () => {
  const project = new Project();
  let output: Output;
  let registry: Registry;
  const validate = (name: string, value: unknown) =>
    (output[`validate${name}`]!(value) as { issues: Issue[] }).issues;
  const listErrors = (issues: readonly Issue[]) =>
    issues
      .filter(({ severity }) => severity === "error")
      .map(({ kind, path }) => `${kind} ${path.replace(/^\w+/, "")}`)
      .sort();

  beforeAll(async () => {
    expect(await project.generateFrom(DEFINITIONS)).toEqual([]);
    output = await project.load(`export * from "./generated/index.js";`);
    registry = await loadProfiles({ inputs: [`${project.root}/guide`] });
  });
  afterAll(() => project.remove());

  it.each(Object.entries(CASES))("checks %s", (_title, [name, value, ...expected]) => {
    expect(listErrors(validate(name, value))).toEqual(expected.toSorted());
    expect(output[`is${name}`]!(value)).toBe(expected.length === 0);
    const { issues } = registry.validate(value, { profile: toTestUrl(name) });
    expect(listErrors(issues)).toEqual(expected.toSorted());
  });

  it("has a JSON Schema that allows unchecked JSON", () => {
    const { schema } = output["HookProfile"] as unknown as {
      schema: StandardSchema<unknown, unknown>;
    };
    const check = new Ajv2020({ strict: false }).compile(
      schema["~standard"].jsonSchema.input({ target: "draft-2020-12" }),
    );
    expect([hook, { prefetch: {} }].map((value) => check(value))).toEqual([true, false]);
  });

  it("rejects a resource of another type", () => {
    const patient = { resourceType: "Basic", code: { text: "a" } };
    expect(output["isPlan"]!({ id: "a", patient })).toBe(false);
  });

  it("reports each rule that it does not check", () => {
    const issues = validate("Hook", { ...hook, instance: "1f", missing: 1 });
    const messages = issues
      .filter(({ kind }) => kind === "unchecked")
      .map(({ message }) => message);
    for (const cause of [
      "hook-1",
      "json-property-key",
      "implied-string-prefix",
      "Missing",
      "author[x]",
    ])
      expect(messages.join("\n")).toContain(cause);
  });

  it.each(["create", "parse", "view"] as const)("keeps unchecked JSON in %s", (method) => {
    const value = { ...hook, missing: null };
    expect(JSON.stringify(output.HookProfile[method](value).resource)).toBe(JSON.stringify(value));
  });

  it("compiles, with the example of the manual", async () => {
    const [example = ""] = readPageExamples("docs/logical-models.md");
    const types = `import { PlanProfile, TicketProfile, OralDoseProfile, HookProfile, type Dose, type TimedDose, type Plan } from "./generated/index.js";
      export const upcast = (dose: TimedDose): Dose => dose;
      // @ts-expect-error The choice is required.
      export const withoutAmount: Dose = { drug: "a" };
      // @ts-expect-error The code is not in the value set.
      export const plan: Plan = { step: [{ days: 1, route: "x" }] };
      export const seat: string = TicketProfile.create({ seat: "1" }).resource.seat;
      export const route: "oral" = OralDoseProfile.create({ drug: "a", amountString: "b" }).resource.route;
      export const hook = HookProfile.create({ access_token: "a", prefetch: { patient: null } });
      export const local = PlanProfile.create({ id: "a", local: { value: "1" } }).local?.system;`;
    const files = [project.write("example.ts", example), project.write("types.ts", types)];
    expect(compile([...project.files, ...files], WITH_NODE)).toEqual([]);
    await project.load(example, "example");
    expect({ ...(await project.load<object>(types, "types")) }).toMatchObject({
      route: "oral",
      local: "urn:local",
    });
  });
});

describe("a guide with logical models", () => {
  const profile = createProfile("Member", "Patient", {
    identifier: sliceBy("value system"),
    "identifier:card": { max: "1" },
    "identifier:card.system": { min: 1, fixedUri: "urn:card" },
  });
  const generateFrom = (definitions: Parameters<typeof runWithDefinitions>[0], options = {}) =>
    runWithDefinitions(definitions, (directory) => generate({ inputs: [directory], ...options }));

  it("keeps its names and modules", async () => {
    const clashing = ["Member", "MemberCard", "MemberInput", "Patient", "Issue"].map(
      (name, index) =>
        createModel(`Model${index}`, { text: defineElement("0..1", "string") }, { name }),
    );
    const before = await generateFrom([profile]);
    const after = await generateFrom([profile, ...clashing]);
    expect(after.diagnostics).toEqual(before.diagnostics);
    const findContent = (files: typeof after.files, pattern: RegExp) =>
      files.find(({ path }) => pattern.test(path))!.content;
    for (const pattern of [/\/Member\.ts$/, /^core\/4\.0\/index\.ts$/])
      expect(findContent(after.files, pattern)).toBe(findContent(before.files, pattern));
    expect(after.files.filter(({ path }) => path.endsWith("Model.ts"))).toHaveLength(5);
  });

  it("leaves out a broken model with a warning", async () => {
    const broken = createModel("Broken", {}, { baseDefinition: toTestUrl("Missing") });
    const user = createModel("User", { part: defineElement("0..1", broken.url) });
    const { files, diagnostics } = await generateFrom([profile, broken, user]);
    expect(diagnostics).toMatchObject([{ severity: "warning", profile: broken.url }]);
    expect(diagnostics[0]?.message).toMatch(/^left out: its base/);
    expect(files.filter(({ path }) => /\/(Member|User|Broken)\.ts$/.test(path))).toHaveLength(2);
  });

  it.each([{ strict: true }, { only: ["Broken"] }])(
    "fails for a broken model with %j",
    async (options) => {
      const broken = createModel("Broken", {}, { baseDefinition: toTestUrl("Missing") });
      expect(await generateFrom([profile, broken], options)).toMatchObject({
        files: [],
        diagnostics: [{ severity: "error", message: expect.stringMatching(/^its base/) }],
      });
    },
  );

  it("fails for a model's missing value set with strict", async () => {
    const binding = { strength: "required", valueSet: toTestUrl("missing") };
    const model = createModel("Bound", { kind: { ...defineElement("0..1", "code"), binding } });
    const { diagnostics } = await generateFrom([model], { strict: true });
    expect(diagnostics).toMatchObject([{ severity: "error", element: "Bound.kind" }]);
  });
});
