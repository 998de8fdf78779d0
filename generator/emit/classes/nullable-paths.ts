// Finds the required member of an optional slice that an input may set to null to omit the slice.

import { listQualifiers } from "../../runtime/tooling.ts";
import { getScope } from "../structure/accessors.ts";
import { isRequired, type FieldValue, type StructureSlice } from "../structure/structure.ts";
import { findChildStructure } from "./contents.ts";
import { hasDefault, isAutomaticSlice } from "./defaults.ts";
import { getItemValue, getSliceForm } from "./extension-forms.ts";

export interface NullablePaths {
  /** The dotted paths of the required members that may be null. */
  readonly values: readonly string[];
  /** The dotted paths of the members that are dropped along with them, such as a unit. */
  readonly qualifiers: readonly string[];
}

/** The value that the accessor of `slice` takes, which is unwrapped for a simple extension. */
function getInputValue(slice: StructureSlice): FieldValue {
  const form = getSliceForm(slice);
  return form.kind === "value" ? form.field.value : getItemValue(slice);
}

/** Finds no path if `value` requires several members, since one null would leave it invalid. */
export function findNullablePaths(value: FieldValue, depth = 0): NullablePaths {
  const structure = findChildStructure({ max: 1, value });
  // An extension may require itself.
  if (structure === undefined || depth > 3) return { values: [], qualifiers: [] };
  const qualifiers = listQualifiers(value.type);
  const fields = [...structure.fields.values()].filter(({ max }) => max > 0);
  const parts = getScope(structure).accessors.filter(
    ({ path, slice }) => path.length === 1 && slice.element.min > 0 && !isAutomaticSlice(slice),
  );
  const required = [
    ...parts.map(({ name, slice }) => ({
      property: name,
      value: slice.element.max === 1 ? getInputValue(slice) : undefined,
    })),
    ...fields
      .filter((field) => isRequired(field, structure) && !hasDefault(field, structure))
      .filter((field) => !qualifiers.includes(field.property))
      .filter((field) => !parts.some(({ path }) => path[0] === field))
      .map(({ property, value, definition }) => ({
        property,
        value: definition.isList ? undefined : value,
      })),
  ];
  if (required.length > 1) return { values: [], qualifiers: [] };
  const variants = fields.filter(
    ({ definition, isPrimitiveExtension }) => definition.name === "value" && !isPrimitiveExtension,
  );
  const children = (required.length > 0 ? required : variants).flatMap(({ property, value }) =>
    value ? [{ property, paths: findNullablePaths(value, depth + 1) }] : [],
  );
  const listChildPaths = (kind: keyof NullablePaths): string[] =>
    children.flatMap(({ property, paths }) =>
      paths.values.length > 0 ? paths[kind].map((path) => `${property}.${path}`) : [],
    );
  return {
    values: [
      ...required.flatMap(({ property, value }) => (value ? [property] : [])),
      ...listChildPaths("values"),
    ],
    qualifiers: [...qualifiers, ...listChildPaths("qualifiers")],
  };
}
