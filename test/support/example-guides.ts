// The guides on which examples are measured.

import { join } from "node:path";
import { getCorpusPath, projectRoot } from "./corpus.ts";

export interface Guide {
  readonly inputs: string[];
  readonly packages: string[];
  /** The guide's R4 packages and their dependencies, in dependency order. */
  readonly r4: string[];
}

function createGuide(directory: string, dependencies: string[], inputs: string[]): Guide {
  const getArchivePath = (name: string): string => join(directory, `${name}.tgz`);
  return {
    inputs: inputs.map(getArchivePath),
    packages: [directory],
    r4: [...dependencies, ...inputs].map(getArchivePath),
  };
}

const guidesDirectory = getCorpusPath("guides");
const inputDirectory = join(projectRoot, "input-profiles");

export const GUIDES = {
  "input-profiles": {
    inputs: [inputDirectory],
    packages: [],
    r4: ["careware", "one-medical", "ch-emed", "ch-emed-epr"].map((name) =>
      join(inputDirectory, name),
    ),
  },
  "US Core 8.0.0": createGuide(guidesDirectory, [], ["hl7.fhir.us.core-8.0.0"]),
  "IPS 1.1.0": createGuide(guidesDirectory, [], ["hl7.fhir.uv.ips-1.1.0"]),
  "CH Core, CH EMED and CH EMED EPR": createGuide(
    guidesDirectory,
    ["ihe.formatcode.fhir-1.4.0", "ch.fhir.ig.ch-term-3.3.0"],
    ["ch.fhir.ig.ch-core-6.0.0", "ch.fhir.ig.ch-emed-6.0.0", "ch.fhir.ig.ch-emed-epr-3.0.0"],
  ),
  OncoFAIR: { ...createGuide(guidesDirectory, [], ["ltsi.fhir.oncofair-0.1.0"]), r4: [] },
  "QI-Core": { ...createGuide(guidesDirectory, [], ["hl7.fhir.us.qicore-2.0.0-20171018"]), r4: [] },
  "German prescription": createGuide(
    getCorpusPath("german-eprescription", "packages"),
    ["de.basisprofil.r4-1.3.2", "kbv.basis-1.3.0"],
    ["gematik.kbv.sfhir.cs.vs-1.6.0", "kbv.ita.for-1.1.0", "kbv.ita.erp-1.1.2"],
  ),
} satisfies Record<string, Guide>;
