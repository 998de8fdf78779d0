import {
  allowProfiles,
  allowTargets,
  allowTypes,
  bindTo,
  createConcept,
  createDerivedProfile,
  createExtension,
  createInvariant,
  createProfile,
  createValueSet,
  includeCodes,
  sliceBy,
  toTestUrl,
} from "../../support/definitions.ts";
import { createEntry, createResource, describeCases, toReference } from "../cases.ts";

const bare = { guard: "bare" } as const;
const withRegistry = { guard: "registry" } as const;
const namedProfile = createProfile("named", "Patient", { name: { min: 1 } });
const born = createProfile("born", "Patient", { birthDate: { min: 1 } });
const name = [{ text: "A" }];
const withPatient = (properties: object = {}) => ({
  entry: [createEntry("Patient", "p", properties)],
});

describeCases(
  "a resource that the profile does not name",
  { type: "Bundle", definitions: [namedProfile] },
  {
    "is unchecked for a bare guard": [
      withPatient({ gender: "?" }),
      bare,
      "unchecked entry[0].resource",
    ],
    "is checked with the registry": [
      withPatient({ gender: "?" }),
      withRegistry,
      "binding entry[0].resource.gender",
    ],
    "has a real type": [{ entry: [createEntry("Patients", "p")] }, "structure entry[0].resource"],
    "has a concrete type": [
      { entry: [createEntry("DomainResource", "p")] },
      "structure entry[0].resource",
    ],
    "is well-formed JSON": [withPatient({ name: [] }), "structure entry[0].resource.name"],
    "meets its claims with the registry": [
      withPatient({ meta: { profile: [namedProfile.url] } }),
      withRegistry,
      "cardinality entry[0].resource.name",
    ],
    "is checked at any depth": [
      { entry: [createEntry("Bundle", "b", withPatient({ gender: "?" }))] },
      withRegistry,
      "binding entry[0].resource.entry[0].resource.gender",
    ],
  },
);

describeCases(
  "resources in parameters",
  { type: "Parameters" },
  {
    "are checked": [
      {
        parameter: [
          {
            name: "a",
            part: [{ name: "b", resource: createResource("Patient", { gender: "?" }) }],
          },
        ],
      },
      withRegistry,
      "binding parameter[0].part[0].resource.gender",
    ],
  },
);

describeCases(
  "a resource that the profile names",
  {
    definitions: [
      namedProfile,
      createProfile("bundle", "Bundle", {
        "entry.resource": { type: [...allowProfiles("Patient", "named").type, { code: "List" }] },
      }),
    ],
  },
  {
    "meets its profile": [withPatient(), "cardinality entry[0].resource.name"],
    "meets its base": [withPatient({ name, gender: "?" }), "binding entry[0].resource.gender"],
    "meets a plain type": [
      { entry: [createEntry("List", "l", { mode: undefined })] },
      "cardinality entry[0].resource.mode",
    ],
    "has an allowed type": [{ entry: [createEntry("Device", "d")] }, "structure entry[0].resource"],
  },
);

describeCases(
  "any domain resource",
  {
    definitions: [
      createProfile("bundle", "Bundle", { "entry.resource": allowTypes("DomainResource") }),
    ],
  },
  {
    "a Patient is one": [withPatient()],
    "a Bundle is none": [{ entry: [createEntry("Bundle", "b")] }, "structure entry[0].resource"],
  },
);

describeCases(
  "rules on the children of an embedded resource, with two profiles",
  {
    definitions: [
      namedProfile,
      born,
      createProfile("bundle", "Bundle", {
        "entry.resource": allowProfiles("Patient", "named", "born"),
        "entry.resource.active": { min: 1 },
      }),
    ],
  },
  {
    "all met": [withPatient({ name, active: true })],
    "the child is missing": [withPatient({ name }), "cardinality entry[0].resource.active"],
    "neither profile is met": [
      withPatient({ active: true }),
      "cardinality entry[0].resource.name",
      "profile entry[0].resource",
    ],
  },
);

describeCases(
  "rules on the children of an embedded resource, in a slice",
  {
    definitions: [
      createProfile("bundle", "Bundle", {
        entry: sliceBy("exists search"),
        "entry.resource": allowTypes("Patient"),
        "entry:plain": {},
        "entry:plain.resource": allowTypes("Patient"),
        "entry:plain.resource.active": { min: 1 },
        "entry:plain.search": { max: "0" },
      }),
    ],
  },
  {
    met: [withPatient({ active: true })],
    "not met": [withPatient(), "cardinality entry[0].resource.active"],
  },
);

describeCases(
  "the variables of invariants",
  {
    definitions: [
      createProfile("inner", "Patient", {
        active: createInvariant("inner-1", "%resource.id = 'p' and %rootResource.id = 'o'"),
      }),
      createProfile("outer", "Observation", { subject: allowTargets("inner") }),
      createProfile("bundle", "Bundle", {
        "entry.resource": {
          ...allowProfiles("Observation", "outer"),
          ...createInvariant("entry-1", "%resource.type = 'collection'"),
        },
      }),
    ],
  },
  {
    "follow containment, and start anew in an entry": [
      {
        entry: [
          createEntry("Observation", "o", {
            contained: [createResource("Patient", { id: "p", active: true })],
            subject: toReference("#p"),
          }),
        ],
      },
    ],
    "can fail": [
      {
        entry: [
          createEntry("Observation", "x", {
            contained: [createResource("Patient", { id: "p", active: true })],
            subject: toReference("#p"),
          }),
        ],
      },
      "profile entry[0].resource.subject",
      "invariant entry[0].resource.contained[0].active",
    ],
  },
);

describeCases(
  "a bare guard",
  {
    definitions: [
      createExtension(
        "onName",
        { "value[x]": allowTypes("boolean") },
        { context: [{ type: "element", expression: "HumanName" }] },
      ),
      createProfile("marked", "Patient", {
        "name.extension:onName": allowProfiles("Extension", "onName"),
      }),
      createProfile("plain", "Observation", { subject: allowTargets("Patient") }),
      createProfile("bundle", "Bundle", {
        "entry.resource": {
          type: [
            ...allowProfiles("Observation", "plain").type,
            ...allowProfiles("Patient", "marked").type,
          ],
        },
      }),
    ],
  },
  {
    "knows an extension whichever rule reaches its resource first": [
      {
        entry: [
          createEntry("Observation", "o", { subject: toReference("Patient/p") }),
          createEntry("Patient", "p", {
            extension: [{ url: toTestUrl("onName"), valueBoolean: true }],
          }),
        ],
      },
      "extension entry[1].resource.extension[0]",
    ],
  },
);

describeCases(
  "conformsTo in a warning",
  {
    definitions: [
      namedProfile,
      createProfile("warned", "Observation", {
        "": createInvariant(
          "warn-1",
          `contained.all(conformsTo('${namedProfile.url}'))`,
          "warning",
        ),
      }),
    ],
  },
  {
    "a warning does not change the result": [
      {
        contained: [createResource("Patient", { id: "p", name, gender: "?" })],
        subject: toReference("#p"),
      },
      bare,
      "unchecked contained[0]",
    ],
  },
);

const oldCodes = createProfile("old-codes", "Patient", { maritalStatus: bindTo("old") });
const newCodes = createDerivedProfile("new-codes", oldCodes, { maritalStatus: bindTo("new") });
const withClaims = (...profiles: { url: string }[]) =>
  withPatient({
    meta: { profile: profiles.map(({ url }) => url) },
    maritalStatus: createConcept("b"),
  });

describeCases(
  "a derived profile that replaces a binding of its parent",
  {
    type: "Bundle",
    definitions: [
      createValueSet("old", includeCodes("a")),
      createValueSet("new", includeCodes("b")),
      oldCodes,
      newCodes,
    ],
  },
  {
    "accepts its own codes": [withClaims(newCodes), withRegistry],
    "does not satisfy a claim of the parent": [
      withClaims(newCodes, oldCodes),
      withRegistry,
      "binding entry[0].resource.maritalStatus",
    ],
  },
);
