import { InputError } from "../../util/diagnostics.ts";
import { compareText } from "../../util/strings.ts";
import type { SourceFile } from "../archives/directory.ts";
import { decodeText } from "../formats/decode.ts";
import { asText, isObject, type MutableJson } from "../formats/json-object.ts";
import { parseJson } from "../formats/parse-json.ts";
import { TextError } from "../../runtime/tooling.ts";
import type { PackageRequest } from "../remote/choose-version.ts";

/** Read from a `package.json` or a SUSHI configuration. */
export interface PackageManifest {
  readonly file: string;
  readonly name: string;
  readonly version: string | undefined;
  /** The URL prefix of the package's definitions. */
  readonly canonical?: string | undefined;
  readonly fhirVersions: readonly string[];
  readonly dependencies: readonly PackageRequest[];
  /** False for the `package.json` of an ordinary npm project. */
  readonly isFhir: boolean;
}

/** Undefined if the file names no package. Throws `InputError` if it is malformed. */
export function readManifest(file: SourceFile): PackageManifest | undefined {
  const json = parseManifest(file);
  const name = isObject(json) ? asText(json["name"]) : undefined;
  if (!isObject(json) || name === undefined) return undefined;

  const dependencies = readDependencies(json["dependencies"]);
  const declared = toStrings(
    json["fhirVersions"] ?? json["fhir-version-list"] ?? json["fhirVersion"],
  );
  const implied = dependencies.flatMap(inferFhirVersions);
  return {
    file: file.label,
    name,
    version: asText(json["version"]),
    canonical: asText(json["canonical"]),
    fhirVersions: declared.length > 0 ? declared : implied,
    dependencies,
    isFhir:
      declared.length > 0 ||
      "canonical" in json ||
      (!isNpmProject(json) && (implied.length > 0 || name.includes("."))),
  };
}

export function parseManifest(file: SourceFile): unknown {
  try {
    return parseJson(decodeText(file.read()));
  } catch (cause) {
    if (!(cause instanceof TextError)) throw cause;
    throw new InputError(`${file.label}: Malformed JSON: ${cause.message}.`, { cause });
  }
}

function isNpmProject(json: MutableJson): boolean {
  return ["scripts", "main", "exports", "devDependencies"].some((key) => key in json);
}

function inferFhirVersions({ name, version }: PackageRequest): string[] {
  if (name === "hl7.fhir.core") return [version];
  return /^hl7\.fhir\.(r\d+b?)\.core$/i.exec(name)?.slice(1) ?? [];
}

export function toStrings(value: unknown): string[] {
  return [value].flat().flatMap((item) => asText(item) ?? []);
}

/** A name becomes part of paths and URLs, so other characters are rejected. */
export function isPackageName(name: string): boolean {
  return /^(@\w[\w.-]*\/)?\w[\w.-]*$/.test(name);
}

/** Each value is a version or, in SUSHI's configuration, an object with a `version`. */
export function readDependencies(dependencies: unknown): PackageRequest[] {
  return Object.entries(isObject(dependencies) ? dependencies : {})
    .map(([name, value]) =>
      toRequest(name, asText(isObject(value) ? value["version"] : value) ?? "latest"),
    )
    .sort((left, right) => compareText(left.name, right.name));
}

/** An alias lets a guide depend on two versions of one package. npm and FHIR differ in syntax. */
export function toRequest(name: string, version: string): PackageRequest {
  const [, npmName, npmVersion] = /^npm:(.+)@([^@]+)$/.exec(version) ?? [];
  return { name: npmName ?? name.replace(/^.*@npm:/, ""), version: npmVersion ?? version };
}
