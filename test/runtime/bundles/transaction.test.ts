import { execFileSync } from "node:child_process";
import * as fc from "fast-check";
import { describe, expect, it } from "vitest";
import {
  createObservation,
  createPatient,
  listErrorPaths,
  listReferences,
  listTypes,
  useGuides,
  type Loose,
} from "./fixtures.ts";

const { fhir, project } = useGuides("R4");
const listRequests = ({ entry }: Loose) => entry.map(({ request }: Loose) => request);
const SUBSETTED = {
  system: "http://terminology.hl7.org/CodeSystem/v3-ObservationValue",
  code: "SUBSETTED",
};
const UUID = /^urn:uuid:[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/;

describe("referenceTo", () => {
  it("returns one URL for an instance and its resource, and changes neither", () => {
    const person = fhir.PersonR4Profile.create(createPatient({ id: "amy" }));
    const before = structuredClone(person.resource);
    const reference = fhir.referenceTo(person);
    expect(reference).toStrictEqual({ reference: expect.stringMatching(UUID) });
    expect(fhir.referenceTo(person.resource)).toEqual(reference);
    expect(fhir.referenceTo(Object.freeze(before))).not.toEqual(reference);
    expect(person.resource).toStrictEqual(before);
  });

  it.each([undefined, "Patient/1", { reference: "Patient/1" }])("rejects %j", (target) => {
    expect(() => fhir.referenceTo(target)).toThrow(
      /^referenceTo expected an instance or a resource/,
    );
  });

  it("lets create check the type and the profile of the target", () => {
    const listErrors = (target: object) =>
      listErrorPaths(
        fhir.FindingR4Profile.tryCreate(createObservation({ subject: fhir.referenceTo(target) }))
          .issues,
      );
    expect(listErrors(createPatient())).toEqual([]);
    expect(listErrors({ resourceType: "Patient" })).toEqual(["Observation.subject"]);
    expect(listErrors({ resourceType: "Device" })).toEqual(["Observation.subject"]);
  });

  it("puts a reference in the slice that its target decides", () => {
    const [open, done] = ["registered", "final"].map((status) =>
      fhir.referenceTo(createObservation({ status })),
    );
    expect(fhir.PanelR4Profile.create(createObservation({ hasMember: [open, done] })).done).toEqual(
      [done],
    );
    expect(() => fhir.PanelR4Profile.create(createObservation({ hasMember: [open] }))).toThrow(
      "slice done",
    );
  });

  it("retains a target only as long as something refers to it", () => {
    const app = `import { FindingR4Profile, referenceTo, transaction } from "./generated/index.js";
      const person = () => (${JSON.stringify(createPatient())});
      const findingFor = (target) => FindingR4Profile.create({
        status: "final", code: { text: "Pulse" }, subject: { ...referenceTo(target), display: "Amy" } });
      const kept = findingFor(person());
      const dropped = new WeakRef(person());
      findingFor(dropped.deref());
      await new Promise((resolve) => setTimeout(resolve));
      gc();
      console.log(JSON.stringify([transaction([kept]).entry.length, dropped.deref() ?? "freed"]));`;
    const file = project.write("collected.mjs", project.bundle(app));
    const output = execFileSync(process.execPath, ["--expose-gc", file], { encoding: "utf8" });
    expect(JSON.parse(output)).toEqual([2, "freed"]);
  });
});

describe("transaction", () => {
  it("includes a shared target once, before its referrers", () => {
    const clinic = { resourceType: "Organization", name: "Mounds" };
    const person = fhir.PersonR4Profile.create(
      createPatient({ managingOrganization: fhir.referenceTo(clinic) }),
    );
    const createFinding = () => createObservation({ subject: fhir.referenceTo(person) });
    const bundle = fhir.transaction([
      fhir.ReadingR4Profile.create(createFinding()),
      createFinding(),
      null,
      person,
      person,
    ]);
    expect(listTypes(bundle)).toEqual(["Organization", "Patient", "Observation", "Observation"]);
    const [first, second] = bundle.entry.map(({ fullUrl }: Loose) => fullUrl);
    expect(listReferences(bundle)).toEqual([first, second, second]);
    expect(JSON.parse(JSON.stringify(bundle))).toStrictEqual(bundle);
    expect(bundle.entry[1].resource).not.toBe(person.resource);
  });

  it.each([
    [{}, undefined, { method: "POST", url: "Patient" }],
    [{ id: "7" }, undefined, { method: "PUT", url: "Patient/7" }],
    [{ id: null }, { ifNoneExist: null }, { method: "POST", url: "Patient" }],
    [{}, { ifNoneExist: "name=a" }, { method: "POST", url: "Patient", ifNoneExist: "name=a" }],
    [
      { id: "7" },
      { ifNoneExist: "name=a" },
      { method: "POST", url: "Patient", ifNoneExist: "name=a" },
    ],
    [{ id: "7" }, { method: "POST" }, { method: "POST", url: "Patient" }],
    [{ id: "7" }, { ifMatch: 'W/"2"' }, { method: "PUT", url: "Patient/7", ifMatch: 'W/"2"' }],
    [
      { id: "7", meta: { versionId: "4" } },
      undefined,
      { method: "PUT", url: "Patient/7", ifMatch: 'W/"4"' },
    ],
    [
      { id: "7", meta: { versionId: "4" } },
      { ifMatch: 'W/"2"' },
      { method: "PUT", url: "Patient/7", ifMatch: 'W/"2"' },
    ],
    [{}, { url: "Patient?name=a$b" }, { method: "PUT", url: "Patient?name=a$b" }],
    [{}, { url: "Patient/$validate" }, { method: "POST", url: "Patient/$validate" }],
  ])("sends a patient with %j and the request %j as %j", (overrides, request, expected) => {
    expect(
      listRequests(fhir.transaction([{ resource: createPatient(overrides), request }])),
    ).toStrictEqual([expected]);
  });

  it("sends a target with the request that is listed for it, at any index", () => {
    const person = createPatient();
    const items = [
      createObservation({ subject: fhir.referenceTo(person) }),
      person,
      { resource: person, request: { ifNoneExist: "name=a" } },
    ];
    expect(listRequests(fhir.transaction(items))).toEqual([
      { method: "POST", url: "Patient", ifNoneExist: "name=a" },
      { method: "POST", url: "Observation" },
    ]);
  });

  it.each([
    [
      "id",
      (overrides = {}) => ({ resource: createPatient({ id: "7", ...overrides }) }),
      "Patient/7",
    ],
    [
      "condition",
      (overrides = {}) => ({
        resource: createPatient(overrides),
        request: { ifNoneExist: "name=Shaw" },
      }),
      undefined,
    ],
  ])(
    "merges equal entries with the same %s, and rejects unequal ones",
    (_, createItem, serverUrl) => {
      const items = [createItem(), createItem()];
      const findings = items.map(({ resource }) =>
        createObservation({ subject: fhir.referenceTo(resource) }),
      );
      const bundle = fhir.transaction([...findings, ...items]);
      expect(listTypes(bundle)).toEqual(["Patient", "Observation", "Observation"]);
      const url = serverUrl ?? bundle.entry[0].fullUrl;
      expect(listReferences(bundle)).toEqual([url, url]);
      expect(() => fhir.transaction([createItem(), createItem({ active: true })])).toThrow(
        "Bundle.entry[1]: expected one entry for each Patient, found two that differ and have the same id, condition or fullUrl, from the items 0 and 1",
      );
    },
  );

  it("follows attachments, extensions and contained resources, but not a nested Bundle", () => {
    const [binary, author, other] = [
      { resourceType: "Binary", contentType: "text/plain" },
      createPatient(),
      createPatient(),
    ];
    const note = {
      resourceType: "DocumentReference",
      contained: [createObservation({ id: "a", subject: fhir.referenceTo(other) })],
      context: { related: [{ reference: "#a" }] },
      status: "current",
      _status: { extension: [{ url: "urn:by", valueReference: fhir.referenceTo(author) }] },
      content: [{ attachment: { url: fhir.referenceTo(binary).reference } }],
    };
    const nested = fhir.BundleR4Profile.create({ type: "collection", entry: [note] });
    expect(listTypes(fhir.transaction([note]))).toEqual([
      "Patient",
      "Patient",
      "Binary",
      "DocumentReference",
    ]);
    expect(listTypes(fhir.transaction([nested]))).toEqual(["Bundle"]);
  });

  it.each([
    [{}, "urn:oid:2.999", "urn:oid:2.999"],
    [{ id: "7" }, "http://example.org/fhir/Patient/7", "Patient/7"],
  ])(
    "accepts the entries of another Bundle, and refers to a patient with %j and the fullUrl %s by %s",
    (overrides, fullUrl, expected) => {
      const person = createPatient(overrides);
      const bundle = fhir.transaction([
        createObservation({ subject: fhir.referenceTo(person) }),
        { fullUrl, resource: person },
      ]);
      expect([bundle.entry[0].fullUrl, listReferences(bundle)]).toEqual([fullUrl, [expected]]);
      expect(fhir.transaction(JSON.parse(JSON.stringify(bundle.entry)))).toEqual(bundle);
    },
  );

  it.each([
    { resourceType: "Patient", id: "7" },
    createPatient({ id: "7", meta: { versionId: "4" } }),
    createPatient({ id: "7", meta: { lastUpdated: "2025-03-04T09:30:00Z" } }),
    createPatient({ id: "7", meta: { versionId: "4", tag: [SUBSETTED] } }),
  ])("refers to the unlisted target %j without writing it", (target) => {
    const bundle = fhir.transaction([createObservation({ subject: fhir.referenceTo(target) })]);
    expect([listTypes(bundle), listReferences(bundle)]).toEqual([["Observation"], ["Patient/7"]]);
  });

  it.each([
    [createPatient({ id: "7" }), "list it to write it"],
    [{ resourceType: "Patient", id: "?name=a" }, "expected an id"],
    [createPatient({ meta: { tag: [SUBSETTED] } }), "tagged SUBSETTED"],
  ])("rejects the unlisted target %j", (target, message) => {
    const finding = createObservation({ subject: fhir.referenceTo(target) });
    expect(() => fhir.transaction([finding])).toThrow(message);
  });

  it("has no empty array, and no resource where there is just a request", () => {
    expect(fhir.transaction([])).toStrictEqual({ resourceType: "Bundle", type: "transaction" });
    const request = { method: "DELETE", url: "Patient/7" };
    expect(fhir.transaction([{ request }]).entry).toStrictEqual([{ request }]);
  });

  it.each([
    ["Patient/7", "Bundle.entry[0]: expected an instance"],
    [{ resource: { name: [] } }, "Bundle.entry[0]: expected an instance"],
    [
      { resource: createPatient(), request: { method: "PUT" } },
      "Bundle.entry[0].request: expected a method and a url",
    ],
    [
      createObservation({ subject: { reference: "urn:uuid:1" } }),
      "expected an entry for each urn:uuid",
    ],
    [createPatient({ id: "7", meta: { tag: [SUBSETTED] } }), "Bundle.entry[0].resource.meta.tag: "],
    [createPatient({ id: "?name=a" }), "Bundle.entry[0].resource.id: "],
    [createPatient({ id: ".." }), "Bundle.entry[0].resource.id: "],
    [createPatient({ id: 7 }), "Bundle.entry[0].resource.id: "],
    [createPatient({ resourceType: "Patient?name=a" }), "Bundle.entry[0].resource.resourceType: "],
    [{ resource: createPatient(), request: { ifNoneExist: "" } }, "request.ifNoneExist: "],
    [
      { resource: createPatient(), request: { ifNoneExist: "identifier=urn:a|" } },
      "request.ifNoneExist: ",
    ],
    [{ resource: createPatient({ id: "7" }), request: { ifMatch: "" } }, "request.ifMatch: "],
    [{ request: { method: "DELETE", url: "Patient?name=" } }, "request.url: "],
  ])("rejects %j", (item, message) => {
    expect(() => fhir.transaction([item])).toThrow(fhir.ValidationError);
    expect(() => fhir.transaction([item])).toThrow(message);
  });

  it("rejects an instance that has become invalid", () => {
    const person = fhir.PersonR4Profile.create(createPatient());
    const finding = createObservation({ subject: fhir.referenceTo(person) });
    delete person.resource.name;
    expect(() => fhir.transaction([finding])).toThrow(/^Patient\.name: /);
  });

  it("includes each of two instances that refer to each other once", () => {
    const [first, second] = [1, 2].map(() => fhir.PersonR4Profile.create(createPatient()));
    first.resource.link = [{ type: "seealso", other: fhir.referenceTo(second) }];
    second.resource.link = [{ type: "seealso", other: fhir.referenceTo(first) }];
    const bundle = fhir.transaction([first]);
    const fullUrls = bundle.entry.map(({ fullUrl }: Loose) => fullUrl);
    expect(fullUrls).toHaveLength(2);
    expect(listReferences(bundle)).toEqual(fullUrls.toReversed());
  });

  it("updates the version that an invalid edit was read from", () => {
    const stored = { resourceType: "Patient", id: "7", meta: { versionId: "3" }, gender: "F" };
    const person = fhir.PersonR4Profile.edit(stored);
    person.resource.birthDate = "1987-02-20";
    const bundle = fhir.transaction([person]);
    expect(listRequests(bundle)).toEqual([{ method: "PUT", url: "Patient/7", ifMatch: 'W/"3"' }]);
    expect(bundle.entry[0].resource).toEqual({ ...stored, birthDate: "1987-02-20" });
  });

  it("orders a chain that is longer than the call stack", () => {
    const chain: Loose[] = [createPatient()];
    while (chain.length < 15_000)
      chain.push({ resourceType: "Basic", subject: fhir.referenceTo(chain.at(-1)) });
    const { entry } = fhir.transaction([chain.at(-1)]);
    expect([entry.length, entry[0].resource]).toEqual([15_000, createPatient()]);
  });
});

describe("every reference made by referenceTo resolves in its Bundle", () => {
  const node = fc.record({
    isInstance: fc.boolean(),
    kind: fc.constantFrom("new", "stored", "conditional"),
    isListed: fc.boolean(),
    links: fc.array(fc.nat(), { maxLength: 3 }),
  });

  it.each(["transaction", "collection"])("of the type %s", async (type) => {
    const property = fc.property(fc.array(node, { minLength: 1, maxLength: 10 }), (nodes) => {
      const listLinks = (index: number) => nodes[index]!.links.map((link) => link % nodes.length);
      const people = nodes.map(({ isInstance, kind }, index) => {
        const plain = createPatient({
          multipleBirthInteger: index,
          ...(kind === "stored" && { id: `p${index}` }),
        });
        return isInstance ? fhir.PersonR4Profile.create(plain) : plain;
      });
      people.forEach((person, index) => {
        const link = listLinks(index).map((to) => ({
          type: "seealso",
          other: fhir.referenceTo(people[to]),
        }));
        if (link.length > 0) (person.resource ?? person).link = link;
      });
      const reached = new Set(
        nodes.flatMap(({ isListed }, index) => (isListed || index === 0 ? [index] : [])),
      );
      const listed = new Set(reached);
      for (const index of reached) for (const to of listLinks(index)) reached.add(to);
      // A transaction writes a resource with an id only if it is listed.
      for (const index of type === "transaction" ? reached : [])
        if (nodes[index]!.kind === "stored") listed.add(index);
      const items = [...listed].map((index) =>
        nodes[index]!.kind === "conditional" && type === "transaction"
          ? { resource: people[index], request: { ifNoneExist: `name=${index}` } }
          : people[index],
      );

      const built =
        type === "transaction"
          ? fhir.transaction(items)
          : fhir.BundleR4Profile.create({ type, entry: items });
      const bundle = JSON.parse(JSON.stringify(built));
      expect(listErrorPaths(fhir.registry.validate(bundle).issues)).toEqual([]);
      const indexByUrl = new Map(
        bundle.entry.map(({ fullUrl, resource, request }: Loose) => [
          request?.method === "PUT" ? request.url : fullUrl,
          resource.multipleBirthInteger,
        ]),
      );
      expect([...indexByUrl.values()].sort()).toEqual([...reached].sort());
      const reader = fhir.readBundle(bundle);
      const { matches } = reader.all(fhir.PersonR4Profile);
      expect(matches).toHaveLength(reached.size);
      for (const { resource } of matches) {
        const expected = listLinks(resource.multipleBirthInteger);
        expect(listReferences(resource).map((url) => indexByUrl.get(url))).toEqual(expected);
        const targets = (resource.link ?? []).map(({ other }: Loose) =>
          reader.resolve(other, fhir.PersonR4Profile),
        );
        expect(targets.map((target: Loose) => target.resource.multipleBirthInteger)).toEqual(
          expected,
        );
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 200 });
  });
});

describe("an app", () => {
  const containsText = (name: string, text: string) =>
    project.bundle(`export { ${name} } from "./generated/index.js";`).includes(text);
  const parts = [
    "function ensureTarget",
    "function gatherEntries",
    "function transaction",
    "BundleIndex",
    "SiblingEntries",
  ];
  const listBundledParts = (name: string) => parts.filter((part) => containsText(name, part));

  it("bundles none of this for a guard, even a document's", () => {
    expect(listBundledParts("isReportR4, validateReportR4, isPersonR4")).toEqual([]);
    expect(listBundledParts("ReportR4Profile, transaction, readBundle")).toEqual(parts);
  });

  it("bundles no gathering for the class of another resource", () => {
    expect(listBundledParts("PersonR4Profile")).toEqual(["SiblingEntries"]);
  });
});
