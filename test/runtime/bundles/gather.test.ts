import { describe, expect, it } from "vitest";
import { compile } from "../../support/project.ts";
import {
  createObservation,
  createPatient,
  listErrorPaths,
  listReferences,
  listTypes,
  useGuides,
  VERSIONS,
} from "./fixtures.ts";
import type { Loose, Version } from "./fixtures.ts";

const versions = Object.keys(VERSIONS) as Version[];
const { fhir, project } = useGuides(...versions);
const date = "2025-03-04T09:30:00Z";

function createFixture(version: Version) {
  const [Person, Reading, Letter, Header, Report, Bundle] = [
    "Person",
    "Reading",
    "Letter",
    "Header",
    "Report",
    "Bundle",
  ].map((name) => fhir[`${name}${version}Profile`]);
  const person = Person.create(createPatient());
  const createReading = (target: object) =>
    Reading.create(createObservation({ subject: fhir.referenceTo(target) }));
  const createLetter = (...entries: object[]) =>
    Letter.create({
      status: "final",
      type: { text: "Letter" },
      title: "Letter",
      date,
      subject: version === "R5" ? [fhir.referenceTo(person)] : fhir.referenceTo(person),
      author: [fhir.referenceTo(person)],
      section: entries.map((entry) => ({
        text: { status: "generated", div: '<div xmlns="http://www.w3.org/1999/xhtml">Pulse</div>' },
        entry: [fhir.referenceTo(entry)],
      })),
    });
  const head = {
    identifier: { system: "http://example.org", value: "1" },
    ...(version === "R3" ? { meta: { lastUpdated: date } } : { timestamp: date }),
  };
  const listErrors = (value: unknown) =>
    listErrorPaths(
      fhir.registry.validate(JSON.parse(JSON.stringify(value)), {
        fhirVersion: VERSIONS[version].slice(0, 3),
      }).issues,
    );
  return {
    Person,
    Reading,
    Header,
    Report,
    Bundle,
    person,
    readingOf: createReading,
    letterWith: createLetter,
    head,
    errorsOf: listErrors,
  };
}

describe.each(versions)("in %s", (version) => {
  it("a document gathers its entries, each in its slice and in the slicing's order", () => {
    const {
      Report,
      person,
      readingOf: createReading,
      letterWith: createLetter,
      head,
      errorsOf: listErrors,
    } = createFixture(version);
    const other = createPatient({ id: "7" });
    const report = Report.create({
      ...head,
      letter: createLetter(createReading(person), createReading(other)),
    });
    expect(listTypes(report.resource)).toEqual([
      "Composition",
      "Patient",
      "Patient",
      "Observation",
      "Observation",
    ]);
    expect(report.person.map(({ resource }: Loose) => resource)).toEqual([person.resource, other]);
    expect(listReferences(report.reading)).toEqual(
      report.person.map(({ fullUrl }: Loose) => fullUrl),
    );
    expect(listErrors(report)).toEqual([]);
  });

  it("a message needs no profile, and starts with its header", () => {
    const {
      Header,
      Bundle,
      person,
      readingOf: createReading,
      errorsOf: listErrors,
    } = createFixture(version);
    const event = { system: "http://example.org/events", code: "pulse" };
    const header = Header.create({
      ...(version === "R3" ? { event, timestamp: date } : { eventCoding: event }),
      source: { [version === "R5" ? "endpointUrl" : "endpoint"]: "http://example.org" },
      focus: [fhir.referenceTo(createReading(person))],
    });
    const message = Bundle.create({ type: "message", entry: [person, header] });
    expect(listTypes(message.resource)).toEqual(["MessageHeader", "Patient", "Observation"]);
    expect(listErrors(message)).toEqual([]);
  });

  it("a transaction is valid, and is read back", () => {
    const {
      Person,
      Reading,
      person,
      readingOf: createReading,
      errorsOf: listErrors,
    } = createFixture(version);
    const stored = createPatient({ id: "7" });
    const items = [
      stored,
      createReading(stored),
      createReading(person),
      { resource: person, request: { ifNoneExist: "name=Shaw" } },
    ];
    const bundle = fhir.transaction(items);
    expect(listErrors(bundle)).toEqual([]);
    expect(listErrors({ ...bundle, entry: bundle.entry.slice(1) })).toEqual([
      "Bundle.entry[0].resource.subject",
    ]);
    const reader = fhir.readBundle(bundle);
    const subjects = reader
      .all(Reading)
      .matches.map(({ resource }: Loose) => reader.resolve(resource.subject, Person));
    expect(subjects.map(({ resource }: Loose) => resource)).toEqual([
      createPatient({ id: "7" }),
      person.resource,
    ]);
  });
});

describe("a document", () => {
  it("deduplicates a resource that is passed several times", () => {
    const { Report, person, letterWith: createLetter, head } = createFixture("R4");
    const report = Report.create({
      ...head,
      letter: createLetter(),
      person: [person, { resource: person.resource }],
    });
    expect(listTypes(report.resource)).toEqual(["Composition", "Patient"]);
  });

  it("points references at an explicit fullUrl, also those that a setter adds", () => {
    const {
      Report,
      person,
      readingOf: createReading,
      letterWith: createLetter,
      head,
    } = createFixture("R4");
    const fullUrl = "urn:oid:2.999";
    const letter = createLetter();
    const report = Report.create({ ...head, letter, person: [{ fullUrl, resource: person }] });
    report.reading = [createReading(person), createReading(report.person[0].resource)];
    expect(listReferences(report)).toEqual([fullUrl, fullUrl, fullUrl, fullUrl]);
    expect(listReferences(letter)).not.toContain(fullUrl);
    expect(report.validate().valid).toBe(true);
  });

  it("gathers in a setter, and is invalid once a target is removed", () => {
    const {
      Report,
      readingOf: createReading,
      letterWith: createLetter,
      head,
    } = createFixture("R4");
    const report = Report.create({ ...head, letter: createLetter() });
    report.letter = createLetter(createReading(createPatient()));
    expect(listTypes(report.resource)).toEqual([
      "Composition",
      "Patient",
      "Patient",
      "Observation",
    ]);
    expect(report.validate().valid).toBe(true);
    const before = JSON.stringify(report);
    report.person = [...report.person];
    expect(JSON.stringify(report)).toBe(before);
    report.resource.entry.pop();
    expect(listErrorPaths(report.validate().issues)).toContain(
      "Bundle.entry[0].resource.section[0].entry[0]",
    );
  });

  it("removes an entry through its setter, though another refers to it", () => {
    const {
      Report,
      person,
      readingOf: createReading,
      letterWith: createLetter,
      head,
    } = createFixture("R4");
    const report = Report.create({ ...head, letter: createLetter(createReading(person)) });
    report.reading = [];
    expect(listTypes(report.resource)).toEqual(["Composition", "Patient"]);
    expect(report.validate().valid).toBe(false);
  });

  it("keeps the order of its entries in edit, though the Composition is not the first", () => {
    const { Report, letterWith: createLetter, head } = createFixture("R4");
    const { resource } = Report.create({ ...head, letter: createLetter() });
    resource.entry.reverse();
    const report = Report.edit(resource);
    report.person = [...report.person];
    expect(JSON.stringify(report)).toBe(JSON.stringify(resource));
  });

  it("points Patient/7 at the one entry with that id", () => {
    const { Report, letterWith: createLetter, head } = createFixture("R4");
    const stored = createPatient({ id: "7" });
    const reading = createObservation({ subject: { reference: "Patient/7" } });
    const report = Report.create({ ...head, letter: createLetter(reading, stored) });
    expect(report.reading[0].resource.subject).toEqual(fhir.referenceTo(stored));
    const ambiguous = Report.tryCreate({
      ...head,
      letter: createLetter(reading, stored, createPatient({ id: "7" })),
    });
    expect(ambiguous.valid).toBe(false);
  });

  it("reports a target for which it has no slice", () => {
    const { Report, letterWith: createLetter, head } = createFixture("R4");
    const { issues } = Report.tryCreate({
      ...head,
      letter: createLetter({ resourceType: "Device" }),
    });
    expect(listErrorPaths(issues)).toEqual(["Bundle.entry[2]"]);
  });
});

it("a profile of a transaction gets its requests, and keeps a method that it fixes", () => {
  const stored = createPatient({ id: "7" });
  const finding = createObservation({ id: "1", subject: fhir.referenceTo(stored) });
  expect(fhir.UploadR4Profile.tryCreate({ finding: [finding] }).issues).toMatchObject([
    { severity: "error", message: expect.stringContaining("list it to write it") },
  ]);
  const { entry } = fhir.UploadR4Profile.create({ entry: [stored], finding: [finding] }).resource;
  expect(entry.map(({ request }: Loose) => request)).toEqual([
    { method: "POST", url: "Observation" },
    { method: "PUT", url: "Patient/7" },
  ]);
});

it("a resource in both a slice and entry keeps the request that only entry has", () => {
  const finding = createObservation();
  const request = { ifNoneExist: "code=a" };
  const { entry } = fhir.UploadR4Profile.create({
    finding: [finding],
    entry: [{ resource: fhir.FindingR4Profile.view(finding), request }],
  }).resource;
  expect(entry).toMatchObject([{ request: { method: "POST", url: "Observation", ...request } }]);
});

describe.each(["collection", "searchset"])("a relative reference in a %s", (type) => {
  const createEntries = (...entry: object[]): Loose[] =>
    fhir.BundleR4Profile.create({ type, entry }).resource.entry;
  const createReferrer = (reference: string) =>
    createObservation({ id: "1", subject: { reference } });
  const createVersion = (versionId: string) => createPatient({ id: "7", meta: { versionId } });

  it.each([
    ["resources", (resource: object) => resource],
    ["entries without a fullUrl", (resource: object) => ({ resource })],
  ])("points at the generated fullUrl, given %s", (_, wrap) => {
    const [referrer, target] = createEntries(
      ...[createReferrer("Patient/7"), createVersion("1")].map(wrap),
    );
    expect(listReferences(referrer)).toEqual([target.fullUrl]);
  });

  it("selects the entry by its version, and is unchanged without a unique match", () => {
    const urls = ["Patient/7/_history/2", "Patient/7/_history/3", "Patient/7"];
    const entries = createEntries(
      createVersion("1"),
      createVersion("2"),
      ...urls.map(createReferrer),
    );
    expect(listReferences(entries)).toEqual([entries[1].fullUrl, urls[1], urls[2]]);
  });

  it("is unchanged in an entry that has a base URL", () => {
    const fullUrl = "http://example.org/fhir/Observation/1";
    const referrer = { fullUrl, resource: createReferrer("Patient/7") };
    expect(listReferences(createEntries(referrer, createVersion("1")))).toEqual(["Patient/7"]);
  });

  it("is rewritten in an attachment, and not in text", () => {
    const [{ resource }, { fullUrl }] = createEntries(
      createPatient({ photo: [{ url: "Binary/2", title: "Binary/2" }] }),
      { resourceType: "Binary", id: "2", contentType: "image/png" },
    );
    expect(resource.photo).toEqual([{ url: fullUrl, title: "Binary/2" }]);
  });
});

it("a message resolves a versioned reference", () => {
  const header = {
    resourceType: "MessageHeader",
    eventUri: "urn:example:event",
    source: { endpoint: "urn:example:source" },
    focus: [{ reference: "Patient/7/_history/2" }],
  };
  const createMessage = (versionId: string) =>
    fhir.BundleR4Profile.tryCreate({
      type: "message",
      entry: [header, createPatient({ id: "7", meta: { versionId } })],
    });
  const { entry } = createMessage("2").instance.resource;
  expect(listReferences(entry)).toEqual([entry[1].fullUrl]);
  expect(listErrorPaths(createMessage("1").issues)).toEqual(["Bundle.entry[0].resource.focus[0]"]);
});

describe("a batch", () => {
  const createBatch = (...entry: object[]): Loose =>
    fhir.BundleR4Profile.tryCreate({ type: "batch", entry });

  it("has no reference to an entry that it creates, listed or not", () => {
    const person = createPatient();
    const finding = createObservation({ subject: fhir.referenceTo(person) });
    for (const { valid, issues } of [createBatch(finding), createBatch(finding, person)]) {
      expect([valid, listErrorPaths(issues)]).toEqual([false, ["Bundle.entry[0].resource"]]);
      expect(issues[0].message).toContain("use a transaction");
    }
  });

  it("refers to a resource on the server by type and id, and writes it only if it is listed", () => {
    const [listed, stub] = [createPatient({ id: "7" }), { resourceType: "Patient", id: "8" }];
    const findings = [listed, stub].map((target) =>
      createObservation({ subject: fhir.referenceTo(target) }),
    );
    const { resource } = createBatch(listed, ...findings).instance;
    expect(listTypes(resource)).toEqual(["Patient", "Observation", "Observation"]);
    expect(listReferences(resource)).toEqual(["Patient/7", "Patient/8"]);
  });
});

it("the compiler checks the types of targets, entries and results", () => {
  const source = `import type * as r3 from "fhir/r3.js"; import type * as r4 from "fhir/r4.js";
    import type * as r4b from "fhir/r4b.js"; import type * as r5 from "fhir/r5.js";
    import { readBundle, referenceTo, transaction } from "./generated/index.js";
    import { FindingR4Profile, LetterR4Profile, PersonR4Profile, ReportR4Profile, UploadR4Profile } from "./generated/index.js";
    import { BundleProfile } from "./generated/core/4.0/index.js";
    declare const [letter, person, plain, device]: [LetterR4Profile, PersonR4Profile, r4.Patient, r4.Device];
    const pulse = { status: "final", code: { text: "Pulse" } } as const;
    const finding = FindingR4Profile.create({ ...pulse, subject: referenceTo(person) });
    FindingR4Profile.create({ ...pulse, subject: { ...referenceTo(plain), display: "Amy" } });
    FindingR4Profile.create({ ...pulse, subject: referenceTo(device) }); // must not refer to a resource of type Device
    FindingR4Profile.create({ ...pulse, subject: referenceTo(letter) }); // must not refer to a resource of type Composition
    referenceTo({ id: "1" }); // resourceType
    const bundle = transaction([finding, plain, { resourceType: "Device", id: "1" }, { resource: person, request: { ifNoneExist: "a=b" } }]);
    export const bundles: [r3.Bundle, r4.Bundle, r4b.Bundle, r5.Bundle] = [bundle, bundle, bundle, bundle];
    transaction([{ resource: person, request: { ifNoneExists: "a=b" } }]); // ifNoneExists
    transaction([{ request: { method: "DELETE" } }]); // url
    ReportR4Profile.create({ letter });
    ReportR4Profile.create({ entry: [letter] });
    ReportR4Profile.create({ letter: letter.resource, person: [person, { fullUrl: "urn:oid:1", resource: person }] });
    ReportR4Profile.create({ letter: person }); // PersonR4Profile
    ReportR4Profile.create({ person: [person] }); // entry needs the slice letter
    ReportR4Profile.create({ entry: [{ fullUrl: "urn:oid:1", resource: letter.resource }] }); // entry needs
    UploadR4Profile.create({ finding: [finding, { resource: finding, request: { ifNoneExist: "a=b" } }] });
    BundleProfile.create({ type: "collection", entry: [finding, device, { resourceType: "Patient", active: true }] });
    export const set = (report: ReportR4Profile) => (report.letter = letter);
    const found = readBundle(bundle);
    export const all: FindingR4Profile[] = found.all(FindingR4Profile).matches;
    export const one: PersonR4Profile | undefined = found.resolve(finding.resource.subject, PersonR4Profile);
    export const sure: PersonR4Profile = found.resolve(finding.resource.subject, PersonR4Profile); // undefined`;
  const file = project.write("types.ts", source);
  const expected = source.split("\n").flatMap((text, line) => {
    const [, message] = text.split("; // ");
    return message ? [{ line, message: expect.stringContaining(message) }] : [];
  });
  expect(compile([file], {}, [file])).toMatchObject(expected);
});
