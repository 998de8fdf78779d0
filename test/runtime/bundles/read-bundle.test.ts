import * as fc from "fast-check";
import { describe, expect, it } from "vitest";
import {
  createObservation,
  createPatient,
  listErrorPaths,
  useGuides,
  type Loose,
} from "./fixtures.ts";

const { fhir, project } = useGuides("R4");
const createBundle = (entry: unknown[], type = "searchset") => ({
  resourceType: "Bundle",
  type,
  entry,
});
const createEntry = (server: string, resource: Loose) => ({
  fullUrl: `http://${server}.example.org/${resource.resourceType}/${resource.id}`,
  resource,
});
const createFinding = (reference: string, overrides = {}) =>
  createObservation({ id: "o", subject: { reference }, ...overrides });

describe("all", () => {
  it("returns instances of copies and the issues of invalid entries, regardless of meta.profile", () => {
    const valid = createPatient({ id: "1" });
    const invalid = { resourceType: "Patient", meta: { profile: ["http://example.org/PersonR4"] } };
    const reader = fhir.readBundle(
      createBundle([
        null,
        {},
        { resource: 7 },
        ...[invalid, createObservation(), valid].map((resource) => ({ resource })),
      ]),
    );
    const { matches, rejects } = reader.all(fhir.PersonR4Profile);
    expect(matches).toEqual([expect.any(fhir.PersonR4Profile)]);
    expect(matches[0].resource).toEqual(valid);
    expect(matches[0].resource).not.toBe(valid);
    expect(
      rejects.map(({ resource, issues }: Loose) => [resource, listErrorPaths(issues)]),
    ).toEqual([
      [{}, ["Bundle.entry[0]"]],
      [{}, ["Bundle.entry[1].resource"]],
      [{ resource: 7 }, ["Bundle.entry[2].resource"]],
      [invalid, ["Patient.name"]],
    ]);
    expect(reader.all(fhir.PersonR4Profile).matches[0]).toBe(matches[0]);
  });

  it("rejects an entry of unknown type, but not a request or response alone", () => {
    const [misspelled, unwrapped] = [createPatient({ resourceType: "patient" }), createPatient()];
    const entry = [
      { resource: misspelled },
      unwrapped,
      { request: { method: "DELETE", url: "Patient/1" } },
      { response: { status: "204" } },
    ];
    const { matches, rejects } = fhir.readBundle(createBundle(entry)).all(fhir.PersonR4Profile);
    expect(matches).toEqual([]);
    expect(
      rejects.map(({ resource, issues }: Loose) => [resource, listErrorPaths(issues)]),
    ).toEqual([
      [misspelled, ["Bundle.entry[0].resource.resourceType"]],
      [unwrapped, ["Bundle.entry[1].resource"]],
    ]);
  });

  it("checks an entry among the others: aggregation, target types and slices", () => {
    const countMatches = (Profile: unknown, resource: object, target: object) =>
      fhir
        .readBundle(createBundle([{ resource }, { fullUrl: "urn:oid:1", resource: target }]))
        .all(Profile).matches.length;
    expect(countMatches(fhir.ReadingR4Profile, createFinding("urn:oid:1"), createPatient())).toBe(
      1,
    );
    expect(countMatches(fhir.ReadingR4Profile, createFinding("urn:oid:2"), createPatient())).toBe(
      0,
    );
    expect(
      countMatches(fhir.ReadingR4Profile, createFinding("urn:oid:1"), { resourceType: "Device" }),
    ).toBe(0);
    const panel = createObservation({ hasMember: [{ reference: "urn:oid:1" }] });
    expect(countMatches(fhir.PanelR4Profile, panel, createObservation())).toBe(1);
    expect(
      countMatches(fhir.PanelR4Profile, panel, createObservation({ status: "registered" })),
    ).toBe(0);
  });

  it("rejects a referrer for an invalid contained target, but not for an invalid entry", () => {
    const nameless = { resourceType: "Patient", id: "1" };
    const container = createFinding("#1", { id: "container", contained: [nameless] });
    const reader = fhir.readBundle(
      createBundle([
        createEntry("a", createFinding("Patient/1")),
        createEntry("a", nameless),
        createEntry("a", container),
      ]),
    );
    const { matches, rejects } = reader.all(fhir.FindingR4Profile);
    expect(
      [matches, rejects].map((list) => list.map(({ resource }: Loose) => resource.id)),
    ).toEqual([["o"], ["container"]]);
    expect(reader.resolve(matches[0].resource.subject, fhir.PersonR4Profile)).toBeUndefined();
    expect(reader.resolve(matches[0].resource.subject)).toBe(nameless);
    expect(reader.resolve({ reference: "Patient/2" })).toBeUndefined();
  });

  it("passes options to the guard", () => {
    const bundle = createBundle([
      {
        resource: createPatient({
          name: [{ given: [null], _given: [{ extension: [{ url: "urn:a", valueCode: "a" }] }] }],
        }),
      },
    ]);
    const countMatches = (options?: object) =>
      fhir.readBundle(bundle, options).all(fhir.PersonR4Profile).matches.length;
    expect([countMatches({ requireValues: false }), countMatches()]).toEqual([1, 0]);
  });
});

describe("resolve", () => {
  const createPerson = (family: string, overrides = {}) =>
    createPatient({ id: "1", name: [{ family }], ...overrides });
  const createVersion = (versionId: string) =>
    createEntry("a", createPerson(versionId, { meta: { versionId } }));
  const both = [createEntry("a", createPerson("A")), createEntry("b", createPerson("B"))];
  const fromUrn = { fullUrl: "urn:oid:9", resource: createFinding("Patient/1") };
  const createRequestEntry = (method: string) => ({
    fullUrl: "urn:oid:1",
    resource: createPerson("A"),
    request: { method },
  });

  it.each<[string, Loose[], string | undefined, string?]>([
    [
      "a relative URL on the referrer's server",
      [createEntry("b", createFinding("Patient/1")), ...both],
      "B",
    ],
    [
      "no entry of another server",
      [createEntry("c", createFinding("Patient/1")), both[0]],
      undefined,
    ],
    [
      "an absolute URL",
      [createEntry("b", createFinding("http://a.example.org/Patient/1")), ...both],
      "A",
    ],
    [
      "a version",
      [
        createEntry("a", createFinding("Patient/1/_history/1")),
        createVersion("2"),
        createVersion("1"),
      ],
      "1",
    ],
    [
      "no other version",
      [createEntry("a", createFinding("Patient/1/_history/3")), createVersion("2")],
      undefined,
    ],
    ["no relative URL from a URN", [fromUrn, both[0]], undefined],
    [
      "the resource that a transaction updates",
      [fromUrn, createRequestEntry("PUT")],
      "A",
      "transaction",
    ],
    ["none that it creates", [fromUrn, createRequestEntry("POST")], undefined, "transaction"],
    [
      "type and id where there is no fullUrl",
      [{ resource: createFinding("Patient/1") }, { resource: createPerson("A") }],
      "A",
    ],
    ["neither of two with that id", [{ resource: createFinding("Patient/1") }, ...both], undefined],
    [
      "the contained resource of the same entry",
      ["A", "B"].map((family) => ({
        resource: createFinding("#1", { contained: [createPerson(family)] }),
      })),
      "A",
    ],
  ])("finds %s", (_, entry, family, type) => {
    const reader = fhir.readBundle(createBundle(entry, type));
    const [match] = reader.all(fhir.FindingR4Profile).matches;
    for (const { resource } of [match, entry[0]])
      expect(reader.resolve(resource.subject, fhir.PersonR4Profile)?.resource.name[0].family).toBe(
        family,
      );
  });

  it("resolves from a contained resource, to its siblings and to entries", () => {
    const contained = [
      createPerson("A", { link: [{ type: "seealso", other: { reference: "#2" } }] }),
      createPerson("B", {
        id: "2",
        link: [{ type: "seealso", other: { reference: "Patient/1" } }],
      }),
    ];
    const reader = fhir.readBundle(
      createBundle([
        createEntry("b", createFinding("#1", { contained })),
        createEntry("a", createPerson("C")),
        createEntry("b", createPerson("D")),
      ]),
    );
    const resolvePerson = (reference: object) =>
      reader.resolve(reference, fhir.PersonR4Profile).resource;
    const first = resolvePerson(reader.all(fhir.FindingR4Profile).matches[0].resource.subject);
    const second = resolvePerson(first.link[0].other);
    expect(
      [first, second, resolvePerson(second.link[0].other)].map(({ name }) => name[0].family),
    ).toEqual(["A", "B", "D"]);
  });

  it("returns undefined for another type, or for a reference without a URL", () => {
    const reader = fhir.readBundle(createBundle([createEntry("a", createPerson("A"))]));
    expect(reader.resolve({ reference: "Patient/1" }, fhir.PersonR4Profile)).toBeDefined();
    expect(reader.resolve({ reference: "Patient/1" }, fhir.FindingR4Profile)).toBeUndefined();
    for (const reference of [undefined, null, { display: "A" }, { reference: "#" }])
      expect(reader.resolve(reference, fhir.PersonR4Profile)).toBeUndefined();
  });
});

describe("readBundle", () => {
  it.each([
    [null, "Bundle: expected a Bundle, found null"],
    [{ resourceType: "OperationOutcome" }, /^Bundle\.resourceType: .*OperationOutcome/],
    [{ resourceType: "Bundle", entry: {} }, "Bundle.entry: expected an array, found an object"],
  ])("rejects %j", (value, message) => {
    expect(() => fhir.readBundle(value)).toThrow(message);
  });

  it("accepts the instance of a Bundle, and one without entries", () => {
    const countMatches = (value: unknown) =>
      fhir.readBundle(value).all(fhir.PersonR4Profile).matches.length;
    expect(
      countMatches(fhir.BundleR4Profile.create({ type: "collection", entry: [createPatient()] })),
    ).toBe(1);
    expect(countMatches({ resourceType: "Bundle", type: "searchset", total: 0 })).toBe(0);
  });

  it("accounts for each entry of a type and each malformed one, and neither throws nor changes anything", async () => {
    const anyJson = fc.jsonValue({ maxDepth: 2 });
    const reference = fc.constantFrom("#", "#1", "Observation/1", "urn:oid:1", "/_history/");
    const resource = fc.record(
      {
        resourceType: fc.constant("Observation"),
        id: fc.oneof(fc.constant("1"), anyJson),
        contained: fc.oneof(anyJson, fc.array(anyJson)),
        subject: fc.oneof(anyJson, fc.record({ reference })),
      },
      { requiredKeys: ["resourceType"] },
    );
    const entry = fc.record(
      { resource, fullUrl: fc.oneof(reference, anyJson), request: anyJson },
      { requiredKeys: ["resource"] },
    );
    const property = fc.property(fc.array(entry), fc.array(anyJson), (entries, others) => {
      const bundle = createBundle([...entries, ...others]);
      const before = JSON.stringify(bundle);
      const reader = fhir.readBundle(bundle);
      expect(reader.all(fhir.FindingR4Profile).rejects).toHaveLength(
        entries.length + others.length,
      );
      for (const item of entries) reader.resolve(item.resource.subject, fhir.FindingR4Profile);
      expect(JSON.stringify(bundle)).toBe(before);
    });
    await fc.assert(property, { seed: 1, numRuns: 200 });
  });
});

describe("with a second copy of the runtime", () => {
  const loadCopy = () => project.load<Loose>(`export * from "./generated/index.js";`, "copy");

  it("readBundle throws for a class of that copy, rather than match nothing", async () => {
    const { PersonR4Profile } = await loadCopy();
    const reader = fhir.readBundle(createBundle([{ resource: createPatient() }]));
    expect(() => reader.all(PersonR4Profile)).toThrow("the same copy of fhir-profilegen/runtime");
  });

  it("transaction validates an instance of that copy", async () => {
    const instance = (await loadCopy()).PersonR4Profile.parse(createPatient());
    expect(fhir.transaction([instance]).entry).toHaveLength(1);
    delete instance.resource.name;
    expect(() => fhir.transaction([instance])).toThrow("Patient.name");
  });
});
