import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { hl7, toUrl } from "../../packages/fixtures.ts";
import {
  ABSENT,
  ABSENT_CODE,
  BIRTH_PLACE,
  defineProfile,
  getCoverage,
  getResourceCounts,
  PATIENT_URL,
  patientProfile,
  runReport,
  sliceBy,
  toNdjson,
} from "./fixtures.ts";

const patient = { resourceType: "Patient", gender: "other" };
const createConcept = (code: string) => ({ coding: [{ system: "urn:oid:1.2.3.4.5", code }] });
const createObservation = (rest: object) => ({
  resourceType: "Observation",
  status: "final",
  code: { text: "x" },
  ...rest,
});

it("counts the planted gaps and errors of an export exactly", async () => {
  const patients = Array.from({ length: 3000 }, (_, index) => ({
    resourceType: "Patient",
    ...(index % 2 === 0 && { meta: { profile: [PATIENT_URL] } }),
    ...(index % 10 !== 0 && { gender: index % 100 === 1 ? "m" : "other" }),
    ...(index % 4 === 0 ? { birthDate: "1970" } : index % 4 === 1 && { _birthDate: ABSENT }),
    ...(index % 6 === 0 && { extension: [{ url: BIRTH_PLACE, valueAddress: { city: "Bern" } }] }),
    identifier: [
      { system: "urn:oid:1.2.3.4.6", value: "1" },
      ...(index % 3 === 0
        ? [{ system: "urn:oid:1.2.3.4.5", ...(index % 2 ? { value: "1" } : { _value: ABSENT }) }]
        : []),
    ],
    name: [
      [{ family: "A" }, { family: "B" }],
      [{ given: ["C"] }],
      [ABSENT],
      [{ _family: ABSENT }],
      undefined,
    ][index % 5],
    // Two violations of one rule count as one resource.
    ...(index % 500 === 7 && { telecom: [{ value: "1" }, { value: "2" }] }),
    ...(index % 3 === 1 && { deceasedBoolean: false }),
    maritalStatus: ABSENT_CODE,
  }));
  const report = await runReport("export --rule dom-6=off --rule extensible=off", {
    ...patientProfile,
    "export/1.ndjson.gz": gzipSync(toNdjson(patients.slice(0, 2000))),
    "export/2.ndjson": toNdjson([
      "{",
      ...patients.slice(2000),
      { resourceType: "Patiant" },
      { resourceType: "Device" },
    ]),
  });
  expect(report).toMatchObject({
    resourceCount: 3001,
    invalidCount: 336,
    profiles: [
      {
        url: PATIENT_URL,
        resourceCount: 3000,
        invalidCount: 336,
        selectedBy: { claimed: 1500, default: 0, inferred: 1500 },
      },
    ],
    unprofiled: [{ type: "Device", resourceCount: 1, invalidCount: 0 }],
    malformedCount: 2,
  });
  expect(report.profiles[0]!.mustSupport).toEqual([
    { element: "Patient.extension:birthPlace", populatedCount: 500 },
    { element: "Patient.identifier:mrn", populatedCount: 1000 },
    { element: "Patient.identifier:mrn.value", populatedCount: 500 },
    { element: "Patient.name", populatedCount: 1200 },
    { element: "Patient.name.family", populatedCount: 600 },
    { element: "Patient.telecom", populatedCount: 6, uscdiOnly: true },
    { element: "Patient.birthDate", populatedCount: 750 },
    { element: "Patient.deceased[x]", populatedCount: 1000 },
    { element: "Patient.maritalStatus", populatedCount: 0 },
  ]);
  const file = expect.stringMatching(/^export.1\.ndjson\.gz$/);
  expect(report.issues.filter(({ kind }) => kind !== "unchecked")).toMatchObject([
    {
      severity: "error",
      kind: "cardinality",
      profile: PATIENT_URL,
      element: "Patient.gender",
      resourceCount: 300,
      locations: [1, 11, 21, 31, 41].map((line) => ({ file, line })),
    },
    { kind: "binding", element: "Patient.gender", resourceCount: 30 },
    {
      key: "cpt-2",
      resourceCount: 6,
      description: "A system is required if a value is provided.",
      paths: ["Patient.telecom"],
    },
    { kind: "structure", element: "", resourceCount: 2, locations: [{ line: 1 }, { line: 1002 }] },
  ]);
});

it("counts each entry of a Bundle as a resource, and XML like JSON", async () => {
  const entry = [patient, { resourceType: "Patient", birthDate: "1970" }].map(
    (resource, index) => ({
      fullUrl: `http://example.org/Patient/${index}`,
      resource: { ...resource, id: `${index}` },
    }),
  );
  const report = await runReport("export", {
    ...patientProfile,
    "export/a.json": { resourceType: "Bundle", type: "collection", entry },
    "export/b.xml": `<Patient xmlns="${hl7}"><birthDate value="1970"/></Patient>`,
  });
  expect(report.profiles).toMatchObject([{ resourceCount: 3, invalidCount: 2 }]);
  expect(report.unprofiled).toEqual([{ type: "Bundle", resourceCount: 1, invalidCount: 1 }]);
  expect(getCoverage(report)["Patient.birthDate"]).toBe(2);
  expect(report.issues[0]).toMatchObject({ resourceCount: 2, paths: ["Patient.gender"] });
});

it("counts types of a choice, re-slices, extensions of primitives and stated absences", async () => {
  const mustSupport = true;
  const supportedType = {
    url: `${hl7}/StructureDefinition/elementdefinition-type-must-support`,
    valueBoolean: true,
  };
  const profile = defineProfile("Result", "Observation", {
    "issued.extension:absent": {
      mustSupport,
      type: [{ code: "Extension", profile: [ABSENT.extension[0]!.url] }],
    },
    "value[x]": {
      mustSupport,
      type: [{ code: "string", extension: [supportedType] }, { code: "integer" }],
    },
    dataAbsentReason: { mustSupport },
    component: sliceBy("code"),
    "component:a": sliceBy("interpretation"),
    "component:a.code": { patternCodeableConcept: createConcept("a") },
    "component:a/high": { mustSupport },
    "component:a/high.interpretation": { min: 1, patternCodeableConcept: createConcept("high") },
  });
  const createComponent = (code: string, flag: string) => ({
    code: createConcept(code),
    interpretation: [createConcept(flag)],
  });
  const resources = [
    { valueString: "a", component: [createComponent("b", "high"), createComponent("a", "low")] },
    { valueInteger: 0, component: [createComponent("a", "low"), createComponent("a", "high")] },
    { dataAbsentReason: ABSENT_CODE, _issued: ABSENT },
  ];
  const report = await runReport("a.ndjson", {
    ...profile,
    "a.ndjson": toNdjson(resources.map(createObservation)),
  });
  expect(getCoverage(report)).toEqual({
    "Observation.issued.extension:absent": 1,
    "Observation.value[x]": 2,
    "Observation.value[x]:valueString": 1,
    "Observation.dataAbsentReason": 1,
    "Observation.component:a/high": 1,
  });
});

it("counts the must-support types of a reference's target", async () => {
  const url = `${hl7}/StructureDefinition/elementdefinition-type-must-support`;
  const supported = { extension: [{ url, valueBoolean: true }] };
  const targetProfile = ["Patient", "Practitioner", "Organization"].map(
    (type) => `${hl7}/StructureDefinition/${type}`,
  );
  const type = { code: "Reference", targetProfile, _targetProfile: [null, supported, supported] };
  const performers = [
    [{ reference: "Patient/1" }, { reference: "Practitioner/1" }, { reference: "Practitioner/2" }],
    [{ reference: "http://clinic.test/Organization/fhir/Practitioner/1/_history/2" }],
    [{ type: "Practitioner", identifier: { value: "1" } }],
    [{ reference: "#a" }],
    [{ display: "Organization/1" }],
  ];
  const contained = [{ resourceType: "Organization", id: "a", name: "A" }];
  const report = await runReport("a.ndjson", {
    ...defineProfile("Result", "Observation", { performer: { mustSupport: true, type: [type] } }),
    "a.ndjson": toNdjson(
      performers.map((performer) => createObservation({ performer, contained })),
    ),
  });
  expect(getCoverage(report)).toEqual({
    "Observation.performer": 5,
    "Observation.performer:Reference(Practitioner)": 3,
    "Observation.performer:Reference(Organization)": 1,
  });
});

it("says what would check an unchecked rule", async () => {
  const binding = { strength: "required", valueSet: toUrl("absent") };
  const extension = [{ url: "http://clinic.test/unknown", valueBoolean: true }];
  const { issues } = await runReport("a.json --rule dom-6=off --rule unknown-system=off", {
    ...defineProfile("Bound", "Observation", { code: { binding } }),
    "a.json": createObservation({ code: createConcept("a"), extension }),
  });
  expect(Object.fromEntries(issues.map(({ paths, remedy }) => [paths[0], remedy]))).toEqual({
    "Observation.code": expect.stringContaining("terminology"),
    "Observation.extension": expect.stringContaining("--definitions"),
  });
});

describe("a resource that claims no profile", () => {
  const lab = {
    category: sliceBy("$this"),
    "category:lab": { min: 1, patternCodeableConcept: createConcept("lab") },
  };
  const code = (text: string) => ({ code: { patternCodeableConcept: createConcept(text) } });
  const category = [createConcept("other"), createConcept("lab")];
  const files = {
    ...patientProfile,
    ...defineProfile("Lab", "Observation", lab),
    ...defineProfile("Sodium", "Observation", code("na"), { baseDefinition: toUrl("Lab") }),
    ...defineProfile("Smoking", "Observation", code("smoking")),
    "a.ndjson": toNdjson([
      patient,
      ...[
        { category },
        { category, code: createConcept("na") },
        { category, code: createConcept("smoking") },
        { code: createConcept("na") },
        { category, meta: { profile: [toUrl("Smoking")] } },
        { category, meta: { profile: ["http://clinic.test/unknown"] } },
      ].map(createObservation),
    ]),
  };

  it("gets the only profile of its type, or those that it matches", async () => {
    const report = await runReport("a.ndjson", files);
    expect(getResourceCounts(report)).toEqual({ ClinicPatient: 1, Lab: 3, Sodium: 1, Smoking: 2 });
    expect(report.unprofiled).toMatchObject([{ type: "Observation", resourceCount: 1 }]);
    expect(report.invalidCount).toBe(1);
  });

  it("gets the only profile without a fixed code if it matches no other", async () => {
    const general = defineProfile("General", "Observation", { status: { mustSupport: true } });
    const report = await runReport("a.ndjson", { ...files, ...general });
    expect(getResourceCounts(report)).toMatchObject({ General: 1, Lab: 3 });
  });

  it.each([
    ["tobacco", { Tobacco: 1 }],
    ["missing", {}],
  ])("needs a code of the extensible value set %s in a shared category", async (name, counts) => {
    const createCategory = (min: number) => ({
      category: sliceBy("$this"),
      "category:social": { min, patternCodeableConcept: createConcept("social") },
    });
    const binding = { strength: "extensible", valueSet: toUrl(name) };
    const system = createConcept("tobacco").coding[0]?.system;
    const social = [createConcept("social")];
    const report = await runReport("a.ndjson", {
      "input-profiles/guide/codes.json": {
        resourceType: "ValueSet",
        url: toUrl("tobacco"),
        compose: { include: [{ system, concept: [{ code: "tobacco" }] }] },
      },
      ...defineProfile("Tobacco", "Observation", { ...createCategory(1), code: { binding } }),
      ...defineProfile("Job", "Observation", { ...createCategory(0), ...code("job") }),
      ...defineProfile("Lab", "Observation", { ...lab, code: { binding } }),
      "a.ndjson": toNdjson(
        [
          { category: social, code: createConcept("tobacco") },
          { category: social, code: createConcept("alcohol") },
          { category, code: createConcept("local") },
        ].map(createObservation),
      ),
    });
    expect(getResourceCounts(report)).toEqual({ Lab: 1, ...counts });
  });

  it("gets only the default profiles if there are any", async () => {
    const report = await runReport(
      "a.ndjson --default-profile Lab --default-profile Sodium",
      files,
    );
    expect(getResourceCounts(report)).toEqual({ Lab: 5, Sodium: 5, Smoking: 1 });
    expect(report.unprofiled).toMatchObject([{ type: "Patient", resourceCount: 1 }]);
  });

  it("is checked in the FHIR version of its profile", async () => {
    const report = await runReport("a.xml", {
      ...patientProfile,
      // Encounter.class is an array in R5 only.
      "input-profiles/r5/visit.json": Object.values(
        defineProfile(
          "Visit",
          "Encounter",
          { class: { mustSupport: true } },
          { fhirVersion: "5.0.0" },
        ),
      )[0]!,
      "a.xml": `<Encounter xmlns="${hl7}"><status value="completed"/><class><text value="a"/></class></Encounter>`,
    });
    expect(report.invalidCount).toBe(0);
    expect(getCoverage(report)).toEqual({ "Encounter.class": 1 });
  });
});
