// Resources on which a naive guard would take quadratic time.

import {
  createArray,
  createBundle,
  createDocumentReference,
  createObservation,
  LINKED_URL,
  linkedProfile,
} from "./samples.ts";

export interface ScalableResource {
  /** Creates the resource with `size` items. */
  create(size: number): object;
  readonly isValid: boolean;
}

const toProfileUrl = (name: string): string => `http://example.org/StructureDefinition/${name}`;

function createProfile(name: string, elements: Readonly<Record<string, object>>): object {
  const element = Object.entries(elements).map(([id, rules]) => ({ id, path: id, ...rules }));
  return { ...linkedProfile, url: toProfileUrl(name), name, differential: { element } };
}

const createInvariant = (expression: string): object => ({
  constraint: [{ key: "scale-1", severity: "error", human: expression, expression }],
});
const eitherTarget = {
  type: [{ code: "Reference", targetProfile: ["Late", "Early"].map(toProfileUrl) }],
};

export const PROFILES = [
  linkedProfile,
  // `max()` needs fhirpath.js.
  createProfile("Interpreted", {
    "Observation.component": createInvariant("value.max() >= 0 and %resource.status = 'final'"),
  }),
  // This one fails, but only after its references have been followed.
  createProfile("Late", {
    Observation: createInvariant("note.exists()"),
    "Observation.hasMember": eitherTarget,
  }),
  createProfile("Early", { "Observation.hasMember": eitherTarget }),
];

const plain = { resourceType: "Observation", status: "final", code: { text: "Glucose" } };

export const SCALABLE_RESOURCES: Readonly<Record<string, ScalableResource>> = {
  "Bundle of 1,000 and 10,000 entries that refer to each other in pairs": {
    create: (size) => createBundle(size, (index) => [index ^ 1]),
    isValid: true,
  },
  "the same, in one cycle": {
    create: (size) => createBundle(size, (index) => [(index + 1) % size]),
    isValid: true,
  },
  "the same, each to three others": {
    create: (size) =>
      createBundle(size, (index) =>
        [7, 31, 211].map((multiplier) => (index * multiplier + 1) % size),
      ),
    isValid: true,
  },
  "the same, in a cycle in both directions, where the first of two target profiles fails late": {
    create(size) {
      const cyclicBundle = createBundle(size, (index) => [
        (index + 1) % size,
        (index + size - 1) % size,
      ]);
      return JSON.parse(
        JSON.stringify(cyclicBundle).replaceAll(LINKED_URL, toProfileUrl("Early")),
      ) as object;
    },
    isValid: true,
  },
  "1,000 and 10,000 versions of one fullUrl, each of which refers to the next": {
    create: (size) => ({
      resourceType: "Bundle",
      type: "collection",
      entry: createArray(size, (index) => ({
        fullUrl: "http://example.org/fhir/Observation/o0",
        resource: {
          ...createObservation(0, []),
          meta: { profile: [LINKED_URL], versionId: `${index}` },
          hasMember: [{ reference: `Observation/o0/_history/${(index + 1) % size}` }],
        },
      })),
    }),
    isValid: true,
  },
  "1,000 and 10,000 contained resources, each with a dangling reference": {
    create: (size) => ({
      ...plain,
      hasMember: createArray(size, (index) => ({ reference: `#o${index}` })),
      contained: createArray(size, (index) => ({
        ...plain,
        id: `o${index}`,
        subject: { reference: `#missing${index}` },
      })),
    }),
    isValid: false,
  },
  "1,000 and 10,000 items with an invariant that uses %resource in fhirpath.js": {
    create: (size) => ({
      ...plain,
      meta: { profile: [toProfileUrl("Interpreted")] },
      component: createArray(size, (index) => ({ code: { text: "Sample" }, valueInteger: index })),
    }),
    isValid: true,
  },
  "attachment of 2 and 20 MB": {
    create: (size) => createDocumentReference(2000 * size),
    isValid: true,
  },
};
