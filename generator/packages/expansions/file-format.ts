// Users commit these files, and docs/terminology.md specifies the format.

import { compareText } from "../../util/strings.ts";
import { normalizeDefinition } from "../definitions/normalize.ts";
import type { ExpandedConcept, ValueSet } from "../definitions/resources.ts";
import { asText, isObject, listObjects, type MutableJson } from "../formats/json-object.ts";

export const FORMAT_VERSION = 1;
export const UNLISTED_FILE = "unlisted.json";

const FORMAT = "fhir-profilegen-format";
const DEFINITION = "fhir-profilegen-definition";
const SERVER = "fhir-profilegen-server";
const LANGUAGE = "displayLanguage";
const REQUESTED_VERSION = "system-version";
const UNCLOSED = "http://hl7.org/fhir/StructureDefinition/valueset-unclosed";

/** The parameters in which a server reports the sources of an expansion. */
export const SOURCE_PARAMETERS = ["used-codesystem", "used-supplement", "used-valueset"] as const;

export type UsedSources = Readonly<Record<(typeof SOURCE_PARAMETERS)[number], readonly string[]>>;

export interface FetchedCode {
  readonly system: string;
  readonly code: string;
  readonly display?: string | undefined;
  readonly inactive?: boolean | undefined;
  readonly designation?: readonly { readonly language?: string; readonly value?: string }[];
}

export interface FetchedValueSet {
  readonly url: string;
  readonly version: string | undefined;
  readonly name: string | undefined;
  readonly copyright: string | undefined;
  /** The digest of the definition that was expanded. */
  readonly digest: string;
  readonly server: string;
  readonly languages: readonly string[];
  /** Each `system|version` that the configuration requested. */
  readonly requestedVersions: readonly string[];
  readonly used: UsedSources;
  /** Whether SNOMED CT expressions may be members, in addition to `codes`. */
  readonly isUnclosed: boolean;
  readonly codes: readonly FetchedCode[];
}

/** A value set that a server could expand only partially. */
export interface UnlistedValueSet {
  readonly url: string;
  readonly digest: string;
  readonly reason: string;
}

/** The message is a clause that follows "The file is damaged:". */
export class FormatError extends Error {}

export function findFormatVersion(json: MutableJson): number | undefined {
  const version = json["formatVersion"] ?? listExpansionParameters(json, FORMAT)[0];
  return typeof version === "number" ? version : undefined;
}

function listExpansionParameters(valueSet: MutableJson, name: string): unknown[] {
  const expansion = valueSet["expansion"];
  return listParameterValues(isObject(expansion) ? expansion : {}, name);
}

export function listParameterValues(owner: MutableJson, name: string): unknown[] {
  return listObjects(owner["parameter"])
    .filter((parameter) => parameter["name"] === name)
    .map(
      (parameter) => Object.entries(parameter).find(([key]) => /^value|^resource$/.test(key))?.[1],
    );
}

export function getUsedSources(valueSet: MutableJson): UsedSources {
  return {
    // Before R5, servers name a code system's version by `version`.
    "used-codesystem": listStringParameters(valueSet, "used-codesystem", "version"),
    "used-supplement": listStringParameters(valueSet, "used-supplement"),
    "used-valueset": listStringParameters(valueSet, "used-valueset"),
  };
}

function listStringParameters(valueSet: MutableJson, ...names: string[]): string[] {
  const values = names.flatMap((name) => listExpansionParameters(valueSet, name));
  return [...new Set(values.flatMap((value) => asText(value) ?? []))].sort(compareText);
}

export function parseFetched(json: MutableJson): FetchedValueSet {
  const { resource, errors } = normalizeDefinition(json, "ValueSet", "4.0");
  if (!resource) throw new FormatError(errors[0]?.message.replace(/\.$/, ""));
  const { url, version, name, expansion } = resource as ValueSet;
  const codes = expansion?.contains ?? [];
  const [digest] = listStringParameters(json, DEFINITION);
  if (digest === undefined) throw new FormatError(`the parameter ${DEFINITION} is missing`);
  if (codes.length === 0 || codes.length !== expansion?.total) {
    throw new FormatError(
      `expansion.total is ${expansion?.total}, but ${codes.length} codes are listed`,
    );
  }
  if (!codes.every(isFetchedCode)) {
    const index = codes.findIndex((entry) => !isFetchedCode(entry));
    throw new FormatError(`expansion.contains[${index}] lacks its system or code`);
  }
  return {
    url,
    version,
    name,
    copyright: asText(json["copyright"]),
    digest,
    server: listStringParameters(json, SERVER)[0] ?? "",
    languages: listStringParameters(json, LANGUAGE),
    requestedVersions: listStringParameters(json, REQUESTED_VERSION),
    used: getUsedSources(json),
    isUnclosed: expansion.extension?.some((entry) => entry.url === UNCLOSED) ?? false,
    codes,
  };
}

function isFetchedCode(entry: ExpandedConcept): entry is ExpandedConcept & FetchedCode {
  return !!entry.system && !!entry.code;
}

/** Writes one line per code, so that a diff shows added and removed codes. */
export function formatFetched(fetched: FetchedValueSet): string {
  const { url, version, name, copyright, used, codes } = fetched;
  const parameters = [
    { name: FORMAT, valueInteger: FORMAT_VERSION },
    { name: DEFINITION, valueString: fetched.digest },
    { name: SERVER, valueUri: fetched.server },
    ...fetched.languages.map((valueCode) => ({ name: LANGUAGE, valueCode })),
    ...fetched.requestedVersions.map((valueUri) => ({ name: REQUESTED_VERSION, valueUri })),
    ...SOURCE_PARAMETERS.flatMap((key) => used[key].map((valueUri) => ({ name: key, valueUri }))),
  ];
  const entries = codes
    .toSorted((a, b) => compareText(a.system, b.system) || compareText(a.code, b.code))
    .map(({ system, inactive, code, display, designation }) => ({
      system,
      inactive: inactive || undefined,
      code,
      display,
      designation: designation?.length ? designation : undefined,
    }));
  const extensions = formatRows([{ url: UNCLOSED, valueBoolean: true }], "    ");
  const head = { resourceType: "ValueSet", url, version, name, status: "active", copyright };
  return `${JSON.stringify(head, null, 2).replace(/\n}$/, "")},
  "expansion": {${fetched.isUnclosed ? `\n    "extension": ${extensions},` : ""}
    "total": ${codes.length},
    "parameter": ${formatRows(parameters, "    ")},
    "contains": ${formatRows(entries, "    ")}
  }
}
`;
}

export function parseUnlisted(json: MutableJson): UnlistedValueSet[] {
  return listObjects(json["valueSets"]).map((entry) => {
    const [url, digest, reason] = ["url", "definition", "reason"].map((key) => asText(entry[key]));
    if (url && digest && reason) return { url, digest, reason };
    throw new FormatError(`the entry ${JSON.stringify(entry)} lacks its url, definition or reason`);
  });
}

export function formatUnlisted(unlisted: readonly UnlistedValueSet[]): string {
  const rows = unlisted
    .toSorted((a, b) => compareText(a.url, b.url) || compareText(a.digest, b.digest))
    .map(({ url, digest, reason }) => ({ url, definition: digest, reason }));
  return `{\n  "formatVersion": ${FORMAT_VERSION},\n  "valueSets": ${formatRows(rows, "  ")}\n}\n`;
}

function formatRows(rows: readonly object[], indent: string): string {
  return `[\n${rows.map((row) => `${indent}  ${JSON.stringify(row)}`).join(",\n")}\n${indent}]`;
}
