// Converts an example to the `create` argument that produces it: named slices, no defaults.

import { findChildStructure } from "../../emit/classes/contents.ts";
import { getDeepDefaults, getDefaults, isAutomaticSlice } from "../../emit/classes/defaults.ts";
import { getItemValue, getSliceForm } from "../../emit/classes/extension-forms.ts";
import { findPlainCodes } from "../../emit/classes/plain-codes.ts";
import { findProfileUrl } from "../../emit/classes/profile-url.ts";
import { canOmit } from "../../emit/classes/requirements.ts";
import { getScope, startsScope, type Accessor } from "../../emit/structure/accessors.ts";
import {
  isRequired,
  type Field,
  type FieldValue,
  type Structure,
  type StructureSlice,
} from "../../emit/structure/structure.ts";
import type { Profile } from "../../model/profile.ts";
import { isEqual } from "../../runtime/tooling.ts";
import { getItems, getProperty, isJson, type JsonObject } from "../../util/json.ts";

/** Maps each array item to the name of its slice. */
export type SliceNames = ReadonlyMap<unknown, string>;

type PropertyEntry = [string, unknown];
type SplitMember = Readonly<{ rest: unknown; sliceEntries: PropertyEntry[] }>;
type SplitResult = Readonly<{ properties: PropertyEntry[]; sliceEntries: PropertyEntry[] }>;

export function toCreateInput(
  profile: Profile,
  root: Structure,
  example: JsonObject,
  slices: SliceNames,
): JsonObject {
  const url = findProfileUrl(profile, root);
  const entries = Object.entries(example).filter(
    ([key, value]) =>
      (key !== "resourceType" || value !== profile.type) &&
      (key !== "meta" || !isEqual(value, { profile: [url] })),
  );
  return toScopeInput(Object.fromEntries(entries), root, slices);
}

function toScopeInput(json: JsonObject, scope: Structure, slices: SliceNames): JsonObject {
  const { accessors } = getScope(scope);

  /** Separates the properties of `object` from the slices that `scope` has accessors for. */
  function splitObject(
    object: JsonObject,
    structure: Structure,
  ): SplitResult & { entries: PropertyEntry[] } {
    const defaults = getDefaults({ structure, literals: undefined });
    const parts = Object.entries(object).map(([key, value]): SplitResult => {
      const member = structure.fields.get(key);
      if (member === undefined) return { properties: [[key, value]], sliceEntries: [] };
      const isOptional = !isRequired(member, structure) || canOmit(member, structure);
      if (isOptional && isEqual(value, getProperty(defaults, key)))
        return { properties: [], sliceEntries: [] };
      const { rest, sliceEntries } = member.definition.isList
        ? splitList(getItems(value), member)
        : splitValue(value, member);
      const isOmitted = rest === undefined && isOptional;
      return { properties: isOmitted ? [] : [[key, rest ?? {}]], sliceEntries };
    });
    return {
      properties: parts.flatMap(({ properties }) => properties),
      sliceEntries: parts.flatMap(({ sliceEntries }) => sliceEntries),
      entries: parts.flatMap(({ properties, sliceEntries }) => [...properties, ...sliceEntries]),
    };
  }

  function splitValue(value: unknown, member: Field): SplitMember {
    const childStructure = findChildStructure(member);
    const code = findPlainCode(value, member.value);
    if (!childStructure || !isJson(value) || code !== undefined || startsScope(member))
      return { rest: toItemInput(value, member.value, slices), sliceEntries: [] };
    const { properties, sliceEntries } = splitObject(value, childStructure);
    const isImplied = properties.length === 0 && (sliceEntries.length > 0 || member.min > 0);
    return { rest: isImplied ? undefined : Object.fromEntries(properties), sliceEntries };
  }

  function splitList(items: readonly unknown[], list: Field): SplitMember {
    const findAccessor = (item: unknown): Accessor | undefined =>
      accessors.find(({ path, slice }) => path.at(-1) === list && slice.name === slices.get(item));
    const sliceEntries = [...new Set(items.flatMap((item) => findAccessor(item) ?? []))].flatMap(
      (accessor): PropertyEntry[] => {
        const { name, slice } = accessor;
        const sliceItems = items.filter((item) => findAccessor(item) === accessor);
        const inputs = sliceItems.map((item) => toSliceInput(item, slice, slices));
        const isDefault = isEqual(sliceItems, [getDeepDefaults(slice.value)]) || isBlank(inputs);
        if (isAutomaticSlice(slice) && isDefault) return [];
        return [[name, slice.element.max > 1 ? inputs : inputs[0]]];
      },
    );
    const rest = items
      .filter((item) => !findAccessor(item))
      .map((item) => toItemInput(item, list.value, slices));
    return { rest: rest.length > 0 ? rest : undefined, sliceEntries };
  }

  return Object.fromEntries(splitObject(json, scope).entries);
}

/** Whether `input` consists only of empty objects and single-item arrays of them. */
function isBlank(input: unknown): boolean {
  if (Array.isArray(input)) return input.length === 1 && isBlank(input[0]);
  return isJson(input) && Object.values(input).every(isBlank);
}

function toSliceInput(item: unknown, slice: StructureSlice, slices: SliceNames): unknown {
  const form = getSliceForm(slice);
  return form.kind === "value"
    ? toItemInput(getProperty(item, form.field.property), form.field.value, slices)
    : toItemInput(item, getItemValue(slice), slices);
}

function toItemInput(item: unknown, value: FieldValue, slices: SliceNames): unknown {
  const childStructure = findChildStructure({ max: 1, value });
  return (
    findPlainCode(item, value) ??
    (childStructure && isJson(item) ? toScopeInput(item, childStructure, slices) : item)
  );
}

/** Returns the plain code that `create` expands to exactly `item`, a Coding or CodeableConcept. */
function findPlainCode(item: unknown, value: FieldValue): string | undefined {
  const codes = findPlainCodes(value);
  const coding = value.type === "Coding" ? item : getItems(getProperty(item, "coding"))[0];
  const [concept, other] =
    codes?.concepts.filter(({ code }) => code === getProperty(coding, "code")) ?? [];
  if (concept === undefined || other !== undefined) return undefined;
  const { system, code, display } = concept;
  const expanded = { system, code, ...(display !== undefined && { display }) };
  const expected = value.type === "Coding" ? expanded : { coding: [expanded] };
  return isEqual(item, expected) ? code : undefined;
}
