import type { Violation } from "./problems.ts";

/** `Value` as a literal: arrays may be readonly, and need not be tuples. */
export type Input<Value> = Value extends readonly (infer Item)[]
  ? readonly Input<Item>[]
  : Value extends object
    ? InputMembers<Value>
    : Value;

export type InputMembers<Value> = { [Key in keyof Value]: Input<Value[Key]> };

export type Optional<Value> = Value | null | undefined | (Value extends string ? "" : never);

export interface Instance<Resource> {
  readonly resource: Resource;
  validate(): unknown;
}

/**
 * An `Input` whose optional members may be null, and whose defaulted members may be omitted.
 * `Defaulted` has the paths of the latter. `Nested` has the elements with their own input type.
 */
export type CreateInput<
  Value,
  Defaulted extends string = never,
  Nested = unknown,
> = Value extends object
  ? Value extends readonly (infer Item)[]
    ? readonly Optional<CreateInput<Item, Defaulted, Nested>>[]
    : [Defaulted | keyof Nested] extends [never]
      ? CreateMembers<Value>
      : // With an empty `DefaultedMembers`, a type without required members would accept primitives.
        [Defaulted & keyof Value] extends [never]
        ? ExplicitMembers<Value, Defaulted, Nested>
        : ExplicitMembers<Value, Defaulted, Nested> & DefaultedMembers<Value, Defaulted, Nested>
  : Value;

export type CreateMembers<Value> = {
  [Key in keyof Value]: CreateProperty<Key, CreateInput<Value[Key]>, Value[Key]>;
};

export type ExplicitMembers<Value, Defaulted extends string, Nested> = {
  [Key in keyof Value as Key extends Defaulted ? never : Key]: CreateProperty<
    Key,
    MemberInput<Value[Key], Key, Defaulted, Nested>,
    Value[Key]
  >;
};

export type DefaultedMembers<Value, Defaulted extends string, Nested> = {
  [Key in keyof Pick<Value, Defaulted & keyof Value>]?: CreateProperty<
    Key,
    MemberInput<Value[Key], Key, Defaulted, Nested> | undefined,
    Value[Key]
  >;
};

/** `Value` is the input type of the property `Key`, and `Declared` its type in the resource. */
type CreateProperty<Key, Value, Declared> = [Value] extends [undefined]
  ? Violation<`${Key & string} is not allowed by this profile`> | null | undefined
  : Key extends RecursiveKey
    ? Opaque<
        Value,
        Key extends "contained" | "resource" ? InstanceOf<NonNullable<Declared>> : never
      >
    : undefined extends Value
      ? Optional<Value>
      : Value;

/** An instance of the resource that `Declared` embeds, or `never` if it embeds none. */
type InstanceOf<Declared> = [Declared] extends [readonly (infer Item)[]]
  ? InstanceOf<Item>
  : "resourceType" extends keyof Declared
    ? Instance<Declared>
    : never;

/**
 * Form libraries enumerate every path of a type, and `RecursiveKey` properties yield millions.
 * `NoInfer` stops a union from distributing, and a union with null has no keys to follow.
 */
type Opaque<Value, Alternative> = [NonNullable<Value>] extends [readonly (infer Item)[]]
  ? [Item] extends [never]
    ? null | undefined
    : readonly NoInfer<Item | Alternative>[] | (undefined extends Value ? null | undefined : never)
  : undefined extends Value
    ? NoInfer<Value | Alternative | null>
    : Value | Alternative;

type RecursiveKey =
  | "extension"
  | "modifierExtension"
  | "contained"
  | "resource"
  | "outcome"
  | "issues"
  | `_${string}`;

type MemberInput<Value, Key, Defaulted extends string, Nested> = Key extends keyof Nested
  ? Replaced<Value, Nested[Key]>
  : CreateInput<Value, ChildPaths<Defaulted, Key>>;

type ChildPaths<Path, Key> = Path extends `${Key & string}.${infer Rest}` ? Rest : never;

type Replaced<Value, Item> = Value extends undefined
  ? undefined
  : Value extends readonly unknown[]
    ? readonly Optional<Item>[]
    : Item;

export type With<Base, Name extends keyof Base> = { [Key in Name]-?: NonNullable<Base[Key]> };

export type WithAny<Base, Name extends keyof Base> = Name extends unknown
  ? With<Base, Name>
  : never;

export type WithOne<
  Base,
  Name extends keyof Base,
  All extends keyof Base = Name,
> = Name extends unknown
  ? With<Base, Name> & { [Key in Exclude<All, Name>]?: null | undefined }
  : never;

/**
 * The input of an optional slice. The required member at `Path` may be null if all other members
 * are at `QualifierPath`, since the slice is then absent. The outer `NoInfer` keeps the result from
 * being a union, for whose members editors show no documentation. The inner one prevents a match
 * by discriminant, which would ignore the required slices of `Value`.
 */
export type NullableSlice<
  Value,
  Path extends string,
  QualifierPath extends string = never,
> = NullableMembers<Value, Path> &
  NoInfer<Value | NoInfer<SparseMembers<Value, Path, QualifierPath> | null>>;

type NullableMembers<Value, Path> = Value extends object
  ? {
      [Key in keyof Value]:
        | ([ChildPaths<Path, Key>] extends [never]
            ? Value[Key]
            : NullableMembers<Value[Key], ChildPaths<Path, Key>>)
        | (Key extends Path ? null | undefined : never);
    }
  : Value;

/** Only the members at `Path` and `QualifierPath`. `NullableMembers` checks their types. */
type SparseMembers<Value, Path, QualifierPath> = Value extends object
  ? {
      [Key in keyof Value]: [ChildPaths<Path, Key>] extends [never]
        ? Key extends Path | QualifierPath
          ? unknown
          : null | undefined
        : | Exclude<Value[Key], object>
          | SparseMembers<Value[Key], ChildPaths<Path, Key>, ChildPaths<QualifierPath, Key>>
          | null
          | undefined;
    } & { [Key in Path & keyof Value]: unknown }
  : never;
