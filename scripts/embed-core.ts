// Prunes HL7's packages, which are development dependencies, into embedded/.

import { mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { isDefinitionType } from "../generator/packages/definitions/definition-schema.ts";
import { normalizeDefinition } from "../generator/packages/definitions/normalize.ts";
import type { ConformanceResource } from "../generator/packages/definitions/resources.ts";
import {
  embeddedSets,
  type EmbeddedPackage,
} from "../generator/packages/discovery/embedded-releases.ts";
import { decodeText } from "../generator/packages/formats/decode.ts";
import type { MutableJson } from "../generator/packages/formats/json-object.ts";
import { packDefinitions } from "../generator/packages/lookup/embedded-format.ts";
import { embeddedDirectory, getEmbeddedFile } from "../generator/packages/lookup/embedded.ts";
import type { FhirVersion } from "../generator/packages/lookup/workspace.ts";
import { compareText } from "../generator/util/strings.ts";
import { writeDefinitionValidators } from "./embed/definition-validators.ts";
import { writeOperations } from "./embed/operations.ts";
import { pruneDefinition } from "./embed/prune.ts";

/** npm has no STU3 core. The examples package contains the same definitions. */
const installedAs: Readonly<Record<string, string>> = {
  "hl7.fhir.r3.core": "hl7.fhir.r3.examples",
};

function findPackageDirectory({ name, version }: EmbeddedPackage): string {
  const manifest = createRequire(import.meta.url).resolve(
    `${installedAs[name] ?? name}/package.json`,
  );
  const installed = readJson(manifest)["version"];
  if (installed !== version) {
    throw new Error(
      `embedded-releases.ts expects ${name} ${version}, but ${installed} is installed.`,
    );
  }
  return dirname(manifest);
}

function readJson(path: string): MutableJson {
  return JSON.parse(decodeText(readFileSync(path))) as MutableJson;
}

function readDefinitions(directory: string, fhirVersion: FhirVersion): ConformanceResource[] {
  const definitions = new Map<string, ConformanceResource>();
  for (const name of readdirSync(directory).sort(compareText)) {
    // HL7 names its files by resource type, which avoids parsing some 300 MB of examples.
    const [type] = name.split("-");
    if (!isDefinitionType(type)) continue;
    const json = readJson(join(directory, name));
    if (json["url"] === undefined) continue;
    const { resource, errors } = normalizeDefinition(json, type, fhirVersion);
    if (!resource)
      throw new Error(
        `${join(directory, name)}: ${errors.map((error) => error.message).join(" ")}`,
      );
    const key = `${type} ${resource.url}|${resource.version}`;
    if (!definitions.has(key)) definitions.set(key, pruneDefinition(resource));
  }
  return [...definitions.values()];
}

mkdirSync(embeddedDirectory, { recursive: true });
writeDefinitionValidators();
const written = new Set<EmbeddedPackage>();
// Newest first, so that a package which STU3 shares is parsed with its own FHIR version.
for (const fhirVersion of ["5.0", "4.0", "4.3", "3.0"] as const) {
  const { core, extensions, terminology } = embeddedSets[fhirVersion];
  writeOperations(findPackageDirectory(core), fhirVersion);
  for (const embedded of [core, extensions, terminology]) {
    if (!embedded || written.has(embedded)) continue;
    written.add(embedded);
    const path = fileURLToPath(getEmbeddedFile(embedded));
    writeFileSync(
      `${path}.tmp`,
      packDefinitions(readDefinitions(findPackageDirectory(embedded), fhirVersion)),
    );
    renameSync(`${path}.tmp`, path);
  }
}
