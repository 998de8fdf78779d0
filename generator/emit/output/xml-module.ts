import { getRuntimeRef, getRuntimeType, js, printLiteral } from "../../code/code.ts";
import { getResourceIndexRef } from "../../code/entry-points.ts";
import { CORE_URL } from "../../model/model.ts";
import type { Profile } from "../../model/profile.ts";
import type { FhirVersion } from "../../packages/lookup/workspace.ts";
import { compareText } from "../../util/strings.ts";
import { printMember, printObject } from "../guards/rule-table.ts";
import { declareTable, toStatement } from "../statements.ts";
import type { Module } from "./module.ts";

export const XML_MODULE = "xml";
export const XML_FUNCTIONS = ["parseXml", "stringifyXml"];

const DEFAULT_VERSION = "4.0";

/** `versions` are the FHIR versions of `profiles`. */
export function buildXmlModule(
  versions: readonly FhirVersion[],
  profiles: readonly Profile[],
): Module {
  const resources = (versions.length > 0 ? versions : ([DEFAULT_VERSION] as const)).map((version) =>
    printMember(version, js`${getResourceIndexRef(version)}`),
  );
  const members = [printMember("resources", printObject(resources))];
  if (versions.length > 1)
    members.push(printMember("profiles", printLiteral(indexVersions(profiles))));
  const parse = js`/** Converts FHIR XML to its JSON form. Throws a \`ValidationError\` with line and column. */
    export function parseXml(text: string, options?: ${getRuntimeType("ParseXmlOptions")}): unknown {
      return ${getRuntimeRef("parseXml")}(getXmlDefinitions(), text, options);
    }`;
  const stringify = js`/** Converts a resource or an instance to FHIR XML. Throws a \`ValidationError\` for what XML cannot represent. */
    export function stringifyXml(resource: unknown, options?: ${getRuntimeType("StringifyXmlOptions")}): string {
      return ${getRuntimeRef("stringifyXml")}(getXmlDefinitions(), resource, options);
    }`;
  const type = js`${getRuntimeType("XmlDefinitions")}`;
  return {
    path: XML_MODULE,
    summary: ["Reads and writes FHIR's XML format. Node loads the XML parser on first use."],
    statements: [
      toStatement(parse),
      toStatement(stringify),
      declareTable("getXmlDefinitions", type, printObject(members, true), false),
    ],
  };
}

/** Omits the URLs of the default version, and core URLs, which are the same in every version. */
function indexVersions(profiles: readonly Profile[]): Record<string, FhirVersion> {
  const defaults = profiles.filter(({ fhirVersion }) => fhirVersion === DEFAULT_VERSION);
  const defaultUrls = new Set(defaults.map(({ url }) => url));
  return Object.fromEntries(
    profiles
      .filter(
        ({ url, kind }) =>
          kind === "resource" && !url.startsWith(CORE_URL) && !defaultUrls.has(url),
      )
      .sort((left, right) => compareText(left.url, right.url))
      .map(({ url, fhirVersion }) => [url, fhirVersion]),
  );
}
