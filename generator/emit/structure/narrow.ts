import type { ElementTypeRef, Profile } from "../../model/profile.ts";
import type { CodeSet } from "../../terminology/code-set.ts";
import { isJson } from "../../util/json.ts";
import { listTargetTypes } from "./base-types.ts";
import { getLiterals, listSystems } from "./codes.ts";
import { patchNode, replaceFields } from "./structure.ts";
import type { Field, FieldValue, Literal, Structure } from "./structure.ts";

/** `isExact` is true for a fixed value, which forbids every property that `json` lacks. */
export function narrowToJson(
  value: FieldValue,
  json: unknown,
  isExact: boolean,
  owner: Profile,
): FieldValue {
  if (!isJson(json)) {
    return value.structure || !isLiteral(json)
      ? value
      : patchNode(narrowLiterals(value, [json]), { hasDeclaredValue: true });
  }
  const { structure } = value;
  if (structure === undefined) return value;
  const fields = [...structure.fields.values()].map((field) => {
    if (Object.hasOwn(json, field.property)) {
      return narrowFieldToJson(field, json[field.property], isExact, owner);
    }
    const isOtherVariant = field.definition.isChoice && hasOtherVariant(structure, field, json);
    // `id` does not affect equality, and `_name` is forbidden together with its primitive.
    const isOmitted = isExact && field.property !== "id" && !field.isPrimitiveExtension;
    return isOtherVariant || isOmitted ? patchNode(field, { min: 0, max: 0 }) : field;
  });
  const narrowed = replaceFields(structure, fields, owner);
  return patchNode(value, { structure: narrowed, hasDeclaredValue: true });
}

function isLiteral(json: unknown): json is Literal {
  return typeof json === "string" || typeof json === "number" || typeof json === "boolean";
}

function hasOtherVariant(structure: Structure, field: Field, json: object): boolean {
  const stripPrefix = (property: string): string => property.replace(/^_/, "");
  return Object.keys(json).some(
    (key) =>
      structure.fields.get(key)?.definition === field.definition &&
      stripPrefix(key) !== stripPrefix(field.property),
  );
}

function narrowFieldToJson(field: Field, json: unknown, isExact: boolean, owner: Profile): Field {
  if (!Array.isArray(json)) {
    const value = narrowToJson(field.value, json, isExact, owner);
    return patchNode(requireField(field), { value });
  }
  const items: readonly unknown[] = json;
  // An array with null padding has no type representation.
  if (items.length === 0 || items.includes(null)) return field;
  const max = isExact ? Math.min(field.max, items.length) : field.max;
  const counted = patchNode(requireField(field, isExact ? items.length : 1), { max });
  if (max === 1) {
    const value = items.reduce<FieldValue>(
      (narrowed, item) => narrowToJson(narrowed, item, isExact, owner),
      field.value,
    );
    return patchNode(counted, { value });
  }
  const existing = new Set(field.contains.map((item) => JSON.stringify(item)));
  const added = items.filter((item) => !existing.has(JSON.stringify(item)));
  return added.length === 0 ? counted : { ...counted, contains: [...field.contains, ...added] };
}

export function requireField(field: Field, min = 1): Field {
  if (min === 0 && field.min === 0) return field;
  return patchNode(field, { min: Math.max(field.min, min), isTuple: field.definition.isList });
}

function narrowLiterals(value: FieldValue, allowed: readonly Literal[]): FieldValue {
  if (value.literals === allowed) return value;
  const current = new Set(value.literals ?? allowed);
  const literals = allowed.filter((literal) => current.has(literal));
  return literals.length === value.literals?.length
    ? value
    : { ...value, literals, codeSet: undefined };
}

/**
 * Makes each element on the discriminator `path` required, even if the profile leaves it optional:
 * an item without the discriminating value is not in the slice.
 */
export function requirePath(
  value: FieldValue,
  path: readonly string[],
  owner: Profile,
): FieldValue {
  const [name = "", ...rest] = path;
  const field = value.structure?.fields.get(name);
  if (value.structure === undefined || field === undefined || !hasValueAtPath(value, path))
    return value;
  // In an array, only one item needs the value.
  const child = field.max === 1 ? requirePath(field.value, rest, owner) : field.value;
  const narrowed = patchNode(requireField(field), { value: child });
  return patchNode(value, { structure: replaceFields(value.structure, [narrowed], owner) });
}

function hasValueAtPath(value: FieldValue, [name, ...rest]: readonly string[]): boolean {
  if (name === undefined) return value.hasDeclaredValue;
  const field = value.structure?.fields.get(name);
  return field !== undefined && field.max > 0 && hasValueAtPath(field.value, rest);
}

export function applyBinding(value: FieldValue, codeSet: CodeSet, owner: Profile): FieldValue {
  const { structure } = value;
  if (structure === undefined) {
    const codes = getLiterals(codeSet);
    const narrowed = narrowLiterals(value, codes);
    const isWholeSet = narrowed !== value && narrowed.literals?.length === codes.length;
    return isWholeSet ? { ...narrowed, codeSet } : narrowed;
  }
  if (value.type.startsWith("Codeable")) return patchNode(value, { codeSet });
  const [system, code] = [structure.fields.get("system"), structure.fields.get("code")];
  if (system === undefined || code === undefined) return value;
  const fields = [
    patchNode(system, { value: narrowLiterals(system.value, listSystems(codeSet)) }),
    patchNode(code, { value: applyBinding(code.value, codeSet, owner) }),
  ];
  return patchNode(value, { structure: replaceFields(structure, fields, owner) });
}

export function narrowTargets(value: FieldValue, type: ElementTypeRef | undefined): FieldValue {
  const allowed = type && listTargetTypes(type);
  if (type === undefined || allowed === undefined) return value;
  const kept = value.targets?.filter((target) => allowed.includes(target)) ?? allowed;
  const isNew = type.targets.some(
    ({ url, isBase }) => !isBase && !value.targetProfiles.some((other) => other.url === url),
  );
  return patchNode(value, {
    targets: kept.length === value.targets?.length ? value.targets : kept,
    targetProfiles: isNew ? type.targets : value.targetProfiles,
  });
}
