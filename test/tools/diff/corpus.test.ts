import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { compareInputs } from "../../../generator/api/diff.ts";
import { diff, type Change } from "../../../generator/index.ts";
import { isSummary } from "../../../generator/tools/render/describe.ts";
import { renderDiffText } from "../../../generator/tools/render/diff-text.ts";
import { shortenUrl } from "../../../generator/tools/render/phrase.ts";
import { getCorpusPath, hasCorpus, projectRoot } from "../../support/corpus.ts";
import { readJson } from "../../support/generated.ts";

const getGuidePath = (name: string) => getCorpusPath("guides", name);
const options = { packages: [getCorpusPath("guides")] };
const getEprPath = (version: string) => getGuidePath(`ch.fhir.ig.ch-emed-epr-${version}.tgz`);

/** The element findings of the guide's own comparison pages, and then of their tables. */
const PUBLISHED: Record<string, [element: string, what: string, left: unknown, right: unknown][]> =
  {
    "ch-emed-medicationdispense": [
      ["identifier", "short", "Dispense item ID", "MedicationDispense Identifier"],
      ["identifier.value", "short", "identifier value as uuid", "Identifier value as UUID"],
    ],
    "ch-emed-medicationrequest": [
      ["identifier", "short", "Prescription item ID", "MedicationRequest Identifier"],
      ["dispenseRequest", "min", 1, 0],
      [
        "dispenseRequest.validityPeriod",
        "short",
        "Time period supply is authorized for",
        "Period of validity of the prescription",
      ],
      [
        "dispenseRequest.numberOfRepeatsAllowed",
        "short",
        "Repeated supply per medication",
        "Repeated supply per medication (without initial dispense)",
      ],
      ["dispenseRequest.numberOfRepeatsAllowed", "min", 1, 0],
    ],
  };

describe.skipIf(!hasCorpus)("published guides", () => {
  it("CH EMED 1.0.0 against 2.0.0 has the findings of the comparison pages", async () => {
    const report = await diff(
      getGuidePath("ch-emed-1.0.0-source"),
      getGuidePath("ch-emed-2.0.0-source"),
      options,
    );
    for (const [id, findings] of Object.entries(PUBLISHED)) {
      const { metadata, changes } = report.profiles.find(({ url }) => shortenUrl(url) === id)!;
      expect(metadata).toContainEqual({ field: "version", left: "1.0.0", right: "2.0.0" });
      const actual = changes.map(({ element, aspect, rule, left, right }) => [
        element.replace(/^\w+\./, ""),
        rule ?? aspect,
        left,
        right,
      ]);
      expect(actual).toEqual(expect.arrayContaining(findings));
      for (const { effect } of changes.filter(({ aspect }) => aspect === "min")) {
        expect(effect).toBe("widens");
      }
    }
  });

  it("CH EMED EPR 2.0.0 against 3.0.0 is short, with each cause once", async () => {
    const comparison = await compareInputs([getEprPath("2.0.0"), getEprPath("3.0.0")], options);
    const { report } = comparison;
    const text = renderDiffText(comparison, ["2.0.0", "3.0.0"]).join("\n");
    expect(text.split(/\s+/).length).toBeLessThan(800);
    expect(text.match(/^\w+(?=[:,] .*\(\d+\)$)/gm)).toEqual(["Narrows", "Both", "Widens"]);
    const affected = report.profiles.filter(({ changes }) =>
      changes.some(({ rule }) => rule === "uuid-format"),
    );
    expect(affected.length).toBeGreaterThan(20);
    expect(text.match(/uuid-format/g)).toHaveLength(1);
    expect(text).not.toContain("text of");
    expect(text).toContain("CHEMEDEPRRelatedPerson now derives from CHCoreRelatedPerson");
    // Every document has an identifier; few addresses have the extension for a municipality.
    expect(text).toMatch(/^Narrows.*\n {2}- Composition.identifier must now be CHEMEDUUID/m);
    expect(text).toMatch(/RelatedPerson\.telecom\.system is now required.*ECH007MunicipalityId/s);
    // This change only widens, although its slice now matches another extension.
    expect(text).toMatch(/^Widens.*invariant ch-addr-1 a warning/ms);
    // The corpus has an example that CH Core 5.0.0 rejects for this invariant, and 6.0.0 accepts.
    expect(text).toContain("invariant ch-pat-1-epr");
    expect(report.dependencies.map(({ url }) => shortenUrl(url))).toContain("ch-core-encounter");
  });

  it("the restated CH EMED EPR differs from 2.0.0 only as its README declares", async () => {
    const directories = ["ch-emed", "ch-emed-epr"].map((name) =>
      join(projectRoot, "input-profiles", name),
    );
    const placeholders = directories
      .flatMap((directory) => readdirSync(directory).map((file) => readJson(join(directory, file))))
      .filter(({ description }) => description?.startsWith("Placeholder"))
      .map(({ url }) => url);
    const report = await diff(getEprPath("2.0.0"), directories, options);
    const reproduced = report.profiles.filter(
      ({ url, status }) => status === "changed" && !placeholders.includes(url),
    );
    const hasFurtherContext = ({ aspect, left, right }: Change) =>
      aspect === "context" &&
      String((right as string[]).filter((context) => context !== "MedicationAdministration")) ===
        String(left);
    const isDeclared = (change: Change) =>
      change.aspect === "text" ||
      (isSummary(change) && placeholders.includes(change.cause?.url)) ||
      hasFurtherContext(change) ||
      (change.aspect === "name" && change.left === "RouteOfAdministrationEDQMCode");
    expect(reproduced).toHaveLength(9);
    expect(
      reproduced.flatMap(({ changes }) => changes.filter((change) => !isDeclared(change))),
    ).toEqual([]);
    const fields = new Set(
      reproduced.flatMap(({ metadata }) => metadata.map(({ field }) => field)),
    );
    expect([...fields]).toEqual(["title", "description"]);
  });
});
