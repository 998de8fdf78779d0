import { linkProfile } from "../link/profiles.ts";
import { isJson, type Json } from "../support/json.ts";
import type { Step } from "../support/scope.ts";
import type { Options } from "../tables/issues.ts";
import type { DefinitionSource } from "../tables/tables.ts";

/** The subset of `LinkedType` that describes JSON. */
export interface ValueType {
  readonly name: string;
  readonly primitive?: unknown;
  readonly isResource?: boolean;
  readonly isOpen?: boolean;
  /** By JSON property. Those of a primitive are the properties of its `_name` object. */
  readonly slots: ReadonlyMap<string, ValueSlot>;
}

export interface ValueSlot {
  readonly type: ValueType;
  readonly member: { readonly table: { readonly isList: boolean } };
}

export interface Expectation {
  readonly type: ValueType;
  readonly form: "array" | "item" | "single";
  /** It is the `_name` property of a primitive, or an item of that. */
  readonly isPrimitiveExtension?: boolean;
}

export interface TypeSource {
  readonly type: ValueType;
  /** Returns undefined if `name` is no resource type, and `fallback` if its type is unavailable. */
  findResourceType(name: unknown, fallback: ValueType): ValueType | undefined;
}

export function getTypeSource(
  definition: DefinitionSource,
  options: Options | undefined,
): TypeSource {
  const profile = linkProfile(definition);
  const { version, resourceTypes } = profile.type.release;
  return {
    type: profile.type,
    findResourceType(name, fallback) {
      if (!resourceTypes.has(name)) return undefined;
      const source = options?.registry?.["~guards"].findType(name as string, version);
      const linked = source ? linkProfile(source) : profile.dependencies.get(name as string);
      return linked?.type ?? fallback;
    },
  };
}

export function getExpectation(parent: Expectation, step: Step): Expectation | undefined {
  if (parent.form === "array")
    return typeof step === "number" ? { ...parent, form: "item" } : undefined;
  const isPrimitiveExtension = String(step)[0] === "_";
  const slot = parent.type.slots.get(String(step).slice(Number(isPrimitiveExtension)));
  if (!slot || (isPrimitiveExtension && !slot.type.primitive)) return undefined;
  const form = slot.member.table.isList ? "array" : "single";
  return { type: slot.type, form, isPrimitiveExtension };
}

const NUMBER_TYPES = ["decimal", "integer", "positiveInt", "unsignedInt"];

/** Returns the expected JSON type, such as "a boolean", or undefined if `value` has it. */
export function findExpectedJsonType(
  value: unknown,
  { type, form, isPrimitiveExtension }: Expectation,
): string | undefined {
  if (value === undefined || type.name === "json") return undefined;
  if (form === "array") return Array.isArray(value) ? undefined : "an array";
  // Null keeps an array of primitives aligned with that of their extensions.
  if (value === null && form === "item" && type.primitive) return undefined;
  if (!type.primitive || isPrimitiveExtension) return isJson(value) ? undefined : "an object";
  if (type.name === "boolean") return typeof value === "boolean" ? undefined : "a boolean";
  if (!NUMBER_TYPES.includes(type.name)) return typeof value === "string" ? undefined : "a string";
  return typeof value === "number" || value instanceof Number ? undefined : "a number";
}

const ABSTRACT_TYPES = ["Resource", "DomainResource", "CanonicalResource", "MetadataResource"];

/** Resolves an abstract `type` by `value.resourceType`. Returns undefined if that is invalid. */
export function resolveType(
  value: Json,
  type: ValueType,
  source: TypeSource,
): ValueType | undefined {
  const isAbstract = ABSTRACT_TYPES.includes(type.name);
  return isAbstract ? source.findResourceType(value["resourceType"], type) : type;
}
