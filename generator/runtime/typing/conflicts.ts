// Compares a value with the type of its slice. Unlike assignability, it is optimistic about
// non-literal types: a `string` may be the fixed value, and an optional member may be present.

import type { At, MayBeAbsent, Violation } from "./problems.ts";

export type Conflicts<Value, Type, Where extends string> = unknown extends Value
  ? never
  : [Value] extends [string | number | boolean | null | undefined]
    ? [Value & (Type | null | undefined | "")] extends [never]
      ? Type
      : never
    : Value extends readonly unknown[]
      ? ItemConflicts<Value, ItemType<Type>, Where>
      : Value extends object
        ? MemberConflicts<Value, SameResource<Value, Extract<Type, object>>, Where>
        : never;

type ItemType<Type> = Type extends readonly (infer Item)[] ? Item : never;

type ItemConflicts<List extends readonly unknown[], Item, Where extends string> = [Item] extends [
  never,
]
  ? never
  : number extends List["length"]
    ? At<number, Conflicts<List[number], Item, Where>>
    : { [Index in keyof List]: At<Index, Conflicts<List[Index], Item, Where>> }[number];

type SameResource<Value, Type> = Value extends { readonly resourceType: infer Name }
  ? [Extract<Type, { readonly resourceType: Name }>] extends [never]
    ? Type
    : Extract<Type, { readonly resourceType: Name }>
  : Type;

type MemberConflicts<Value, Type, Where extends string> = [Type] extends [never]
  ? never
  : | {
        [Key in keyof Value & keyof Type]: MayBeAbsent<Value[Key]> extends true
          ? never
          : At<Key, MemberConflict<Value[Key], NonNullable<Type[Key]>, Key & string, Where>>;
      }[keyof Value & keyof Type]
    | MissingMembers<Exclude<keyof Type, keyof Value | Unprefixed<keyof Value>>, Type, Where>;

/** A primitive counts as present if its primitive extension (`_name`) is. */
type Unprefixed<Key> = Key extends `_${infer Name}` ? Name : never;

type MemberConflict<Value, Type, Key extends string, Where extends string> = [
  Exclude<Type, "" | Violation<string>>,
] extends [never]
  ? Violation<`${Key} is not allowed in ${Where}`>
  : Value extends object
    ? Conflicts<Value, Type, Where>
    : [Value & (Type | "")] extends [never]
      ? Violation<`${Key} must be ${Expected<Exclude<Type, "">>} in ${Where}`>
      : never;

type Expected<Type, All = Type> = Type extends string | number | boolean
  ? [All] extends [Type]
    ? `${Type}`
    : "a code of its value set"
  : "of its type";

type MissingMembers<Key extends keyof Type, Type, Where extends string> = Key extends string
  ? Partial<Pick<Type, Key>> extends Pick<Type, Key>
    ? never
    : undefined extends Type[Key]
      ? never
      : Violation<`${Key} is required in ${Where}`>
  : never;
