import type { Code } from "../../code/code.ts";
import type { ElementNode, Profile } from "../../model/profile.ts";
import type { FhirPackage } from "../../packages/lookup/workspace.ts";
import { InvalidExpression, UnsupportedExpression, type Syntax } from "../parsing/syntax.ts";
import type { JsExpr } from "./js-expr.ts";
import type { IrValue } from "./value.ts";

export interface InvariantSite {
  readonly profile: Profile;
  readonly element: ElementNode;
  /** True for a context invariant, whose focus is the element that has the extension. */
  readonly isFocusUnknown?: boolean;
  /** The expression comes from a guide, although `profile` is a base type. */
  readonly isFromGuide?: boolean;
  /** An expression of type `DefinitionSource`; undefined if the definition is missing. */
  printDefinition(canonical: string): Code | undefined;
  /** An expression of type `CodeSource`. */
  printValueSet(canonical: string): Code;
}

export interface CompileScope {
  readonly site: InvariantSite;
  /** `$this` */
  readonly self: IrValue;
  /** The other variables, keyed by name including the `%` or `$`. */
  readonly variables: ReadonlyMap<string, () => IrValue>;
  readonly callsResolve: boolean;
  readonly warnings: Set<string>;
  readonly state: {
    /** Bounds compile time: arguments are recompiled at each use, exponentially if nested. */
    stepCount: number;
    readsSourceText: boolean;
  };
}

export function getPackage({ site }: Pick<CompileScope, "site">): FhirPackage {
  return site.profile.source.package;
}

export function bindVariable(scope: CompileScope, name: string, value: IrValue): CompileScope {
  return { ...scope, variables: new Map([...scope.variables, [name, () => value]]) };
}

export interface Invocation {
  readonly name: string;
  readonly input: IrValue;
  /** False for a call on the implicit `$this`. */
  readonly hasInput: boolean;
  readonly args: readonly Syntax[];
  readonly scope: CompileScope;
  compile(syntax: Syntax, scope: CompileScope): IrValue;
}

export interface FhirPathFunction {
  readonly arity: readonly [number, number];
  compile(invocation: Invocation): IrValue;
}

export type FunctionTable = Readonly<Record<string, FhirPathFunction>>;

export function defineFunction(
  minArity: number,
  maxArity: number,
  compile: (invocation: Invocation) => IrValue,
): FhirPathFunction {
  return { arity: [minArity, maxArity], compile };
}

export function getArgument({ name, args }: Invocation, index: number): Syntax {
  const syntax = args[index];
  if (syntax === undefined) throw new InvalidExpression(`${name}() lacks an argument`);
  return syntax;
}

/** An argument is evaluated against the call's `$this`, not against its input. */
export function compileArgument(invocation: Invocation, index: number): IrValue {
  return invocation.compile(getArgument(invocation, index), invocation.scope);
}

/** Returns a function that compiles the argument at `index` with an item as `$this`. */
export function createProjection(
  invocation: Invocation,
  index: number,
): (item: IrValue) => IrValue {
  const { compile, scope } = invocation;
  return (self) => compile(getArgument(invocation, index), { ...scope, self });
}

/** Throws `UnsupportedExpression` unless the argument at `index` is a string constant. */
export function getTextArgument(invocation: Invocation, index: number): string {
  const { constants = [] } = compileArgument(invocation, index);
  const [text] = constants;
  if (typeof text === "string" && constants.length === 1) return text;
  throw new UnsupportedExpression(`the argument of ${invocation.name}() is computed`);
}

export function emitOptional(
  invocation: Invocation,
  index: number,
  emit: (value: IrValue) => JsExpr,
): JsExpr | undefined {
  return index < invocation.args.length ? emit(compileArgument(invocation, index)) : undefined;
}
