import { existsSync } from "node:fs";
import { join, resolve } from "node:path";

export const projectRoot = resolve(import.meta.dirname, "../..");

const corpusRoot = resolve(projectRoot, process.env["FHIR_CORPUS"] ?? "../shared/corpus");

/** Corpus suites use `describe.skipIf(!hasCorpus)`, so that their absence shows as skipped. */
export const hasCorpus = existsSync(corpusRoot);

export const getCorpusPath = (...parts: string[]) => join(corpusRoot, ...parts);
