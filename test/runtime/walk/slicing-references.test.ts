import {
  allowProfiles,
  allowTargets,
  allowTypes,
  createCoding,
  createConcept,
  createProfile,
  sliceBy,
  toCoreUrl,
  toTestUrl,
} from "../../support/definitions.ts";
import { createEntry, createResource, describeCases, toReference } from "../cases.ts";

const defineResult = (code: string) =>
  createProfile(code, "Observation", {
    code: { patternCodeableConcept: createConcept(code) },
    issued: { min: 1 },
  });
const issued = "2020-01-01T00:00:00Z";
const createResult = (code: string, properties: object = { issued }) =>
  createResource("Observation", { id: code, code: createConcept(code), ...properties });
const withMembers = (...contained: { resourceType: string; id?: string }[]) => ({
  contained,
  hasMember: contained.map(({ id }) => toReference(`#${id}`)),
});

const createPanelSuite = (discriminator: string) => ({
  definitions: [
    defineResult("a"),
    defineResult("b"),
    createProfile("panel", "Observation", {
      hasMember: sliceBy(discriminator, "closed"),
      "hasMember:a": { min: 1, max: "1", ...allowTargets("a") },
      "hasMember:b": allowTargets("b"),
    }),
  ],
});
const outside = { hasMember: [toReference("Observation/1")] };

describeCases("a value in the target", createPanelSuite("value resolve().code"), {
  "each target in its slice": [withMembers(createResult("b"), createResult("a"))],
  "a target in none": [withMembers(createResult("a"), createResult("c")), "slicing hasMember[1]"],
  "a target that matches and breaks its profile": [
    withMembers(createResult("a", {})),
    "profile hasMember[0]",
    "cardinality contained[0].issued",
  ],
  "a target that is not available": [outside, "unchecked hasMember[0]"],
  "one of a type that no slice has": [
    { hasMember: [toReference("QuestionnaireResponse/1")] },
    "slicing hasMember[0]",
    "slicing hasMember",
  ],
  "one from the resolve option": [
    outside,
    { resolve: () => createResult("b") },
    "slicing hasMember",
  ],
});

describeCases("the profile of the target", createPanelSuite("profile resolve()"), {
  "each target in its slice": [withMembers(createResult("b"), createResult("a"))],
  "a target that breaks its profile is in none": [
    withMembers(createResult("a"), createResult("b", {})),
    "cardinality contained[1].issued",
    "slicing hasMember[1]",
  ],
  "meta.profile proves nothing": [
    withMembers(createResult("c", { issued, meta: { profile: [toTestUrl("a")] } })),
    { guard: "bare" },
    "pattern contained[0].code",
    "slicing hasMember[0]",
    "slicing hasMember",
  ],
  "a target that is not available": [outside, "unchecked hasMember[0]"],
});

describeCases(
  "the type of the target",
  {
    definitions: [
      createProfile("performers", "Observation", {
        performer: sliceBy("type $this.resolve()"),
        "performer:patient": { min: 1, max: "1", ...allowTargets("Patient") },
      }),
    ],
  },
  {
    "from a contained resource": [
      { contained: [createResource("Patient", { id: "p" })], performer: [toReference("#p")] },
    ],
    "from the URL": [{ performer: [toReference("Patient/1"), toReference("Practitioner/1")] }],
    "from Reference.type": [
      { performer: [{ type: "Patient", display: "A" }, toReference("Patient/1")] },
      "slicing performer",
    ],
    "none of that type": [{ performer: [toReference("Practitioner/1")] }, "slicing performer"],
    "not known": [{ performer: [{ display: "A" }] }, "unchecked performer[0]"],
  },
);

describeCases(
  "the target of a CodeableReference",
  {
    fhirVersion: "5.0",
    definitions: [
      createProfile("reasons", "Procedure", {
        reason: sliceBy("type reference.resolve()"),
        "reason:condition": {
          max: "1",
          type: [{ code: "CodeableReference", targetProfile: [toCoreUrl("Condition")] }],
        },
      }),
    ],
    instance: { status: "completed", subject: { display: "A" } },
  },
  {
    "one of the type": [
      {
        reason: [
          { reference: toReference("Condition/1") },
          { reference: toReference("Observation/1") },
          { concept: createConcept("a") },
        ],
      },
      "checked reason[2]",
    ],
    "a concept with a reference of unknown type": [
      { reason: [{ concept: createConcept("a"), reference: { display: "A" } }] },
      "unchecked reason[0]",
    ],
    "two of the type": [
      {
        reason: [
          { reference: toReference("Condition/1") },
          { reference: toReference("Condition/2") },
        ],
      },
      "slicing reason",
    ],
  },
);

describeCases(
  "a path that enters a resource",
  {
    definitions: [
      createProfile("active", "Patient", { active: { min: 1, fixedBoolean: true } }),
      createProfile("entries", "Bundle", {
        entry: sliceBy("value resource.subject.resolve().active"),
        "entry:ofActive": { min: 1 },
        "entry:ofActive.resource": allowTypes("Observation"),
        "entry:ofActive.resource.subject": allowTargets("active"),
      }),
    ],
  },
  {
    "finds its contained resources": [
      {
        entry: [
          createEntry("Observation", "1", {
            contained: [createResource("Patient", { id: "p", active: true })],
            subject: toReference("#p"),
          }),
        ],
      },
    ],
    "resolves against its fullUrl": [
      {
        entry: [
          createEntry("Observation", "1", { subject: toReference("Patient/1") }),
          createEntry("Patient", "1", { active: false }),
        ],
      },
      "slicing entry",
    ],
  },
);

const createCycleEntry = (id: string, properties: object = {}) =>
  createEntry("Patient", id, {
    link: [{ type: "seealso", other: toReference(`Patient/${id === "1" ? 2 : 1}`) }],
    active: true,
    ...properties,
  });

describeCases(
  "profiles that slice by each other",
  {
    definitions: [
      createProfile("linked", "Patient", {
        active: { min: 1 },
        link: sliceBy("profile other.resolve()", "closed"),
        "link:linked": { min: 1 },
        "link:linked.other": allowTargets("linked"),
      }),
      createProfile("ring", "Bundle", {
        entry: sliceBy("profile resource", "closed"),
        "entry:linked": {},
        "entry:linked.resource": allowProfiles("Patient", "linked"),
      }),
    ],
  },
  {
    "a valid cycle": [{ entry: [createCycleEntry("1"), createCycleEntry("2")] }],
    "an error in the first breaks both": [
      { entry: [createCycleEntry("1", { active: undefined }), createCycleEntry("2")] },
      "cardinality entry[0].resource.active",
      "slicing entry[0]",
      "slicing entry[1]",
    ],
    "an error in the second breaks both": [
      { entry: [createCycleEntry("1"), createCycleEntry("2", { active: undefined })] },
      "cardinality entry[1].resource.active",
      "slicing entry[0]",
      "slicing entry[1]",
    ],
  },
);

const createLoincConcept = (code: string, display: string) => ({
  coding: [{ ...createCoding(code, "http://loinc.org"), display }],
});
const createLipidResult = (id: string, code: object) => createResource("Observation", { id, code });

describeCases(
  "the specification's lipid profile",
  {
    definitions: [
      createProfile(
        "lipids",
        "DiagnosticReport",
        { issued: { max: "0" } },
        { baseDefinition: toCoreUrl("lipidprofile") },
      ),
    ],
    instance: {
      status: "final",
      code: createLoincConcept("57698-3", "Lipid panel with direct LDL - Serum or Plasma"),
    },
  },
  {
    "results that are not available": [
      { result: ["1", "2", "3"].map((id) => toReference(`Observation/${id}`)) },
      "unchecked result[0]",
      "unchecked result[1]",
      "unchecked result[2]",
    ],
    "a result in no slice": [
      {
        contained: [createLipidResult("x", createConcept("x"))],
        result: [
          ...["1", "2", "3"].map((id) => toReference(`Observation/${id}`)),
          toReference("#x"),
        ],
      },
      "slicing result[3]",
    ],
  },
);
