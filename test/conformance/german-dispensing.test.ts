import { basename } from "node:path";
import { describe, expect, it } from "vitest";
import type { DocumentResult } from "../../generator/cli/validate/checker.ts";
import { enterProject, runCli } from "../cli/support.ts";
import { getCorpusPath, hasCorpus } from "../support/corpus.ts";

const getGermanCorpusPath = (...parts: string[]) => getCorpusPath("german-eprescription", ...parts);

/** For each invalid file, the key or the path suffix of the error that it demonstrates. */
const EXPECTED_ERRORS: Record<string, string> = {
  "DAV-PR-ERP-AbgabedatenBundle-test": "Preisangabe-1",
  "DAV_CS_ERP_ZusatzdatenEinheitPreiskennzeichen-Non-Existing-Code":
    "priceComponent[0].extension[0].valueCodeableConcept",
  "FHIR-FAIL-Rezeptaenderung": "Rezeptaenderung-1",
  "FHIR-FAIL-ZusatzattributFAMImport": "ImportFAM-1",
  "FHIR-FAIL_Abgabeinformationen_WhenHandedOver": "whenHandedOver",
  "FHIR-FAIL_Abrechnungszeilen_lineItem_priceComponent_factor3": "priceComponent[0].factor",
  "FHIR-FAIL_Abrechnungszeilen_totalGross_value_Preisangabe-1": "totalGross.value",
  "FHIR-FAIL_Apotheke_city40": "city",
  "FHIR-FAIL_Apotheke_name45": "name",
  "FHIR-FAIL_Apotheke_postalCode10": "postalCode",
  "FHIR-FAIL_Chargenbezeichnung20": "lineItem[0].extension[1].valueString",
  "FHIR-FAIL_MwStSatz": "EX-MwStSatz-1",
  "FHIR-FAIL_PreisangabeEUR": "valueMoney.value",
  "FHIR-FAIL_Vertragskennzeichen25": "resource.extension[0].valueString",
  "FHIR-FAIL_Zusatzattribute_FAM_Grp": "extension[0].extension[0].extension",
  "FHIR-FAIL_Zusatzattribute_ImportFAM": "ImportFAM-1",
  "FHIR-FAIL_Zusatzattribute_PreisguenstigesFAM": "PreisguenstigesFAM-1",
  "FHIR-FAIL_Zusatzattribute_Rabattvertragserfuellung": "Rabattvertragserfuellung-1",
  "FHIR-FAIL_ZusatzdatenEinheit_lineItem_priceComponent_amount_value": "amount.value",
  "FHIR-FAIL_ZusatzdatenEinheit_lineItem_priceComponent_factor": "priceComponent[0].factor",
  "ZusatzattributGruppeFuerGenehmigung-Datum-EX-Datum-violated": "EX-Datum",
  "ZusatzattributGruppeFuerGenehmigung-DokumentationFreitext-maxLength-violated":
    "extension[1].extension[2].valueString",
  "invalid_MedicationDispence-whenPrepared_PR-DatumMitZeit": "PR-DatumMitZeit",
  "zusatzdaten-einheit-faktorkennzeichen-56": "priceComponent[0].extension[1].valueCodeableConcept",
};

describe.skipIf(!hasCorpus)("Germany's dispensing records", () => {
  it("are accepted if valid, and otherwise rejected with the expected error", async () => {
    enterProject({});
    const { stdout } = await runCli([
      ...[
        "validate",
        getGermanCorpusPath("dispensing"),
        "--format",
        "json",
        "--packages",
        getGermanCorpusPath("packages"),
      ],
      ...["--definitions", getGermanCorpusPath("packages", "de.abda.erezeptabgabedaten-1.5.0.tgz")],
    ]);
    const { results } = JSON.parse(stdout) as { results: DocumentResult[] };
    const isLabelledValid = ({ file }: DocumentResult) =>
      file.startsWith(getGermanCorpusPath("dispensing", "valid"));
    expect(results.filter(isLabelledValid)).toHaveLength(40);
    expect(results).toHaveLength(40 + Object.keys(EXPECTED_ERRORS).length);
    for (const result of results) {
      const errors = result.issues.filter(({ severity }) => severity === "error");
      const expectedError = EXPECTED_ERRORS[basename(result.file, ".xml")] ?? "no error is listed";
      if (isLabelledValid(result)) expect(errors, result.file).toEqual([]);
      else
        expect(
          errors.some(
            ({ key, path: getGermanCorpusPath }) =>
              key === expectedError || getGermanCorpusPath.endsWith(expectedError),
          ),
          result.file,
        ).toBe(true);
    }
  }, 120_000);
});
