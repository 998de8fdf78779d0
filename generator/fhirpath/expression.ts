import { ARITHMETIC, compileUnary } from "./operations/arithmetic.ts";
import {
  COLLECTION_FUNCTIONS,
  compileIndexer,
  compileUnion,
} from "./operations/collection-functions.ts";
import { COMPARISONS } from "./operations/comparison.ts";
import { FHIR_FUNCTIONS } from "./operations/fhir-functions.ts";
import { ITERATION_FUNCTIONS } from "./operations/iteration-functions.ts";
import { LOGIC } from "./operations/logic.ts";
import { navigate } from "./operations/navigation.ts";
import { SCALAR_FUNCTIONS } from "./operations/scalar-functions.ts";
import { STRING_FUNCTIONS } from "./operations/string-functions.ts";
import { compileAs, compileIs, compileOfType } from "./operations/type-tests.ts";
import { resolveVariable } from "./operations/variables.ts";
import {
  InvalidExpression,
  UnsupportedExpression,
  type Binary,
  type Call,
  type LiteralType,
  type Syntax,
} from "./parsing/syntax.ts";
import { call } from "./values/js-expr.ts";
import { createLiteral, createSingle } from "./values/results.ts";
import {
  bindVariable,
  createProjection,
  getTextArgument,
  type CompileScope,
  type Invocation,
} from "./values/scope.ts";
import { SYSTEM } from "./values/types.ts";
import { EMPTY, isEmpty, type IrValue } from "./values/value.ts";
import { findNamedType } from "./logical-models.ts";

const FUNCTIONS = new Map(
  Object.entries({
    ...COLLECTION_FUNCTIONS,
    ...ITERATION_FUNCTIONS,
    ...STRING_FUNCTIONS,
    ...SCALAR_FUNCTIONS,
    ...FHIR_FUNCTIONS,
  }),
);

const OPERATORS = new Map(
  Object.entries({ ...LOGIC, ...COMPARISONS, ...ARITHMETIC, "|": compileUnion }),
);

export function isCompiledFunction(name: string): boolean {
  return FUNCTIONS.has(name) || name === "defineVariable";
}

const MAX_STEPS = 50_000;

export function compileExpression(syntax: Syntax, scope: CompileScope): IrValue {
  if (++scope.state.stepCount > MAX_STEPS)
    throw new UnsupportedExpression(`compilation exceeds ${MAX_STEPS} steps`);
  return compileChain(syntax, scope).value;
}

interface ChainResult {
  readonly value: IrValue;
  readonly scope: CompileScope;
}

function compileChain(syntax: Syntax | undefined, parentScope: CompileScope): ChainResult {
  if (syntax === undefined) return { value: parentScope.self, scope: parentScope };
  if (!("input" in syntax)) return { value: compileTerm(syntax, parentScope), scope: parentScope };
  const { value: input, scope } = compileChain(syntax.input, parentScope);
  if (syntax.kind === "call") return compileCall(syntax, input, scope);
  if (syntax.kind === "index")
    return { value: compileIndexer(input, compileExpression(syntax.index, scope)), scope };
  const isTypeName = syntax.input === undefined && /^[A-Z]/.test(syntax.name);
  if (!isTypeName || !findNamedType(scope.site.profile, syntax.name)) {
    return { value: navigate(input, syntax.name, scope), scope };
  }
  const value = compileOfType(input, syntax, scope);
  if (isEmpty(value) && !isEmpty(input)) scope.warnings.add(`the focus is never a ${syntax.name}`);
  return { value, scope };
}

function compileTerm(syntax: Exclude<Syntax, { input: unknown }>, scope: CompileScope): IrValue {
  switch (syntax.kind) {
    case "empty":
      return EMPTY;
    case "literal":
      return compileLiteral(syntax.type, syntax.text);
    case "quantity": {
      const amount = createSingle(SYSTEM.Quantity, () =>
        call("createQuantity", Number(syntax.text), syntax.unit),
      );
      return { ...amount, isNonEmpty: true, scale: getScale(syntax.text) };
    }
    case "variable":
      return resolveVariable(syntax.name, scope);
    case "unary":
      return compileUnary(syntax.operator, compileExpression(syntax.operand, scope));
    case "binary":
      return compileBinary(syntax, scope);
  }
}

function getScale(number: string): number {
  return number.split(".")[1]?.length ?? 0;
}

function compileLiteral(type: LiteralType, text: string): IrValue {
  if (type === "Boolean") return createLiteral(SYSTEM.Boolean, text === "true");
  if (type !== "Integer" && type !== "Decimal") return createLiteral(SYSTEM[type], text);
  return { ...createLiteral(SYSTEM[type], Number(text)), scale: getScale(text) };
}

function compileBinary({ operator, left, right }: Binary, scope: CompileScope): IrValue {
  const first = compileExpression(left, scope);
  const apply = OPERATORS.get(operator);
  if (apply) return apply(first, compileExpression(right, scope));
  return (operator === "is" ? compileIs : compileAs)(first, right, scope);
}

function compileCall(syntax: Call, input: IrValue, scope: CompileScope): ChainResult {
  const { name, args } = syntax;
  const hasInput = syntax.input !== undefined;
  const invocation = { name, input, hasInput, args, scope, compile: compileExpression };
  if (name === "defineVariable") return { value: input, scope: defineVariable(invocation) };
  const definition = FUNCTIONS.get(name);
  if (definition === undefined) throw new UnsupportedExpression(`cannot compile ${name}()`);
  const [min, max] = definition.arity;
  if (args.length < min || args.length > max) {
    throw new InvalidExpression(`${name}() does not take ${args.length} arguments`);
  }
  return { value: definition.compile(invocation), scope };
}

/** The variable's expression is inlined at each use. */
function defineVariable(invocation: Invocation): CompileScope {
  const { input, args, scope } = invocation;
  const name = `%${getTextArgument(invocation, 0)}`;
  if (scope.variables.has(name)) throw new InvalidExpression(`${name} is already defined`);
  const value = args.length > 1 ? createProjection(invocation, 1)(input) : input;
  return bindVariable(scope, name, value);
}
