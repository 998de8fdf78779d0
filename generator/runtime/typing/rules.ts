// The rules that `defineX` and `create` check on a literal. A profile declares them as a type with
// a union of rules per property. An object in that union has the rules of the children.

import type { Keys } from "./problems.ts";

export interface Refers<Type> {
  $refers: Type;
}

/** If the reference points at a contained resource of this profile's type, it meets the profile. */
export interface Contained<Type, Rules> {
  $contained: { type: Type; rules: Rules };
}

/** A reference whose target type is known at compile time, regardless of its URL. */
export interface ReferenceTo<Type extends string> {
  reference: string;
  /** Only for the compiler: it is never set. */
  readonly "~target"?: Type;
}

/** Items may also come from the properties `Names`, and then the count is left to the guard. */
export interface AtLeast<Count extends number, Names = never> {
  $atLeast: Count;
  names: Names;
}

/** Under a key such as `component:systolic`, or `component:` for any item: requires one of `Names`. */
export interface Needs<Names> {
  $needs: Names;
}

export interface AtMost<Count extends number> {
  $atMost: Count;
}

export interface Includes<Pattern> {
  $includes: Pattern;
}

/** Some coding of the concept has one of these systems and codes. */
export interface Coded<System, Code> {
  $coded: { coding: [{ system: System; code: Code }] };
}

/** Under the key `value[x]`: at most one `Property` is present, or exactly one if "required". */
export interface Variants<Property, Presence extends "optional" | "required" = "optional"> {
  property: Property;
  presence: Presence;
}

export interface Slices<ByName, Slicing extends "open" | "closed" = "open"> {
  $slices: ByName;
  slicing: Slicing;
}

/**
 * `When` is a pattern that its items match. A `Max` of `number` sets no limit. `Names` are the
 * properties under which `create` takes its items too.
 */
export interface Slice<
  Min extends number,
  Max extends number,
  When,
  Type,
  Rules = never,
  Names = never,
> {
  names: Names;
  min: Min;
  max: Max;
  when: When;
  type: Type;
  rules: Rules;
}

/** As a slice's `Type`: marks a type that is already an input type. */
export interface AsInput<Type> {
  $input: Type;
}

/** As a slice's `When`: its items match the pattern, but so may others that break its rules. */
export interface Conforming<Pattern = unknown> {
  $conforming: Pattern;
}

/** In a pattern: one of these properties is present. */
export interface Has<Property> {
  $has: Property;
}

export interface Not<Pattern> {
  $not: Pattern;
}

/** In a pattern: at least one of `Patterns` matches. In a plain tuple, all must match. */
export interface AnyOf<Patterns extends readonly unknown[]> {
  $anyOf: Patterns;
}

/** In a pattern: a code, coding or concept from a value set. */
export type InValueSet<System, Code> = AnyOf<
  [Code, { system: System; code: Code }, { coding: { system: System; code: Code } }]
>;

export type Override<Parent, Child> = {
  [Key in keyof Parent | keyof Child]: Key extends Keys<Child>
    ? Child[Key]
    : Parent[Key & Keys<Parent>];
};

export interface ExtensionChecks {
  "value[x]": Variants<`value${string}`>;
  extension: ExtensionChecks;
}
