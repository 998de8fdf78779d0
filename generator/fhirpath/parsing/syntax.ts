export type LiteralType =
  "String" | "Boolean" | "Integer" | "Decimal" | "Date" | "DateTime" | "Time";

/** A FHIRPath expression. Where `input` is undefined, a step starts at `$this`. */
export type Syntax =
  | { readonly kind: "empty" }
  | { readonly kind: "literal"; readonly type: LiteralType; readonly text: string }
  | { readonly kind: "quantity"; readonly text: string; readonly unit: string }
  /** `name` includes the prefix: `$this`, `%resource`. */
  | { readonly kind: "variable"; readonly name: string }
  | { readonly kind: "member"; readonly input: Syntax | undefined; readonly name: string }
  | Call
  | { readonly kind: "index"; readonly input: Syntax; readonly index: Syntax }
  | { readonly kind: "unary"; readonly operator: "+" | "-"; readonly operand: Syntax }
  | Binary;

export interface Call {
  readonly kind: "call";
  readonly input: Syntax | undefined;
  readonly name: string;
  readonly args: readonly Syntax[];
}

/** The right side of `is` and `as` is a type's name, parsed as members. */
export interface Binary {
  readonly kind: "binary";
  readonly operator: string;
  readonly left: Syntax;
  readonly right: Syntax;
}

/** The expression is malformed, or depends on something that is not available. */
export class InvalidExpression extends Error {}

/** The expression may be valid, but the compiler does not support it. */
export class UnsupportedExpression extends Error {}

export function getOperands(syntax: Syntax): Syntax[] {
  if (syntax.kind === "binary") return [syntax.left, syntax.right];
  if (syntax.kind === "unary") return [syntax.operand];
  if (syntax.kind === "index") return [syntax.input, syntax.index];
  const input = "input" in syntax && syntax.input ? [syntax.input] : [];
  return syntax.kind === "call" ? [...input, ...syntax.args] : input;
}

export function listNodes(syntax: Syntax): Syntax[] {
  return [syntax, ...getOperands(syntax).flatMap(listNodes)];
}

export function usesVariable(syntax: Syntax, variable: string): boolean {
  return listNodes(syntax).some((node) => node.kind === "variable" && node.name === variable);
}
