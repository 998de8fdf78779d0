import { beforeAll, expect, test } from "vitest";
import { loadProfiles } from "../../../generator/index.ts";
import type { Registry } from "../../../generator/runtime/tables/issues.ts";
import {
  createProfile,
  runWithDefinitions,
  toCoreUrl,
  toTestUrl,
} from "../../support/definitions.ts";
import { createResource, listErrors } from "../cases.ts";

const createNamedProfile = (version: string, min: number) =>
  createProfile("named", "Patient", { name: { min } }, { version, name: "NamedProfile" });
const birthDateProfile = createProfile("born", "Patient", { birthDate: { min: 1 } });
const stu3Profile = createProfile(
  "old",
  "Patient",
  { animal: { min: 1 } },
  { fhirVersion: "3.0.2" },
);
const createClaimingPatient = (...claims: string[]) =>
  createResource("Patient", { meta: { profile: claims } });
const namedPatient = createResource("Patient", { name: [{ text: "A" }] });

let registry: Registry;
beforeAll(async () => {
  const definitions = [
    createNamedProfile("1.9.0", 1),
    createNamedProfile("1.10.0", 2),
    birthDateProfile,
    stu3Profile,
    createProfile("listed", "List", { title: { min: 1 } }),
  ];
  registry = await runWithDefinitions(definitions, (directory) =>
    loadProfiles({ inputs: [directory] }),
  );
});

test("get describes the latest version, or the requested one", () => {
  expect(registry.get(toTestUrl("named"))).toMatchObject({
    url: toTestUrl("named"),
    version: "1.10.0",
    name: "Named",
    type: "Patient",
    fhirVersion: "4.0",
  });
  expect(
    [toTestUrl("named"), toTestUrl("named|1.9.0")].map((canonical) =>
      registry.get(canonical)!.is(namedPatient),
    ),
  ).toEqual([false, true]);
});

test.for([toTestUrl("missing"), toTestUrl("named|3"), "", "__proto__", toCoreUrl("Patients")])(
  "get returns undefined for %j",
  (canonical) => {
    expect(registry.get(canonical)).toBeUndefined();
  },
);

test("a guard from get uses the registry, and can be passed to filter", () => {
  const createBundle = (gender: string) =>
    createResource("Bundle", {
      entry: [{ fullUrl: "urn:example:a", resource: createResource("Patient", { gender }) }],
    });
  expect(
    [createBundle("?"), createBundle("male")].filter(registry.get(toCoreUrl("Bundle"))!.is),
  ).toEqual([createBundle("male")]);
});

test("a guard from get follows the root's claims", () => {
  expect(registry.get(toCoreUrl("Patient"))!.is(createClaimingPatient(birthDateProfile.url))).toBe(
    false,
  );
});

test("a valid result contains the value itself", () => {
  const result = registry.validate(namedPatient);
  expect(result.valid && result.value).toBe(namedPatient);
});

test.for([
  ["the base type", createResource("Patient", { gender: "?" }), {}, ["binding gender"]],
  ["the profile", namedPatient, { profile: birthDateProfile.url }, ["cardinality birthDate"]],
  [
    "each claim",
    createClaimingPatient(birthDateProfile.url, toTestUrl("named|1.9.0")),
    {},
    ["cardinality birthDate", "cardinality name"],
  ],
  [
    "the profile and the claims",
    createClaimingPatient(birthDateProfile.url),
    { profile: toTestUrl("named") },
    ["cardinality birthDate", "cardinality name"],
  ],
  [
    "a claim of another type",
    createClaimingPatient(toTestUrl("listed")),
    {},
    ["profile meta.profile[0]"],
  ],
  [
    "a profile of another type",
    namedPatient,
    { profile: toTestUrl("listed") },
    ["structure resourceType"],
  ],
  ["an unknown profile", namedPatient, { profile: toTestUrl("missing") }, ["profile"]],
  ["an unknown type", createResource("Patients"), {}, ["structure"]],
  ["an abstract type", createResource("DomainResource"), {}, ["structure"]],
  ["a data type", createResource("HumanName", { text: "A" }), {}, ["structure"]],
  ["the id of a profile as a type", createResource("bp"), {}, ["structure"]],
  ["no object", null, {}, ["structure"]],
  [
    "R4 where several versions are loaded",
    createResource("Patient", { animal: { species: { text: "a" } } }),
    {},
    ["structure animal"],
  ],
  [
    "the option's version",
    createResource("Patient", { animal: { species: { text: "a" } } }),
    { fhirVersion: "3.0" },
    [],
  ],
  [
    "the profile's version before the option's",
    namedPatient,
    { profile: stu3Profile.url, fhirVersion: "4.0" },
    ["cardinality animal"],
  ],
  [
    "a claimed profile's version before the option's, even beside a core URL",
    {
      ...namedPatient,
      meta: { profile: ["http://hl7.org/fhir/StructureDefinition/Patient", stu3Profile.url] },
    },
    { fhirVersion: "4.0" },
    ["cardinality animal"],
  ],
] as const)("validate checks %s", ([, value, options, errors]) => {
  const { valid, issues } = registry.validate(value, options);
  expect({ valid, errors: listErrors(issues) }).toEqual({ valid: errors.length === 0, errors });
});

test.for([toTestUrl("missing"), toTestUrl("born|9")])("the claim %s is a warning", (claim) => {
  const { valid, issues } = registry.validate({
    ...createClaimingPatient(claim),
    birthDate: "2000",
  });
  expect(valid).toBe(true);
  expect(issues).toContainEqual(
    expect.objectContaining({ severity: "warning", path: "Patient.meta.profile[0]" }),
  );
});

test("the only version that is loaded is the default", async () => {
  const stu3Registry = await runWithDefinitions([stu3Profile], (directory) =>
    loadProfiles({ inputs: [directory] }),
  );
  expect(
    stu3Registry.validate(createResource("Patient", { animal: { species: { text: "a" } } })).valid,
  ).toBe(true);
});

test("an exception from a callback propagates to the caller", () => {
  const failure = new Error("offline");
  const resolve = () => {
    throw failure;
  };
  const value = createResource("Observation", { subject: { reference: "Patient/1" } });
  expect(() => registry.validate(value, { resolve })).toThrow(failure);
});
