// The files of the `schema` command. The runtime converts the tables that the guards evaluate.

import { getPreferredName, NameScope } from "../../emit/names.ts";
import type { GeneratedFile } from "../../emit/output/output.ts";
import type { Guards } from "../../emit/registry/workspace-registry.ts";
import type { Profile } from "../../model/profile.ts";
import { formatCanonical } from "../../packages/definitions/canonical.ts";
import { createSchemaSet, type DefinitionSource } from "../../runtime/tooling.ts";
import { compareText } from "../../util/strings.ts";
import { GeneratedNames } from "../diff/generated-names.ts";

export type SchemaFormat = "json-schema" | "openapi";

const SHARED_NAME = "definitions";

/** `configuredNames` has the names of profiles by URL, as given to `generate`. */
export function buildSchemaFiles(
  profiles: readonly Profile[],
  guards: Guards,
  format: SchemaFormat,
  configuredNames: Readonly<Record<string, string>> | undefined,
): GeneratedFile[] {
  const sources = buildNamedSources(profiles, guards, configuredNames);
  const getPath = (name: string): string => `${name}.schema.json`;
  const getUri = (name: string): string => {
    if (format === "openapi") return `#/components/schemas/${name}`;
    return sources.has(name) ? getPath(name) : `${getPath(SHARED_NAME)}#/$defs/${name}`;
  };
  // Like `validate`, the schemas accept a primitive that has extensions instead of a value.
  const options = guards.withDefaults({ registry: guards.registry, requireValues: false });
  const { dialectUri, schemas } = createSchemaSet(sources, options, getUri);
  const sorted = [...schemas].sort(([left], [right]) => compareText(left, right));
  if (format === "openapi") {
    const info = { title: "FHIR profiles", version: "1" };
    const components = { schemas: Object.fromEntries(sorted) };
    return [toFile("openapi.json", { openapi: "3.1.0", info, paths: {}, components })];
  }
  const toSchemaFile = (name: string, schema: object): GeneratedFile =>
    toFile(getPath(name), { $schema: dialectUri, $id: getPath(name), ...schema });
  const shared = sorted.filter(([name]) => !sources.has(name));
  return [
    ...sorted.flatMap(([name, schema]) => (sources.has(name) ? toSchemaFile(name, schema) : [])),
    toSchemaFile(SHARED_NAME, { $defs: Object.fromEntries(shared) }),
  ];
}

/** Keys the table of each profile by the name of its generated type. */
function buildNamedSources(
  profiles: readonly Profile[],
  guards: Guards,
  configuredNames: Readonly<Record<string, string>> | undefined,
): Map<string, DefinitionSource> {
  const getSortKey = (profile: Profile): string =>
    `${Number(!profile.isBase)} ${formatCanonical(profile)} ${profile.fhirVersion}`;
  const sorted = [...new Set(profiles)].sort((left, right) =>
    compareText(getSortKey(left), getSortKey(right)),
  );
  const generated = new GeneratedNames(sorted, configuredNames);
  // Two guides may use one name, and file names are case-insensitive on some systems.
  const scope = new NameScope([SHARED_NAME], (name) => name.toLowerCase());
  return new Map(
    sorted.map((profile) => {
      const typeName = profile.isBase ? profile.type : generated.findNames(profile)?.type;
      const name = (typeName ?? getPreferredName(profile.name)).replaceAll("$", "_");
      return [scope.claim(name), guards.getDefinition(profile)];
    }),
  );
}

function toFile(path: string, json: object): GeneratedFile {
  return { path, content: `${JSON.stringify(json, null, 2)}\n` };
}
