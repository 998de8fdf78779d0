import { js, type Code } from "../code/code.ts";
import { isQuantity } from "../model/coded-types.ts";
import type { Invariant } from "../model/profile.ts";
import { compileExpression } from "./expression.ts";
import { printFallback } from "./fallback.ts";
import { createInvariantScope, createSelectorScope } from "./operations/variables.ts";
import { parse } from "./parsing/parser.ts";
import { InvalidExpression, UnsupportedExpression, type Syntax } from "./parsing/syntax.ts";
import { findRepair } from "./repairs.ts";
import { call, emitArrow, getHelperRef, type JsExpr } from "./values/js-expr.ts";
import { ENV } from "./values/names.ts";
import type { InvariantSite } from "./values/scope.ts";
import { testIs } from "./values/value.ts";
import { assertNavigable } from "./logical-models.ts";

export type { InvariantSite } from "./values/scope.ts";

/** `test` is an expression of type `InvariantTest`. */
export type CompiledInvariant =
  | {
      readonly kind: "compiled";
      readonly test: Code;
      /** Semantic errors, such as an unknown element. Those subexpressions are empty. */
      readonly warnings: readonly string[];
    }
  | { readonly kind: "fallback"; readonly test: Code; readonly reason: string }
  | { readonly kind: "unchecked"; readonly reason: string };

export function compileInvariant(invariant: Invariant, site: InvariantSite): CompiledInvariant {
  const { expression: published } = invariant;
  if (!published?.trim()) return { kind: "unchecked", reason: "it has no expression" };
  const repair = findRepair(invariant);
  if (repair && "native" in repair) {
    return { kind: "compiled", test: js`${getHelperRef(repair.native)}`, warnings: [] };
  }
  const expression = repair ? repair.rewrite(published.trim()) : published;
  try {
    return compileOrInterpret(expression, site);
  } catch (error) {
    if (!(error instanceof InvalidExpression)) throw error;
    return { kind: "unchecked", reason: error.message };
  }
}

function compileOrInterpret(expression: string, site: InvariantSite): CompiledInvariant {
  const syntax = parse(expression);
  if (site.profile.isLogical) assertNavigable(syntax, site.profile);
  try {
    return compileTest(expression, syntax, site);
  } catch (error) {
    if (!(error instanceof UnsupportedExpression)) throw error;
    // fhirpath.js has no type information for a logical model.
    if (site.profile.isLogical) throw new InvalidExpression(error.message);
    const test = printFallback(expression, syntax, site);
    return { kind: "fallback", test, reason: error.message };
  }
}

/** Whether the focus is a decimal or a quantity, and `expression` reads nothing else. */
function readsSingleNumber(expression: string, { element }: InvariantSite): boolean {
  const { types } = element;
  const isNumber =
    types.length > 0 && types.every((type) => type.code === "decimal" || isQuantity(type));
  return isNumber && !/%|extension|children|descendants/.test(expression);
}

function compileTest(expression: string, syntax: Syntax, site: InvariantSite): CompiledInvariant {
  const scope = createInvariantScope(syntax, site);
  const result = compileExpression(syntax, scope);
  const body = result.isSingle ? testIs(result, true) : call("isSatisfied", result.emitItems());
  const search = readsSingleNumber(expression, site) ? "testSingleSourceText" : "testSourceTexts";
  const test = printFunction(
    scope.state.readsSourceText ? call(search, ENV, emitArrow([], body)) : body,
  );
  // In a logical model, an unresolved name may be valid, so the result would be unreliable.
  const [warning] = site.profile.isLogical ? scope.warnings : [];
  if (warning !== undefined) throw new InvalidExpression(warning);
  return { kind: "compiled", test, warnings: [...scope.warnings] };
}

/** Compiles an extension context to a resource-to-elements function; undefined on failure. */
export function compileSelector(expression: string, site: InvariantSite): Code | undefined {
  try {
    const syntax = parse(expression);
    const selected = compileExpression(syntax, createSelectorScope(syntax, site));
    return printFunction(call("getContainers", selected.emitItems()));
  } catch (error) {
    if (error instanceof InvalidExpression || error instanceof UnsupportedExpression)
      return undefined;
    throw error;
  }
}

function printFunction(body: JsExpr): Code {
  return emitArrow(["focus", "env"], body).code;
}
