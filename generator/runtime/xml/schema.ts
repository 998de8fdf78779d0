// What the conversion between XML and JSON needs to know about the types of one FHIR version.

import { linkProfile } from "../link/profiles.ts";
import { linkShape, type LinkedType, type Slot } from "../link/types.ts";
import type { DefinitionSource } from "../tables/tables.ts";

export interface JsonProperty {
  readonly kind: "string" | "boolean" | "integer" | "decimal" | "xhtml" | "resource" | "object";
  /** For an object: the type or the element path that has its properties. */
  readonly owner: string;
  readonly repeats: boolean;
  /** Ascending among its siblings. */
  readonly order: number;
}

/** `owner` is a type such as `Patient`, or a path such as `Patient.contact`. */
export interface XmlSchema {
  hasResourceType(name: string): boolean;
  findProperty(owner: string, name: string): JsonProperty | undefined;
  /** The candidates for an element that does not match the result of `findProperty`. */
  listFallbacks?(owner: string, name: string): Iterable<JsonProperty>;
}

export function getPropertyKind(typeName: string): JsonProperty["kind"] {
  if (typeName === "Resource") return "resource";
  if (typeName === "boolean" || typeName === "decimal" || typeName === "xhtml") return typeName;
  if (/^(integer|positiveInt|unsignedInt)$/.test(typeName)) return "integer";
  return /^[A-Z]/.test(typeName) ? "object" : "string";
}

/** Whether the JSON property `name` of a type that is not a resource is an attribute in XML. */
export function isAttribute(owner: string, name: string): boolean {
  return name === "id" || (name === "url" && owner === "Extension");
}

/** Links each shape when a value first needs it. `findType` gets names from instance data. */
export function createShapeSchema(
  findType: (name: string) => DefinitionSource | undefined,
): XmlSchema {
  const owners = new Map<string, { type: LinkedType; properties: Map<string, JsonProperty> }>();
  const addOwner = (type: LinkedType): string => {
    if (!owners.has(type.name)) owners.set(type.name, { type, properties: new Map() });
    return type.name;
  };
  const createProperty = (slot: Slot): JsonProperty => {
    const owner = typeof slot.source === "string" ? slot.source : addOwner(slot.type);
    return {
      kind: slot.type.isResource ? "resource" : getPropertyKind(owner),
      owner,
      repeats: slot.member.table.isList,
      order: slot.owner.members.indexOf(slot.member),
    };
  };
  return {
    hasResourceType(name): boolean {
      let type = owners.get(name)?.type;
      if (!type) {
        const definition = findType(name);
        if (!definition) return false;
        type = linkProfile(definition).type;
        addOwner(type);
        addOwner(linkShape(type.release.element));
      }
      return type.release.resourceTypes.has(name);
    },
    findProperty(owner, name): JsonProperty | undefined {
      const entry = owners.get(owner);
      let property = entry?.properties.get(name);
      const slot = property ? undefined : entry?.type.slots.get(name);
      if (slot) entry?.properties.set(name, (property = createProperty(slot)));
      return property;
    },
  };
}
