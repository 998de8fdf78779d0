import { getScope, startsScope, type Accessor } from "../structure/accessors.ts";
import { getChoices, isRequired, type Field, type Structure } from "../structure/structure.ts";
import { findChildStructure, hasAccessors } from "./contents.ts";
import { hasDefault, isAutomaticSlice } from "./defaults.ts";

/** Whether an input may omit `field`: it has a default, or can be built from named slices. */
export function canOmit(field: Field, structure: Structure): boolean {
  if (hasDefault(field, structure) || field.slicing !== undefined) return true;
  const child = startsScope(field) ? undefined : findChildStructure(field);
  return (
    child !== undefined &&
    hasAccessors(child) &&
    getChoices(child).every((choice) => !choice.isRequired) &&
    [...child.fields.values()].every(
      (member) => !isRequired(member, child) || canOmit(member, child),
    )
  );
}

/** An input needs `property`, or else all (`needsAll`) or any of the slice accessors `names`. */
export interface InputRequirement {
  readonly property: string;
  readonly names: readonly string[];
  readonly needsAll: boolean;
}

/** `scope` is `structure` itself, or the ancestor that has its slice accessors. */
export function listRequirements(structure: Structure, scope = structure): InputRequirement[] {
  const { accessors } = getScope(scope);
  const findAccessors = (field: Field | undefined): Accessor[] =>
    accessors.flatMap(({ path, ...rest }) =>
      field && path.includes(field) ? [{ ...rest, path: path.slice(path.indexOf(field)) }] : [],
    );
  return [...structure.fields.values()].flatMap((field): InputRequirement[] => {
    const { property } = field;
    if (!isRequired(field, structure) || hasDefault(field, structure)) return [];
    if (!canOmit(field, structure)) {
      // An extension such as data-absent-reason can replace the value of a primitive.
      const extensions =
        structure === scope ? findAccessors(structure.fields.get(`_${property}`)) : [];
      const names = extensions.flatMap(({ name, slice }) => (slice.element.min > 0 ? [] : [name]));
      return names.length > 0 ? [{ property, names, needsAll: false }] : [];
    }
    const nested = findAccessors(field);
    const required = nested.filter(
      (accessor) => isAlwaysPresent(accessor) && !isAutomaticSlice(accessor.slice),
    );
    const names = (required.length > 0 ? required : nested).map(({ name }) => name);
    return names.length > 0 ? [{ property, names, needsAll: required.length > 0 }] : [];
  });
}

/** Whether `slice` and every field on `path` are required. */
export function isAlwaysPresent({ path, slice }: Accessor): boolean {
  const isMandatory = ({ min, definition }: Field): boolean => min > 0 && !definition.isChoice;
  return slice.element.min > 0 && path.every(isMandatory);
}
