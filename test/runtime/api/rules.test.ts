import { beforeAll, expect, test } from "vitest";
import type { Issue, Registry } from "../../../generator/index.ts";
import {
  allowTargets,
  bindTo,
  createInvariant,
  createProfile,
  toTestUrl,
} from "../../support/definitions.ts";
import { createResource, describeCases, loadRegistry, toReference } from "../cases.ts";

const namedProfile = createProfile("named", "Patient", {
  "": createInvariant("named-1", "name.exists()"),
});
const checkedProfile = createProfile("checked", "Observation", {
  "": {
    constraint: [
      ...createInvariant("must-1", "issued.exists()").constraint,
      ...createInvariant("should-1", "note.exists()", "warning").constraint,
      ...createInvariant("constructor", "id.empty()").constraint,
      ...createInvariant("far-1", "device.all(resolve().status = 'active')", "warning").constraint,
    ],
  },
  subject: allowTargets("named"),
  "value[x]": { type: [{ code: "string" }], maxLength: 3 },
  method: bindTo("nowhere"),
  note: { max: "1" },
});
const validProperties = { issued: "2020-01-01T00:00:00Z", note: [{ text: "a" }] };
const unknown = { extension: [{ url: toTestUrl("misspelt"), valueBoolean: true }] };
const nameless = {
  contained: [createResource("Patient", { id: "p" })],
  subject: toReference("#p"),
};
const createRuleOptions = (settings: Record<string, Issue["severity"] | "off">) => ({
  rules: settings,
});

describeCases(
  "the rules option",
  { definitions: [namedProfile, checkedProfile], instance: validProperties },
  {
    "disables an invariant": [{ issued: undefined }, createRuleOptions({ "must-1": "off" })],
    "lowers a severity": [
      { issued: undefined },
      createRuleOptions({ "must-1": "warning" }),
      "warning",
    ],
    "raises a severity": [
      { note: undefined },
      createRuleOptions({ "should-1": "error" }),
      "invariant",
    ],
    "raises the severity of a base type's invariant": [
      {},
      createRuleOptions({ "dom-6": "error" }),
      "invariant",
    ],
    "does not affect other invariants": [
      { issued: undefined },
      createRuleOptions({ "should-1": "off" }),
      "invariant",
    ],
    "finds no key on a prototype": [{ id: "1" }, createRuleOptions({}), "invariant"],
    "applies to the target of a reference": [nameless, createRuleOptions({ "named-1": "off" })],
    "does not treat an indeterminate invariant as violated": [
      { device: toReference("Device/1") },
      createRuleOptions({ "far-1": "error" }),
      "unchecked",
    ],
    "cannot disable rules that the type relies on": [
      { status: undefined },
      createRuleOptions({ cardinality: "off", structure: "off" }),
      "cardinality status",
    ],
  },
);

let registry: Registry;
beforeAll(async () => {
  registry = await loadRegistry([namedProfile, checkedProfile]);
});

function listErrors(properties: object, options = {}) {
  const { is, validate } = registry.get(checkedProfile.url)!;
  const value = createResource("Observation", { ...validProperties, ...properties });
  const { valid, issues } = validate(value, options);
  expect(is(value, options)).toBe(valid);
  return issues.filter(({ severity }) => severity === "error");
}

test.for<[string, object, string]>([
  ["unknown-extension", unknown, "unknown-extension"],
  ["unchecked", unknown, "unknown-extension"],
  ["unchecked", { method: { coding: [{ code: "a" }] } }, "unchecked"],
  ["unchecked", { subject: toReference("Patient/1") }, "unchecked"],
  ["unchecked", { device: toReference("Device/1") }, "far-1"],
])("%s as an error rejects what could not be checked", ([raised, properties, key]) => {
  expect(listErrors(properties)).toEqual([]);
  expect(listErrors(properties, createRuleOptions({ [raised]: "error" }))).toMatchObject([
    { kind: "unchecked", key },
  ]);
});

test("the key of a rule takes precedence over `unchecked`", () => {
  expect(
    listErrors(unknown, createRuleOptions({ unchecked: "error", "unknown-extension": "off" })),
  ).toEqual([]);
});

test("a violated invariant reports its expression", () => {
  expect(listErrors({ issued: undefined })).toMatchObject([
    {
      key: "must-1",
      expression: "issued.exists()",
      message: "must-1: must-1 holds [issued.exists()]",
    },
  ]);
});

test.for<[object, object]>([
  [{ status: undefined }, { of: "items", min: 1, max: 1, found: 0 }],
  [{ note: [{ text: "a" }, { text: "b" }] }, { of: "items", min: 0, max: 1, found: 2 }],
  [{ valueString: "four" }, { of: "characters", max: 3, found: 4 }],
])("a count or limit reports its bounds: %j", ([properties, bounds]) => {
  expect(listErrors(properties).map((issue) => issue.bounds)).toEqual([bounds]);
});

test.for(["Error", "fatal", true, null])("the severity %j is rejected", async (severity) => {
  const { is, validate } = (await loadRegistry([namedProfile])).get(namedProfile.url)!;
  const rules = { "named-1": severity as never };
  for (const check of [is, validate])
    expect(() => check(createResource("Patient"), { rules })).toThrow(/rules\["named-1"] must be/);
});
