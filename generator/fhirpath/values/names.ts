import { printIdentifier } from "../../code/code.ts";
import { NAMESPACES } from "../../code/entry-points.ts";
import { emitArrow, emitPrimary, type JsExpr } from "./js-expr.ts";

const RESERVED = new Set(
  `arguments async await break case catch class const continue debugger default delete do else enum
  env eval export extends false finally focus for function if implements import in instanceof
  interface let new null package private protected public return static super switch this throw true
  try typeof undefined var void while with yield`.split(/\s+/),
);

export function emitVariable(name: string): JsExpr {
  return emitPrimary(printIdentifier(name));
}

export const FOCUS = emitVariable("focus");
export const ENV = emitVariable("env");

/** A stack of the enclosing functions' parameters. Code emission is synchronous. */
const inScope: string[] = [];

export function bindParameter<Result>(hint: string, emit: (name: string) => Result): Result {
  const name = findUnusedName(hint);
  inScope.push(name);
  try {
    return emit(name);
  } finally {
    inScope.pop();
  }
}

export function emitLambda(hint: string, emitBody: (parameter: JsExpr) => JsExpr): JsExpr {
  return bindParameter(hint, (name) => emitArrow([name], emitBody(emitVariable(name))));
}

function findUnusedName(hint: string): string {
  const isUsable =
    /^(?!get[A-Z])[a-z][a-zA-Z]*$/.test(hint) &&
    !RESERVED.has(hint) &&
    !NAMESPACES.values().some((namespace) => namespace === hint);
  const stem = isUsable ? hint : "item";
  let name = stem;
  for (let suffix = 2; inScope.includes(name); suffix++) name = `${stem}${suffix}`;
  return name;
}
