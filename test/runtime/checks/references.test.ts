import { describe, expect, test } from "vitest";
import {
  allowProfiles,
  allowTargets,
  createInvariant,
  createProfile,
  toCoreUrl,
  toTestUrl,
} from "../../support/definitions.ts";
import {
  createEntry,
  createResource,
  describeCases,
  listErrors,
  loadRegistry,
  SERVER,
  toReference,
} from "../cases.ts";

const namedProfile = createProfile("named", "Patient", { name: { min: 1 } });
const born = createProfile("born", "Patient", { birthDate: { min: 1 } });
const name = [{ text: "A" }];
const createPatient = (properties: object = {}) =>
  createResource("Patient", { id: "p", ...properties });

describeCases(
  "the type of a target",
  { type: "Observation" },
  {
    "allowed in each form": [
      {
        performer: [
          toReference("Patient/1"),
          toReference(`${SERVER}/Patient/1/_history/2`),
          toReference("urn:oid:1.2.840.1"),
          { display: "A" },
          { identifier: { value: "1" } },
        ],
      },
    ],
    "in a relative URL": [{ subject: toReference("Basic/1") }, "reference subject"],
    "in an absolute, versioned one": [
      { subject: toReference(`${SERVER}/Basic/1/_history/2`) },
      "reference subject",
    ],
    "in Reference.type": [{ subject: { type: "Basic", display: "A" } }, "reference subject"],
    "in both, differently": [
      { subject: { type: "Group", reference: "Patient/1" } },
      "reference subject",
    ],
    "of a contained resource": [
      { contained: [createResource("List", { id: "l" })], subject: toReference("#l") },
      "reference subject",
    ],
    "a URL that is not RESTful implies none": [{ subject: toReference("http://hl7.org/People/1") }],
    "any, where the base says Resource": [{ focus: [toReference("Basic/1")] }],
    "a local reference to nothing": [{ subject: toReference("#p") }, "invariant subject"],
    "a contained resource that nothing refers to": [{ contained: [createPatient()] }, "invariant"],
    "the container, from inside": [
      { contained: [createResource("Observation", { id: "o", hasMember: [toReference("#")] })] },
    ],
    "the container, of a wrong type": [
      { contained: [createResource("Observation", { id: "o", subject: toReference("#") })] },
      { guard: "registry" },
      "reference contained[0].subject",
    ],
    "a contained sibling": [
      {
        contained: [
          createPatient(),
          createResource("Observation", { id: "o", subject: toReference("#p") }),
        ],
        hasMember: [toReference("#o")],
      },
    ],
  },
);

const outside = { subject: toReference("Patient/p") };

describeCases(
  "target profiles",
  {
    definitions: [
      namedProfile,
      born,
      createProfile("host", "Observation", {
        basedOn: allowTargets("missing"),
        focus: allowTargets("DomainResource"),
        subject: allowTargets("named"),
        performer: allowTargets("named", "born", "Organization"),
      }),
    ],
  },
  {
    "the type is the profile's": [{ subject: toReference("Group/1") }, "reference subject"],
    "a contained target conforms": [
      { contained: [createPatient({ name })], subject: toReference("#p") },
    ],
    "a contained target does not": [
      { contained: [createPatient()], subject: toReference("#p") },
      "profile subject",
      "cardinality contained[0].name",
    ],
    "one of several": [
      {
        contained: [createPatient({ birthDate: "2000" })],
        performer: [toReference("#p"), toReference("Organization/1")],
      },
    ],
    "none of several": [
      { contained: [createPatient()], performer: [toReference("#p")] },
      "cardinality contained[0].name",
      "profile performer[0]",
    ],
    "a target outside is unknown": [outside, "unchecked subject"],
    "a missing profile is reported": [
      { basedOn: [toReference("CarePlan/1")] },
      "unchecked basedOn[0]",
    ],
    "an abstract type matches its subtypes": [
      { focus: [toReference("Patient/1"), toReference("Binary/1")] },
      "reference focus[1]",
    ],
    "resolve returns one that conforms": [
      outside,
      { resolve: () => createPatient({ name }) },
      "checked subject",
    ],
    "resolve returns one that does not": [
      outside,
      { resolve: () => createPatient() },
      "profile subject",
    ],
    "resolve returns a malformed one": [
      outside,
      { resolve: () => createPatient({ name, colour: "red" }) },
      "profile subject",
    ],
    "resolve returns another type": [
      outside,
      { resolve: () => createResource("List") },
      "reference subject",
    ],
    "resolve returns undefined": [outside, { resolve: () => undefined }, "unchecked subject"],
  },
);

describeCases(
  "a target profile of an abstract type",
  {
    definitions: [
      createProfile("tagged", "Resource", { meta: { min: 1 } }),
      createProfile("host", "Observation", { focus: allowTargets("tagged") }),
    ],
  },
  {
    "accepts a valid target": [
      {
        contained: [createPatient({ name, meta: { source: toTestUrl("a") } })],
        focus: [toReference("#p")],
      },
      "unchecked focus[0]",
    ],
  },
);

const UUID = "urn:uuid:c757873d-ec9a-4326-a141-556f43239520";
const OTHER_UUID = UUID.replace("c7", "d7");
const createReferrer = (reference: string) =>
  createEntry("Observation", "o", { subject: toReference(reference) });
const nameless = createEntry("Patient", "p");
const createVersion = (versionId: string, properties: object = {}) =>
  createEntry("Patient", "p", { meta: { versionId }, ...properties });
const BROKEN = ["profile entry[0].resource.subject", "cardinality entry[1].resource.name"];
const UNKNOWN = "unchecked entry[0].resource.subject";
const defineBundle = (observation: string) =>
  createProfile("bundle", "Bundle", {
    "entry.resource": {
      type: [...allowProfiles("Observation", observation).type, { code: "Patient" }],
    },
  });

describeCases(
  "targets in a Bundle",
  {
    definitions: [
      namedProfile,
      createProfile("host", "Observation", { subject: allowTargets("named") }),
      defineBundle("host"),
    ],
  },
  {
    "a relative reference": [{ entry: [createReferrer("Patient/p"), nameless] }, ...BROKEN],
    "an absolute one": [{ entry: [createReferrer(nameless.fullUrl), nameless] }, ...BROKEN],
    "a UUID": [{ entry: [createReferrer(UUID), { ...nameless, fullUrl: UUID }] }, ...BROKEN],
    "the same id on another server": [
      {
        entry: [createReferrer("Patient/p"), { ...nameless, fullUrl: "http://hl7.org/Patient/p" }],
      },
      UNKNOWN,
    ],
    "a relative one from a UUID": [
      {
        entry: [
          { ...createReferrer("Patient/p"), fullUrl: UUID },
          { ...nameless, fullUrl: OTHER_UUID },
        ],
      },
      UNKNOWN,
    ],
    "the valid version": [
      {
        entry: [
          createReferrer("Patient/p/_history/2"),
          createVersion("1"),
          createVersion("2", { name }),
        ],
      },
      "checked entry[0].resource.subject",
    ],
    "the invalid version": [
      {
        entry: [
          createReferrer("Patient/p/_history/1"),
          createVersion("1"),
          createVersion("2", { name }),
        ],
      },
      ...BROKEN,
    ],
    "a version that is not there": [
      { entry: [createReferrer("Patient/p/_history/3"), createVersion("1")] },
      UNKNOWN,
    ],
    "a local reference stays in its entry": [
      { entry: [createReferrer("#p"), nameless] },
      "invariant entry[0].resource.subject",
    ],
    "the Bundle comes before resolve": [
      { entry: [createReferrer("Patient/p"), nameless] },
      { resolve: () => createPatient({ name }) },
      ...BROKEN,
    ],
  },
);

const createReferenceRules = (rules: object) => ({
  type: [{ code: "Reference", targetProfile: [toCoreUrl("Patient")], ...rules }],
});
const local = { contained: [createPatient()], subject: toReference("#p") };
const defineAggregation = (...aggregation: string[]) =>
  createProfile("host", "Observation", { subject: createReferenceRules({ aggregation }) });

describeCases(
  "aggregation: contained",
  { definitions: [defineAggregation("contained")] },
  {
    contained: [local],
    outside: [outside, "reference subject"],
  },
);

describeCases(
  "aggregation: referenced",
  { definitions: [defineAggregation("referenced")] },
  {
    contained: [local, "reference subject"],
    outside: [outside],
  },
);

describeCases(
  "aggregation: bundled",
  { definitions: [defineAggregation("bundled"), defineBundle("host")] },
  {
    "in the Bundle": [{ entry: [createReferrer("Patient/p"), nameless] }],
    "not in it": [
      { entry: [createReferrer("Patient/q"), nameless] },
      "reference entry[0].resource.subject",
    ],
    contained: [
      { entry: [createEntry("Observation", "o", local)] },
      "reference entry[0].resource.subject",
    ],
  },
);

describeCases(
  "aggregation: bundled, in R4 with no Bundle",
  { definitions: [defineAggregation("bundled")] },
  {
    "is enforced": [outside, "reference subject"],
  },
);

describeCases(
  "aggregation: bundled, in R5 with no Bundle",
  { fhirVersion: "5.0", definitions: [defineAggregation("bundled")] },
  {
    "is not enforced": [outside],
  },
);

describeCases(
  "versioning",
  {
    definitions: [
      createProfile("host", "Observation", {
        subject: createReferenceRules({ versioning: "specific" }),
        performer: createReferenceRules({ versioning: "independent" }),
      }),
    ],
  },
  {
    "as asked": [
      { subject: toReference("Patient/1/_history/1"), performer: [toReference("Patient/1")] },
    ],
    reversed: [
      { subject: toReference("Patient/1"), performer: [toReference("Patient/1/_history/1")] },
      "reference subject",
      "reference performer[0]",
    ],
  },
);

describeCases(
  "targets in STU3",
  {
    fhirVersion: "3.0",
    definitions: [
      namedProfile,
      createProfile("host", "Observation", {
        subject: {
          type: [namedProfile.url, toCoreUrl("Group")].map((targetProfile) => ({
            code: "Reference",
            targetProfile,
          })),
        },
      }),
    ],
  },
  {
    "each entry of the type counts": [{ subject: toReference("Group/1") }],
    "no other type": [{ subject: toReference("Device/1") }, "reference subject"],
    "the profile applies": [local, "profile subject", "cardinality contained[0].name"],
    "there is no Reference.type": [
      { subject: { type: "Group", display: "A" } },
      "structure subject.type",
    ],
  },
);

describe("long chains of target profiles", () => {
  const LENGTH = 3000;
  const definitions = [
    createProfile("linked", "Patient", {
      active: { min: 1 },
      "link.other": allowTargets("linked"),
    }),
    createProfile("chain", "Bundle", { "entry.resource": allowProfiles("Patient", "linked") }),
  ];
  const createChain = (next: (index: number) => number[], invalidIndex = -1) =>
    createResource("Bundle", {
      entry: Array.from({ length: LENGTH }, (_, index) =>
        createEntry("Patient", String(index), {
          active: index === invalidIndex ? undefined : true,
          link: next(index).map((other) => ({
            type: "seealso",
            other: toReference(`Patient/${other}`),
          })),
        }),
      ),
    });
  const shapes = {
    "a line": (index: number) => [index + 1],
    "a cycle": (index: number) => [(index + 1) % LENGTH],
    "a cycle in both directions": (index: number) => [
      (index + 1) % LENGTH,
      (index + LENGTH - 1) % LENGTH,
    ],
  };

  test.for(Object.entries(shapes))("%s", async ([, next]) => {
    const { is, validate } = (await loadRegistry(definitions)).get(toTestUrl("chain"))!;
    expect([is(createChain(next)), validate(createChain(next)).valid]).toEqual([true, true]);
    const invalidChain = createChain(next, LENGTH - 1);
    expect(is(invalidChain)).toBe(false);
    expect(listErrors(validate(invalidChain).issues)).toEqual(
      expect.arrayContaining([
        `cardinality entry[${LENGTH - 1}].resource.active`,
        "profile entry[0].resource.link[0].other",
      ]),
    );
  });

  test("a line on which the first of two profiles fails after its target has passed", async () => {
    const either = { "link.other": allowTargets("late", "linked") };
    const registry = await loadRegistry([
      createProfile("late", "Patient", {
        "": createInvariant("late-1", "name.exists()"),
        ...either,
      }),
      createProfile("linked", "Patient", { active: { min: 1 }, ...either }),
      definitions[1]!,
    ]);
    const { is } = registry.get(toTestUrl("chain"))!;
    const line = shapes["a line"];
    expect([is(createChain(line)), is(createChain(line, LENGTH - 1))]).toEqual([true, false]);

    // In a cycle each resource is read a few times, however long the cycle is.
    const cycle = createChain(shapes["a cycle in both directions"]);
    let reads = 0;
    for (const { resource } of (cycle as { entry?: { resource: object }[] }).entry!)
      Object.defineProperty(resource, "active", { enumerable: true, get: () => ++reads > 0 });
    expect(is(cycle)).toBe(true);
    expect(reads).toBeLessThan(20 * LENGTH);
    expect(is(createChain(shapes["a cycle in both directions"], LENGTH - 1))).toBe(false);
  });
});
