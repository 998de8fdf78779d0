import { getRuntimeType, join, js, printPropertyKey, type Code } from "../../code/code.ts";
import type { Profile } from "../../model/profile.ts";
import { declareInterface, type AccessorPair, type Statement } from "../statements.ts";
import { getScope, type Accessor } from "../structure/accessors.ts";
import type { Structure } from "../structure/structure.ts";
import { getFirstLine } from "../types/comments.ts";
import { formatSliceComment } from "../types/interfaces.ts";
import { printHelper, printValueType } from "../types/type-expressions.ts";
import type { TypeNames } from "../types/type-names.ts";
import { findChildStructure, hasSlices } from "./contents.ts";
import { getItemValue, getSliceForm, hasParts } from "./extension-forms.ts";
import { printSliceInput } from "./inputs.ts";
import { isAlwaysPresent } from "./requirements.ts";

export function buildAccessors(scope: Structure, names: TypeNames): AccessorPair[] {
  return getScope(scope).accessors.map((accessor) => {
    const { name, slice } = accessor;
    const input = printSliceInput(slice, scope.fhirVersion, names);
    const { type, isOptional } = getReadType(accessor, scope, names);
    return {
      name,
      comment: getFirstLine(formatSliceComment(slice)),
      getterType: isOptional ? js`${type} | undefined` : type,
      setterType:
        isAlwaysPresent(accessor) && !isOptional ? input : js`${printHelper("Optional")}<${input}>`,
    };
  });
}

function getReadType(
  accessor: Accessor,
  { fhirVersion }: Structure,
  names: TypeNames,
): { type: Code; isOptional: boolean } {
  const { slice } = accessor;
  const form = getSliceForm(slice);
  const item =
    form.kind === "parts"
      ? js`${names.deriveType(form.structure, "Parts")}`
      : printValueType(form.kind === "value" ? form.field.value : slice.value, fhirVersion, names);
  const isPresent = isAlwaysPresent(accessor) && (form.kind !== "value" || form.field.min > 0);
  if (slice.element.max === 1) return { type: item, isOptional: !isPresent };
  // The getter returns a new array, so mutating it would have no effect.
  return {
    type: isPresent ? js`readonly [${item}, ...${item}[]]` : js`readonly ${item}[]`,
    isOptional: false,
  };
}

/** Maps each name that `at` accepts to its view type. Undefined if there is no such name. */
export function printChildViews(scope: Structure, names: TypeNames): Code | undefined {
  const { accessors, boundaries } = getScope(scope);
  const members = [
    ...boundaries.map(({ path, field }) => ({
      name: path.map(({ property }) => property.replace(/^_/, "")).join("."),
      structure: findChildStructure(field),
    })),
    ...accessors.map(({ name, slice }) => ({
      name,
      structure: findChildStructure({ max: 1, value: getItemValue(slice) }),
    })),
  ].flatMap(({ name, structure }) =>
    structure && hasSlices(structure)
      ? [js`${printPropertyKey(name)}: ${names.deriveType(structure, "Slices")}`]
      : [],
  );
  return members.length === 0 ? undefined : js`{ ${join(members, "; ")} }`;
}

export function declareViews(profile: Profile, names: TypeNames): Statement[] {
  const scopes = names.getTypes(profile).scopes.filter(hasSlices);
  return scopes.flatMap((scope) => [
    ...(hasParts(scope) ? [declareParts(scope, names)] : []),
    ...(scope.isRoot && profile.kind === "resource" ? [] : [declareView(scope, names)]),
  ]);
}

function declareView(scope: Structure, names: TypeNames): Statement {
  const views = printChildViews(scope, names);
  return declareInterface(
    { name: names.deriveType(scope, "Slices").name, isPublic: false },
    views && js`${getRuntimeType("Within")}<${views}>`,
    [],
    buildAccessors(scope, names),
  );
}

function declareParts(scope: Structure, names: TypeNames): Statement {
  const members = getScope(scope).accessors.map((accessor) => ({
    key: printPropertyKey(accessor.name),
    isReadonly: true,
    ...getReadType(accessor, scope, names),
    comment: getFirstLine(formatSliceComment(accessor.slice)),
  }));
  const head = { name: names.deriveType(scope, "Parts").name, isPublic: false };
  return declareInterface(head, undefined, members);
}
