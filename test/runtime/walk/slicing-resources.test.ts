import { allowProfiles, allowTypes, createProfile, sliceBy } from "../../support/definitions.ts";
import { createEntry, createResource, describeCases, toReference } from "../cases.ts";

describeCases(
  "the type of a resource",
  {
    definitions: [
      createProfile("byType", "Bundle", {
        entry: sliceBy("type resource", "closed"),
        "entry:patient": { max: "1" },
        "entry:patient.resource": allowTypes("Patient"),
        "entry:other": {},
        "entry:other.resource": allowTypes("Observation", "List"),
      }),
    ],
  },
  {
    "each type": [
      {
        entry: [
          createEntry("Patient", "1"),
          createEntry("Observation", "1"),
          createEntry("List", "1"),
        ],
      },
    ],
    "one too many": [
      { entry: [createEntry("Patient", "1"), createEntry("Patient", "2")] },
      "slicing entry",
    ],
    "another type": [{ entry: [createEntry("Device", "1")] }, "slicing entry[0]"],
  },
);

describeCases(
  "an abstract type of resource",
  {
    definitions: [
      createProfile("abstract", "Bundle", {
        entry: sliceBy("type resource"),
        "entry:domain": { max: "1" },
        "entry:domain.resource": allowTypes("DomainResource"),
      }),
    ],
  },
  {
    "matches its subtypes": [
      { entry: [createEntry("Patient", "1"), createEntry("Device", "1")] },
      "slicing entry",
    ],
    "and no others": [{ entry: [createEntry("Patient", "1"), createEntry("Bundle", "1")] }],
  },
);

describeCases(
  "ofType on a resource",
  {
    definitions: [
      createProfile("ofType", "Bundle", {
        entry: sliceBy("value resource.ofType(Patient).active"),
        "entry:active": { min: 1 },
        "entry:active.resource": allowTypes("Patient"),
        "entry:active.resource.active": { fixedBoolean: true },
      }),
    ],
  },
  {
    "leaves other types out": [
      {
        entry: [
          createEntry("Patient", "1", { active: true }),
          createEntry("Practitioner", "1", { active: true }),
        ],
      },
    ],
    "reads the value": [
      { entry: [createEntry("Patient", "1", { active: false })] },
      "slicing entry",
    ],
  },
);

const namedProfile = createProfile("named", "Patient", { name: { min: 1 } });
const withContained = (properties: object) => ({
  contained: [createResource("Patient", { id: "p", ...properties })],
  subject: toReference("#p"),
});

for (const discriminator of ["profile $this", []]) {
  describeCases(
    `contained resources by ${String(discriminator) || "their rules"}`,
    {
      definitions: [
        namedProfile,
        createProfile("holder", "Observation", {
          contained: sliceBy(discriminator),
          "contained:named": { min: 1, ...allowProfiles("Patient", "named") },
        }),
      ],
    },
    {
      "one that conforms": [withContained({ name: [{ text: "A" }] })],
      "one that does not": [
        withContained({}),
        "cardinality contained[0].name",
        "slicing contained",
      ],
      "one that only claims the profile": [
        withContained({ meta: { profile: [namedProfile.url] } }),
        { guard: "bare" },
        "cardinality contained[0].name",
        "slicing contained",
      ],
    },
  );
}

const taggedProfile = createProfile("tagged", "DomainResource", { meta: { min: 1 } });
const createClaim = ({ url }: { url: string }) => ({ meta: { profile: [url] } });
const NAME = { name: [{ text: "A" }] };

describeCases(
  "a guard that checks the shape of an entry together with a profile",
  {
    definitions: [
      namedProfile,
      taggedProfile,
      createProfile("oneNamed", "Bundle", {
        entry: sliceBy("profile resource"),
        "entry:named": { max: "1" },
        "entry:named.resource": allowProfiles("Patient", "named"),
      }),
    ],
  },
  {
    "rejects a wrong shape in an entry that satisfies the profile": [
      { entry: [createEntry("Patient", "1", { ...NAME, active: "yes" })] },
      "primitive entry[0].resource.active",
    ],
    "rejects a wrong shape in an entry that fails the profile first": [
      { entry: [createEntry("Patient", "1", { name: undefined, active: "yes" })] },
      "primitive entry[0].resource.active",
    ],
    "accepts an entry that only fails the profile of an open slice": [
      { entry: [createEntry("Patient", "1", NAME), createEntry("Patient", "2")] },
    ],
    "checks the claims of the entry's contained resources": [
      {
        entry: [
          createEntry("Patient", "1", {
            ...NAME,
            contained: [createResource("Patient", { id: "p", ...createClaim(namedProfile) })],
            link: [{ other: toReference("#p"), type: "seealso" }],
          }),
        ],
      },
      { guard: "registry" },
      "cardinality entry[0].resource.contained[0].name",
    ],
    "does not take the shape of an abstract type for that of the entry": [
      {
        entry: [
          createEntry("List", "1", {
            ...createClaim(taggedProfile),
            status: undefined,
            mode: undefined,
          }),
        ],
      },
      { guard: "registry" },
      "cardinality entry[0].resource.mode",
      "cardinality entry[0].resource.status",
    ],
  },
);
