// The static model of a JSON value, from which types, compile-time checks and classes are printed.
// A profile shares every unchanged node with its parent.

import type { ElementNode, Profile, ProfileRef } from "../../model/profile.ts";
import type { FhirVersion } from "../../packages/lookup/workspace.ts";
import type { CodeSet } from "../../terminology/code-set.ts";

export type Literal = string | number | boolean;

/** A JSON object. */
export interface Structure {
  /** The type of @types/fhir that it narrows. */
  readonly fhirName: string;
  readonly fhirVersion: FhirVersion;
  /** For a plain structure of a logical model, which the output declares: its element. */
  readonly logicalElement?: ElementNode;
  /** The structure that it narrows. Undefined for a plain structure, which @types/fhir declares. */
  readonly base: Structure | undefined;
  /** The profile whose module declares it. */
  readonly owner: Profile | undefined;
  /** Whether it represents the root element of `owner`. */
  readonly isRoot: boolean;
  /** Keyed by JSON property. An unchanged field is the same object as in `base`. */
  readonly fields: ReadonlyMap<string, Field>;
}

export interface Field {
  readonly property: string;
  /** The element of the base type. */
  readonly definition: ElementNode;
  /** The source of its doc comment. Undefined if it adds nothing to that of @types/fhir. */
  readonly docElement: ElementNode | undefined;
  readonly isPrimitiveExtension: boolean;
  /** For a choice variant, the minimum of the whole choice. */
  readonly min: number;
  readonly max: number;
  /** Whether a profile or base resource declares `min`, which makes the array type a tuple. */
  readonly isTuple: boolean;
  readonly value: FieldValue;
  /** Patterns that at least one array item must match. */
  readonly contains: readonly unknown[];
  readonly slicing: StructureSlicing | undefined;
}

export interface StructureSlicing {
  /** The profile that defines the discriminators, and its sliced element. */
  readonly profile: Profile;
  readonly element: ElementNode;
  /** Each re-slice follows its parent slice. */
  readonly slices: readonly StructureSlice[];
  /** Set when every item belongs to one of the slices with these names. */
  readonly closedNames: readonly string[] | undefined;
}

export interface StructureSlice {
  readonly name: string;
  readonly element: ElementNode;
  /** The parent of `element`, in the same profile. */
  readonly sliced: ElementNode;
  readonly value: FieldValue;
  /** The constraints on each item's `_name`, if the items are primitives. */
  readonly primitiveExtension: Structure | undefined;
}

/** A structure, or the name of a resource type with no further rules. */
export type UnionMember = Structure | string;

export interface FieldValue {
  readonly type: string;
  /** Undefined for primitives, and for resources of several types. */
  readonly structure: Structure | undefined;
  /** The value must also match one alternative of each union. */
  readonly unions: readonly (readonly UnionMember[])[];
  /** The allowed values of a primitive. */
  readonly literals: readonly Literal[] | undefined;
  /** The value set that `literals` enumerates, or that one coding of a concept must be in. */
  readonly codeSet: CodeSet | undefined;
  /** The enumerated value set bound to a Coding or CodeableConcept, even if case-insensitive. */
  readonly boundTo: CodeSet | undefined;
  /** The allowed target resource types of a reference. */
  readonly targets: readonly string[] | undefined;
  /** The target must conform to one of these. Empty if all are base types. */
  readonly targetProfiles: readonly ProfileRef[];
  /** Whether a fixed or pattern value applies. */
  readonly hasDeclaredValue: boolean;
}

export function isPlain(structure: Structure): boolean {
  return structure.base === undefined;
}

/** `structure` and its bases, nearest first. */
export function getBaseChain(structure: Structure): Structure[] {
  return structure.base ? [structure, ...getBaseChain(structure.base)] : [structure];
}

/** Returns `before` itself if `changes` has no effect, so that unchanged nodes stay shared. */
export function patchNode<Node extends object>(before: Node, changes: Partial<Node>): Node {
  for (const key in changes) if (before[key] !== changes[key]) return { ...before, ...changes };
  return before;
}

export function replaceFields(
  base: Structure,
  fields: readonly Field[],
  owner: Profile,
): Structure {
  const overrides = fields.filter((field) => base.fields.get(field.property) !== field);
  if (overrides.length === 0) return base;
  const merged = new Map(base.fields);
  for (const field of overrides) merged.set(field.property, field);
  const { fhirName, fhirVersion } = base;
  return { fhirName, fhirVersion, base, owner, isRoot: false, fields: merged };
}

export function isSameList<Item>(left: readonly Item[], right: readonly Item[]): boolean {
  return left.length === right.length && left.every((item, index) => item === right[index]);
}

export interface ChoiceGroup {
  readonly stem: string;
  /** The variants that are still allowed. */
  readonly variants: readonly Field[];
  readonly isRequired: boolean;
}

const choices = new WeakMap<Structure, readonly ChoiceGroup[]>();

/** The choices that allow more than one variant. */
export function getChoices(structure: Structure): readonly ChoiceGroup[] {
  return choices.getOrInsertComputed(structure, () => {
    const byStem = new Map<string, Field[]>();
    for (const field of structure.fields.values()) {
      const { isChoice, name } = field.definition;
      if (isChoice && !field.isPrimitiveExtension && field.max > 0) {
        byStem.getOrInsertComputed(name, () => []).push(field);
      }
    }
    return [...byStem]
      .filter(([, variants]) => variants.length > 1)
      .map(([stem, variants]) => ({
        stem,
        variants,
        isRequired: variants.some((variant) => variant.min > 0),
      }));
  });
}

/** Whether this exact property is required, which one of several variants never is. */
export function isRequired(field: Field, structure: Structure): boolean {
  if (field.min === 0 || field.max === 0) return false;
  const { isChoice, name } = field.definition;
  if (!isChoice) return true;
  if (isPlain(structure)) return false;
  return !getChoices(structure).some((choice) => choice.stem === name);
}

/**
 * Like `isRequired`, but false for a primitive with an extension slice, which may replace its
 * value. A property that the base interface requires stays required.
 */
export function isRequiredByType(field: Field, structure: Structure): boolean {
  if (!isRequired(field, structure)) return false;
  const { base, fields } = structure;
  const inherited = base?.fields.get(field.property);
  if (!base || !inherited || isRequiredByType(inherited, base)) return true;
  return !fields.get(`_${field.property}`)?.value.structure?.fields.get("extension")?.slicing
    ?.slices.length;
}

/** A larger union is slow to check, and its errors are unreadable. */
export const MAX_UNION_MEMBERS = 200;

/** The required choices that make the type of `structure` a union, inherited ones first. */
export function getUnionChoices(structure: Structure): ChoiceGroup[] {
  if (structure.base === undefined) return [];
  const inherited = getUnionChoices(structure.base).map((choice) => choice.stem);
  const required = getChoices(structure).filter((choice) => choice.isRequired);
  const kept = required.filter((choice) => inherited.includes(choice.stem));
  let members = kept.reduce((product, choice) => product * choice.variants.length, 1);
  for (const choice of required) {
    if (kept.includes(choice) || members * choice.variants.length > MAX_UNION_MEMBERS) continue;
    members *= choice.variants.length;
    kept.push(choice);
  }
  return kept;
}

/** A longer array type enforces only a minimum length. */
const MAX_TUPLE_LENGTH = 5;

/** The lengths that the array type allows. Rejecting an empty array is left to the guard. */
export function getTupleBounds(field: Field): { readonly min: number; readonly max: number } {
  const min = field.isTuple ? Math.min(field.min, MAX_TUPLE_LENGTH) : 0;
  return field.max > MAX_TUPLE_LENGTH
    ? { min, max: Infinity }
    : { min: Math.max(min, 1), max: field.max };
}
