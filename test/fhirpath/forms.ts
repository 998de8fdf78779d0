import { js, type Code } from "../../generator/code/code.ts";
import type { InvariantSite } from "../../generator/fhirpath/compile.ts";
import { compileExpression } from "../../generator/fhirpath/expression.ts";
import { createInvariantScope } from "../../generator/fhirpath/operations/variables.ts";
import { parse } from "../../generator/fhirpath/parsing/parser.ts";
import { emitArrow, type JsExpr } from "../../generator/fhirpath/values/js-expr.ts";
import { testExists, testIs, toCount } from "../../generator/fhirpath/values/value.ts";
import { evaluateBoolean, type Items } from "../../generator/runtime/fhirpath/items.ts";
import type { Environment } from "../../generator/runtime/tables/environment.ts";
import type { JsonObject } from "../../generator/util/json.ts";
import { load } from "./support.ts";

export interface Forms {
  /** Functions of the focus and the environment. */
  readonly code: Record<"items" | "count" | "exists" | "isTrue" | "isFalse", Code>;
  readonly warnings: readonly string[];
}

/** Compiles `expression` to each form that the compiler can emit. */
export function compileForms(expression: string, site: InvariantSite): Forms {
  const syntax = parse(expression);
  const scope = createInvariantScope(syntax, site);
  const value = compileExpression(syntax, scope);
  const printFunction = (body: JsExpr) => emitArrow(["focus", "env"], body).code;
  const code = {
    items: printFunction(value.emitItems()),
    count: printFunction(toCount(value)),
    exists: printFunction(testExists(value)),
    isTrue: printFunction(testIs(value, true)),
    isFalse: printFunction(testIs(value, false)),
  };
  return { code, warnings: [...scope.warnings] };
}

type Form = (focus: JsonObject, env: Environment) => unknown;

export class FormMismatchError extends Error {}

/** The runner returns the items, and throws `FormMismatchError` if another form disagrees. */
export function createRunner({ code }: Forms): (focus: JsonObject, env: Environment) => Items {
  const [items, count, exists, isTrue, isFalse] = load<Form[]>(
    js`[${code.items}, ${code.count}, ${code.exists}, ${code.isTrue}, ${code.isFalse}]`,
  );
  return (focus, env) => {
    const result = items!(focus, env) as Items;
    const expected: [Form | undefined, unknown][] = [
      [count, result.length],
      [exists, result.length > 0],
    ];
    if (result.length < 2) {
      expected.push(
        [isTrue, evaluateBoolean(result) === true],
        [isFalse, evaluateBoolean(result) === false],
      );
    }
    for (const [form, value] of expected) {
      if (form!(focus, env) !== value)
        throw new FormMismatchError(`Expected ${value} from ${form}`);
    }
    return result;
  };
}
