// What reading definitions needs in addition to the runtime's XML reader.

import type { FhirVersion, JsonProperty, XmlSchema } from "../../runtime/tooling.ts";
import { fhirVersions } from "./versions.ts";

/** `owner` is a type such as `Patient`, or a path such as `Patient.contact`. */
export type FindProperty = (
  version: FhirVersion,
  owner: string,
  name: string,
) => JsonProperty | undefined;

/**
 * Definitions are read before any shape table exists. They often contain elements of another FHIR
 * version, so all versions are searched.
 */
export function createDefinitionSchema(
  version: FhirVersion,
  findProperty: FindProperty,
): XmlSchema {
  return {
    hasResourceType: () => true,
    findProperty: (owner, name) => findProperty(version, owner, name),
    listFallbacks: (owner, name) =>
      fhirVersions.values().flatMap((other) => [findProperty(other, owner, name) ?? []].flat()),
  };
}

/** Avoids parsing, so that unrelated XML can be skipped. */
export function peekRootName(text: string): string | undefined {
  const markup = /<!--|<([\w.-]+:)?([\w.-]+)/g;
  for (let match = markup.exec(text); match; match = markup.exec(text)) {
    if (match[2] !== undefined) return match[2];
    const commentEnd = text.indexOf("-->", markup.lastIndex);
    if (commentEnd < 0) break;
    markup.lastIndex = commentEnd;
  }
  return undefined;
}
