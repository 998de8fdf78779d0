import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import type { ExpandedConcept, ValueSet } from "../../generator/packages/definitions/resources.ts";
import { loadWorkspace } from "../../generator/packages/load.ts";
import type { FhirPackage, FhirVersion } from "../../generator/packages/lookup/workspace.ts";
import { getCodeSet } from "../../generator/terminology/expand.ts";
import { projectRoot } from "../support/corpus.ts";

const workspace = await loadWorkspace({ inputs: [] });
const expandInCore = (canonical: string, version: FhirVersion) =>
  getCodeSet(
    canonical,
    workspace.getCore(version).findStructure("http://hl7.org/fhir/StructureDefinition/Patient")!,
  );

/** R4's expansions were made with its own code systems, which HL7's terminology has since changed. */
function expandAsPublished(url: string) {
  const core = workspace.getCore("4.0");
  const published: FhirPackage = Object.assign(Object.create(null) as FhirPackage, {
    core,
    needsSubstitute: () => false,
    findCodeSystem: (canonical: string) =>
      core.findCodeSystem(canonical.includes("|") ? canonical : `${canonical}|4.0.1`),
    findValueSet(canonical: string) {
      const match = core.findValueSet(canonical);
      return match && { ...match, package: published };
    },
  });
  const patient = core.findStructure("http://hl7.org/fhir/StructureDefinition/Patient")!;
  return getCodeSet(url, { ...patient, package: published });
}

const flatten = (entries: readonly ExpandedConcept[] = []): ExpandedConcept[] =>
  entries.flatMap((entry) => [entry, ...flatten(entry.contains)]);

/** R4's expansions that lack codes of their definitions. */
const shorterExpansions = [
  // Truncated at a size limit.
  "c80-doc-typecodes",
  // Without deprecated or retired codes.
  "diagnostic-service-sections",
  "observation-interpretation",
  "patient-contactrelationship",
  "relatedperson-relationshiptype",
  "v2-0487",
  "v2-0916",
  "v3-ActCode",
  "v3-ActPharmacySupplyType",
  // Without some branches of the v3 hierarchies that they include.
  "detectedissue-category",
  "security-labels",
];

it("enumerates the codes of R4's official expansions", () => {
  const file = join(projectRoot, "node_modules/hl7.fhir.r4.core/Bundle-valueset-expansions.json");
  const { entry } = JSON.parse(readFileSync(file, "utf8")) as { entry: { resource: ValueSet }[] };
  const enumerated = entry
    .map(({ resource }) => ({ resource, set: expandAsPublished(resource.url) }))
    .filter(({ set }) => set.open.length === 0);
  const longer = enumerated.filter(({ resource, set }) => {
    const actual = new Set(set.concepts.map(({ system, code }) => `${system} ${code}`));
    const official = new Set(
      flatten(resource.expansion?.contains)
        .filter(({ code, abstract }) => code !== undefined && !abstract)
        .map(({ system, code }) => `${system} ${code}`),
    );
    expect(
      [...official].filter((key) => !actual.has(key)),
      resource.url,
    ).toEqual([]);
    return actual.size > official.size;
  });
  expect(enumerated.length).toBeGreaterThanOrEqual(490);
  expect(longer.map(({ resource }) => resource.url.replace(/.*\//, "")).sort()).toEqual(
    shorterExpansions.toSorted(),
  );
});

it("omits the abstract item type", () => {
  const codes = expandInCore("http://hl7.org/fhir/ValueSet/item-type|4.0.1", "4.0").concepts.map(
    ({ code }) => code,
  );
  expect(codes).toContain("boolean");
  expect(codes).not.toContain("question");
});

// The reference validator accepts both.
it.each([
  ["condition-clinical", "unknown"],
  ["allergyintolerance-verification", "presumed"],
])("expands R4's %s with the code %s, which HL7's terminology added", (id, added) => {
  const { concepts } = expandInCore(`http://hl7.org/fhir/ValueSet/${id}|4.0.1`, "4.0");
  expect(concepts.map(({ code }) => code)).toContain(added);
});

it("takes from HL7's terminology what R5 lacks", () => {
  const { concepts, open } = expandInCore("http://hl7.org/fhir/ValueSet/condition-clinical", "5.0");
  expect(open).toEqual([]);
  expect(concepts.map(({ code }) => code)).toContain("remission");
});

it.each([
  ["http://www.rfc-editor.org/bcp/bcp13.txt", "3.0", "mimeType"],
  ["http://hl7.org/fhir/ValueSet/mimetypes", "4.0", "mimeType"],
  ["http://hl7.org/fhir/ValueSet/ucum-units", "4.0", "ucum"],
  ["http://hl7.org/fhir/ValueSet/currencies", "4.0", "currency"],
  ["http://hl7.org/fhir/ValueSet/all-languages", "5.0", "language"],
  ["http://hl7.org/fhir/ValueSet/country", "5.0", "country"],
] as const)("checks %s in %s by the %s grammar", (url, version, grammar) => {
  expect(expandInCore(url, version)).toMatchObject({
    concepts: [],
    open: [{ grammar, isMissing: false }],
  });
});
