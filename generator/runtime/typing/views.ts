import type { ValidationResult } from "../tables/issues.ts";

interface TypedResource {
  readonly resourceType: string;
}

/**
 * `Value` with every member optional, and with each code as a string. A resource has all the elements
 * of its base type, which is among `Resource`, since invalid data may have one that a profile forbids.
 */
export type Viewed<Value, Resource> = [Value] extends [never]
  ? unknown
  : [Value] extends [string]
    ? string
    : [Value] extends [number]
      ? number
      : [Value] extends [boolean]
        ? boolean
        : [Value] extends [readonly (infer Item)[]]
          ? [Value] extends [unknown[]]
            ? ViewedItem<Item, Resource>[]
            : readonly ViewedItem<Item, Resource>[]
          : [Value] extends [TypedResource]
            ? ViewedResource<Extract<Resource, { resourceType: Value["resourceType"] }>, Resource>
            : ViewedMembers<Value, Resource>;

/** The type that a guard proves. Without `requireValues`, a required member may be absent. */
export type Guarded<Value, RequiresValues, Resource> = false extends RequiresValues
  ? Viewed<Value, Resource>
  : Value;

/** Null keeps an array of primitives aligned with that of their extensions. */
export type ViewedItem<Item, Resource> = [Item] extends [string | number | boolean]
  ? Viewed<Item, Resource> | null
  : Viewed<Item, Resource>;

export type ViewedResource<Base, Resource> = Base extends TypedResource
  ? { resourceType: Base["resourceType"] } & ViewedMembers<
      Base,
      Resource,
      Exclude<keyof Base, "resourceType">
    >
  : never;

/** It keeps `readonly`, which marks the frozen parts of a complex extension. */
export type ViewedMembers<Value, Resource, Key extends keyof Value = keyof Value> = {
  [Name in Key]?: Viewed<NonNullable<Value[Name]>, Resource> | undefined;
};

export type ViewedSlice<Slice, Resource> = [Slice] extends [readonly (infer Item)[]]
  ? readonly Viewed<Item, Resource>[]
  : Viewed<NonNullable<Slice>, Resource> | undefined;

export type SliceKey<Slices> = Exclude<
  keyof Slices,
  "at" | "resource" | "toJSON" | "validate" | "~inner" | symbol
>;

export type NestedSlices<Slices> = Slices extends { readonly "~inner"?: infer Nested }
  ? Nested
  : unknown;

/** The getters of `Slices`. Each returns every item that may be in its slice, valid or not. */
export type SliceView<Slices, Nested, Resource> = {
  readonly [Name in keyof Pick<Slices, SliceKey<Slices>>]: ViewedSlice<Slices[Name], Resource>;
} & {
  /** The slices within one item of an element or slice. If there is no such item, it has none. */
  at<Name extends keyof Nested & string>(
    name: Name,
    index?: number,
  ): SliceView<Nested[Name], NestedSlices<Nested[Name]>, Resource>;
};

export type SliceEditor<Slices, Nested, Resource> = {
  -readonly [Name in keyof Pick<Slices, SliceKey<Slices>>]: ViewedSlice<Slices[Name], Resource>;
} & {
  /** The slices within one item of an element or slice. Throws a `RangeError` if there is no such item. */
  at<Name extends keyof Nested & string>(
    name: Name,
    index?: number,
  ): SliceEditor<Nested[Name], NestedSlices<Nested[Name]>, Resource>;
};

export interface ViewMembers<Value, Resource> {
  /** Every value that is present. Reading one of the wrong JSON type throws a `ValidationError`. */
  readonly resource: Viewed<Value, Resource>;
  validate(): ValidationResult<Value>;
  /** The whole value, which is what `JSON.stringify` writes. */
  toJSON(): unknown;
}

export type View<Instance, Value, Nested, Resource> = SliceView<Instance, Nested, Resource> &
  ViewMembers<Value, Resource>;

export type EditableView<Instance, Value, Nested, Resource> = SliceEditor<
  Instance,
  Nested,
  Resource
> &
  ViewMembers<Value, Resource>;
