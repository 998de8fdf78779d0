import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { loadWorkspace } from "../../generator/packages/load.ts";
import type { FhirVersion } from "../../generator/packages/lookup/workspace.ts";
import { getCorpusPath, hasCorpus } from "../support/corpus.ts";
import { createDirectory } from "./fixtures.ts";

interface Case {
  fhirVersion: FhirVersion;
  definitions?: string[];
  input?: string;
  supporting?: string[];
}

describe.skipIf(!hasCorpus)("the corpus", () => {
  const loadGuide = (name: string) =>
    loadWorkspace({
      inputs: [getCorpusPath("guides", name)],
      packages: [getCorpusPath("guides")],
      cache: createDirectory({}),
    });

  // The counts are the profiles and extensions that the corpus lists for each guide.
  it.each([
    ["hl7.fhir.us.core-8.0.0.tgz", "4.0", 54 + 13],
    ["hl7.fhir.us.qicore-2.0.0-20171018.tgz", "3.0", 34 + 7],
    ["ltsi.fhir.oncofair-0.1.0.tgz", "5.0", 2 + 4],
    ["ch-emed-3.0.0-source", "4.0", 33 + 7],
    ["qicore-2.0.0-medicationrequest.json", "3.0", 1],
  ])("has %s", async (name, fhirVersion, count) => {
    const { packages, structures, diagnostics } = await loadGuide(name);
    expect(packages).toMatchObject([{ fhirVersion }]);
    expect(structures).toHaveLength(count);
    expect(
      diagnostics.filter(
        ({ message }) => !/depends on|declares no dep|Embedded packages/.test(message),
      ),
    ).toEqual([]);
  });

  it.each([
    ["3.0.0", "6.0.0", "3.3.0"],
    ["2.0.0", "5.0.0", "3.1.0"],
  ])(
    "resolves CH Core and CH Term to the versions that CH EMED EPR %s requests",
    async (version, core, term) => {
      const { packages, diagnostics } = await loadGuide(`ch.fhir.ig.ch-emed-epr-${version}.tgz`);
      const guide = packages[0]!;
      expect(
        guide.findStructure("http://fhir.ch/ig/ch-core/StructureDefinition/ch-core-patient")
          ?.package.version,
      ).toBe(core);
      expect(
        guide.findValueSet("http://fhir.ch/ig/ch-term/ValueSet/DocumentEntry.typeCode")?.package
          .version,
      ).toBe(term);
      expect(diagnostics).toEqual([
        { severity: "information", message: expect.stringMatching(/^Embedded packages replace/) },
      ]);
    },
  );

  it.each([
    ["hl7-validator", []],
    ["hl7-snapshots", ["bindingx"]],
  ])(
    "has no definition in %s that is rejected, except for the unknown keys %j",
    async (suite, expectedKeys) => {
      const errors = new Set<string>();
      const cases: Case[] = JSON.parse(readFileSync(getCorpusPath(suite, "cases.json"), "utf8"));
      for (const { fhirVersion, definitions, input, supporting } of cases) {
        const files = definitions ?? [input!, ...supporting!];
        const inputs = files.map((file) => getCorpusPath(suite, file));
        const { diagnostics } = await loadWorkspace({ inputs, fhirVersion });
        for (const { severity, message } of diagnostics)
          if (severity === "error") errors.add(/unknown key "(\w+)"/.exec(message)?.[1] ?? message);
      }
      expect([...errors].sort()).toEqual(expectedKeys);
    },
  );
});
