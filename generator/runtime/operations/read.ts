// Converts valid parameters to an object whose keys are their names.

import { createIssue } from "../classes/invalid-input.ts";
import type { Location } from "../classes/tree.ts";
import { boxMember, boxMembers, unboxDecimals } from "../support/decimals.ts";
import { getItems, type Json } from "../support/json.ts";
import { ValidationError } from "../tables/issues.ts";
import { EXTENSIONS_KEY, OTHER_KEY, RESOURCE_KEY, type ParameterTable } from "./table.ts";

export function isValueProperty(key: string): boolean {
  return key === "resource" || key === "part" || key.startsWith("value");
}

/** For each item of `$extensions`: the values of its parameter as they were read, and its index. */
export const extensionOrigins = /* @__PURE__ */ new WeakMap<
  object,
  { readonly values: readonly unknown[]; readonly index: number }
>();

export function readResource(resource: Json, tables: readonly ParameterTable[]): Json {
  if (resource["implicitRules"] !== undefined)
    throwUnreadable(["implicitRules"], "expected no implicit rules, found some");
  const values = readParameters(resource["parameter"], tables, ["parameter"]);
  const elements = Object.entries(resource).filter(
    ([key]) => key !== "resourceType" && key !== "parameter",
  );
  if (elements.length === 0) return values;
  return Object.assign(values, { [RESOURCE_KEY]: Object.fromEntries(elements) });
}

/** `location` is that of `list` in the Parameters resource. */
function readParameters(
  list: unknown,
  tables: readonly ParameterTable[],
  location: Location,
): Json {
  const parameters = getItems(list) as readonly Json[];
  const members: [string, unknown][] = [];
  const extensions: [string, unknown][] = [];
  for (const table of tables) {
    const items = parameters.flatMap((parameter, index) =>
      parameter["name"] === table.name ? readParameter(parameter, table, [...location, index]) : [],
    );
    if (items.length === 0) continue;
    const values = items.map(({ value }) => value);
    members.push([table.name, table.isList ? unboxDecimals(values) : values[0]]);
    const originalValues = unboxDecimals([...values]);
    for (const [index, { rest }] of items.entries())
      if (rest) extensionOrigins.set(rest, { values: originalValues, index });
    if (items.some(({ rest }) => rest))
      extensions.push([table.name, items.map(({ rest }) => rest)]);
  }
  const others = parameters.filter(({ name }) => !tables.some((table) => table.name === name));
  if (others.length > 0) members.push([OTHER_KEY, others]);
  if (extensions.length > 0) members.push([EXTENSIONS_KEY, Object.fromEntries(extensions)]);
  return unboxDecimals(Object.fromEntries(members));
}

/** `rest` has the properties of `parameter` other than its name and value. */
function readParameter(
  parameter: Json,
  table: ParameterTable,
  location: Location,
): { value: unknown; rest: Json | null } {
  if (parameter["modifierExtension"] !== undefined)
    throwUnreadable(
      [...location, "modifierExtension"],
      "expected no modifier extension, found one",
    );
  const property = Object.keys(parameter).find(isValueProperty);
  if (property === undefined) throwUnreadable(location, "expected a value, found only extensions");
  const content =
    property === "part"
      ? readParameters(parameter["part"], table.parts ?? [], [...location, "part"])
      : boxMember(parameter, property);
  const rest = Object.entries(boxMembers(parameter)).filter(
    ([key]) => key !== "name" && key !== property,
  );
  return {
    value: table.property ? content : unboxDecimals({ [property]: content }),
    rest: rest.length > 0 ? Object.fromEntries(rest) : null,
  };
}

/** For valid FHIR that the type of the result cannot represent. */
function throwUnreadable(location: Location, message: string): never {
  throw new ValidationError([createIssue("Parameters", location, "structure", message)]);
}
