// Times the guards of Germany's e-prescription, whose Bundles have many extensions and invariants.

import { globSync, readFileSync } from "node:fs";
import type * as Library from "../../../generator/index.ts";
import type { JsonObject } from "../../../generator/util/json.ts";
import { getCorpusPath, hasCorpus } from "../../../test/support/corpus.ts";
import { getDistUrl, loadOutput } from "../built-package.ts";
import { getTimingPlan } from "../guards/measure.ts";
import { timeTools } from "../guards/timing.ts";
import { formatFraction, formatNumber, formatTable } from "../markdown.ts";
import type { Session } from "../session.ts";
import { computeMedian } from "../statistics.ts";
import { createGeneratedTools } from "../tools/profilegen.ts";

const INPUTS = ["kbv.ita.erp-1.1.2", "gematik.kbv.sfhir.cs.vs-1.6.0"];
const PROFILE = "https://fhir.kbv.de/StructureDefinition/KBV_PR_ERP_Bundle";

export async function measurePrescriptions(session: Session): Promise<string[]> {
  if (!hasCorpus) return ["Skipped, since it needs the corpus's German prescriptions."];
  const { parseXml } = (await import(getDistUrl("index.js"))) as typeof Library;
  const packages = getCorpusPath("german-eprescription", "packages");
  const inputs = INPUTS.map((name) => `${packages}/${name}.tgz`);
  const output = await loadOutput(session, [...inputs, "--packages", packages]);
  const files = globSync(getCorpusPath("german-eprescription/prescription/valid/**/*.xml")).sort();
  const examples = files.map((name) => ({
    name,
    profile: PROFILE,
    resource: parseXml(readFileSync(name, "utf8")) as JsonObject,
  }));
  const [is, validate] = createGeneratedTools(output);
  const { tools } = timeTools([is, validate], examples, getTimingPlan(session));
  const rows = tools.map(({ tool, ratios, accepted }) => [
    tool.name,
    formatNumber(computeMedian(ratios)),
    formatFraction(accepted.size, examples.length),
  ]);
  return [formatTable(["Tool", "× `JSON.parse`", "Examples accepted"], rows)];
}
