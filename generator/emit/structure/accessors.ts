// Finds and names the slices that are reachable from an object without traversing an array.

import { capitalize } from "../../util/strings.ts";
import { NameScope, toPascalCase } from "../names.ts";
import { getBaseChain, isPlain } from "./structure.ts";
import type { Field, Structure, StructureSlice } from "./structure.ts";

export interface Accessor {
  readonly name: string;
  /** The fields from the scope to the sliced array, inclusive. */
  readonly path: readonly Field[];
  readonly slice: StructureSlice;
}

/** A field that starts a nested accessor scope. */
export interface Boundary {
  readonly path: readonly Field[];
  readonly field: Field;
}

export interface AccessorScope {
  readonly accessors: readonly Accessor[];
  readonly boundaries: readonly Boundary[];
}

const CLASS_MEMBERS = `at constructor hasOwnProperty isPrototypeOf propertyIsEnumerable resource
  resourceType then toJSON toLocaleString toString validate valueOf`.split(/\s+/);

const scopes = new WeakMap<Structure, AccessorScope>();

export function getScope(structure: Structure): AccessorScope {
  return scopes.getOrInsertComputed(structure, () => {
    const boundaries = listBoundaries(structure, []);
    const slices = boundaries.flatMap(({ path, field }) =>
      (field.slicing?.slices ?? []).map((slice) => ({ path, slice })),
    );
    if (slices.length === 0) return { accessors: [], boundaries };
    const elements = [...structure.fields.values()].flatMap((field) =>
      field.max === 0 ? [field.property] : [field.property, field.definition.name],
    );
    const names = new NameScope([...CLASS_MEMBERS, ...elements]).claimAll(slices, listCandidates);
    const accessors = [...names].map(([{ path, slice }, name]) => ({ name, path, slice }));
    return { accessors: accessors.filter(({ slice }) => slice.element.max > 0), boundaries };
  });
}

/** Whether the field's slice accessors belong to its own value instead of the parent object. */
export function startsScope({ definition, value: { structure, type } }: Field): boolean {
  if (definition.isList || type === "Resource") return true;
  return structure !== undefined && getBaseChain(structure).some(({ isRoot }) => isRoot);
}

function listBoundaries(structure: Structure, parentPath: readonly Field[]): Boundary[] {
  if (isPlain(structure)) return [];
  return [...structure.fields.values()].flatMap((field) => {
    if (field.max === 0) return [];
    const path = [...parentPath, field];
    if (startsScope(field)) return [{ path, field }];
    return field.value.structure ? listBoundaries(field.value.structure, path) : [];
  });
}

function listCandidates({ path, slice }: Omit<Accessor, "name">): string[] {
  const words = path.map(({ property }) => property.replace(/^_/, ""));
  const qualifyName = (qualifiers: readonly string[]): string =>
    toCamelCase([...qualifiers, capitalize(slice.name)].join(" "));
  // `birthDateTime` is more descriptive than `extensionTime`.
  const owners = words.at(-1) === "extension" ? words.slice(0, -1) : [];
  return [
    toCamelCase(slice.name),
    ...owners.map((_, index) => qualifyName(owners.slice(-1 - index))),
    ...words.map((_, index) => qualifyName(words.slice(-1 - index))),
  ];
}

/** Lowercases a whole leading acronym: `SBPCode` becomes `sbpCode`. */
function toCamelCase(text: string): string {
  return toPascalCase(text).replace(/^[A-Z]+?(?=[A-Z][a-z]{2}|[^A-Z]|$)/, (word) =>
    word.toLowerCase(),
  );
}
