import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { deflateRawSync } from "node:zlib";
import { readOperation } from "../../generator/packages/definitions/operations.ts";
import { decodeText } from "../../generator/packages/formats/decode.ts";
import type { MutableJson } from "../../generator/packages/formats/json-object.ts";
import { getOperationsFile } from "../../generator/packages/lookup/operations.ts";
import type { FhirVersion } from "../../generator/packages/lookup/workspace.ts";
import { compareText } from "../../generator/util/strings.ts";

/** Embeds the OperationDefinitions of the core package in `directory`. */
export function writeOperations(directory: string, fhirVersion: FhirVersion): void {
  const names = readdirSync(directory).filter((name) => name.startsWith("OperationDefinition-"));
  const definitions = names.sort(compareText).map((name) => {
    const json = JSON.parse(decodeText(readFileSync(join(directory, name)))) as MutableJson;
    const { definition, errors } = readOperation(json);
    if (definition) return definition;
    throw new Error(`${join(directory, name)}: ${JSON.stringify(errors)}`);
  });
  writeFileSync(getOperationsFile(fhirVersion), deflateRawSync(JSON.stringify(definitions)));
}
