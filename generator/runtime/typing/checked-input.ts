import type { RuleProblems, UnmetMessages } from "./checked.ts";
import type { ChecksFor } from "./entries.ts";
import type { Intersection, IsAbsent, MayBeAbsent } from "./problems.ts";

/** The parameter type, which has a `Violation` at the path of each error. */
export type CheckedInput<
  Argument,
  Input,
  Checks,
  Resource extends { readonly resourceType: string },
> = IfProblems<RuleProblems<Argument, ChecksFor<Argument, Checks>, "", Resource["resourceType"]>> &
  (Input | AllowExtensionOnly<Argument, Input>);

/**
 * The type of `this`: the rules that the argument violates as a whole, such as a missing choice.
 * The compiler checks `this` first, and reports it in one line without printing the argument.
 */
export type Unmet<Argument, Input, Checks> = NoInfer<
  Unless<UnmetRules<Argument, Input, Checks>, UnmetRules<Argument, Input, Checks>>
>;

type UnmetRules<Argument, Input, Checks> = unknown extends Argument
  ? never
  : Argument extends object
    ? | UnmetMessages<Argument, ChecksFor<Argument, Checks>>
      | ([Argument] extends [Input] ? never : MissingKeys<Argument, Input>)
    : never;

type MissingKeys<
  Argument,
  Input,
  Key = Exclude<keyof Input, keyof Argument>,
> = Key extends keyof Input & string
  ? undefined extends Input[Key]
    ? never
    : `_${Key}` extends keyof Argument
      ? never
      : `${Key} is required`
  : never;

type IfProblems<Problem> = Unless<Problem, Intersection<Problem>>;

/**
 * `Type`, or `unknown` if `Problem` is `never`. A conditional type would reject an argument whose
 * type is a type parameter, whereas this index falls back to `string`.
 */
type Unless<Problem, Type> = { [nothing: string]: unknown; found: Type }[[Problem] extends [never]
  ? string
  : "found"];

/**
 * Extensions, such as a data-absent-reason, may replace a required primitive. A union per primitive
 * would grow exponentially, so the type is loosened only for an argument that needs it. The first
 * branch is never taken: it lets the compiler infer `Argument`.
 */
type AllowExtensionOnly<Argument, Input> = [Argument] extends [never]
  ? Argument
  : // As a branch of a conditional type, `Loosened` would be evaluated for every literal's context.
    ({ [nothing: string]: never } & { loosened: Loosened<Input, Argument> })[[Argument] extends [
      Input,
    ]
      ? string
      : true extends HasExtensionOnly<Argument>
        ? "loosened"
        : string];

/** The primitives that may lack a value, but have a primitive extension (`_name`). */
type ExtensionOnlyKeys<Value, Key extends keyof Value = keyof Value> = Key extends `_${infer Name}`
  ? true extends IsAbsent<Value[Key]> | (object extends Pick<Value, Key> ? true : false)
    ? never
    : Name extends keyof Value
      ? MayBeAbsent<Value[Name]> extends true
        ? Name
        : never
      : Name
  : never;

type HasExtensionOnly<Value> = unknown extends Value
  ? never
  : Value extends readonly unknown[]
    ? HasExtensionOnly<Value[number]>
    : Value extends object
      ? [ExtensionOnlyKeys<Value>] extends [never]
        ? {
            [Key in keyof Value]-?: undefined extends Value[Key]
              ? never
              : HasExtensionOnly<Value[Key]>;
          }[keyof Value]
        : true
      : never;

type Loosened<Type, Value> =
  true extends HasExtensionOnly<Value> ? LoosenedMember<Type, NonNullable<Value>> : Type;

type LoosenedMember<Type, Value> = Type extends readonly (infer Item)[]
  ? { readonly [Index in keyof Value]: Loosened<Item, Value[Index]> }
  : Type extends object
    ? {
        [Key in keyof Type as Exclude<Key, ExtensionOnlyKeys<Value>>]: Key extends keyof Value
          ? Loosened<Type[Key], Value[Key]>
          : Type[Key];
      } & { [Key in ExtensionOnlyKeys<Value> & keyof Type]?: Type[Key] | null | undefined }
    : Type extends string | number | boolean | null | undefined
      ? Type
      : // An extension or an embedded resource, whose type is opaque.
        Value;
