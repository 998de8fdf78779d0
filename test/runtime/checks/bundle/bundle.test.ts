import { expect, test } from "vitest";
import {
  createEntry,
  createResource,
  describeCases,
  loadRegistry,
  SERVER,
  toReference,
} from "../../cases.ts";

const createUuid = (digit: number) => `urn:uuid:0c3151bd-1cbf-4d64-b04d-cd9187a4c6e${digit}`;
const createEntryAt = (fullUrl: string | undefined, type: string, properties: object = {}) => ({
  fullUrl,
  resource: createResource(type, properties),
});
const withLinks = (...relations: string[]) => ({
  link: relations.map((relation) => ({ relation, url: `${SERVER}/Patient` })),
});
const POST = { request: { method: "POST", url: "Observation" } };
const createReferrer = (reference: string) =>
  createEntry("Observation", "o", { subject: toReference(reference) });
const SUBJECT = "entry[0].resource.subject";

describeCases(
  "a fullUrl",
  { type: "Bundle" },
  {
    "ends in the type and id": [{ entry: [createEntry("Patient", "a")] }],
    "or is a URN, whatever the id": [
      { entry: [createEntryAt(createUuid(1), "Patient", { id: "a" })] },
    ],
    "or a URL of another form": [
      { entry: [createEntryAt(`${SERVER}/people/b`, "Patient", { id: "a" })] },
    ],
    "has another id": [
      { entry: [createEntryAt(`${SERVER}/Patient/b`, "Patient", { id: "a" })] },
      "reference entry[0].fullUrl",
    ],
    "has another type": [
      { entry: [createEntryAt(`${SERVER}/Group/a`, "Patient", { id: "a" })] },
      "reference entry[0].fullUrl",
    ],
    "has an id that the resource lacks": [
      { entry: [createEntryAt(`${SERVER}/Patient/a`, "Patient")] },
      "reference entry[0].fullUrl",
    ],
    "has the type for a host": [
      { entry: [createEntryAt("http://Patient/b", "Patient", { id: "a" })] },
      "reference entry[0].fullUrl",
    ],
    "is relative": [
      { entry: [createEntryAt("Patient/a", "Patient", { id: "a" })] },
      "reference entry[0].fullUrl",
    ],
    "is missing": [{ entry: [createEntryAt(undefined, "Patient")] }, "reference entry[0].fullUrl"],
    "may be missing in a transaction": [
      { type: "transaction", entry: [{ ...createEntryAt(undefined, "Observation"), ...POST }] },
    ],
    "is a canonical URL that ends in the id alone": [
      {
        entry: [
          createEntryAt(`${SERVER}/forms/a`, "Questionnaire", {
            id: "a",
            url: `${SERVER}/forms/a`,
          }),
        ],
      },
    ],
    "is a canonical URL without the id": [
      {
        entry: [
          createEntryAt(`${SERVER}/forms/a`, "Questionnaire", {
            id: "b",
            url: `${SERVER}/forms/a`,
          }),
        ],
      },
      "reference entry[0].fullUrl",
    ],
    "is not checked if the rule is off": [
      { entry: [createEntryAt(undefined, "Patient")] },
      { rules: { "full-url": "off" } },
    ],
  },
);

describeCases(
  "links",
  { type: "Bundle" },
  {
    "page through a search set": [{ type: "searchset", ...withLinks("self", "next", "last") }],
    "get a warning in a collection": [withLinks("self", "next"), "warning link[1].relation"],
    "have one self": [
      withLinks("self", "alternate", "alternate", "self"),
      "structure link[3].relation",
    ],
    "and one next page": [
      { type: "history", ...withLinks("next", "next") },
      "structure link[1].relation",
    ],
  },
);

const withSearchEntry = (mode: string, entry: object) => ({
  entry: [{ ...entry, search: { mode } }],
});
const OUTCOME = createEntryAt(createUuid(1), "OperationOutcome", {
  issue: [{ severity: "warning", code: "value" }],
});

describeCases(
  "a search for patients",
  { type: "Bundle", instance: { type: "searchset", ...withLinks("self") } },
  {
    "matches a Patient": [withSearchEntry("match", createEntry("Patient", "a"))],
    "includes any type": [withSearchEntry("include", createEntry("Observation", "a"))],
    "has an outcome": [withSearchEntry("outcome", OUTCOME)],
    "matches no other type": [
      withSearchEntry("match", createEntry("Observation", "a")),
      "structure entry[0].resource",
    ],
    "unless the link lists it": [
      {
        link: [{ relation: "self", url: `${SERVER}?_type=Patient,Observation` }],
        ...withSearchEntry("match", createEntry("Observation", "a")),
      },
    ],
    "needs ids": [
      withSearchEntry("match", createEntryAt(createUuid(1), "Patient")),
      "structure entry[0].resource.id",
    ],
    "has no Patient as its outcome": [
      withSearchEntry("outcome", createEntry("Patient", "a")),
      "structure entry[0].resource",
    ],
    "only warns without a mode": [
      { entry: [createEntry("Observation", "a")] },
      "warning entry[0].resource",
    ],
  },
);

const versions = ["1", "2"].map((versionId) =>
  createEntry("Patient", "a", { meta: { versionId } }),
);

describeCases(
  "a reference in a Bundle",
  { type: "Bundle" },
  {
    "may lead outside": [{ entry: [createReferrer("Patient/elsewhere")] }],
    "to a UUID that no entry has": [
      { entry: [createReferrer(createUuid(1))] },
      `warning ${SUBJECT}`,
    ],
    "in a transaction too, where a team can reject it": [
      { type: "transaction", entry: [{ ...createReferrer(createUuid(1)), ...POST }] },
      { rules: { "dangling-reference": "error" } },
      `reference ${SUBJECT}`,
    ],
    "is conditional in a transaction": [
      { type: "transaction", entry: [{ ...createReferrer("Patient?identifier=a|1"), ...POST }] },
    ],
    "but nowhere else": [
      { entry: [createReferrer("Patient?identifier=1")] },
      `reference ${SUBJECT}`,
    ],
    "has a malformed query": [
      { type: "transaction", entry: [{ ...createReferrer("Patient?identifier"), ...POST }] },
      { guard: "registry" },
      `reference ${SUBJECT}.reference`,
    ],
    "is a bare id": [{ entry: [createReferrer("a")] }, `reference ${SUBJECT}`],
    "matches two versions": [
      { entry: [createReferrer("Patient/a"), ...versions] },
      `reference ${SUBJECT}`,
    ],
    "names one of them": [{ entry: [createReferrer("Patient/a/_history/2"), ...versions] }],
    "is not the URI of a DetectedIssue": [
      { entry: [createEntry("DetectedIssue", "a", { status: "final", reference: "a" })] },
    ],
  },
);

const createComposition = (properties: object = {}) =>
  createEntry("Composition", "c", {
    status: "final",
    type: { text: "note" },
    date: "2020",
    title: "Note",
    author: [toReference("Patient/a")],
    ...properties,
  });
const DOCUMENT = {
  type: "document",
  identifier: { system: "urn:ietf:rfc:3986", value: createUuid(0) },
  timestamp: "2020-01-01T00:00:00Z",
};
const createDocument = (...more: object[]) => ({
  entry: [createComposition(), createEntry("Patient", "a"), ...more],
});
const BINARY = createEntry("Binary", "b", { contentType: "text/css" });
const stylesheet = { link: [{ relation: "stylesheet", url: "Binary/b" }] };

describeCases(
  "a document",
  { type: "Bundle", instance: DOCUMENT },
  {
    "contains its reference targets": [createDocument()],
    "lacks its author": [{ entry: [createComposition()] }, "reference entry[0].resource.author[0]"],
    "has an entry that nothing connects": [
      createDocument(createEntry("Observation", "o")),
      "reference entry[2]",
    ],
    "or two that refer only to each other": [
      createDocument(createReferrer("Patient/b"), createEntry("Patient", "b")),
      "reference entry[2]",
      "reference entry[3]",
    ],
    "has one that refers to a connected one": [createDocument(createReferrer("Patient/a"))],
    "has one that an attachment names": [
      {
        entry: [
          createComposition(),
          createEntry("Patient", "a", { photo: [{ url: "Binary/b" }] }),
          BINARY,
        ],
      },
    ],
    "contains its stylesheet": [{ ...stylesheet, ...createDocument(BINARY) }],
    "lacks it": [{ ...stylesheet, ...createDocument() }, "structure link[0].url"],
    "has a relative reference from a URN": [
      createDocument({ ...createReferrer("Patient/a"), fullUrl: createUuid(1) }),
      "reference entry[2].resource.subject",
    ],
  },
);

describeCases(
  "a document in STU3",
  { type: "Bundle", fhirVersion: "3.0", instance: { ...DOCUMENT, timestamp: undefined } },
  {
    "has a date, and starts with a Composition": [
      { entry: [createEntry("Patient", "a")] },
      "structure entry",
      "structure meta.lastUpdated",
    ],
  },
);

const header = createEntry("MessageHeader", "h", {
  eventUri: "urn:example:a",
  source: { endpoint: SERVER },
});

describeCases(
  "a message",
  { type: "Bundle", instance: { type: "message" } },
  {
    "only warns of an entry that nothing connects": [
      { entry: [header, createEntry("Patient", "a")] },
      "warning entry[1]",
    ],
  },
);

test("an unreachable entry is listed after the error that causes it", async () => {
  const patient = createEntry("Patient", "a", {
    generalPractitioner: [toReference("Practitioner/p q")],
  });
  const { issues } = (await loadRegistry([])).validate(
    createResource("Bundle", {
      ...DOCUMENT,
      entry: [createComposition(), patient, createEntry("Practitioner", "p")],
    }),
  );
  expect(issues.filter(({ severity }) => severity === "error").map(({ path }) => path)).toEqual([
    "Bundle.entry[1].resource.generalPractitioner[0].reference",
    "Bundle.entry[2]",
  ]);
});
