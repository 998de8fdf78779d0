// Reads an OperationDefinition of any FHIR version into one format.

import { CORE_URL } from "../../runtime/tooling.ts";
import { getItems, getProperty } from "../../util/json.ts";
import { asText, isObject, listObjects, type MutableJson } from "../formats/json-object.ts";

const OPERATION_LEVELS = ["system", "type", "instance"] as const;

export type OperationLevel = (typeof OPERATION_LEVELS)[number];

export interface ParameterDefinition {
  readonly name: string;
  readonly use: "in" | "out";
  readonly min: number;
  readonly max: string;
  readonly documentation: string | undefined;
  /** The allowed types if the definition lists them, else its `type`. */
  readonly types: readonly string[];
  readonly profiles: readonly string[];
  readonly binding: { readonly strength: string; readonly valueSet: string } | undefined;
  /** The levels at which the parameter applies. Empty means all. */
  readonly scope: readonly string[];
  readonly parts: readonly ParameterDefinition[];
}

export interface OperationDefinition {
  readonly url: string;
  readonly version: string | undefined;
  readonly id: string | undefined;
  readonly name: string | undefined;
  readonly title: string | undefined;
  readonly description: string | undefined;
  readonly code: string;
  readonly isQuery: boolean;
  readonly affectsState: boolean | undefined;
  readonly levels: readonly OperationLevel[];
  readonly resourceTypes: readonly string[];
  readonly inputProfile: string | undefined;
  readonly outputProfile: string | undefined;
  readonly parameters: readonly ParameterDefinition[];
}

/** `definition` is undefined if there are `errors`. */
export function readOperation(json: MutableJson): {
  definition: OperationDefinition | undefined;
  errors: { element: string; message: string }[];
} {
  const errors: { element: string; message: string }[] = [];
  const check = (isValid: boolean, element: string, message: string): void => {
    if (!isValid) errors.push({ element, message });
  };
  const readText = (owner: MutableJson, key: string, path: string): string => {
    check(Boolean(asText(owner[key])), `${path}.${key}`, `${key} must be a non-empty string`);
    return asText(owner[key]) ?? "";
  };
  const readParameters = (list: unknown, path: string): ParameterDefinition[] => {
    const isValid = Array.isArray(list) ? list.every(isObject) : (list ?? undefined) === undefined;
    check(isValid, path, "the value must be an array of objects");
    return listObjects(list).map((item, index) => readParameter(item, `${path}[${index}]`));
  };
  const readParameter = (item: MutableJson, path: string): ParameterDefinition => {
    const { use, min, binding } = item;
    const max = String(item["max"]);
    const isCount = typeof min === "number" && Number.isInteger(min) && min >= 0;
    check(use === "in" || use === "out", `${path}.use`, 'use must be "in" or "out"');
    check(isCount, `${path}.min`, "min must be a non-negative integer");
    const isMaxValid = max === "*" || (/^\d+$/.test(max) && !(Number(max) < Number(min)));
    check(isMaxValid, `${path}.max`, 'max must be "*" or an integer that is not less than min');
    const parts = readParameters(item["part"], `${path}.part`);
    const types = readTypes(item);
    check(types.length + parts.length > 0, path, "a parameter must have a type or parts");
    const strength = asText(getProperty(binding, "strength"));
    const [valueSet] = ["valueSet", "valueSetUri", "valueSetReference"].flatMap((key) =>
      listUrls(getProperty(binding, key)),
    );
    return {
      name: readText(item, "name", path),
      use: use === "out" ? "out" : "in",
      min: Number(min),
      max,
      documentation: asText(item["documentation"]),
      types,
      profiles: [...listUrls(item["targetProfile"]), ...listUrls(item["profile"])],
      binding: strength && valueSet ? { strength, valueSet } : undefined,
      scope: listUrls(item["scope"]),
      parts,
    };
  };
  const { affectsState, idempotent } = json;
  const definition: OperationDefinition = {
    url: readText(json, "url", "OperationDefinition"),
    version: asText(json["version"]),
    id: asText(json["id"]),
    name: asText(json["name"]),
    title: asText(json["title"]),
    description: asText(json["description"]),
    code: readText(json, "code", "OperationDefinition").replace(/^\$/, ""),
    isQuery: json["kind"] === "query",
    // STU3 has `idempotent`, with the opposite meaning.
    affectsState: [affectsState, typeof idempotent === "boolean" ? !idempotent : undefined].find(
      (value) => typeof value === "boolean",
    ),
    levels: OPERATION_LEVELS.filter((level) => json[level] === true),
    resourceTypes: listUrls(json["resource"]),
    inputProfile: asText(json["inputProfile"]),
    outputProfile: asText(json["outputProfile"]),
    parameters: readParameters(json["parameter"], "OperationDefinition.parameter"),
  };
  return { definition: errors.length === 0 ? definition : undefined, errors };
}

/** Accepts a string, a Reference as in STU3, or an array of either. */
function listUrls(value: unknown): string[] {
  return [value].flat().flatMap((item) => asText(getProperty(item, "reference") ?? item) ?? []);
}

function readTypes(parameter: MutableJson): string[] {
  const fromExtensions = getItems(parameter["extension"])
    .filter((item) => getProperty(item, "url") === `${CORE_URL}operationdefinition-allowed-type`)
    .map((item) => getProperty(item, "valueUri"));
  const allowed = [...listUrls(parameter["allowedType"]), ...listUrls(fromExtensions)];
  const types = allowed.length > 0 ? allowed : listUrls(parameter["type"]);
  return [...new Set(types.map((type) => type.replace(CORE_URL, "")))];
}
