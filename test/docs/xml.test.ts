// Compiles and runs the examples of docs/xml.md.

import { readFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { getCorpusPath, hasCorpus } from "../support/corpus.ts";
import { readPageExamples } from "../support/manual-pages.ts";
import { compile, Project, WITH_NODE } from "../support/project.ts";

const GUIDES = [
  "kbv.ita.erp-1.1.2",
  "gematik.kbv.sfhir.cs.vs-1.6.0",
  "de.abda.erezeptabgabedaten-1.5.0",
];
const getGermanCorpusPath = (path: string) => getCorpusPath("german-eprescription", path);

describe.skipIf(!hasCorpus)("the examples of docs/xml.md", () => {
  const project = new Project();
  const examples = readPageExamples("docs/xml.md");
  beforeAll(async () => {
    const inputs = GUIDES.map((name) => getGermanCorpusPath(`packages/${name}.tgz`));
    const only = ["KBV_PR_ERP_Bundle", "DAV_PR_ERP_AbgabedatenBundle"];
    expect(
      await project.generate(inputs, { packages: [getGermanCorpusPath("packages")], only }),
    ).toEqual([]);
  });
  afterAll(() => project.remove());

  it("compile", () => {
    const files = examples.map((code, index) => project.write(`example-${index}.ts`, code));
    expect(compile(files, WITH_NODE, files)).toEqual([]);
  });

  it("read and write a Patient", async () => {
    await expect(project.load(examples[0]!, "patient")).resolves.toBeDefined();
  });

  it("write a valid dispensing record for a prescription", async () => {
    const { createDispensingRecord, isValidRecord } = await project.load<{
      createDispensingRecord(...args: string[]): string;
      isValidRecord(xml: string): boolean;
    }>(
      `${examples[1]} export const isValidRecord = (xml) => RecordProfile.tryParse(parseXml(xml)).valid;`,
    );
    const prescription = readFileSync(
      getGermanCorpusPath("prescription/valid/kbv/Beispiel_1.xml"),
      "utf8",
    );
    const record = createDispensingRecord(prescription, "27.60", "5.00", "2026-01-08T10:00:00Z");

    const [prescriptionId] = /<value value="160\.[\d.]+"/.exec(prescription)!;
    const [pzn] = /<code value="\d{8}"/.exec(prescription)!;
    for (const expected of [prescriptionId, pzn, '<value value="27.60"/>', '<value value="5.00"/>'])
      expect(record).toContain(expected);
    expect(isValidRecord(record)).toBe(true);
    expect(isValidRecord(record.replaceAll('"27.60"', '"27.6"'))).toBe(false);
  });
});
