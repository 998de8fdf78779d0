// Evaluates a profile's rules on the type of a literal. It visits only the elements that have
// rules, and never an optional member, which keeps the evaluation finite and fast.

import type { Conflicts } from "./conflicts.ts";
import type { Input, Instance } from "./input.ts";
import type { Match, MatchSome, WrongTarget } from "./matching.ts";
import type {
  At,
  HasIndex,
  Indexes,
  Intersection,
  IsAbsent,
  IsShorter,
  IsUnion,
  Keys,
  MayBeAbsent,
  Present,
  Violation,
} from "./problems.ts";
import type { AsInput, Conforming, Needs, Slice, Variants } from "./rules.ts";

/**
 * `unknown` if `Value` satisfies `Rules`. The first branch is never taken: it lets the compiler
 * infer `Value`, while the parameter stays a plain type that rejects excess properties.
 */
export type Checked<Value, Rules, Resource extends { readonly resourceType: string }> = [
  Value,
] extends [never]
  ? Value
  : Intersection<RuleProblems<Value, Rules, "", Resource["resourceType"]>>;

/** `AncestorKeys` are the properties of the enclosing objects, which may supply slices by name. */
export type RuleProblems<
  Value,
  Rules,
  Name extends string,
  Types,
  AncestorKeys = never,
> = unknown extends Value
  ? never
  : Value extends readonly unknown[]
    ? | ListProblems<Value, ListRules<Rules>, Name, Types, AncestorKeys>
      | ItemProblems<Value, Indexes<Value>, ItemRules<Rules>, Name, Types>
    : Value extends object
      ? Value extends Instance<unknown>
        ? never
        : ObjectProblems<Value, keyof Value, ItemRules<Rules>, Name, Types, AncestorKeys>
      : never;

// Types that depend only on `Rules` are separate aliases, so that the compiler caches them.

type ListRules<Rules> = Rules extends unknown
  ? keyof Rules & ListRuleKey extends never
    ? never
    : Rules
  : never;

/** `$contained` is checked on the resource, which has both the target and the reference. */
type ItemRules<Rules> = Rules extends unknown
  ? keyof Rules & (ListRuleKey | "$contained") extends never
    ? Rules
    : never
  : never;

type ListRuleKey = "$atLeast" | "$atMost" | "$includes" | "$slices";

type ObjectProblems<
  Value,
  Key extends keyof Value,
  Rules,
  Name extends string,
  Types,
  AncestorKeys,
> = Rules extends { $refers: unknown }
  ? TargetProblem<WrongTarget<Value, Rules["$refers"], Types>, Name>
  : Rules extends { $coded: unknown }
    ? CodingProblem<Value, Rules["$coded"], Name, Types>
    : | MemberProblems<Value, Rules, Key & Keys<Rules>, Types, AncestorKeys | Key>
      | AsViolation<UnmetMessages<Value, Rules, AncestorKeys | Key>>
      | ContainedProblems<Value, Key & "contained", Rules, Key & Keys<Rules>, Types>;

type AsViolation<Message> = Message extends string ? Violation<Message> : never;

type MemberProblems<
  Value,
  Rules,
  Key extends keyof Value & keyof Rules,
  Types,
  AncestorKeys,
> = Key extends string
  ? undefined extends Value[Key]
    ? never
    : At<
        Key,
        RuleProblems<
          Key extends "contained" ? Resources<Value[Key]> : Value[Key],
          Rules[Key],
          Key,
          Types,
          AncestorKeys
        >
      >
  : never;

/** `List` with each instance replaced by its resource. */
type Resources<List> = { [Index in keyof List]: ResourceOf<List[Index]> };

type ResourceOf<Item> = Item extends Instance<infer Resource> ? Resource : Item;

type ContainedProblems<
  Value,
  ContainedKey extends keyof Value,
  Rules,
  Key extends keyof Value & keyof Rules,
  Types,
> = ContainedKey extends unknown
  ? At<ContainedKey, TargetProblems<Value, Value[ContainedKey], Rules, Key, Types>>
  : never;

type TargetProblems<
  Value,
  List,
  Rules,
  Key extends keyof Value & keyof Rules,
  Types,
> = List extends readonly unknown[]
  ? Key extends string
    ? ContainedTargetProblems<List, Indexes<List>, LocalIds<Value[Key]>, Rules[Key], Key, Types>
    : never
  : never;

type LocalIds<Reference> = Reference extends readonly unknown[]
  ? LocalId<Reference[number]>
  : LocalId<Reference>;

type LocalId<Reference> = Reference extends { readonly reference: `#${infer Id}` }
  ? string extends Id
    ? never
    : Id
  : never;

type ContainedTargetProblems<
  List extends readonly unknown[],
  Index extends number,
  Id,
  Rules,
  Name extends string,
  Types,
> = Rules extends {
  $contained: infer Spec extends { type: { readonly resourceType: string }; rules: unknown };
}
  ? Index extends unknown
    ? List[Index] extends { readonly id: Id; readonly resourceType: Spec["type"]["resourceType"] }
      ? At<Index, ValueProblems<List[Index], Spec, `the target of ${Name}`, Name, Types>>
      : never
    : never
  : never;

type ValueProblems<
  Value,
  Spec extends { type: unknown; rules: unknown },
  Where extends string,
  Name extends string,
  Types,
> =
  | (Value extends AsWritten<Spec["type"]> | null | undefined
      ? never
      : Conflicts<Value, Unwrapped<Spec["type"]>, Where>)
  | RuleProblems<Value, Spec["rules"], Name, Types>;

type AsWritten<Type> = Type extends AsInput<infer Spec> ? Spec : Input<Type>;

type Unwrapped<Type> = Type extends AsInput<infer Spec> ? Spec : Type;

type TargetProblem<Type, Name extends string> = Type extends string
  ? Violation<`${Name} must not refer to a resource of type ${Type}`>
  : never;

type CodingProblem<Concept, Pattern, Name extends string, Types> = [
  CertainKeys<Concept, keyof Concept & ("coding" | "text")>,
] extends [never]
  ? never
  : Match<Concept, Pattern, Types> extends "no"
    ? Violation<`${Name} needs a coding from its required value set`>
    : never;

/** The errors of an object as a whole: its choice elements and its required slices. */
export type UnmetMessages<
  Value,
  Rules,
  AncestorKeys = keyof Value,
  Key extends keyof Rules = ObjectRuleKeys<Rules>,
> = Key extends `${infer List}:${infer SliceName}`
  ? Rules[Key] extends Needs<infer Names>
    ? [AncestorKeys & Names] extends [never]
      ? SliceName extends ""
        ? `${List} is required`
        : `${List} needs the slice ${SliceName}`
      : never
    : never
  : Rules[Key] extends Variants<infer Property extends string, infer Presence>
    ? PresentKeys<Value, Keys<Value> & Property> extends never
      ? [Presence, Keys<Value> & `_${Property}`] extends ["required", never]
        ? `${Key & string} is required`
        : never
      : true extends IsUnion<CertainKeys<Value, Keys<Value> & Property>>
        ? `${Key & string} takes only one of its variants`
        : never
    : never;

type ObjectRuleKeys<Rules> = Rules extends unknown
  ? keyof Rules & (`${string}[x]` | `${string}:${string}`)
  : never;

/** An optional property counts as present, but a required nullable property does not. */
type PresentKeys<Value, Key extends keyof Value> = Key extends unknown
  ? null extends Value[Key]
    ? object extends Pick<Value, Key>
      ? Key
      : unknown extends Value[Key]
        ? Key
        : never
    : Key
  : never;

type CertainKeys<Value, Key extends keyof Value> = Key extends unknown
  ? MayBeAbsent<Value[Key]> extends true
    ? never
    : Key
  : never;

type ListProblems<
  List extends readonly unknown[],
  Rules,
  Name extends string,
  Types,
  AncestorKeys,
> = Rules extends { $slices: unknown }
  ? | SliceProblems<List, Rules["$slices"], Keys<Rules["$slices"]>, Name, Types, AncestorKeys>
    | (Rules extends { slicing: "closed" }
        ? UnslicedProblems<List, Rules["$slices"][keyof Rules["$slices"]], Name, Types>
        : never)
  : Rules extends { $atLeast: infer Count extends number; names: infer Names }
    ? [IsShorter<Present<List>, Count>, AncestorKeys & Names] extends [true, never]
      ? Violation<`${Name} needs at least ${ItemCount<Count>}`>
      : never
    : Rules extends { $atMost: infer Count extends number }
      ? HasIndex<Present<List>, Count> extends true
        ? Violation<`${Name} takes at most ${ItemCount<Count>}`>
        : never
      : Rules extends { $includes: infer Pattern }
        ? MatchSome<List, Pattern, Types> extends "no"
          ? Violation<`${Name} must include ${Described<Pattern>}`>
          : never
        : never;

type ItemCount<Count extends number> = Count extends 1 ? "1 item" : `${Count} items`;

type Described<Pattern> = Pattern extends { code: infer Code extends string }
  ? Pattern extends { system: infer System extends string }
    ? `the code ${Code} of ${System}`
    : `the code ${Code}`
  : Pattern extends { system: infer System extends string }
    ? `a code of ${System}`
    : Pattern extends string | number
      ? Pattern
      : "the item that its pattern gives";

type ItemProblems<
  List extends readonly unknown[],
  Index extends number,
  Rules,
  Name extends string,
  Types,
> = [Rules] extends [never]
  ? never
  : Index extends unknown
    ? At<Index, RuleProblems<List[Index], Rules, Name, Types>>
    : never;

type SliceProblems<
  List extends readonly unknown[],
  ByName,
  SliceName extends keyof ByName,
  Name extends string,
  Types,
  AncestorKeys,
> = SliceName extends string
  ? OneSlice<
      List,
      WithoutMin<Extract<ByName[SliceName], AnySlice>, AncestorKeys>,
      SliceName,
      Name,
      Types
    >
  : never;

type WithoutMin<Spec extends AnySlice, AncestorKeys> = [Spec["names"] & AncestorKeys] extends [
  never,
]
  ? Spec
  : Slice<0, Spec["max"], Spec["when"], Spec["type"], Spec["rules"]>;

type OneSlice<
  List extends readonly unknown[],
  Spec extends AnySlice,
  SliceName extends string,
  Name extends string,
  Types,
> = "$conforming" extends keyof Spec["when"]
  ? Spec["min"] extends 0
    ? never
    : ConformingProblems<List, CandidateIndexes<List, Spec, Types>, Spec, SliceName, Name, Types>
  : CandidateIndexes<List, Spec, Types> extends never
    ? Spec["min"] extends 0
      ? never
      : Violation<`${Name} needs the slice ${SliceName}`>
    : | CountProblem<List, Spec, SliceName, Name, Types>
      | InSlice<
          List,
          Matching<List, CandidateIndexes<List, Spec, Types>, Spec["when"], "yes", Types>,
          Spec,
          SliceName,
          Types
        >;

type CandidateIndexes<List extends readonly unknown[], Spec extends AnySlice, Types> = Matching<
  List,
  Indexes<List>,
  SlicePattern<Spec["when"]>,
  "yes" | "maybe",
  Types
>;

type AnySlice = Slice<number, number, unknown, unknown, unknown, unknown>;

type Matching<
  List extends readonly unknown[],
  Index extends number,
  Pattern,
  Expected,
  Types,
> = Index extends unknown
  ? (unknown extends Pattern ? "maybe" : Match<List[Index], Pattern, Types>) extends Expected
    ? Index
    : never
  : never;

type InSlice<
  List extends readonly unknown[],
  Index extends number,
  Spec extends AnySlice,
  SliceName extends string,
  Types,
> = Index extends unknown
  ? At<Index, ValueProblems<List[Index], Spec, `the slice ${SliceName}`, SliceName, Types>>
  : never;

/** Only a valid item is in such a slice, so problems are reported only if every candidate has one. */
type ConformingProblems<
  List extends readonly unknown[],
  Index extends number,
  Spec extends AnySlice,
  SliceName extends string,
  Name extends string,
  Types,
> = [Index] extends [never]
  ? Violation<`${Name} needs the slice ${SliceName}`>
  : true extends (
        Index extends unknown
          ? [InSlice<List, Index, Spec, SliceName, Types>] extends [never]
            ? true
            : false
          : never
      )
    ? never
    : true extends IsUnion<Index>
      ? Violation<`${Name} needs the slice ${SliceName}`>
      : InSlice<List, Index, Spec, SliceName, Types>;

type CountProblem<
  List extends readonly unknown[],
  Spec extends AnySlice,
  SliceName extends string,
  Name extends string,
  Types,
  Index extends number = CandidateIndexes<List, Spec, Types>,
> = number extends Index
  ? never
  : | (Spec["min"] extends 0 | 1
        ? never
        : IsShorter<CountTuple<Index>, Spec["min"]> extends true
          ? Violation<`${Name} needs at least ${ItemCount<Spec["min"]>} of the slice ${SliceName}`>
          : never)
    | (true extends IsUnion<Index> | (Spec["max"] extends 0 ? true : false)
        ? HasIndex<
            CountTuple<Matching<List, Index, Spec["when"], "yes", Types>>,
            Spec["max"]
          > extends true
          ? Violation<`${Name} takes at most ${ItemCount<Spec["max"]>} of the slice ${SliceName}`>
          : never
        : never);

/** A tuple with one item per member of `Index`. Beyond index 200, its length is left open. */
type CountTuple<Index, Tried extends unknown[] = [], Counted extends unknown[] = []> = [
  Index,
] extends [never]
  ? Counted
  : Tried["length"] extends 200
    ? [...Counted, ...unknown[]]
    : CountTuple<
        Exclude<Index, Tried["length"]>,
        [...Tried, unknown],
        Tried["length"] extends Index ? [...Counted, unknown] : Counted
      >;

type UnslicedProblems<
  List extends readonly unknown[],
  Spec,
  Name extends string,
  Types,
> = UnslicedProblem<
  List,
  Exclude<Indexes<List>, Spec extends AnySlice ? CandidateIndexes<List, Spec, Types> : never>,
  Name
>;

type SlicePattern<When> = When extends Conforming<infer Pattern> ? Pattern : When;

type UnslicedProblem<
  List extends readonly unknown[],
  Index extends number,
  Name extends string,
> = Index extends unknown
  ? IsAbsent<List[Index]> extends true
    ? never
    : At<Index, Violation<`${Name} takes only items of its slices`>>
  : never;
