// Constants are folded here, because TypeScript rejects a comparison whose result is static.

import { Code, join, js, printIdentifier, printLiteral, type Ref } from "../../code/code.ts";
import { FHIRPATH_RUNTIME } from "../../code/entry-points.ts";
import type * as helpers from "../../runtime/fhirpath/index.ts";
import { UnsupportedExpression } from "../parsing/syntax.ts";

export type Helper = keyof typeof helpers;
export type Constant = string | number | boolean;

const PRECEDENCES = ["?:", "??", "||", "&&", "===", "<", "+", "*", "unary", "primary"] as const;
type Precedence = (typeof PRECEDENCES)[number];

export interface JsExpr {
  readonly code: Code;
  readonly precedence: Precedence;
  readonly constant?: Constant;
  readonly negate?: () => JsExpr;
  /** The expressions that TypeScript narrows to a literal where this one is true, and false. */
  readonly narrows?: { readonly true: readonly string[]; readonly false: readonly string[] };
  readonly mapOperands?: (transform: (operand: JsExpr) => JsExpr) => JsExpr;
}

// Variables are inlined at each use, so a chain of them can double the code size at each step.
const MAX_FRAGMENTS = 50_000;

function checkSize(code: Code): Code {
  if (code.fragments.length > MAX_FRAGMENTS)
    throw new UnsupportedExpression(`the compiled code exceeds ${MAX_FRAGMENTS} fragments`);
  return code;
}

export function emitPrimary(code: Code): JsExpr {
  return { code: checkSize(code), precedence: "primary" };
}

export function emitConstant(value: Constant): JsExpr {
  const precedence = typeof value === "number" && value < 0 ? "unary" : "primary";
  return { code: printLiteral(value), precedence, constant: value };
}

export function emitJson(value: unknown): JsExpr {
  return emitPrimary(printLiteral(value));
}

export const TRUE = emitConstant(true);
export const FALSE = emitConstant(false);
export const UNDEFINED = emitPrimary(js`undefined`);

export function getHelperRef(name: Helper): Ref {
  return { module: FHIRPATH_RUNTIME, name };
}

type Argument = JsExpr | Constant | undefined;

function printArguments(args: readonly Argument[]): Code {
  const trimmed = args.slice(0, args.findLastIndex((argument) => argument !== undefined) + 1);
  return join(trimmed.map((item) => (typeof item === "object" ? item.code : printLiteral(item))));
}

export function call(helper: Helper, ...args: readonly Argument[]): JsExpr {
  return emitPrimary(js`${getHelperRef(helper)}(${printArguments(args)})`);
}

type BuiltIn = `Math.${string}` | "Number" | "Boolean";

export function callBuiltIn(name: BuiltIn, argument: JsExpr): JsExpr {
  return emitPrimary(js`${new Code([name])}(${argument.code})`);
}

/** `name` is not escaped, so it must never come from a definition. */
export function emitDot(target: JsExpr, name: string): JsExpr {
  return emitPrimary(js`${parenthesize("primary", target)}${new Code([`.${name}`])}`);
}

export function callMethod(target: JsExpr, name: string, ...args: readonly Argument[]): JsExpr {
  return emitPrimary(js`${emitDot(target, name).code}(${printArguments(args)})`);
}

export function emitProperty(target: JsExpr, name: string): JsExpr {
  return emitPrimary(js`${parenthesize("primary", target)}[${name}]`);
}

export function emitArray(items: readonly JsExpr[]): JsExpr {
  return emitPrimary(js`[${printArguments(items)}]`);
}

export function emitArrow(parameters: readonly string[], body: JsExpr): JsExpr {
  const isUsed = parameters.map((name) => body.code.fragments.includes(name));
  const names = parameters
    .slice(0, isUsed.lastIndexOf(true) + 1)
    .map((name, index) => printIdentifier(isUsed[index] ? name : `_${name}`));
  return { code: js`(${join(names)}) => ${body.code}`, precedence: "?:" };
}

function getRank(precedence: Precedence): number {
  return PRECEDENCES.indexOf(precedence);
}

function parenthesize(precedence: Precedence, expr: JsExpr, margin = 0): Code {
  return getRank(expr.precedence) >= getRank(precedence) + margin ? expr.code : js`(${expr.code})`;
}

function emitInfix(left: JsExpr, operator: string, right: JsExpr, precedence: Precedence): JsExpr {
  const margin = precedence === "&&" || precedence === "||" ? 0 : 1;
  const first = parenthesize(precedence, left, precedence === "===" ? 2 : 0);
  const second = parenthesize(precedence, right, precedence === "===" ? 2 : margin);
  return { code: checkSize(js`${first} ${new Code([operator])} ${second}`), precedence };
}

export function emitCoalesce(left: JsExpr, right: JsExpr): JsExpr {
  const code = js`${parenthesize("primary", left)} ?? ${parenthesize("primary", right)}`;
  return { code, precedence: "??" };
}

type ArithmeticOperator = "+" | "-" | "*" | "%";

export function emitArithmetic(left: JsExpr, operator: ArithmeticOperator, right: JsExpr): JsExpr {
  return emitInfix(left, operator, right, operator === "+" || operator === "-" ? "+" : "*");
}

export function emitNegative(operand: JsExpr): JsExpr {
  if (typeof operand.constant === "number") return emitConstant(-operand.constant || 0);
  return { code: js`-${parenthesize("primary", operand)}`, precedence: "unary" };
}

export function castToNumber(condition: JsExpr): JsExpr {
  if (condition.constant === undefined) return callBuiltIn("Number", condition);
  return emitConstant(Number(condition.constant));
}

export type Ordering = "<" | "<=" | ">" | ">=";

/** Compares numbers. The result has no `negate`: NaN fails both a comparison and its opposite. */
export function emitComparison(left: JsExpr, operator: Ordering, right: JsExpr): JsExpr {
  if (typeof left.constant === "number" && typeof right.constant === "number") {
    const difference = left.constant - right.constant;
    return emitConstant(operator.includes(difference < 0 ? "<" : difference > 0 ? ">" : "="));
  }
  return emitInfix(left, operator, right, "<");
}

export function formatExpr({ code }: JsExpr): string {
  return code.fragments.map((fragment) => (typeof fragment === "string" ? fragment : "@")).join("");
}

/** `===`. The operands have the same JavaScript type, or one is `unknown`. */
export function emitEquals(left: JsExpr, right: JsExpr, expected = true): JsExpr {
  if (left.constant !== undefined) {
    if (right.constant === undefined) return emitEquals(right, left, expected);
    return emitConstant((left.constant === right.constant) === expected);
  }
  if (left === UNDEFINED) return emitConstant((right === UNDEFINED) === expected);
  // The type of a conditional is the union of its branches, which may not overlap the other side.
  if (right !== UNDEFINED && (left.precedence === "?:" || right.precedence === "?:")) {
    return emitEquals(call("equalsPrimitive", left, right), TRUE, expected);
  }
  const subject = formatExpr(left);
  const narrowed = right.constant === undefined || subject.endsWith(")") ? [] : [subject];
  return {
    ...emitInfix(left, expected ? "===" : "!==", right, "==="),
    negate: () => emitEquals(left, right, !expected),
    narrows: { true: expected ? narrowed : [], false: expected ? [] : narrowed },
  };
}

export function testDefined(expr: JsExpr): JsExpr {
  return expr.constant === undefined ? emitEquals(expr, UNDEFINED, false) : TRUE;
}

export function not(operand: JsExpr): JsExpr {
  if (operand.constant !== undefined) return emitConstant(!operand.constant);
  if (operand.negate) return operand.negate();
  return {
    code: js`!${parenthesize("primary", operand)}`,
    precedence: "unary",
    negate: () => operand,
    narrows: { true: operand.narrows?.false ?? [], false: operand.narrows?.true ?? [] },
  };
}

/** Stops `condition` from narrowing an operand that `dependent` compares with another literal. */
function preventNarrowing(condition: JsExpr, outcome: "true" | "false", dependent: JsExpr): JsExpr {
  const narrowed = condition.narrows?.[outcome] ?? [];
  const text = narrowed.length > 0 ? formatExpr(dependent) : "";
  const hasConflict = narrowed.some(
    (name) => text.includes(`${name} ===`) || text.includes(`${name} !==`),
  );
  if (!hasConflict) return condition;
  return (
    condition.mapOperands?.((operand) => preventNarrowing(operand, outcome, dependent)) ??
    callBuiltIn("Boolean", condition)
  );
}

function emitLogical(left: JsExpr, operator: "&&" | "||", right: JsExpr): JsExpr {
  const neutral = operator === "&&";
  if (left.constant !== undefined) return left.constant === neutral ? right : left;
  if (right.constant !== undefined) return right.constant === neutral ? left : right;
  const first = preventNarrowing(left, neutral ? "true" : "false", right);
  const listNarrowed = (outcome: "true" | "false"): string[] =>
    [first, right].flatMap((operand) => operand.narrows?.[outcome] ?? []);
  return {
    ...emitInfix(first, operator, right, operator),
    negate: () => emitLogical(not(left), neutral ? "||" : "&&", not(right)),
    mapOperands: (transform) => emitLogical(transform(first), operator, transform(right)),
    narrows: { true: listNarrowed("true"), false: listNarrowed("false") },
  };
}

export function and(left: JsExpr, right: JsExpr): JsExpr {
  return emitLogical(left, "&&", right);
}

export function or(left: JsExpr, right: JsExpr): JsExpr {
  return emitLogical(left, "||", right);
}

export function emitTernary(test: JsExpr, then: JsExpr, otherwise: JsExpr): JsExpr {
  if (test.constant !== undefined) return test.constant ? then : otherwise;
  if (then.constant !== undefined && then.constant === otherwise.constant) return then;
  const guard = preventNarrowing(preventNarrowing(test, "true", then), "false", otherwise);
  const code = js`${parenthesize("??", guard)} ? ${parenthesize("??", then)} : ${otherwise.code}`;
  return { code, precedence: "?:" };
}
