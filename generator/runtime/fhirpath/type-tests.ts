import { isDomainResource } from "../support/fhir.ts";
import { isJson } from "../support/json.ts";
import { wrap, type Item, type Items } from "./items.ts";

/**
 * Identifies the type of an untyped item: the `typeof` of a primitive, or the element names of a
 * complex type, each followed by `*` if it is a choice and by `!` if it is required.
 */
export type TypeSignature = "string" | "number" | "boolean" | readonly string[];

function hasType(item: Item, types: readonly string[], signature?: TypeSignature): boolean {
  const { type, value } = item;
  if (type === undefined) return signature !== undefined && matchesSignature(value, signature);
  if (types.includes(type)) return true;
  if (!isJson(value) || value["resourceType"] !== type) return false;
  return types.includes("Resource") || (isDomainResource(type) && types.includes("DomainResource"));
}

export function ofType(items: Items, types: readonly string[], signature?: TypeSignature): Items {
  return items.filter((item) => hasType(item, types, signature));
}

export function is(
  items: Items,
  types: readonly string[],
  signature?: TypeSignature,
): boolean | undefined {
  return items[0] && items.length === 1 && hasType(items[0], types, signature);
}

function matchesSignature(value: unknown, signature: TypeSignature): boolean {
  if (typeof signature === "string") return typeof value === signature;
  if (!isJson(value)) return false;
  const names = Object.keys(value)
    .filter((key) => value[key] !== undefined)
    .map((key) => key.replace(/^_/, ""));
  const matchesName = (element: string, name: string): boolean => {
    const stem = element.replace(/[*!]/g, "");
    return element.includes("*") ? name.startsWith(stem) : name === stem;
  };
  const required = signature.filter((element) => element.endsWith("!"));
  return (
    names.every((name) => signature.some((element) => matchesName(element, name))) &&
    required.every((element) => names.some((name) => matchesName(element, name)))
  );
}

export function typeInfo(items: Items): Items {
  return items.flatMap(({ type }) => {
    const [name, namespace = "FHIR"] = type?.split(".").reverse() ?? [];
    return wrap(name && { namespace, name }, "System.TypeInfo");
  });
}

export function isTemporal({ type }: Item): boolean {
  return /^(?:date|dateTime|instant|time|System\.(?:Date|DateTime|Time))$/.test(type ?? "");
}

export function isQuantity({ type, value }: Item): boolean {
  if (!isJson(value)) return false;
  if (type === undefined) return typeof value["value"] === "number";
  return /^(?:Age|Count|Distance|Duration|Money)$|Quantity$/.test(type);
}

/** An `integer64` is a string in JSON. */
export function toScalar({ type, value }: Item): unknown {
  return type === "integer64" && typeof value === "string" ? Number(value) : value;
}
