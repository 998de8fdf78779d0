import { beforeAll, expect, test } from "vitest";
import type { Issue, Registry } from "../../../generator/index.ts";
import { ValidationError } from "../../../generator/runtime/tables/issues.ts";
import {
  allowTargets,
  createProfile,
  sliceBy,
  toCoreUrl,
  toTestUrl,
} from "../../support/definitions.ts";
import { createResource, loadRegistry, toReference } from "../cases.ts";

const createTargetRules = (...ids: string[]) => ({
  subject: allowTargets(...ids),
  performer: allowTargets(...ids),
});

const createSlicedProfile = (min: number) =>
  createProfile(`sliced-${min}`, "Patient", {
    identifier: { min, ...sliceBy("value system") },
    "identifier:a": { min: 1 },
    "identifier:a.system": { fixedUri: "urn:a" },
  });

let registry: Registry;
beforeAll(async () => {
  registry = await loadRegistry([
    createProfile("born", "Patient", { birthDate: { min: 1 } }),
    createProfile("inactive", "Patient", { active: { min: 1, fixedBoolean: false } }),
    createSlicedProfile(1),
    createSlicedProfile(2),
    createProfile("identified", "Observation", createTargetRules("sliced-1")),
    createProfile("one", "Observation", createTargetRules("born")),
    createProfile("either", "Observation", createTargetRules("born", "inactive")),
  ]);
});

const findErrors = (value: object, profile: string) =>
  registry.validate(value, { profile }).issues.filter(({ severity }) => severity === "error");
const listChains = (errors: Issue[]) => errors.map(({ path, followsFrom }) => [path, followsFrom]);

const observation = createResource("Observation", {
  contained: [createResource("Patient", { id: "p", active: true })],
  subject: toReference("#p"),
  performer: [toReference("#p")],
});
const BIRTH_DATE = "Observation.contained[0].birthDate";

test("references to an invalid target are consequences of its error", () => {
  const errors = findErrors(observation, toTestUrl("one"));
  expect(listChains(errors)).toEqual([
    [BIRTH_DATE, undefined],
    ["Observation.subject", BIRTH_DATE],
    ["Observation.performer[0]", BIRTH_DATE],
  ]);
  expect(new ValidationError(errors).message).toBe(`${BIRTH_DATE}: expected exactly 1, found 0`);
});

test("with alternative profiles, the first reference is not marked as a consequence", () => {
  expect(listChains(findErrors(observation, toTestUrl("either")))).toEqual([
    [BIRTH_DATE, undefined],
    ["Observation.subject", undefined],
    ["Observation.performer[0]", BIRTH_DATE],
  ]);
});

test.for<[string, number, string | undefined]>([
  ["follows from its missing slice", 1, "Patient.identifier"],
  ["is a separate error if more items are missing", 2, undefined],
])("a too short array %s", ([, min, followsFrom]) => {
  const errors = findErrors(createResource("Patient"), toTestUrl(`sliced-${min}`));
  expect(Object.fromEntries(errors.map((issue) => [issue.kind, issue.followsFrom]))).toEqual({
    slicing: undefined,
    cardinality: followsFrom,
  });
  expect(errors[0]?.followsFrom).toBeUndefined();
});

test("a missing slice is reported once, however often it is checked", () => {
  const contained = [createResource("Patient", { id: "p", identifier: [{ system: "urn:other" }] })];
  const errors = findErrors({ ...observation, contained }, toTestUrl("identified"));
  expect(errors.filter(({ kind }) => kind === "slicing")).toHaveLength(1);
});

test("an implied profile still reports why it applies", () => {
  const code = { coding: [{ system: "http://loinc.org", code: "8867-4" }] };
  const errors = findErrors(createResource("Observation", { code }), toCoreUrl("Observation"));
  expect(errors.filter(({ followsFrom }) => !followsFrom).map(({ key }) => key)).toContain(
    "vital-signs",
  );
});

test.for<[string, object, string | undefined]>([
  ["follows from a broken reference", toReference("Patient/q"), "Bundle.entry[0].resource.subject"],
  ["is otherwise a separate error", { display: "a" }, undefined],
])("an unreachable entry %s", ([, subject, followsFrom]) => {
  const buildEntry = (resourceType: string, id: string, rest: object) => ({
    fullUrl: `http://example.org/${resourceType}/${id}`,
    resource: { resourceType, id, ...rest },
  });
  const head = { status: "final", type: { text: "a" }, date: "2020", title: "a" };
  const document = {
    resourceType: "Bundle",
    type: "document",
    identifier: { system: "urn:oid:2.999", value: "a" },
    timestamp: "2020-01-01T00:00:00Z",
    entry: [
      buildEntry("Composition", "c", { ...head, author: [{ display: "a" }], subject }),
      buildEntry("Patient", "p", {}),
    ],
  };
  expect(listChains(findErrors(document, toCoreUrl("Bundle"))).at(-1)).toEqual([
    "Bundle.entry[1]",
    followsFrom,
  ]);
});
