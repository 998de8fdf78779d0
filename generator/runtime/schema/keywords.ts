// The subset of JSON Schema 2020-12 that the converters build, and its combinators.

import type { ByName } from "../tables/tables.ts";

export interface Schema {
  /** The name of a definition. `printSchema` turns it into a URI. */
  readonly $ref?: string;
  readonly title?: string;
  readonly description?: string;
  readonly type?: "object" | "array" | "string" | "number" | "integer" | "boolean" | "null";
  readonly const?: unknown;
  readonly enum?: readonly unknown[];
  readonly pattern?: string;
  readonly minLength?: number;
  readonly maxLength?: number;
  readonly minimum?: number;
  readonly maximum?: number;
  readonly properties?: ByName<Schema>;
  /** Only together with `properties`. */
  readonly additionalProperties?: Schema | false;
  readonly required?: readonly string[];
  readonly minProperties?: number;
  readonly items?: Schema;
  readonly minItems?: number;
  readonly maxItems?: number;
  readonly contains?: Schema;
  readonly minContains?: number;
  readonly maxContains?: number;
  readonly allOf?: readonly Schema[];
  readonly anyOf?: readonly Schema[];
  readonly oneOf?: readonly Schema[];
  readonly not?: Schema;
  readonly if?: Schema;
  readonly then?: Schema;
}

export const ANY: Schema = {};
export const NEVER: Schema = { not: ANY };

export function isAny(schema: Schema): boolean {
  return Object.keys(schema).length === 0;
}

/** Merges the `schemas` whose keywords do not collide, and lists the others in `allOf`. */
export function allOf(...schemas: readonly Schema[]): Schema {
  if (schemas.includes(NEVER)) return NEVER;
  let merged: Schema = ANY;
  const others: Schema[] = [];
  for (const { allOf: nested = [], ...schema } of schemas) {
    const collides = Object.entries(schema).some(
      ([keyword, value]) =>
        keyword in merged &&
        !(/^(?:type|\$ref)$/.test(keyword) && Reflect.get(merged, keyword) === value),
    );
    if (collides) others.push(schema);
    else merged = { ...merged, ...schema };
    others.push(...nested);
  }
  return others.length > 0 ? { ...merged, allOf: others } : merged;
}

export function anyOf(...schemas: readonly Schema[]): Schema {
  if (schemas.some(isAny)) return ANY;
  const [first = NEVER, ...others] = schemas.filter((schema) => schema !== NEVER);
  return others.length > 0 ? { anyOf: [first, ...others] } : first;
}

export function not(schema: Schema): Schema {
  if (schema === NEVER) return ANY;
  return isAny(schema) ? NEVER : { not: schema };
}

export function ifThen(condition: Schema, consequence: Schema): Schema {
  if (condition === NEVER || isAny(consequence)) return ANY;
  return isAny(condition) ? consequence : { if: condition, then: consequence };
}

export function enumerate(values: readonly unknown[]): Schema {
  return values.length > 0 ? { enum: [...new Set(values)] } : NEVER;
}

/** An object whose property `key`, if present, matches `schema`. */
export function constrainProperty(key: string, schema: Schema): Schema {
  return isAny(schema) ? ANY : { type: "object", properties: { [key]: schema } };
}

/** An object that has all of `properties`. */
export function requireProperties(properties: ByName<Schema>): Schema {
  if (Object.values(properties).includes(NEVER)) return NEVER;
  const required = Object.keys(properties);
  const constrained = Object.entries(properties).filter(([, schema]) => !isAny(schema));
  return {
    type: "object",
    ...(constrained.length > 0 && { properties: Object.fromEntries(constrained) }),
    ...(required.length > 0 && { required }),
  };
}

export function requireAnyKey(keys: readonly string[]): Schema {
  return anyOf(...keys.map((key) => requireProperties({ [key]: ANY })));
}

/** An array in which at least `min` items match `schema`. */
export function requireItems(schema: Schema, min = 1): Schema {
  if (min === 0) return ANY;
  if (schema === NEVER) return NEVER;
  if (isAny(schema)) return { type: "array", minItems: min };
  return { type: "array", contains: schema, ...(min > 1 && { minContains: min }) };
}

/** An array in which at most `max` items match `schema`. */
export function limitItems(schema: Schema, max: number): Schema {
  if (max === Infinity || schema === NEVER) return ANY;
  if (max === 0) return { type: "array", items: not(schema) };
  return { type: "array", contains: schema, minContains: 0, maxContains: max };
}

export function allowAtMostOne(schemas: readonly Schema[]): Schema {
  return schemas.length > 1 ? { oneOf: [...schemas, not(anyOf(...schemas))] } : ANY;
}

/** The named schemas of one document. */
export class SchemaDefinitions {
  readonly schemas = new Map<string, Schema>();
  private readonly names = new Map<unknown, string>();

  /** Reserves a unique name for `key`, unless it has one. */
  claimName(key: unknown, preferredName: string): string {
    let name = this.names.get(key);
    if (name !== undefined) return name;
    // OpenAPI restricts the names of components, and these characters need no escaping in a URI.
    const stem = preferredName.replace(/[^\w-]/g, "_") || "_";
    const takenNames = new Set(this.names.values());
    name = stem;
    for (let suffix = 2; takenNames.has(name); suffix++) name = `${stem}_${suffix}`;
    this.names.set(key, name);
    return name;
  }

  /** Returns a reference to the definition for `key`. `build` runs once, and may refer to `key`. */
  define(key: unknown, preferredName: string, build: () => Schema): Schema {
    const name = this.claimName(key, preferredName);
    if (!this.schemas.has(name)) this.schemas.set(name, ANY).set(name, build());
    return { $ref: name };
  }
}

export function getLastSegment(url: string): string {
  return url.replace(/\|.*/, "").replace(/.*[/:]/, "");
}
