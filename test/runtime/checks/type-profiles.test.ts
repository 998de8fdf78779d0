// Rules that an element takes from elsewhere: a type's profile, a content reference, a part of a profile.

import {
  allowProfiles,
  createInvariant,
  createProfile,
  createUcumQuantity,
  sliceBy,
  toCoreUrl,
  toTestUrl,
} from "../../support/definitions.ts";
import { describeCases } from "../cases.ts";

describeCases(
  "profiles of a type",
  {
    definitions: [
      createProfile("valued", "Identifier", {
        "": createInvariant("valued-1", "period.empty()"),
        value: { min: 1 },
      }),
      createProfile("family", "HumanName", { family: { min: 1 } }),
      createProfile("given", "HumanName", { given: { min: 1 } }),
      createProfile("host", "Patient", {
        identifier: allowProfiles("Identifier", "valued"),
        "identifier.system": { min: 1 },
        name: allowProfiles("HumanName", "family", "given"),
        "name.use": { min: 1 },
        "contact.name": allowProfiles("HumanName", "family", "missing"),
      }),
    ],
  },
  {
    "the profile, the type and inline rules together": [
      { identifier: [{ use: "new", period: { start: "2020" } }] },
      "binding identifier[0].use",
      "cardinality identifier[0].value",
      "cardinality identifier[0].system",
      "invariant identifier[0]",
    ],
    "any one of several": [
      {
        name: [
          { use: "old", family: "A" },
          { use: "old", given: ["A"] },
          { use: "old", family: "A", given: ["A"] },
        ],
      },
    ],
    "none of several": [
      { name: [{ use: "old", text: "A" }] },
      "cardinality name[0].family",
      "profile name[0]",
    ],
    "inline rules beside several": [{ name: [{ family: "A" }] }, "cardinality name[0].use"],
    "one that is missing might accept it": [
      { contact: [{ name: { text: "A" } }] },
      "unchecked contact[0].name",
    ],
  },
);

describeCases(
  "profiles that the base names",
  { type: "Observation" },
  {
    "a SimpleQuantity has no comparator": [
      { referenceRange: [{ low: { value: 1, comparator: "<" } }] },
      "cardinality referenceRange[0].low.comparator",
      "invariant referenceRange[0].low",
    ],
  },
);

const createGroup = (linkId: string, properties: object, ...item: object[]) => ({
  linkId,
  type: "group",
  ...properties,
  item,
});
const createLeaf = (linkId: string, properties: object = {}) => ({
  linkId,
  type: "string",
  ...properties,
});
const text = { text: "a" };

for (const fhirVersion of ["3.0", "4.0", "4.3", "5.0"] as const) {
  describeCases(
    `content references in ${fhirVersion}`,
    {
      fhirVersion,
      definitions: [
        createProfile("form", "Questionnaire", {
          "item.text": { min: 1 },
          "item.item": { max: "2" },
          "item.item.prefix": { max: "0" },
        }),
      ],
    },
    {
      "mean the unconstrained element": [
        {
          item: [
            createGroup(
              "1",
              text,
              createGroup(
                "2",
                {},
                createLeaf("3", { prefix: "a" }),
                createLeaf("4"),
                createLeaf("5"),
              ),
            ),
          ],
        },
      ],
      "keep their own rules": [
        {
          item: [
            createGroup(
              "1",
              text,
              createLeaf("2", { prefix: "a" }),
              createLeaf("3"),
              createLeaf("4"),
            ),
          ],
        },
        "cardinality item[0].item",
        "cardinality item[0].item[0].prefix",
      ],
      "inherit the children of their target": [
        { item: [createGroup("1", text, createGroup("2", {}, { type: "string" }))] },
        "cardinality item[0].item[0].item[0].linkId",
      ],
      "inherit its invariants": [
        { item: [createGroup("1", text, createLeaf("2", { type: "display", required: true }))] },
        "invariant item[0].item[0]",
      ],
    },
  );
}

describeCases(
  "a content reference that repeats where its target does not",
  {
    type: "Consent",
    instance: {
      status: "active",
      scope: {
        coding: [{ system: "http://terminology.hl7.org/CodeSystem/consentscope", code: "adr" }],
      },
      category: [text],
      policyRule: text,
      patient: { display: "A" },
    },
  },
  {
    "is an array": [{ provision: { provision: [{ type: "deny" }] } }],
    "is no object": [
      { provision: { provision: { type: "deny" } } },
      "structure provision.provision",
    ],
  },
);

const referToPart = (id: string, valueString: string) => ({
  type: [
    {
      code: "BackboneElement",
      profile: [toTestUrl(id)],
      _profile: [
        { extension: [{ url: toCoreUrl("elementdefinition-profile-element"), valueString }] },
      ],
    },
  ],
});
const library = createProfile("library", "Questionnaire", {
  title: { min: 1 },
  "item.text": { min: 1 },
});

describeCases(
  "a part of another profile",
  {
    definitions: [
      library,
      createProfile("form", "Questionnaire", {
        item: referToPart("library", "Questionnaire.item"),
      }),
    ],
  },
  {
    "applies instead of its root": [{ item: [createLeaf("1", text)] }],
    "has its rules": [{ item: [createLeaf("1")] }, "cardinality item[0].text"],
  },
);

describeCases(
  "a part of a profile on a content reference",
  {
    definitions: [
      library,
      createProfile("form", "Questionnaire", {
        "item.item": referToPart("library", "Questionnaire.item"),
      }),
    ],
  },
  {
    "is met": [{ item: [createGroup("1", {}, createLeaf("2", text))] }],
    "is not": [
      { item: [createGroup("1", {}, createLeaf("2"))] },
      "cardinality item[0].item[0].text",
    ],
  },
);

describeCases(
  "a part that names itself",
  {
    definitions: [
      createProfile("form", "Questionnaire", {
        item: referToPart("form", "Questionnaire.item"),
        "item.text": { min: 1 },
      }),
    ],
  },
  {
    "is met": [{ item: [createLeaf("1", text)] }],
    "is not": [{ item: [createLeaf("1")] }, "cardinality item[0].text"],
    "applies at every depth": [
      { item: [createGroup("1", text, createGroup("2", text, createLeaf("3")))] },
      "cardinality item[0].item[0].item[0].text",
    ],
  },
);

const sections = createProfile("sections", "Questionnaire", {
  item: sliceBy("value linkId"),
  "item:a": {},
  "item:a.linkId": { fixedString: "a" },
  "item:a.text": { min: 1 },
});
const createSlicedSuite = (discriminator: string) => ({
  definitions: [
    sections,
    createProfile("form", "Questionnaire", {
      item: sliceBy(discriminator),
      "item:own": { min: 1, ...referToPart("sections", "Questionnaire.item:a") },
    }),
  ],
});

describeCases("a slice by the value in a part", createSlicedSuite("value linkId"), {
  "is met": [{ item: [createLeaf("b"), createLeaf("a", text)] }],
  "matches and breaks the part": [{ item: [createLeaf("a")] }, "cardinality item[0].text"],
});

describeCases("a slice by a part as its profile", createSlicedSuite("profile $this"), {
  "is met": [{ item: [createLeaf("b"), createLeaf("a", text)] }],
  "is not": [{ item: [createLeaf("a")] }, "cardinality item[0].text", "slicing item"],
});

const imposeProfile = (id: string) => ({
  extension: [
    { url: toCoreUrl("structuredefinition-imposeProfile"), valueCanonical: toTestUrl(id) },
  ],
});

describeCases(
  "a profile that imposes another",
  {
    definitions: [
      createProfile("named", "Patient", { name: { min: 1 } }),
      createProfile("host", "Patient", { active: { min: 1 } }, imposeProfile("named")),
    ],
    instance: { active: true },
  },
  {
    "both are met": [{ name: [text] }],
    "the other is not": [{}, "invariant"],
  },
);

describeCases(
  "a profile that imposes a missing one",
  {
    definitions: [
      createProfile("host", "Patient", { active: { max: "0" } }, imposeProfile("missing")),
    ],
  },
  {
    "reports it as unchecked": [{}, "unchecked"],
  },
);

const createQuantitySuite = (...profiles: string[]) => ({
  definitions: [
    createProfile("hours", "Duration", { code: { fixedCode: "h" } }),
    createProfile("amount", "Observation", {
      "value[x]": { type: [{ code: "Quantity", profile: profiles }] },
    }),
  ],
});
const withQuantity = (value: number, code: string) => ({
  valueQuantity: createUcumQuantity(value, code),
});

describeCases("a Quantity that is to be an Age", createQuantitySuite(toCoreUrl("Age")), {
  "may be one": [withQuantity(3, "a")],
  "meets age-1": [withQuantity(-1, "a"), "invariant valueQuantity", "profile valueQuantity"],
});

describeCases(
  "a Quantity with two profiles of subtypes",
  createQuantitySuite(toCoreUrl("Age"), toTestUrl("hours")),
  {
    "may meet the second": [withQuantity(-1, "h")],
    "meets the rules of that profile": [
      withQuantity(-1, "a"),
      "invariant valueQuantity",
      "profile valueQuantity",
    ],
    "and drt-1 of its type": [
      { valueQuantity: { value: -1, system: "urn:a:b", code: "h" } },
      "invariant valueQuantity",
      "profile valueQuantity",
    ],
  },
);
