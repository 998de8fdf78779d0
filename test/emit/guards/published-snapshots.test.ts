// Snapshots are used as published, and differ between the tools that generate them.

import { describeCases, toReference } from "../../runtime/cases.ts";
import {
  allowTypes,
  bindTo,
  createConcept,
  createProfile,
  createValueSet,
  includeCodes,
  sliceBy,
  toCoreUrl,
  toTestUrl,
  type Rules,
} from "../../support/definitions.ts";

/** A snapshot of just these elements, in which no rule of a root is repeated in its slices. */
function createSnapshot(type: string, rules: Rules, overrides: object = {}) {
  const { differential, ...rest } = createProfile(
    "published",
    type,
    { "": {}, ...rules },
    overrides,
  );
  return { ...rest, snapshot: differential };
}

const deriveFromCore = (name: string, type: string) =>
  createProfile("same", type, { language: { max: "0" } }, { baseDefinition: toCoreUrl(name) });

describeCases(
  "rules that are not copied into slices",
  {
    definitions: [
      createValueSet("ab", includeCodes("a", "b")),
      createValueSet("bc", includeCodes("b", "c")),
      createSnapshot("Observation", {
        "value[x]": { ...allowTypes("CodeableConcept"), ...bindTo("ab"), ...sliceBy("type $this") },
        "value[x].text": { maxLength: 2 },
        "value[x]:valueCodeableConcept": { ...allowTypes("CodeableConcept"), ...bindTo("bc") },
        "value[x]:valueCodeableConcept.text": {
          extension: [{ url: toCoreUrl("regex"), valueString: "a+" }],
        },
        component: sliceBy("value code"),
        "component.value[x]": { min: 1 },
        "component:a": {},
        "component:a.code": { patternCodeableConcept: createConcept("a") },
      }),
    ],
  },
  {
    "all are satisfied": [
      {
        valueCodeableConcept: { ...createConcept("b"), text: "aa" },
        component: [{ code: createConcept("a"), valueString: "a" }],
      },
    ],
    "those of an array apply to its slices": [
      { component: [{ code: createConcept("a") }] },
      "cardinality component[0].value[x]",
    ],
    "those of a choice apply to its slices": [
      { valueCodeableConcept: { ...createConcept("c"), text: "aaa" } },
      "binding valueCodeableConcept",
      "range valueCodeableConcept.text",
    ],
    "those of the slice apply too": [
      { valueCodeableConcept: { ...createConcept("a"), text: "b" } },
      "binding valueCodeableConcept",
      "primitive valueCodeableConcept.text",
    ],
  },
);

describeCases(
  "a snapshot that lacks a rule of its parent",
  {
    definitions: [
      createProfile("parent", "Patient", { name: { min: 1 }, active: { min: 1 } }),
      createSnapshot("Patient", { active: { min: 1 } }, { baseDefinition: toTestUrl("parent") }),
    ],
  },
  {
    "is used as published": [{ active: true }],
    "keeps those that it has": [{}, "cardinality active"],
  },
);

describeCases(
  "a snapshot whose base is missing",
  {
    definitions: [
      createSnapshot("Patient", { active: { min: 1 } }, { baseDefinition: toTestUrl("missing") }),
    ],
  },
  { "is checked": [{ gender: "?" }, "cardinality active", "binding gender"] },
);

describeCases(
  "extensions with no slicing entry and no root",
  {
    definitions: [
      createSnapshot("Patient", {
        "extension:place": {
          min: 1,
          max: "1",
          type: [{ code: "Extension", profile: [toCoreUrl("patient-birthPlace")] }],
        },
      }),
    ],
  },
  {
    "are identified by their URL": [
      {
        extension: [
          { url: toTestUrl("other"), valueString: "a" },
          { url: toCoreUrl("patient-birthPlace"), valueAddress: { city: "A" } },
        ],
      },
    ],
    "are counted": [
      { extension: [{ url: toTestUrl("other"), valueString: "a" }] },
      "slicing extension",
    ],
  },
);

describeCases(
  "renamed choices in STU3",
  {
    fhirVersion: "3.0",
    definitions: [
      createSnapshot("Observation", {
        valueQuantity: allowTypes("Quantity"),
        "valueQuantity.unit": { min: 1 },
        valueString: allowTypes("string"),
      }),
    ],
  },
  {
    "list the allowed types": [{ valueString: "a" }],
    "leave no other": [{ valueBoolean: true }, "structure valueBoolean"],
    "keep their rules": [{ valueQuantity: { value: 1 } }, "cardinality valueQuantity.unit"],
  },
);

const createNestedItems = (nested: object) => ({
  item: [
    { linkId: "1", type: "group", text: "a", item: [{ linkId: "2", type: "string", ...nested }] },
  ],
});

describeCases(
  "a content reference with the URL of the type",
  {
    definitions: [
      createSnapshot("Questionnaire", {
        item: {},
        "item.text": { min: 1 },
        "item.item": { contentReference: `${toCoreUrl("Questionnaire")}#Questionnaire.item` },
      }),
    ],
  },
  { "means the unconstrained element": [createNestedItems({})] },
);

describeCases(
  "a content reference with the URL of the profile",
  {
    definitions: [
      createSnapshot("Questionnaire", {
        item: {},
        "item.text": { min: 1 },
        "item.item": { contentReference: `${toTestUrl("published")}#Questionnaire.item` },
      }),
    ],
  },
  {
    "is satisfied": [createNestedItems({ text: "a" })],
    "takes the profile's rules": [createNestedItems({}), "cardinality item[0].item[0].text"],
  },
);

describeCases(
  "the specification's content reference to a slice",
  {
    definitions: [deriveFromCore("provenance-relevant-history", "Provenance")],
    instance: {
      target: [toReference("Patient/1")],
      occurredDateTime: "2020",
      recorded: "2020-01-01T00:00:00Z",
      activity: createConcept("a"),
      agent: [{ type: createConcept("a"), who: toReference("Patient/1") }],
    },
  },
  {
    "means the plain element": [
      {
        entity: [
          {
            role: "source",
            what: toReference("Basic/1"),
            agent: [{ who: toReference("Patient/1") }],
          },
        ],
      },
    ],
  },
);
