import type { FhirVersion } from "../../runtime/tooling.ts";
import { asText, isObject, listObjects, type MutableJson } from "../formats/json-object.ts";
import { checkSchema, type SchemaError } from "./check-schema.ts";
import { isDefinitionType, type DefinitionType } from "./definition-schema.ts";
import type { ConformanceResource } from "./resources.ts";
import { convertStu3 } from "./stu3.ts";

export interface NormalizeResult {
  /** Undefined if an error could not be repaired. */
  readonly resource: ConformanceResource | undefined;
  readonly errors: readonly SchemaError[];
}

/** Converts `json` in place to the types of `resources.ts`. */
export function normalizeDefinition(
  json: MutableJson,
  type: DefinitionType,
  fhirVersion: FhirVersion,
): NormalizeResult {
  // The narrative is often most of the file, and nothing reads it.
  delete json["text"];
  dropNulls(json);
  if (type === "StructureDefinition") {
    convertStu3(json, fhirVersion);
    inferType(json);
  }
  if (type === "ValueSet") dropOpenCompose(json);

  let errors = checkSchema(json, type);
  const isUsable = (): boolean => errors.every((error) => error.isRepaired);
  if (isUsable()) errors = errors.concat(normalizeContained(json, fhirVersion));
  return { resource: isUsable() ? (json as unknown as ConformanceResource) : undefined, errors };
}

/** A filter may take its value from an extension. The value set then cannot be enumerated. */
function dropOpenCompose(valueSet: MutableJson): void {
  const compose = valueSet["compose"];
  if (!isObject(compose)) return;
  const isOpen = [...listObjects(compose["include"]), ...listObjects(compose["exclude"])]
    .flatMap((conceptSet) => listObjects(conceptSet["filter"]))
    .some((filter) => filter["value"] === undefined && filter["_value"] !== undefined);
  if (isOpen) delete valueSet["compose"];
}

/** STU3's logical models have no `type`, and every path starts with it. */
function inferType(structure: MutableJson): void {
  const view = structure["snapshot"] ?? structure["differential"];
  const [first] = isObject(view) ? listObjects(view["element"]) : [];
  const root = asText(first?.["path"])?.split(".")[0];
  if (root !== undefined) structure["type"] ??= root;
}

/** Keeps only the contained definitions. A missing `url` defaults to `#id`. */
function normalizeContained(container: MutableJson, fhirVersion: FhirVersion): SchemaError[] {
  if (container["contained"] === undefined) return [];
  const definitions: MutableJson[] = [];
  const errors: SchemaError[] = [];
  for (const resource of listObjects(container["contained"])) {
    const type = resource["resourceType"];
    if (!isDefinitionType(type)) continue;
    resource["url"] ??= `#${String(resource["id"] ?? "")}`;
    definitions.push(resource);
    for (const error of normalizeDefinition(resource, type, fhirVersion).errors) {
      errors.push({ ...error, message: `The contained ${error.message}` });
    }
  }
  container["contained"] = definitions;
  return errors;
}

/** Some exporters write `null` for absent properties. In arrays it is padding, and is kept. */
function dropNulls(value: unknown): void {
  if (Array.isArray(value)) value.forEach(dropNulls);
  if (!isObject(value)) return;
  for (const key in value) {
    const member = value[key];
    if (member === null) Reflect.deleteProperty(value, key);
    else if (typeof member === "object") dropNulls(member);
  }
}
