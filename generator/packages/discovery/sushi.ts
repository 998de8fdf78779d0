import { getErrorMessage, InputError } from "../../util/diagnostics.ts";
import type { SourceFile } from "../archives/directory.ts";
import { decodeText } from "../formats/decode.ts";
import { asText, isObject } from "../formats/json-object.ts";
import { readDependencies, toStrings, type PackageManifest } from "./manifest.ts";

export function isSushiConfig({ name }: SourceFile): boolean {
  return /^sushi-config\.ya?ml$/i.test(name);
}

export const RUN_SUSHI_MESSAGE =
  'FHIR Shorthand must be compiled first. Run SUSHI ("npx fsh-sushi build") in the project, then pass the project directory as the input.';

/** `directoryName` is the default for a configuration without an id. Throws `InputError`. */
export async function readSushiConfig(
  file: SourceFile,
  directoryName: string,
): Promise<PackageManifest> {
  const { parse } = await import("yaml");
  let config: unknown;
  try {
    // The failsafe schema keeps the version 1.10 from becoming the number 1.1.
    config = parse(decodeText(file.read()), { schema: "failsafe", logLevel: "error" });
  } catch (cause) {
    const [reason = ""] = getErrorMessage(cause).split(/:?\n/, 1);
    throw new InputError(`${file.label}: Malformed YAML: ${reason}.`, { cause });
  }
  if (!isObject(config)) throw new InputError(`${file.label}: Expected a YAML mapping.`);
  return {
    file: file.label,
    name: asText(config["packageId"]) ?? asText(config["id"]) ?? directoryName,
    version: asText(config["version"]),
    canonical: asText(config["canonical"]),
    fhirVersions: toStrings(config["fhirVersion"]),
    dependencies: readDependencies(config["dependencies"]),
    isFhir: true,
  };
}
