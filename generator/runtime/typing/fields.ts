// The types of `createInputSchema`. A path is checked one step at a time, since listing all paths of
// an input would yield millions.

/** The objects among `Value` and its array items. */
type Objects<Value> = Value extends readonly (infer Item)[]
  ? Objects<Item>
  : Extract<Value, object>;

type FieldKeys<Value> = Value extends unknown ? keyof Value & string : never;

type Member<Value, Key> = Value extends unknown ? Value[Key & keyof Value] : never;

/** `Path` if `Value` has it, and otherwise the paths that are valid at the first wrong step. */
type Completions<Value, Path> = Path extends `${infer Head}.${infer Rest}`
  ? Head extends FieldKeys<Objects<Value>>
    ? `${Head}.${Completions<Member<Objects<Value>, Head>, Rest>}`
    : FieldKeys<Objects<Value>>
  : FieldKeys<Objects<Value>>;

export type FieldPath<Input, Path extends string> =
  Path extends Completions<Input, Path> ? Path : NoInfer<Completions<Input, Path>>;

type FirstStep<Path> = Path extends `${infer Head}.${string}` ? Head : Path;

type Subpaths<Path, Key> = Path extends `${Key & string}.${infer Rest}` ? Rest : never;

export type PickFields<Input, Path> = {
  readonly [Key in FirstStep<Path> & string]?: Key extends Path
    ? Member<Input, Key> | null
    : PickNested<Member<Input, Key>, Subpaths<Path, Key>> | null | undefined;
};

type PickNested<Value, Path> = Value extends readonly (infer Item)[]
  ? readonly PickNested<Item, Path>[]
  : Value extends object
    ? PickFields<Value, Path>
    : never;

/** Any part of `Input`. Array items stay complete, since no field is merged into them. */
export type FieldValues<Input> = Input extends readonly unknown[]
  ? Input
  : Input extends object
    ? { readonly [Key in keyof Input]?: FieldValues<Input[Key]> }
    : Input;
