import { getScope } from "../structure/accessors.ts";
import type { Field, FieldValue, Structure, StructureSlice } from "../structure/structure.ts";

export type SliceForm =
  | { readonly kind: "item" }
  /** A simple extension with a single value type. */
  | { readonly kind: "value"; readonly field: Field; readonly structure: Structure }
  /** A complex extension. */
  | { readonly kind: "parts"; readonly structure: Structure };

/** A self-referential profile is in `unions`, because it is not ready while it is being built. */
export function getItemValue({ value }: StructureSlice): FieldValue {
  const [structure, other] = value.unions.flat();
  const isOneProfile = typeof structure === "object" && !other && value.type !== "Resource";
  return isOneProfile ? { ...value, structure, unions: [] } : value;
}

export function getSliceForm(slice: StructureSlice): SliceForm {
  const { structure, type } = getItemValue(slice);
  if (type !== "Extension" || structure === undefined) return { kind: "item" };
  const values = listValueFields(structure);
  const [field] = values;
  // If both a value and sub-extensions are allowed, neither form represents every item.
  const allowsValue = field !== undefined && values.length < field.definition.types.length;
  if (hasParts(structure)) return allowsValue ? { kind: "item" } : { kind: "parts", structure };
  return field && values.length === 1 ? { kind: "value", field, structure } : { kind: "item" };
}

export function hasParts(structure: Structure): boolean {
  return (
    structure.fhirName === "Extension" &&
    listValueFields(structure).every((field) => field.min === 0) &&
    getScope(structure).accessors.some(({ path }) => path[0]?.property === "extension")
  );
}

function listValueFields({ fields }: Structure): Field[] {
  return [...fields.values()].filter(
    (field) => field.definition.name === "value" && !field.isPrimitiveExtension && field.max > 0,
  );
}
