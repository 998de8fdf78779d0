import { readFileSync } from "node:fs";
import { join, posix } from "node:path";
import type { FhirVersion } from "../../packages/lookup/workspace.ts";
import { InputError, type Diagnostic } from "../../util/diagnostics.ts";
import { getItems, getProperty, isJson } from "../../util/json.ts";

export const MANIFEST = "manifest.json";

export interface ManifestProfile {
  readonly url: string;
  readonly version: string | undefined;
  /** The name of its type. */
  readonly name: string;
  readonly type: string;
  readonly fhirVersion: FhirVersion;
  /** The path of the exporting file, relative to the manifest. */
  readonly module: string;
  readonly unchecked: readonly { element: string; rule: string; reason: string }[];
  /** With `--examples`, a resource profile has either `example` or `noExample`. */
  readonly example?: {
    readonly name: string;
    readonly origin: "profile" | "guide";
    /** The ids of the elements whose required code is guessed. Absent if there are none. */
    readonly guessedElements?: readonly string[];
  };
  /** The rule that the example could not satisfy. */
  readonly noExample?: { readonly element: string; readonly rule: string; readonly reason: string };
}

export interface ManifestQuestionnaire extends Pick<
  ManifestProfile,
  "url" | "version" | "fhirVersion" | "module"
> {
  /** The name of the export that has `createResponse`. */
  readonly name: string;
}

export interface ManifestOperation extends Pick<
  ManifestProfile,
  "url" | "version" | "name" | "fhirVersion" | "unchecked"
> {
  readonly code: string;
}

export interface Manifest {
  readonly formatVersion: 1;
  readonly profiles: readonly ManifestProfile[];
  /** Absent if there are none. */
  readonly questionnaires?: readonly ManifestQuestionnaire[];
  readonly operations?: readonly ManifestOperation[];
  /** The files that the generator owns, besides the manifest. */
  readonly files: readonly string[];
  /** A hash per file, with which a later run skips formatting unchanged files. */
  readonly digests: Readonly<Record<string, string>>;
}

/** Undefined if the manifest is missing or malformed, which only disables the cache. */
export function readPreviousManifest(outputDirectory: string): unknown {
  const file = join(outputDirectory, MANIFEST);
  let manifest: unknown;
  try {
    manifest = JSON.parse(readFileSync(file, "utf8"));
  } catch {
    return undefined;
  }
  const version = getProperty(manifest, "formatVersion");
  if (typeof version === "number" && version > 1) {
    throw new InputError(`${file} has format ${version}, which needs a later fhir-profilegen`);
  }
  return manifest;
}

/** Warns about each profile whose name or directory changed, because that breaks imports. */
export function describeRenames(
  previous: unknown,
  profiles: readonly ManifestProfile[],
): Diagnostic[] {
  const getDirectory = (module: unknown): string => posix.dirname(String(module));
  return getItems(getProperty(previous, "profiles")).flatMap((old) => {
    if (!isJson(old)) return [];
    const matches = profiles.filter(
      ({ url, fhirVersion }) => url === old["url"] && fhirVersion === old["fhirVersion"],
    );
    const [match] = matches;
    const isUnchanged = ({ name, module }: ManifestProfile): boolean =>
      name === old["name"] && getDirectory(module) === getDirectory(old["module"]);
    if (!match || matches.some(isUnchanged)) return [];
    const message = `${old["name"]} (${old["module"]}) is renamed to ${match.name} (${match.module})`;
    return [{ severity: "warning", profile: match.url, message }];
  });
}
