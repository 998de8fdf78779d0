// Matches the type of a value against a pattern. A non-literal type results in "maybe".

import type { Keys } from "./problems.ts";
import type { AnyOf, Has, Not } from "./rules.ts";

/** "yes", "maybe" or "no". `Types` has the names of all resource types. */
export type Match<Value, Pattern, Types> = unknown extends Value
  ? "maybe"
  : Unanimous<MatchEach<Value, Pattern, Types>>;

type Unanimous<Results> = [Results] extends ["no"]
  ? "no"
  : [Results] extends ["yes"]
    ? "yes"
    : "maybe";

type All<Results> = "no" extends Results ? "no" : "maybe" extends Results ? "maybe" : "yes";

type Any<Results> = "yes" extends Results ? "yes" : "maybe" extends Results ? "maybe" : "no";

type MatchEach<Value, Pattern, Types> = Value extends null | undefined
  ? "no"
  : // A union that `NoInfer` has kept from distributing.
    null extends Value
    ? "maybe"
    : unknown extends Pattern
      ? "yes"
      : [Pattern] extends [readonly unknown[]]
        ? All<PatternResults<Value, Pattern, Types>>
        : Value extends readonly unknown[]
          ? MatchSome<Value, Pattern, Types>
          : [Pattern] extends [object]
            ? MatchObject<Value, Pattern, Types>
            : MatchPrimitive<Value, Pattern>;

/** Each of `Patterns` may be matched by a different item of an array. */
type PatternResults<Value, Patterns extends readonly unknown[], Types> = {
  [Index in keyof Patterns]: Value extends readonly unknown[]
    ? MatchSome<Value, Patterns[Index], Types>
    : Match<Value, Patterns[Index], Types>;
}[number];

export type MatchSome<
  List extends readonly unknown[],
  Pattern,
  Types,
> = number extends List["length"]
  ? All<Match<List[number], Pattern, Types> | "maybe">
  : Any<{ [Index in keyof List]: Match<List[Index], Pattern, Types> }[number]>;

type MatchPrimitive<Value, Pattern> = Value extends Pattern
  ? "yes"
  : Value extends object
    ? "no"
    : [Pattern & Value] extends [never]
      ? "no"
      : "maybe";

type MatchObject<Value, Pattern, Types> =
  OperatorKeys<Pattern> extends never
    ? All<MemberResults<Value, Pattern, keyof Pattern, Types>>
    : Pattern extends Has<infer Property>
      ? Any<MemberResults<Value, { [Key in Property & string]: unknown }, Property & string, Types>>
      : Pattern extends Not<infer Operand>
        ? { yes: "no"; maybe: "maybe"; no: "yes" }[Match<Value, Operand, Types>]
        : Pattern extends AnyOf<infer Patterns>
          ? Any<PatternResults<Value, Patterns, Types>>
          : [WrongTarget<Value, Pattern["$refers" & keyof Pattern], Types>] extends [never]
            ? "maybe"
            : "no";

type OperatorKeys<Pattern> = [Pattern] extends [unknown] ? keyof Pattern & `$${string}` : never;

type MemberResults<Value, Pattern, Key extends keyof Pattern, Types> =
  Key extends Keys<Value> ? Match<Value[Key], Pattern[Key], Types> : "no";

/** The type that a reference names, if it is not one of those allowed. */
export type WrongTarget<Reference, Allowed, Types> = Exclude<
  | ("reference" extends keyof Reference ? TypeIn<Reference["reference"], Types> : never)
  | ("~target" extends keyof Reference ? Extract<Reference["~target"], Types> : never)
  | ("type" extends keyof Reference ? Extract<Reference["type"], Types> : never),
  Allowed
>;

type TypeIn<Url, Types> = Url extends `${infer Head}/${infer Rest}`
  ? Rest extends `${string}/${string}`
    ? Url extends `${infer Plain}/_history/${string}`
      ? TypeIn<Plain, Types>
      : TypeIn<Rest, Types>
    : Extract<Head, Types>
  : never;
