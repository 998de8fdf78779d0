import { readFileSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import { inflateRawSync } from "node:zlib";
import { InputError, toOmissionWarning, type Diagnostic } from "../../util/diagnostics.ts";
import { compareText } from "../../util/strings.ts";
import { formatCanonical } from "../definitions/canonical.ts";
import { readOperation, type OperationDefinition } from "../definitions/operations.ts";
import type { Guide } from "../discovery/read-guide.ts";
import { embeddedDirectory } from "./embedded.ts";
import type { Definition, FhirPackage, FhirVersion } from "./workspace.ts";

export type OperationSource = Definition<OperationDefinition>;

/** A guide with several FHIR versions has a part for each. Its operations use R4's, or the first. */
export function listInputOperations(
  parts: readonly { guide: Guide; linked: FhirPackage }[],
  diagnostics: Diagnostic[],
): OperationSource[] {
  const byCanonical = new Map<string, OperationSource>();
  for (const [guide, group] of Map.groupBy(parts, (part) => part.guide)) {
    const preferred = guide.fhirVersion ?? "4.0";
    const { linked } = group.find((part) => part.linked.fhirVersion === preferred) ?? group[0];
    const documents = guide.operations.toSorted((a, b) => compareText(a.label, b.label));
    for (const { json, label: file } of documents) {
      const { definition: resource, errors } = readOperation(json);
      for (const { element, message } of errors)
        diagnostics.push(toOmissionWarning({ file, element, message }));
      if (resource === undefined) continue;
      const key = `${formatCanonical(resource)} ${linked.fhirVersion}`;
      const first = byCanonical.getOrInsert(key, { resource, file, package: linked });
      if (isDeepStrictEqual(first.resource, resource)) continue;
      const message = `This OperationDefinition has the same URL and version as ${first.file}, and is ignored.`;
      diagnostics.push({ severity: "warning", file, message });
    }
  }
  return [...byCanonical].sort(([a], [b]) => compareText(a, b)).map(([, source]) => source);
}

/** The file has a deflated JSON array of `OperationDefinition`. */
export function getOperationsFile(fhirVersion: FhirVersion): URL {
  return new URL(`operations-${fhirVersion}.bin`, embeddedDirectory);
}

const coreOperations = new WeakMap<FhirPackage, OperationSource[]>();

export function listCoreOperations(core: FhirPackage): OperationSource[] {
  return coreOperations.getOrInsertComputed(core, () => {
    const file = `${core.name}#${core.version}`;
    return readEmbeddedOperations(core).map((resource) => ({ resource, file, package: core }));
  });
}

function readEmbeddedOperations({ name, fhirVersion }: FhirPackage): OperationDefinition[] {
  try {
    const text = inflateRawSync(readFileSync(getOperationsFile(fhirVersion))).toString();
    return JSON.parse(text) as OperationDefinition[];
  } catch (cause) {
    const message = `The embedded operations of ${name} cannot be read. Reinstall fhir-profilegen, or run "npm run embed" in its checkout.`;
    throw new InputError(message, { cause });
  }
}
