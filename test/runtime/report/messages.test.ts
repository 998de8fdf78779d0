import { beforeAll, expect, test } from "vitest";
import type { Registry } from "../../../generator/runtime/tables/issues.ts";
import {
  allowProfiles,
  allowTargets,
  allowTypes,
  bindTo,
  createConcept,
  createExtension,
  createInvariant,
  createProfile,
  createValueSet,
  includeCodes,
  sliceBy,
  SYSTEM,
  toCoreUrl,
  toTestUrl,
} from "../../support/definitions.ts";
import { createResource, loadRegistry, toReference } from "../cases.ts";

const createReferenceRules = (aggregation: string[], versioning: string) => ({
  type: [{ ...allowTargets("Organization").type[0], aggregation, versioning }],
});

const definitions = [
  createValueSet("ab", includeCodes("a", "b")),
  createExtension("flag", { "value[x]": allowTypes("boolean") }),
  createProfile("named", "Patient", { name: { min: 1 }, "name.family": { min: 1 } }),
  createProfile("inactive", "Patient", { active: { min: 1, fixedBoolean: false } }),
  createProfile("test", "Observation", {
    "extension:flag": { max: "1", ...allowProfiles("Extension", "flag") },
    category: { max: "1", ...bindTo("ab") },
    subject: allowTargets("inactive", "named"),
    "value[x]": { ...allowTypes("string", "boolean"), maxLength: 3 },
    note: createInvariant("note-1", "time.exists()"),
    method: { patternCodeableConcept: createConcept("a") },
    component: sliceBy("value code", "closed"),
    "component:first": {},
    "component:first.code": { patternCodeableConcept: createConcept("a") },
    "component:second": {},
    "component:second.code": { patternCodeableConcept: createConcept("b") },
  }),
  createProfile("required", "Observation", {
    "extension:flag": { min: 1, ...allowProfiles("Extension", "flag") },
    component: sliceBy("value code"),
    "component:first": { min: 1 },
    "component:first.code": { patternCodeableConcept: createConcept("8480-6") },
  }),
  createProfile("private", "Patient", {
    identifier: sliceBy("value value", "closed"),
    "identifier:a": { min: 1 },
    "identifier:a.value": { fixedString: "a" },
    name: { patternHumanName: { given: ["A"] } },
    "name.text": { fixedString: "a", maxLength: 1 },
    "name.family": { ...bindTo("ab"), extension: [{ url: toCoreUrl("regex"), valueString: "a" }] },
    birthDate: { maxValueDate: "1900-01-01" },
    maritalStatus: { fixedCodeableConcept: { text: "a" } },
    "photo.data": { fixedBase64Binary: "QQ==" },
    managingOrganization: createReferenceRules(["contained"], "specific"),
  }),
];

let registry: Registry;
beforeAll(async () => {
  registry = await loadRegistry(definitions);
});

const findErrors = (id: string, value: object) =>
  registry
    .get(toTestUrl(id))!
    .validate(value)
    .issues.filter(({ severity }) => severity === "error");

test("errors come before warnings and unchecked rules", async () => {
  const extension = [{ url: "urn:unknown", valueCode: "a" }];
  const { issues } = (await loadRegistry([])).validate(
    createResource("Patient", { extension, gender: "f" }),
  );
  expect(issues.map(({ severity }) => severity)).toEqual(["error", "information", "warning"]);
});

test.for<[string, object, string[]]>([
  [
    "a time error names the missing zone",
    { issued: "2025-03-04T09:30:00" },
    ["without a time zone"],
  ],
  [
    "a count error has the bound and the actual count",
    { category: [createConcept("a"), createConcept("b")] },
    ["at most 1", "found 2"],
  ],
  [
    "a binding error has the value set, its codes and the length of the code",
    { category: [createConcept("z")] },
    [toTestUrl("ab"), "a, b", SYSTEM, "a string of 1 character"],
  ],
  ["a binding quotes a near miss", { category: [createConcept("A")] }, ['found "A"']],
  ["a pattern quotes a near miss", { method: createConcept("A") }, ['found "A" at coding[0].code']],
  [
    "a choice error lists the allowed types",
    { valueInteger: 1 },
    ["valueString", "valueBoolean", "found valueInteger"],
  ],
  [
    "a misspelt choice error lists the allowed types",
    { effectiveDate: "2020" },
    ["effectiveDateTime"],
  ],
  ["a length error has the limit", { valueString: "abcd" }, ["at most 3", "found 4"]],
  [
    "a format error has the expected format",
    { issued: "2020-01-01" },
    ["YYYY-MM-DDThh:mm:ss", "time zone"],
  ],
  [
    "a pattern error has the pattern and the difference",
    { method: createConcept("z") },
    [JSON.stringify(createConcept("a")), "a string of 1 character at coding[0].code"],
  ],
  [
    "an invariant error has its key and text",
    { note: [{ text: "a" }] },
    ["note-1", "note-1 holds"],
  ],
  [
    "a reference error lists the allowed types",
    { subject: toReference("Device/1") },
    ["Patient", "Device"],
  ],
  [
    "an unsliced item lists all slices, and why the nearest does not match",
    { component: [{ code: createConcept("z") }] },
    ["first, second", "the nearest", "component[0].code", "a string of 1 character"],
  ],
  [
    "a value that fails several profiles has the error of the nearest",
    {
      contained: [createResource("Patient", { id: "p", active: true, name: [{ text: "A" }] })],
      subject: toReference("#p"),
    },
    [
      toTestUrl("inactive"),
      `the nearest, ${toTestUrl("named")}`,
      "contained[0].name[0].family",
      "found 0",
    ],
  ],
])("%s", ([, properties, parts]) => {
  const errors = findErrors("test", createResource("Observation", properties));
  // The cause of an error comes before it.
  expect(errors).toHaveLength(parts.includes("contained[0].name[0].family") ? 2 : 1);
  for (const part of parts) expect(errors.at(-1)!.message).toContain(part);
});

test.for<[string, object]>([
  ["with no items", {}],
  ["beside other items", { component: [{ code: createConcept("z") }] }],
])("a missing slice describes its discriminators, %s", ([, properties]) => {
  const messages = findErrors("required", createResource("Observation", properties)).map(
    ({ message }) => message,
  );
  expect(messages).toEqual(
    expect.arrayContaining([
      expect.stringContaining(toTestUrl("flag")),
      expect.stringMatching(/first.*8480-6/),
    ]),
  );
});

test("an issue has the path in the instance and the rule in its profile", () => {
  const value = createResource("Observation", {
    extension: [{ url: toTestUrl("flag"), valueCode: "a" }],
    note: [{ text: "a" }],
  });
  expect(findErrors("test", value)).toMatchObject([
    {
      path: "Observation.extension[0].valueCode",
      location: ["extension", 0, "valueCode"],
      profile: toTestUrl("flag"),
      element: "Extension.value[x]",
    },
    {
      path: "Observation.note[0]",
      location: ["note", 0],
      profile: toTestUrl("test"),
      element: "Observation.note",
      key: "note-1",
    },
  ]);
});

test.for<[string, object]>([
  ["a slice", { identifier: [{ value: "Secret" }] }],
  ["a name", { name: [{ text: "Secret", family: "Secret", given: ["Secret"] }] }],
  ["a name in the wrong shape", { name: "Secret", telecom: ["Secret"], active: "Mrs Secret" }],
  ["a word instead of a boolean", { active: "Secret" }],
  ["words instead of a code", { gender: "Mrs Secret" }],
  ["a date instead of a code", { gender: "1987-06-05" }],
  ["a word instead of a code", { gender: "Secret", language: "Secret_1987" }],
  ["a name instead of an id", { id: "Secret_Amy" }],
  ["a name instead of a URL", { identifier: [{ system: "Amy Secret", value: "a" }] }],
  ["a date instead of a property", { "1987-06-05": true }],
  ["a name instead of a resource type", { contained: [{ resourceType: "Secret" }] }],
  ["a date", { birthDate: "1987-06-05", deceasedDateTime: "1987-06-05 Secret" }],
  [
    "the text of a concept",
    {
      maritalStatus: { text: "Secret" },
      communication: [{ language: { coding: [{ display: "Secret" }] } }],
    },
  ],
  [
    "an attachment",
    {
      photo: [
        { contentType: "a/b", data: "SecretAA" },
        { contentType: "a/b", data: "Secret!" },
      ],
    },
  ],
  ["an attachment in a URL", { photo: [{ url: "data:text/plain,Secret\n" }] }],
  ["a narrative", { text: { status: "generated", div: "<p>Secret" } }],
  [
    "a search in a reference",
    { managingOrganization: { reference: "Organization?name=Secret", display: "Secret" } },
  ],
])("quotes no personal data: %s", ([, properties]) => {
  const validPatient = createResource("Patient", { identifier: [{ value: "a" }] });
  const errors = findErrors("private", { ...validPatient, ...properties });
  expect(errors).not.toEqual([]);
  expect(JSON.stringify(errors)).not.toMatch(/Secret|1987/);
});

test("truncates long values", () => {
  const long = "a".repeat(10_000);
  const errors = findErrors(
    "test",
    createResource("Observation", { status: long, [long]: 1, category: [createConcept(long)] }),
  );
  expect(errors.map(({ path, message }) => (path + message).length < 600)).toEqual([
    true,
    true,
    true,
  ]);
});
