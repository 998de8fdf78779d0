import { createRequire } from "node:module";
import type { ErrorObject, ValidateFunction } from "ajv";
import { asText, isObject, type MutableJson } from "../formats/json-object.ts";
import type { DefinitionType } from "./definition-schema.ts";

export interface SchemaError {
  readonly message: string;
  /** The id or path of the element definition that has the error. */
  readonly element: string | undefined;
  /** The value only had the wrong JSON type, and was converted. */
  readonly isRepaired: boolean;
}

/** Ajv's standalone code, which the build writes: compiling it would add 70 ms to each command. */
export const VALIDATORS_FILE = `${import.meta.dirname}/../../../embedded/definition-validators.cjs`;

const require = createRequire(import.meta.url);

/** Checks `resource` against the schema of `type`, and repairs values in place where possible. */
export function checkSchema(resource: MutableJson, type: DefinitionType): SchemaError[] {
  const validate = (require(VALIDATORS_FILE) as Record<DefinitionType, ValidateFunction>)[type];
  if (validate(resource)) return [];
  const errors = (validate.errors ?? []).map((error) => toSchemaError(error, resource, type));
  return [...new Map(errors.map((schemaError) => [schemaError.message, schemaError])).values()];
}

function toSchemaError(
  error: ErrorObject,
  resource: MutableJson,
  type: DefinitionType,
): SchemaError {
  const { keyword, params, instancePath, parentSchema, data } = error;
  const segments = instancePath.split("/").slice(1);
  const getValue = (length: number): unknown =>
    segments
      .slice(0, length)
      .reduce<unknown>((parent, segment) => Reflect.get(Object(parent), segment), resource);
  const definition = segments[1] === "element" && segments.length > 2 ? getValue(3) : undefined;
  const element = isObject(definition)
    ? (asText(definition["id"]) ?? asText(definition["path"]))
    : undefined;

  const missingKey = keyword === "minLength" ? segments.pop() : params["missingProperty"];
  const steps = segments.map((segment) => (/^\d+$/.test(segment) ? `[${segment}]` : `.${segment}`));
  const path = type + steps.join("");
  if (missingKey) return { message: `${path} has no "${missingKey}".`, element, isRepaired: false };

  const parent = getValue(-1);
  const repaired =
    keyword === "type" && isObject(parent) ? repairValue(data, parentSchema) : undefined;
  if (repaired !== undefined) Reflect.set(Object(parent), segments.at(-1) ?? "", repaired);
  const message = `${path} must be ${parentSchema?.["description"]}, but is ${describeValue(data)}.`;
  return { message, element, isRepaired: repaired !== undefined };
}

/** The reference validator reads `"1"` for 1 and `"true"` for true, and HL7's own files rely on it. */
function repairValue(value: unknown, schema: ErrorObject["parentSchema"]): unknown {
  const { type, pattern } = schema ?? {};
  if (type === "boolean" && (value === "true" || value === "false")) return value === "true";
  if (type === "integer" && typeof value === "string" && /^\d{1,9}$/.test(value))
    return Number(value);
  const isMax = typeof value === "number" && pattern && new RegExp(pattern).test(String(value));
  return isMax ? String(value) : undefined;
}

function describeValue(value: unknown): string {
  if (Array.isArray(value)) return "an array";
  if (isObject(value)) return "an object";
  if (typeof value === "string") return `the string ${JSON.stringify(value.slice(0, 60))}`;
  return typeof value === "number" ? `the number ${value}` : String(value);
}
