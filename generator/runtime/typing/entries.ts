import type { CreateInput, Instance } from "./input.ts";

/** An entry, whose generated members are optional, or only its resource. */
export type EntryInput<Entry, Type extends { readonly resource?: unknown }> =
  Entry | Shorthand<Entry, Instance<EntryResource<Type>> | CreateInput<EntryResource<Type>>>;

type EntryResource<Type extends { readonly resource?: unknown }> = NonNullable<Type["resource"]>;

type Shorthand<Entry, Resource> = Resource | (Unaddressed<Entry> & { readonly resource: Resource });

type Unaddressed<Entry> = {
  [Key in keyof Entry as Exclude<Key, "fullUrl" | "request" | "resource">]: Entry[Key];
} & {
  readonly fullUrl?: string | undefined;
  readonly request?: Partial<Entry["request" & keyof Entry]>;
};

/**
 * The checks that apply to `Argument`. A Bundle lists the checks on its entries under `$entries`.
 * They apply only if no entry is in shorthand form, since more entries may then be gathered.
 */
export type ChecksFor<Argument, Checks> = "$entries" extends keyof Checks
  ? true extends IsShorthand<Argument[keyof Argument & Checks["$entries"]]>
    ? Omit<Checks, Checks["$entries"] & string>
    : Checks
  : Checks;

type IsShorthand<Item> = unknown extends Item
  ? false
  : Item extends readonly unknown[]
    ? IsShorthand<Item[number]>
    : Item extends { readonly resourceType: string } | { readonly resource: Instance<unknown> }
      ? true
      : Item extends { readonly resource: unknown }
        ? "fullUrl" extends keyof Item
          ? false
          : true
        : false;
