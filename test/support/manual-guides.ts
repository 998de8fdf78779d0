// The code that the examples on Bundles and the recipes import.

import { generateGuide, GUIDES } from "./literal-examples.ts";
import { readPage, readPageExamples } from "./manual-pages.ts";
import type { Project } from "./project.ts";

const PROFILES = ["USCoreBloodPressure", "CHEMEDEPRDocumentMedicationPrescription", "BundleUvIps"];

export function generateForExamples(project: Project): Promise<string[]> {
  const guides = [...GUIDES["CH EMED EPR 3.0.0"], ...GUIDES["US Core 8.0.0"], ...GUIDES.IPS];
  return generateGuide(project, guides, PROFILES);
}

/** Returns modules that each export a `document`: the manual's patient summary, and a prescription. */
export function readDocumentSources(): string[] {
  return [
    ...readPageExamples("docs/bundles.md", "Build a document"),
    readPage("test/support/swiss-prescription.suite.ts"),
  ];
}
