// `parseXml` and `stringifyXml` for the library, which supports every FHIR version.

import { createRequire } from "node:module";
import { getResourceIndexRef } from "../code/entry-points.ts";
import { fhirVersions } from "../packages/formats/versions.ts";
import * as runtime from "../runtime/internal.ts";

/** The module of a FHIR version is loaded on first use. */
const definitions: runtime.XmlDefinitions = {
  resources: Object.fromEntries(
    fhirVersions.map((version) => {
      const { module, name } = getResourceIndexRef(version);
      return [version, () => createRequire(import.meta.url)(module)[name]()];
    }),
  ),
};

/** Converts FHIR XML to its JSON form. Throws a `ValidationError` with line and column. */
export function parseXml(text: string, options?: runtime.ParseXmlOptions): unknown {
  return runtime.parseXml(definitions, text, options);
}

/** Converts a resource to FHIR XML. Throws a `ValidationError` for what XML cannot represent. */
export function stringifyXml(resource: unknown, options?: runtime.StringifyXmlOptions): string {
  return runtime.stringifyXml(definitions, resource, options);
}
