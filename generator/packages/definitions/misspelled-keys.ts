import { findNearMiss, type FhirVersion, type JsonProperty } from "../../runtime/tooling.ts";
import { asText, isObject, type MutableJson } from "../formats/json-object.ts";
import { fhirVersions } from "../formats/versions.ts";
import type { SchemaError } from "./check-schema.ts";

export type GetProperties = (
  fhirVersion: FhirVersion,
  owner: string,
) => ReadonlyMap<string, JsonProperty> | undefined;

/** Finds unknown keys that resemble a defined one, before normalization. Keys of other FHIR versions pass. */
export function findMisspelledKeys(
  definition: MutableJson,
  fhirVersion: FhirVersion,
  getProperties: GetProperties,
): SchemaError[] {
  const errors: SchemaError[] = [];
  const propertiesByOwner = new Map<string, ReturnType<GetProperties>>();

  function checkObject(json: MutableJson, owner: string, path: string, parentId?: string): void {
    const properties = propertiesByOwner.getOrInsertComputed(owner, () =>
      getProperties(fhirVersion, owner),
    );
    if (!properties) return;
    const element =
      owner === "ElementDefinition" ? (asText(json["id"]) ?? asText(json["path"])) : parentId;
    for (const [key, value] of Object.entries(json)) {
      const property = properties.get(key);
      if (property) {
        if (property.kind !== "object" && property.kind !== "resource") continue;
        for (const [index, item] of [value].flat().entries()) {
          if (!isObject(item)) continue;
          const type = property.kind === "resource" ? String(item["resourceType"]) : property.owner;
          const itemPath = `${path}.${key}${Array.isArray(value) ? `[${index}]` : ""}`;
          checkObject(item, type, itemPath, element);
        }
        continue;
      }
      // A key such as `title:en` is tool-specific, and `minLength` is no misspelling of `maxLength`.
      if (value === null || key === "resourceType" || /^_|:|^minLength$/.test(key)) continue;
      const suggestion = suggestKey(key, [...properties.keys()]);
      if (!suggestion || fhirVersions.some((other) => getProperties(other, owner)?.has(key)))
        continue;
      const message = `${path} has the unknown key ${JSON.stringify(key)}. Did you mean "${suggestion}"?`;
      errors.push({ message, element, isRepaired: false });
    }
  }

  const type = String(definition["resourceType"]);
  // A tool writes the snapshot beside a differential, and `findStaleRules` compares the two.
  const authored = definition["differential"] ? { ...definition, snapshot: null } : definition;
  checkObject(authored, type, type);
  return errors;
}

/** In a short key, swapped letters and a spelled-out `min` or `max` exceed the distance of a near miss. */
function suggestKey(key: string, keys: readonly string[]): string | undefined {
  const sortLetters = (text: string): string => [...text].sort().join("");
  return (
    findNearMiss(key.replace(/^(min|max)imum/, "$1"), keys) ??
    keys.find((other) => sortLetters(other) === sortLetters(key))
  );
}
