import { describe, expect, it } from "vitest";
import type { DocumentResult } from "../../generator/cli/validate/checker.ts";
import { enterProject, runCli } from "../cli/support.ts";
import { getCorpusPath, hasCorpus } from "../support/corpus.ts";

const getGermanCorpusPath = (...parts: string[]) => getCorpusPath("german-eprescription", ...parts);

/** The files whose result differs from gematik's, each with the reason. */
const differences = {
  "valid/kbv/Beispiel_19.xml":
    "The Composition's fullUrl ends in another id than its own, which FHIR forbids.",
  "valid/kbv/Beispiel_38.xml": "So does the fullUrl of its Medication.",
};

describe.skipIf(!hasCorpus)("Germany's e-prescriptions", () => {
  it("have the same results as gematik's", async () => {
    enterProject({});
    const guides = ["kbv.ita.erp-1.1.2.tgz", "gematik.kbv.sfhir.cs.vs-1.6.0.tgz"];
    const { stdout, stderr } = await runCli([
      ...[
        "validate",
        getGermanCorpusPath("prescription"),
        "--format",
        "json",
        "--packages",
        getGermanCorpusPath("packages"),
      ],
      ...guides.flatMap((guide) => ["--definitions", getGermanCorpusPath("packages", guide)]),
    ]);
    expect(stderr).not.toMatch(/^(warning|error)/m);
    const { results } = JSON.parse(stdout) as { results: DocumentResult[] };
    expect(results).toHaveLength(140);
    const differing = results.flatMap(({ file, valid }) => {
      const name = file.slice(getGermanCorpusPath("prescription").length + 1).replaceAll("\\", "/");
      return valid === name.startsWith("valid/") ? [] : name;
    });
    expect(differing).toEqual(Object.keys(differences));
  }, 120_000);
});
