import { isObject } from "../../packages/formats/json-object.ts";
import { findNearMiss, quote } from "../../runtime/tooling.ts";

/** Returns an error message if `value` was meant as a resource, so that its file is not skipped. */
export function describeMalformedResource(value: unknown): string | undefined {
  if (Array.isArray(value)) {
    return value.some((item) => findTypeKey(item) !== undefined)
      ? "expected one resource, found an array of resources. Write them as NDJSON or as a Bundle."
      : undefined;
  }
  const key = findTypeKey(value);
  return key === undefined || key === "resourceType"
    ? undefined
    : `expected the property "resourceType", found ${quote(key)}`;
}

function findTypeKey(value: unknown): string | undefined {
  if (!isObject(value)) return undefined;
  if ("resourceType" in value) return "resourceType";
  return Object.keys(value).find(
    (key) => typeof value[key] === "string" && findNearMiss(key, ["resourceType"]) !== undefined,
  );
}
