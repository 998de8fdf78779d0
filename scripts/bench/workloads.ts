// The guides and examples that are measured.

import { readdirSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import type { JsonObject } from "../../generator/util/json.ts";
import { getCorpusPath, hasCorpus, projectRoot } from "../../test/support/corpus.ts";
import { readJson } from "../../test/support/generated.ts";
import { listPackageDirectories, readValidExamples, type Example } from "../differential/guides.ts";
import type { Session } from "./session.ts";

export interface Workload {
  readonly name: string;
  /** The arguments of `generate`. */
  readonly inputs: readonly string[];
  readonly archives: readonly string[];
  /** The same guides unpacked for the peers, each after its dependencies. */
  readonly directories: readonly string[];
  /** The maximum time of `isX`, as a multiple of `JSON.parse`. */
  readonly guardTarget?: number;
  readonly patient: { readonly name: string; readonly url: string };
  readExamples(): Example[];
}

export const CORE_URL = "http://hl7.org/fhir/StructureDefinition/";
export const R4_DIRECTORY = join(projectRoot, "node_modules/hl7.fhir.r4.core");

const MAX_EXAMPLE_BYTES = 1e6;
/** These make up the specification itself, and would outnumber its examples six to one. */
const DEFINITION_FILE =
  /^(StructureDefinition|ValueSet|CodeSystem|SearchParameter|ConceptMap|OperationDefinition|CapabilityStatement|CompartmentDefinition|ImplementationGuide)-/;

/** Sections that measure a single guide use the first workload. */
export function listWorkloads(session: Session): [Workload, ...Workload[]] {
  return hasCorpus ? [createUsCoreWorkload(), createSwissWorkload()] : [createR4Workload(session)];
}

function createUsCoreWorkload(): Workload {
  return {
    name: "US Core 8.0.0",
    guardTarget: 1.5,
    patient: {
      name: "USCorePatient",
      url: "http://hl7.org/fhir/us/core/StructureDefinition/us-core-patient",
    },
    ...createCorpusWorkload(["hl7.fhir.us.core-8.0.0"]),
  };
}

function createSwissWorkload(): Workload {
  const guides = ["ch-term-3.3.0", "ch-core-6.0.0", "ch-emed-6.0.0", "ch-emed-epr-3.0.0"];
  return {
    name: "CH EMED EPR 3.0.0, CH EMED 6.0.0 and CH Core 6.0.0",
    guardTarget: 2.7,
    patient: {
      name: "CHCorePatient",
      url: "http://fhir.ch/ig/ch-core/StructureDefinition/ch-core-patient",
    },
    ...createCorpusWorkload([
      "ihe.formatcode.fhir-1.4.0",
      ...guides.map((guide) => `ch.fhir.ig.${guide}`),
    ]),
  };
}

function createCorpusWorkload(guides: readonly string[]): Omit<Workload, "name" | "patient"> {
  const archives = guides.map((guide) => getCorpusPath("guides", `${guide}.tgz`));
  return {
    inputs: archives,
    archives,
    directories: listPackageDirectories().filter((directory) =>
      guides.includes(basename(join(directory, ".."))),
    ),
    readExamples: () =>
      readValidExamples().filter(
        ({ name, resource }) =>
          guides.some((guide) => name.startsWith(`${guide}/`)) &&
          Buffer.byteLength(JSON.stringify(resource)) < MAX_EXAMPLE_BYTES,
      ),
  };
}

function createR4Workload({ workingDirectory }: Session): Workload {
  const isExample = (file: string): boolean =>
    /^[A-Z].*\.json$/.test(file) &&
    !DEFINITION_FILE.test(file) &&
    statSync(join(R4_DIRECTORY, file)).size < MAX_EXAMPLE_BYTES;
  const readExample = (name: string): Example => {
    const resource = readJson(join(R4_DIRECTORY, name)) as JsonObject;
    return { name, profile: CORE_URL + String(resource["resourceType"]), resource };
  };
  return {
    name: "the base resources of R4",
    inputs: [workingDirectory, "--base-resources", "all"],
    archives: [],
    directories: [],
    patient: { name: "Patient", url: `${CORE_URL}Patient` },
    readExamples: () => readdirSync(R4_DIRECTORY).sort().filter(isExample).map(readExample),
  };
}

/** The files of the StructureDefinitions in an unpacked package. */
export function listStructureFiles(directory: string): string[] {
  return readdirSync(directory)
    .filter((file) => file.startsWith("StructureDefinition-"))
    .sort()
    .map((file) => join(directory, file));
}

export function getPatientFile({ directories, patient }: Workload): string {
  const file = `StructureDefinition-${basename(patient.url)}.json`;
  return join(
    directories.find((directory) => readdirSync(directory).includes(file)) ?? R4_DIRECTORY,
    file,
  );
}
