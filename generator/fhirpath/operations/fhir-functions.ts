import { InvalidExpression } from "../parsing/syntax.ts";
import {
  and,
  call,
  callMethod,
  emitConstant,
  emitEquals,
  emitPrimary,
  testDefined,
  type JsExpr,
} from "../values/js-expr.ts";
import { ENV } from "../values/names.ts";
import { createBoolean, createCondition, createSubset } from "../values/results.ts";
import {
  compileArgument,
  defineFunction,
  getPackage,
  getTextArgument,
  type FunctionTable,
  type Invocation,
} from "../values/scope.ts";
import { findType, isScalar, mayLackValue, UNKNOWN } from "../values/types.ts";
import {
  EMPTY,
  isEmpty,
  testExists,
  testIs,
  testSome,
  toCount,
  toRaw,
  type IrValue,
} from "../values/value.ts";
import { compileEquality } from "./comparison.ts";
import { filterItems } from "./iteration-functions.ts";
import { navigate } from "./navigation.ts";
import { compileSlice } from "./slices.ts";

function compileExtension(invocation: Invocation): IrValue {
  const { input, scope } = invocation;
  const extensions = navigate(input, "extension", scope);
  const type = findType(getPackage(scope), "Extension");
  // The items are extensions even if the type of `input` is unknown.
  const emitTyped = (): JsExpr => call("getChild", input.emitItems(), "extension", "Extension");
  const isUntyped = type !== undefined && extensions.types.includes(UNKNOWN);
  const typed = isUntyped ? { ...createSubset(extensions, emitTyped), types: [type] } : extensions;
  const url = compileArgument(invocation, 0);
  return filterItems(typed, (item) =>
    testIs(compileEquality(navigate(item, "url", scope), url), true),
  );
}

/** As in the reference validator, a complex element counts as a value. */
function compileHasValue({ input }: Invocation): IrValue {
  return createCondition(() => {
    if (input.isSingle) {
      return input.types.some(mayLackValue) ? testDefined(toRaw(input)) : testExists(input);
    }
    const hasOneItem = emitEquals(toCount(input), emitConstant(1));
    const someHasValue = testSome(input, (item) => testDefined(toRaw(item)));
    return and(hasOneItem, someHasValue);
  });
}

function compileResolve({ input, scope }: Invocation): IrValue {
  if (isEmpty(input)) return EMPTY;
  return {
    types: [findType(getPackage(scope), "Resource") ?? UNKNOWN],
    isSingle: input.isSingle,
    label: "target",
    tracksOrigin: true,
    emitItems: () => call("resolve", input.emitItems(), ENV),
  };
}

function compileConformsTo(invocation: Invocation): IrValue {
  const { input, scope } = invocation;
  const url = getTextArgument(invocation, 0);
  const definition = scope.site.printDefinition(url);
  if (definition === undefined) throw new InvalidExpression(`the profile ${url} is not available`);
  return createCondition(() => {
    const conforms = testSome(input, (item) =>
      callMethod(ENV, "conformsTo", toRaw(item), emitPrimary(definition)),
    );
    return input.isSingle ? conforms : and(emitEquals(toCount(input), emitConstant(1)), conforms);
  });
}

function compileMemberOf(invocation: Invocation): IrValue {
  const { input, scope } = invocation;
  const url = getTextArgument(invocation, 0);
  if (isEmpty(input)) return EMPTY;
  return createBoolean(() =>
    call("memberOf", input.emitItems(), emitPrimary(scope.site.printValueSet(url)), ENV),
  );
}

const htmlChecks = defineFunction(0, 0, ({ input }) =>
  createBoolean(() => call("isBasicHtml", toRaw(input))),
);

export const FHIR_FUNCTIONS: FunctionTable = {
  extension: defineFunction(1, 1, compileExtension),
  hasValue: defineFunction(0, 0, compileHasValue),
  getValue: defineFunction(0, 0, ({ input, scope }) =>
    input.types.some(isScalar) ? navigate(input, "value", scope) : EMPTY,
  ),
  resolve: defineFunction(0, 0, compileResolve),
  conformsTo: defineFunction(1, 1, compileConformsTo),
  memberOf: defineFunction(1, 1, compileMemberOf),
  slice: defineFunction(2, 2, compileSlice),
  htmlChecks,
  htmlchecks: htmlChecks,
};
