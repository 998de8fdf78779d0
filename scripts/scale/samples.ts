// Large resources, and a profile that makes a guard follow every reference among them.

export const LINKED_URL = "http://example.org/StructureDefinition/linked";

export const linkedProfile = {
  resourceType: "StructureDefinition",
  url: LINKED_URL,
  name: "Linked",
  kind: "resource",
  type: "Observation",
  baseDefinition: "http://hl7.org/fhir/StructureDefinition/Observation",
  derivation: "constraint",
  differential: {
    element: [
      {
        id: "Observation.hasMember",
        path: "Observation.hasMember",
        type: [{ code: "Reference", targetProfile: [LINKED_URL] }],
      },
    ],
  },
};

export function createArray<Item>(count: number, createItem: (index: number) => Item): Item[] {
  return Array.from({ length: count }, (_, index) => createItem(index));
}

export function createObservation(index: number, members: readonly number[]): object {
  return {
    resourceType: "Observation",
    id: `o${index}`,
    meta: { profile: [LINKED_URL] },
    status: "final",
    code: { coding: [{ system: "http://loinc.org", code: "2339-0", display: "Glucose" }] },
    effectiveDateTime: "2024-05-01T08:30:00Z",
    valueQuantity: { value: index % 150, system: "http://unitsofmeasure.org", code: "mg/dL" },
    hasMember: members.map((member) => ({ reference: `Observation/o${member}` })),
  };
}

/** `getMembers` returns the indexes of the entries that the entry at `index` refers to. */
export function createBundle(size: number, getMembers: (index: number) => number[]): object {
  const entry = createArray(size, (index) => ({
    fullUrl: `http://example.org/fhir/Observation/o${index}`,
    resource: createObservation(index, getMembers(index)),
  }));
  return { resourceType: "Bundle", type: "collection", entry };
}

export function createDocumentReference(attachmentBytes: number): object {
  const data = Buffer.alloc(attachmentBytes, "attachment").toString("base64");
  const content = [{ attachment: { contentType: "application/pdf", data } }];
  return { resourceType: "DocumentReference", status: "current", content };
}
