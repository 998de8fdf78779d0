// The rules of a layer that concern one value: fixed values, patterns, bindings and limits.

import type { Layer } from "../link/layers.ts";
import { isJson } from "../support/json.ts";
import type { FhirType } from "../tables/context.ts";
import type { CheckDeclaration } from "../tables/tables.ts";
import { convertBinding } from "./codes.ts";
import { allOf, ANY, constrainProperty, requireItems, requireProperties } from "./keywords.ts";
import type { SchemaDefinitions, Schema } from "./keywords.ts";
import { getJsonType } from "./primitives.ts";

export function convertPattern(pattern: unknown): Schema {
  if (Array.isArray(pattern))
    return allOf({ type: "array" }, ...pattern.map((item) => requireItems(convertPattern(item))));
  if (!isJson(pattern)) return { const: pattern };
  const properties = Object.entries(pattern).map(([key, value]) => [key, convertPattern(value)]);
  return requireProperties(Object.fromEntries(properties));
}

export function listDeclarations(layers: readonly Layer[]): CheckDeclaration[] {
  return layers.flatMap(({ rules: { binding, checks = [] } }): CheckDeclaration[] => [
    ...(binding ? [["binding", binding, true] as const] : []),
    ...checks.flatMap(({ declaration }) => (declaration ? [declaration] : [])),
  ]);
}

export function convertFixedValues(layers: readonly Layer[]): Schema {
  return allOf(
    ...layers.flatMap(({ rules: { fixed, pattern } }) => [
      fixed === undefined ? ANY : { const: fixed },
      pattern === undefined ? ANY : convertPattern(pattern),
    ]),
  );
}

export function convertChecks(
  layers: readonly Layer[],
  type: FhirType,
  definitions: SchemaDefinitions,
): Schema {
  return allOf(
    ...listDeclarations(layers).map((declaration) =>
      declaration[0] === "binding"
        ? convertBinding(declaration[1], declaration[2], type, definitions)
        : convertLimit(declaration, type),
    ),
  );
}

/** Returns `ANY` if `declaration` is no limit, or JSON Schema cannot state it for `type`. */
export function convertLimit(declaration: CheckDeclaration, type: FhirType): Schema {
  const jsonType = type.primitive && getJsonType(type.name);
  if (declaration[0] === "length" && jsonType === "string") {
    const { min, max } = declaration[1];
    return {
      type: jsonType,
      ...(min !== undefined && { minLength: min }),
      ...(max !== undefined && { maxLength: max }),
    };
  }
  if (declaration[0] === "regex" && jsonType === "string") {
    const [, regex] = declaration;
    // `pattern` has no flags, and a `LinearRegex` would be slow in a backtracking engine.
    const isPortable = regex instanceof RegExp && regex.flags === "u";
    return isPortable ? { type: jsonType, pattern: regex.source } : ANY;
  }
  if (declaration[0] !== "bound") return ANY;
  const [, limit, side] = declaration;
  if (typeof limit !== "number" || jsonType === "string" || jsonType === "boolean") return ANY;
  const bound: Schema = { type: jsonType ?? "number", [side < 0 ? "minimum" : "maximum"]: limit };
  return jsonType ? bound : constrainProperty("value", bound);
}
