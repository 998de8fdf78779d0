// Implements `parseXml` and `stringifyXml`, for an output and for the library.

import { linkProfile } from "../link/profiles.ts";
import { createTextIssue } from "../report/text-issues.ts";
import { linkOnce } from "../support/caches.ts";
import type { ByVersion, FhirVersion } from "../support/fhir.ts";
import { MAX_DEPTH } from "../support/interruptions.ts";
import { getItems, getOwnProperty, getProperty } from "../support/json.ts";
import { describeType, formatOneOf, quote } from "../support/phrases.ts";
import { TextError } from "../support/text-error.ts";
import { ValidationError } from "../tables/issues.ts";
import type { ByName, DefinitionSource, ShapeSource } from "../tables/tables.ts";
import { convertXml, listClaimedProfiles } from "./read.ts";
import { createShapeSchema, type XmlSchema } from "./schema.ts";
import { parseXmlTree } from "./tree.ts";
import { printXml, unwrapInstance } from "./write.ts";

export interface ParseXmlOptions {
  /** Defaults to the version of a profile in `meta.profile`, then to the only version, then to 4.0. */
  fhirVersion?: FhirVersion | undefined;
}

export interface StringifyXmlOptions extends ParseXmlOptions {
  /** The number of spaces per level. By default, no white space is added. */
  indent?: number | undefined;
}

export interface XmlDefinitions {
  /** The shape of each resource type, by name. */
  readonly resources: ByVersion<() => ByName<ShapeSource>>;
  /** If there are several FHIR versions: by URL, the resource profiles that are not of 4.0. */
  readonly profiles?: ByName<FhirVersion>;
}

export function parseXml(
  definitions: XmlDefinitions,
  text: string,
  options?: ParseXmlOptions,
): unknown {
  if (typeof text !== "string")
    throw new TypeError(`parseXml() expects a string, found ${describeType(text)}`);
  try {
    const root = parseXmlTree(text, MAX_DEPTH);
    const fhirVersion =
      options?.fhirVersion ?? detectVersion(definitions, listClaimedProfiles(root));
    const { resource, errors } = convertXml(root, getSchema(definitions, fhirVersion));
    if (errors.length > 0) throw new ValidationError(errors.map(createTextIssue));
    return resource;
  } catch (error) {
    throw error instanceof TextError ? new ValidationError([createTextIssue(error)]) : error;
  }
}

export function stringifyXml(
  definitions: XmlDefinitions,
  value: unknown,
  options?: StringifyXmlOptions,
): string {
  const resource = unwrapInstance(value);
  const fhirVersion =
    options?.fhirVersion ??
    getInstanceVersion(value) ??
    detectVersion(definitions, getItems(getProperty(getProperty(resource, "meta"), "profile")));
  return printXml(resource, getSchema(definitions, fhirVersion), fhirVersion, options?.indent ?? 0);
}

function getInstanceVersion(value: unknown): FhirVersion | undefined {
  type Instance = { constructor?: { "~table"?: { definition: DefinitionSource } } };
  const definition = (value as Instance | undefined)?.constructor?.["~table"]?.definition;
  return definition && linkProfile(definition).type.release.version;
}

function detectVersion(
  { resources, profiles }: XmlDefinitions,
  claims: readonly unknown[],
): FhirVersion {
  const versions = Object.keys(resources) as FhirVersion[];
  const claimed = claims.map((claim) =>
    typeof claim === "string" ? getOwnProperty(profiles, claim.replace(/\|.*/s, "")) : undefined,
  );
  return claimed.find(Boolean) ?? ((versions.length === 1 && versions[0]) || "4.0");
}

function getSchema({ resources }: XmlDefinitions, fhirVersion: FhirVersion): XmlSchema {
  const indexResources = getOwnProperty(resources, fhirVersion);
  if (!indexResources) {
    const expected = formatOneOf(Object.keys(resources).map(quote));
    throw new RangeError(
      `The option fhirVersion must be ${expected}, but is ${quote(String(fhirVersion))}`,
    );
  }
  return linkOnce(indexResources, "xml", () => {
    const shapes = indexResources();
    return createShapeSchema((name) => getOwnProperty(shapes, name));
  });
}
