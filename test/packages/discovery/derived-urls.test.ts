// The IG Publisher gives a resource without a `url` the URL `canonical/Type/id`.

import { expect, it } from "vitest";
import { buildProfile, load, prefixPaths, type Files } from "../fixtures.ts";

const canonical = "http://example.org/fhir";
const member = buildProfile("Member", { id: "member", url: undefined });
const buildGuide = (url: string) => ({
  resourceType: "ImplementationGuide",
  url: `${url}/ImplementationGuide/guide`,
});
const loadGuide = (files: Files) =>
  load(
    prefixPaths("guide", {
      "input/member.json": member,
      "input/named.json": buildProfile("Named", { id: "other" }),
      "input/colors.xml": '<ValueSet xmlns="http://hl7.org/fhir"><id value="colors"/></ValueSet>',
      ...files,
    }),
    ["guide"],
  );

it.each<[string, Files]>([
  [
    "sushi-config.yaml",
    { "sushi-config.yaml": `id: a.b\ncanonical: ${canonical}/\nfhirVersion: 4.0.1` },
  ],
  ["package.json", { "package.json": { name: "a.b", canonical, fhirVersions: ["4.0.1"] } }],
  ["an ImplementationGuide", { "input/guide.json": buildGuide(canonical) }],
])("derives a missing url from the canonical URL in %s", async (_name, files) => {
  const { structures, packages, diagnostics } = await loadGuide(files);
  expect(diagnostics).toEqual([]);
  expect(structures.map(({ resource }) => resource.url)).toEqual([
    "http://example.org/Named",
    `${canonical}/StructureDefinition/member`,
  ]);
  expect(packages[0]!.findValueSet(`${canonical}/ValueSet/colors`)).toBeDefined();
});

it.each<[string, Files]>([
  ["no", {}],
  [
    "more than one",
    { "input/a.json": buildGuide(canonical), "input/b.json": buildGuide(`${canonical}/b`) },
  ],
])("reports a missing url if the guide has %s canonical URL", async (_name, files) => {
  const { diagnostics } = await loadGuide(files);
  expect(diagnostics.filter(({ severity }) => severity === "error")).toMatchObject([
    { file: expect.stringContaining("member.json"), message: expect.stringContaining("url") },
  ]);
});
