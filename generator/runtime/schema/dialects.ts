// Prints a schema for one target. A keyword that the target lacks is rewritten, or else omitted.

import type { ByName } from "../tables/tables.ts";
import { allOf, ANY, anyOf, not, type Schema } from "./keywords.ts";

export interface Dialect {
  /** The value of `$schema`. */
  readonly uri?: string;
  /** The keyword that contains the definitions. */
  readonly definitionsKeyword: string;
  /** Rewrites the top level of a schema. */
  readonly rewrite: (schema: Schema) => Schema;
}

export const DRAFT_2020_12: Dialect = {
  uri: "https://json-schema.org/draft/2020-12/schema",
  definitionsKeyword: "$defs",
  rewrite: (schema) => schema,
};

export const DIALECTS: ByName<Dialect> = {
  "draft-2020-12": DRAFT_2020_12,
  "draft-07": {
    uri: "http://json-schema.org/draft-07/schema#",
    definitionsKeyword: "definitions",
    rewrite: rewriteForDraft07,
  },
  "openapi-3.0": { definitionsKeyword: "definitions", rewrite: rewriteForOpenApi },
};

/** Draft 7 cannot count the items that match `contains`, and ignores the siblings of `$ref`. */
function rewriteForDraft07(schema: Schema): Schema {
  if (schema.$ref !== undefined && Object.keys(schema).length === 1) return schema;
  const { $ref, contains, minContains } = schema;
  return {
    ...omitKeywords(schema, "$ref", "contains", "minContains", "maxContains"),
    ...(contains && minContains !== 0 && { contains }),
    ...($ref !== undefined && { allOf: [{ $ref }, ...(schema.allOf ?? [])] }),
  };
}

/** OpenAPI 3.0 also lacks `const`, `contains`, `if` and the type null, and requires `items`. */
function rewriteForOpenApi(source: Schema): Schema {
  if (source.type === "null") return toNullable({ type: "string", enum: [] });
  const [first, second, third] = source.anyOf ?? [];
  if (first?.type && second?.type === "null" && !third && !first.$ref && !first.allOf)
    return toNullable(rewriteForOpenApi(allOf(omitKeywords(source, "anyOf"), first)));
  const schema = rewriteForDraft07(source);
  const { contains, if: condition, then: consequence = ANY } = schema;
  const additions = [
    ...("const" in schema ? [{ enum: [schema.const] }] : []),
    ...(contains ? [not({ type: "array", items: not(contains) })] : []),
    ...(condition ? [anyOf(not(condition), consequence)] : []),
  ];
  const rest = omitKeywords(schema, "const", "contains", "if", "then");
  return allOf(rest.type === "array" ? { items: ANY, ...rest } : rest, ...additions);
}

function toNullable(schema: Schema): Schema & { readonly nullable: true } {
  return { ...schema, nullable: true, ...(schema.enum && { enum: [...schema.enum, null] }) };
}

function omitKeywords(schema: Schema, ...keywords: readonly string[]): Schema {
  return Object.fromEntries(Object.entries(schema).filter(([key]) => !keywords.includes(key)));
}

/** Returns a deep copy of `schema` for `dialect`. `getUri` takes the name of a definition. */
export function printSchema(
  schema: Schema,
  dialect: Dialect,
  getUri: (name: string) => string,
): Record<string, unknown> {
  const print = (child: Schema): unknown => printSchema(child, dialect, getUri);
  const printKeyword = (keyword: string, value: unknown): unknown => {
    if (keyword === "$ref") return getUri(value as string);
    if (typeof value !== "object") return value;
    if (/^(?:all|any|one)Of$/.test(keyword)) return (value as Schema[]).map(print);
    if (/^(?:const|enum|required)$/.test(keyword)) return JSON.parse(JSON.stringify(value));
    if (keyword !== "properties") return print(value as Schema);
    const properties = Object.entries(value as ByName<Schema>);
    return Object.fromEntries(properties.map(([key, child]) => [key, print(child)]));
  };
  const keywords = Object.entries(dialect.rewrite(schema));
  return Object.fromEntries(keywords.map(([key, value]) => [key, printKeyword(key, value)]));
}
