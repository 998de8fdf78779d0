export type Without<Base, Name extends string> = {
  [Key in keyof Base]: Key extends Name | `_${Name}` ? never : Base[Key];
};

/** `Base` with all variants of the choice `Stem` forbidden, except those kept. */
export type Choice<Base, Stem extends string, Kept extends string> = {
  [Key in keyof Base]: Key extends Kept | `_${Kept}`
    ? Base[Key]
    : Key extends `${"" | "_"}${Stem}${string}`
      ? never
      : Base[Key];
};

/** Exactly one of these variants of a choice. A primitive may have only extensions, in its `_name`. */
export type OneOf<
  Base,
  Variant extends keyof Base,
  All extends keyof Base = Variant,
> = Variant extends unknown
  ? | ({ [Key in Variant]-?: NonNullable<Base[Key]> } & { [Key in Exclude<All, Variant>]?: never })
    | ExtensionOnly<Base, `_${Variant & string}` & keyof Base, All>
  : never;

type ExtensionOnly<Base, ExtensionKey extends keyof Base, All extends keyof Base> = [
  ExtensionKey,
] extends [never]
  ? never
  : { [Key in ExtensionKey]-?: NonNullable<Base[Key]> } & { [Key in All]?: never };

export type CodeOf<Member> = Member extends readonly (infer Code)[] ? Code : NonNullable<Member>;

/** Any resource of `All`, or any of the named types. Its `resourceType` narrows it. */
export type AnyResource<All, Type extends string = string, Candidate = All> = Candidate extends {
  readonly resourceType: Type;
}
  ? Embedding<Candidate, All>
  : never;

/**
 * @types/fhir types an embedded resource as a bare `Resource`, which rejects every literal with
 * more than an id. This widens those properties to any resource of `All`.
 */
export type Embedding<Container, All> = {
  [Key in keyof Container]: Key extends "contained"
    ? OrAny<Container[Key], All>
    : Container extends { readonly resourceType: "Bundle" | "Parameters" }
      ? Key extends "entry" | "parameter"
        ? ResourceParts<Container[Key], All>
        : Key extends "issues"
          ? OrAny<Container[Key], All>
          : Container[Key]
      : Container[Key];
};

type OrAny<Member, All> = Member extends readonly (infer Item)[]
  ? (Item | AnyResource<All>)[]
  : Member extends undefined
    ? undefined
    : Member | AnyResource<All>;

type ResourceParts<Member, All> = Member extends readonly (infer Item)[]
  ? WithResources<Item, All>[]
  : Member extends undefined
    ? undefined
    : WithResources<Member, All>;

/** A Bundle entry or a parameter that accepts any resource, in its nested parts too. */
export type WithResources<Container, All> = {
  [Key in keyof Container]: Key extends "resource" | "outcome"
    ? OrAny<Container[Key], All>
    : Key extends "part" | "response"
      ? ResourceParts<Container[Key], All>
      : Container[Key];
};

/**
 * The type to which a guard for `Type` narrows `Value`. A `Value` that already is a `Type` is
 * branded, so that it does not become `never` in the false branch.
 */
export type Narrowed<Value, Type> = unknown extends Value
  ? [Type] extends [Value]
    ? Type
    : never
  : [Value] extends [Type]
    ? Value & Valid
    : [Type] extends [Value]
      ? Type
      : Type & Value;

export interface Valid {
  /** Never set. */
  readonly "~valid"?: never;
}
