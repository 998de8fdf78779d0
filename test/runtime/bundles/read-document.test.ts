import { describe, expect, it } from "vitest";
import { createObservation, createPatient, useGuides, type Loose } from "./fixtures.ts";

const { fhir } = useGuides("R4");

function createDocument(section: unknown, ...resources: object[]): Loose {
  const composition = { resourceType: "Composition", title: "Summary", section };
  const entry = [composition, ...resources].map((resource, index) => ({
    fullUrl: `urn:oid:2.999.${index}`,
    resource,
  }));
  return { resourceType: "Bundle", type: "document", entry };
}

const createSection = (...urls: string[]): object => ({
  entry: urls.map((reference) => ({ reference })),
});

const listResources = ({ entries }: Loose): unknown[] =>
  entries.map(({ resource }: Loose) => resource);

describe("readDocument", () => {
  it("returns the sections of an invalid document, with one entry for each reference", () => {
    const invalid = createObservation({ status: "done" });
    const members = { title: "Results", code: { text: "Results" }, text: { div: "<div/>" } };
    const nested = { title: "Allergies", emptyReason: { text: "Not asked" } };
    const entry = [{ reference: "urn:oid:2.999.1" }, { reference: "urn:oid:1" }, { display: "A" }];
    const document = createDocument([{ ...members, entry, section: [nested] }], invalid);
    const { composition, sections } = fhir.readDocument(document);
    expect(composition).toBe(document.entry[0].resource);
    expect(sections).toEqual([
      {
        ...members,
        entries: entry.map((reference, index) => ({ reference, resource: [invalid][index] })),
        sections: [{ ...nested, entries: [], sections: [] }],
      },
    ]);
  });

  it("resolves a type and id to the only entry that has them", () => {
    const resources = [
      createPatient({ id: "1" }),
      createPatient({ id: "2" }),
      createPatient({ id: "2" }),
    ];
    const section = createSection("Patient/1", "Patient/2", "Observation/1");
    const { sections } = fhir.readDocument(createDocument([section], ...resources));
    expect(listResources(sections[0])).toEqual([resources[0], undefined, undefined]);
  });

  it("resolves a contained resource, and a reference within an entry", () => {
    const [note, person] = [createObservation({ id: "note" }), createPatient()];
    const finding = createObservation({ subject: { reference: "urn:oid:2.999.2" } });
    const document = createDocument([createSection("#note", "urn:oid:2.999.1")], finding, person);
    document.entry[0].resource.contained = [note];
    const { sections, resolve } = fhir.readDocument(document);
    expect(listResources(sections[0])).toEqual([note, finding]);
    expect(resolve(sections[0].entries[1].resource.subject)).toBe(person);
  });

  it("throws when a member of the wrong JSON type is read, and returns the others", () => {
    const malformed = { title: 7, entry: { reference: "urn:oid:2.999.1" } };
    const { sections } = fhir.readDocument(createDocument([malformed, { title: "Results" }]));
    expect(() => sections[0].title).toThrow("Composition.section[0].title: expected a string");
    expect(() => sections[0].entries).toThrow("Composition.section[0].entry: expected an array");
    expect(sections[1].title).toBe("Results");
    expect(() => fhir.readDocument(createDocument({})).sections).toThrow(fhir.ValidationError);
  });

  it.each([
    [null, "expected a Bundle"],
    [createPatient(), "expected the resource type Bundle"],
    [{ resourceType: "Bundle", entry: [{ resource: createPatient() }] }, "expected a Composition"],
  ])("throws for %j", (value, message) => {
    expect(() => fhir.readDocument(value)).toThrow(message);
  });
});

describe("a resource that is taken from a Bundle", () => {
  const createCollection = (): Loose => ({
    resourceType: "Bundle",
    type: "collection",
    entry: [
      createObservation({
        hasMember: [{ reference: "urn:oid:2.999.1" }, { reference: "urn:oid:2.999.2" }],
      }),
      createObservation(),
      createObservation({ status: "registered" }),
    ].map((resource, index) => ({ fullUrl: `urn:oid:2.999.${index}`, resource })),
  });

  it.each(["parse", "view", "edit"])("from %s keeps the targets of its references", (method) => {
    const { resource } = fhir.BundleR4Profile[method](createCollection()).resource.entry[0];
    const expected = [{ reference: "urn:oid:2.999.1" }];
    expect(fhir.PanelR4Profile.parse(resource).done).toEqual(expected);
    expect(fhir.PanelR4Profile.view(resource).done).toEqual(expected);
    expect(() => fhir.PanelR4Profile.parse(structuredClone(resource)).done).toThrow("may be in");
  });
});
