// A problem is a type that the invalid value does not satisfy, nested at the path of the error. The
// compiler then underlines that member and quotes the rule. `never` means no problem.

declare const violation: unique symbol;

/** No value has this type. Its key is a symbol, so that editors do not offer it as a completion. */
export interface Violation<Message extends string> {
  readonly [violation]: [Message];
}

export type At<Key extends PropertyKey, Problems> = [Problems] extends [never]
  ? never
  : { [Name in Key]: Intersection<Problems> };

export type Intersection<Problems> = (
  Problems extends unknown ? (problem: Problems) => void : never
) extends (problem: infer All) => void
  ? All
  : never;

/** The compiler re-evaluates `keyof` at each use, whereas it caches a conditional type. */
export type Keys<Type> = Type extends unknown ? keyof Type : never;

/** The indexes of a tuple, or `number` for an array. */
export type Indexes<List extends readonly unknown[]> = number extends List["length"]
  ? number
  : List["length"] extends 1
    ? 0
    : Numeric<keyof List & `${number}`>;

type Numeric<Key> = Key extends `${infer Index extends number}` ? Index : never;

export type HasIndex<List, Index extends number> = number extends Index
  ? false
  : `${Index}` extends keyof List
    ? true
    : false;

export type IsShorter<List extends readonly unknown[], Count extends number> = Count extends 0
  ? false
  : // Unlike its `length`, a spread also shows an intersection of lists to be open-ended.
    number extends [unknown, ...List]["length"]
    ? false
    : `${Count}` extends keyof [unknown, ...List]
      ? false
      : true;

export type IsUnion<Type, All = Type> = Type extends unknown
  ? [All] extends [Type]
    ? false
    : true
  : never;

export type IsAbsent<Value> = [Value] extends [null | undefined] ? true : false;

export type MayBeAbsent<Value> = undefined extends Value ? true : null extends Value ? true : false;

/** The items of a tuple that cannot be null or undefined. */
export type Present<List extends readonly unknown[]> =
  MayBeAbsent<List[number]> extends true ? PresentItems<List, []> : List;

type PresentItems<List, Result extends unknown[]> = List extends readonly [
  infer First,
  ...infer Rest,
]
  ? PresentItems<Rest, MayBeAbsent<First> extends true ? Result : [...Result, First]>
  : List extends readonly []
    ? Result
    : [...Result, ...unknown[]];
