import { getScope } from "../structure/accessors.ts";
import { isPlain, type Field, type Structure } from "../structure/structure.ts";
import { hasDefault, isAutomaticSlice } from "./defaults.ts";
import { getItemValue } from "./extension-forms.ts";
import { findPlainCodes } from "./plain-codes.ts";

/** The structure that a class descends into. An embedded resource has its own class. */
export function findChildStructure(field: Pick<Field, "max" | "value">): Structure | undefined {
  const { structure, type } = field.value;
  if (field.max === 0 || type === "Resource") return undefined;
  return structure && !isPlain(structure) ? structure : undefined;
}

/** Creates a memoized test of whether `predicate` is true for any field, at any depth. */
function createDeepTest(
  predicate: (field: Field, structure: Structure) => boolean,
): (structure: Structure) => boolean {
  const cache = new WeakMap<Structure, boolean>();
  const search = (structure: Structure, seen: Set<Structure>): boolean => {
    if (seen.has(structure)) return false;
    seen.add(structure);
    return (
      cache.get(structure) ??
      [...structure.fields.values()].some((field) => {
        const values = [field.value, ...(field.slicing?.slices.map(getItemValue) ?? [])];
        const children = values.flatMap(
          (value) => findChildStructure({ max: field.max, value }) ?? [],
        );
        return (
          (field.max > 0 && predicate(field, structure)) ||
          children.some((child) => search(child, seen))
        );
      })
    );
  };
  return (structure) => {
    const result = !isPlain(structure) && search(structure, new Set());
    cache.set(structure, result);
    return result;
  };
}

function isSliced({ slicing }: Field): boolean {
  return slicing?.slices.some((slice) => slice.element.max > 0) ?? false;
}

export const hasSlices = createDeepTest(isSliced);

export const needsClassTable = createDeepTest(
  (field, structure) => isSliced(field) || hasAddition(field, structure),
);

/** Whether `create` may add to a complete literal, apart from an extension's `url`. */
export const hasAdditions = createDeepTest(
  (field, structure) =>
    (hasAddition(field, structure) &&
      !(structure.fhirName === "Extension" && field.property === "url")) ||
    !!field.slicing?.slices.some((slice) => isAutomaticSlice(slice)),
);

function hasAddition(field: Field, structure: Structure): boolean {
  return field.contains.length > 0 || hasDefault(field, structure) || !!findPlainCodes(field.value);
}

export function hasAccessors(structure: Structure): boolean {
  return getScope(structure).accessors.length > 0;
}
