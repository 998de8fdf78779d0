// Medplum's validator, which interprets StructureDefinitions.

import type { JsonObject } from "../../../generator/util/json.ts";
import { readJson } from "../../../test/support/generated.ts";
import { listStructureFiles, type Workload } from "../workloads.ts";
import { getPeerPath, getPeerVersion, requirePeer } from "./installed.ts";
import type { Tool } from "./tool.ts";

interface Medplum {
  indexStructureDefinitionBundle(definitions: readonly JsonObject[]): void;
  /** Throws if the resource has an error. */
  validateResource(resource: unknown, options: { profile: JsonObject | undefined }): unknown;
}

export const MEDPLUM_PACKAGES = ["@medplum/core", "@medplum/definitions"];

export function getMedplumName(): string {
  return `Medplum ${getPeerVersion("@medplum/core")}`;
}

/** Medplum's own edition of R4. */
export function readMedplumDefinitions(part: "types" | "resources"): JsonObject[] {
  const file = getPeerPath(`@medplum/definitions/dist/fhir/r4/profiles-${part}.json`);
  return (readJson(file) as { entry: { resource: JsonObject }[] }).entry
    .map(({ resource }) => resource)
    .filter((resource) => resource["resourceType"] === "StructureDefinition");
}

export function createMedplumTool({ directories }: Workload): Tool {
  const medplum = requirePeer("@medplum/core") as Medplum;
  const profiles = directories
    .flatMap(listStructureFiles)
    .map((file) => readJson(file) as JsonObject);
  medplum.indexStructureDefinitionBundle(readMedplumDefinitions("types"));
  medplum.indexStructureDefinitionBundle(readMedplumDefinitions("resources"));
  for (const profile of profiles) {
    try {
      medplum.indexStructureDefinitionBundle([profile]);
    } catch {
      // Medplum cannot parse some slicings. It then fails on that profile's examples, which is counted.
    }
  }
  return {
    name: getMedplumName(),
    findCheck(example) {
      const options = { profile: profiles.find(({ url }) => url === example.profile) };
      return (resource) => {
        medplum.validateResource(resource, options);
        return true;
      };
    },
  };
}
