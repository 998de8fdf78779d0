// Assembles schemas and their definitions into documents.

import { linkProfile } from "../link/profiles.ts";
import { getOwnProperty } from "../support/json.ts";
import type { Options } from "../tables/issues.ts";
import type { DefinitionSource } from "../tables/tables.ts";
import { DIALECTS, DRAFT_2020_12, printSchema } from "./dialects.ts";
import { ANY, type Schema } from "./keywords.ts";
import { ResourceConverter } from "./resources.ts";

export interface SchemaDocument {
  /** If it is a `$ref`, that definition becomes the root. */
  readonly root: Schema;
  readonly definitions?: ReadonlyMap<string, Schema>;
}

export interface JsonSchemaOptions {
  /** `draft-2020-12`, `draft-07` or `openapi-3.0`. */
  readonly target: string;
  /** `pointer` is the location of the schema in a larger document: `#/components/schemas/Name`. */
  readonly libraryOptions?: Record<string, unknown> | undefined;
}

export function buildResourceDocument(
  definition: DefinitionSource,
  options: Options | undefined,
): SchemaDocument {
  const profile = linkProfile(definition);
  const converter = new ResourceConverter([profile], options ?? {});
  const [root = ANY] = converter.defineRoots();
  return { root, definitions: converter.definitions.schemas };
}

export function printDocument(
  { root, definitions = new Map() }: SchemaDocument,
  { target, libraryOptions }: JsonSchemaOptions,
): Record<string, unknown> {
  const dialect = getOwnProperty(DIALECTS, target);
  if (dialect === undefined) {
    const targets = Object.keys(DIALECTS).join(", ");
    throw new RangeError(`Expected a JSON Schema target among ${targets}, found ${target}`);
  }
  const pointer = libraryOptions?.["pointer"] ?? "#";
  if (typeof pointer !== "string" || !/^#(?:\/|$)/.test(pointer))
    throw new RangeError('Expected libraryOptions.pointer to be a string that starts with "#/"');
  const { uri, definitionsKeyword } = dialect;
  const referencedNames = new Set<string>();
  const print = (schema: Schema | undefined): Record<string, unknown> =>
    printSchema(schema ?? root, dialect, (name) => {
      if (name === root.$ref) return pointer;
      referencedNames.add(name);
      return `${pointer}/${definitionsKeyword}/${name}`;
    });
  const printedRoot = print(definitions.get(root.$ref ?? ""));
  const printed: [string, unknown][] = [];
  // Printing a definition appends the names that it refers to.
  for (const name of referencedNames) printed.push([name, print(definitions.get(name))]);
  return {
    ...(uri !== undefined && pointer === "#" && { $schema: uri }),
    ...printedRoot,
    ...(printed.length > 0 && { [definitionsKeyword]: Object.fromEntries(printed) }),
  };
}

export interface SchemaSet {
  /** The value of `$schema`. */
  readonly dialectUri: string | undefined;
  /** The schemas of the profiles, and the definitions that they share, by name. */
  readonly schemas: ReadonlyMap<string, Record<string, unknown>>;
}

/** The keys of `profiles` consist of letters, digits and underscores. `options` are the guards'. */
export function createSchemaSet(
  profiles: ReadonlyMap<string, DefinitionSource>,
  options: Options,
  getUri: (name: string) => string,
): SchemaSet {
  const linked = new Map([...profiles].map(([name, source]) => [name, linkProfile(source)]));
  const converter = new ResourceConverter([...linked.values()], options);
  for (const [name, profile] of linked) converter.claimName(profile, name);
  const names = new Set(converter.defineRoots().map(({ $ref }) => $ref));
  const schemas = new Map<string, Record<string, unknown>>();
  const addReference = (name: string): string => {
    names.add(name);
    return getUri(name);
  };
  for (const name of names) {
    const schema = converter.definitions.schemas.get(name ?? "");
    if (name && schema) schemas.set(name, printSchema(schema, DRAFT_2020_12, addReference));
  }
  return { dialectUri: DRAFT_2020_12.uri, schemas };
}
