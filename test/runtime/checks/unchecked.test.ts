// A rule that cannot be checked is in the manifest, and in the result wherever it would have applied.

import { beforeAll, expect, test } from "vitest";
import type { Manifest } from "../../../generator/emit/output/manifest.ts";
import { generate } from "../../../generator/index.ts";
import type { Registry } from "../../../generator/runtime/tables/issues.ts";
import {
  allowProfiles,
  allowTargets,
  bindTo,
  createConcept,
  createDerivedProfile,
  createInvariant,
  createProfile,
  createValueSet,
  runWithDefinitions,
  sliceBy,
  toCoreUrl,
  toTestUrl,
  type Rules,
} from "../../support/definitions.ts";
import { createResource, loadRegistry, toReference } from "../cases.ts";

const text = { text: "a" };
const missingPart = {
  code: "BackboneElement",
  profile: [toTestUrl("missing")],
  _profile: [
    {
      extension: [
        {
          url: toCoreUrl("elementdefinition-profile-element"),
          valueString: "Observation.referenceRange",
        },
      ],
    },
  ],
};

/** The rules, whose last element has the unchecked one; what makes it apply; the path of the issue. */
const RULES: Record<string, [Rules, object, string]> = {
  "a missing extension": [
    { "extension:missing": allowProfiles("Extension", "missing") },
    { extension: [{ url: toTestUrl("missing"), valueString: "a" }] },
    "extension[0]",
  ],
  "a missing profile of a resource": [
    { contained: allowProfiles("Resource", "missing") },
    { contained: [createResource("Patient", { id: "p" })], subject: toReference("#p") },
    "contained[0]",
  ],
  "a missing type profile": [
    { identifier: allowProfiles("Identifier", "missing") },
    { identifier: [{ value: "1" }] },
    "identifier[0]",
  ],
  "a profile of another type": [
    { "partOf.identifier": allowProfiles("Identifier", "concept") },
    { partOf: [{ identifier: { value: "1" } }] },
    "partOf[0].identifier",
  ],
  "a slice that its discriminator does not identify": [
    { category: sliceBy("value text"), "category:a": { max: "1" } },
    { category: [text] },
    "category[0]",
  ],
  "a missing target profile": [
    { encounter: allowTargets("missing") },
    { encounter: toReference("Encounter/1") },
    "encounter",
  ],
  "an invariant with no expression": [
    { issued: { constraint: [{ key: "x-1", severity: "error", human: "It is plausible" }] } },
    { issued: "2020-01-01T00:00:00Z" },
    "issued",
  ],
  "an invariant that does not parse": [
    { performer: createInvariant("x-2", "display.(") },
    { performer: [{ display: "A" }] },
    "performer[0]",
  ],
  "a missing value set": [
    { dataAbsentReason: bindTo("missing") },
    { dataAbsentReason: createConcept("a") },
    "dataAbsentReason",
  ],
  "a code system that is not available": [
    { interpretation: bindTo("open") },
    { interpretation: [createConcept("a")] },
    "interpretation[0]",
  ],
  "a regex that JavaScript cannot express": [
    { "note.text": { extension: [{ url: toCoreUrl("regex"), valueString: "(a" }] } },
    { note: [text] },
    "note[0].text",
  ],
  "units from a value set that cannot be listed": [
    {
      "referenceRange.low": {
        extension: [
          { url: toCoreUrl("elementdefinition-allowedUnits"), valueCanonical: toTestUrl("open") },
        ],
      },
    },
    { referenceRange: [{ low: { value: 1, system: toTestUrl("codes"), code: "a" } }] },
    "referenceRange[0].low",
  ],
  "a missing profile of a content reference": [
    { "component.referenceRange": { type: [missingPart] } },
    { component: [{ code: text, referenceRange: [text] }] },
    "component[0].referenceRange[0]",
  ],
};

const parent = createProfile(
  "parent",
  "Observation",
  Object.assign({}, ...Object.values(RULES).map(([rules]) => rules)),
);
const definitions = [
  createValueSet("open", { system: toTestUrl("codes") }),
  createProfile("concept", "CodeableConcept", { text: { min: 1 } }),
  parent,
  createDerivedProfile("child", parent, { specimen: { max: "0" } }),
];

let registry: Registry;
let manifest: Manifest;
beforeAll(async () => {
  registry = await loadRegistry(definitions);
  const { files } = await runWithDefinitions(definitions, (directory) =>
    generate({ inputs: [directory] }),
  );
  manifest = JSON.parse(files.find(({ path }) => path === "manifest.json")!.content);
});

test.for(Object.entries(RULES))("%s", ([, [rules, properties, path]]) => {
  const element = `Observation.${Object.keys(rules).at(-1)}`;
  for (const id of ["parent", "child"]) {
    const { unchecked } = manifest.profiles.find((entry) => entry.url === toTestUrl(id))!;
    expect(
      unchecked.map((rule) => rule.element),
      id,
    ).toContain(element);
    const { valid, issues } = registry
      .get(toTestUrl(id))!
      .validate(createResource("Observation", properties));
    expect(issues, id).toContainEqual(
      expect.objectContaining({ kind: "unchecked", path: `Observation.${path}` }),
    );
    expect(valid).toBe(true);
  }
});

test("nothing is unchecked where no such rule applies", () => {
  const { issues } = registry.get(toTestUrl("child"))!.validate(createResource("Observation"));
  expect(issues.filter(({ kind }) => kind === "unchecked")).toEqual([]);
});
