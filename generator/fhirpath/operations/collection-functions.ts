import { call, callMethod, emitJson, not, type JsExpr } from "../values/js-expr.ts";
import { createCondition, createNumber, createSubset } from "../values/results.ts";
import {
  compileArgument,
  defineFunction,
  getArgument,
  type FhirPathFunction,
  type FunctionTable,
  type Invocation,
} from "../values/scope.ts";
import { ANY_DESCENDANT, deduplicateTypes, SYSTEM, UNKNOWN } from "../values/types.ts";
import {
  EMPTY,
  findSoleType,
  isEmpty,
  testExists,
  toCount,
  toNumber,
  type IrValue,
} from "../values/value.ts";
import { negate } from "./logic.ts";
import { compileAs, compileIs, compileOfType } from "./type-tests.ts";

export function compileIndexer(input: IrValue, index: IrValue | number): IrValue {
  const position = typeof index === "number" ? index : index.isSingle && index.constants?.[0];
  if (position === 0 && input.isSingle) return input;
  if (typeof position === "number" && input.getItem) return input.getItem(position);
  const emitIndex = (): JsExpr | number => (typeof index === "number" ? index : toNumber(index));
  return createSubset(input, () => call("getItemAt", input.emitItems(), emitIndex()), true);
}

function mergeValues(helper: "union" | "combine", left: IrValue, right: IrValue): IrValue {
  return {
    types: deduplicateTypes([...left.types, ...right.types]),
    isSingle: false,
    tracksOrigin: left.tracksOrigin || right.tracksOrigin,
    emitItems: () => call(helper, left.emitItems(), right.emitItems()),
  };
}

export function compileUnion(left: IrValue, right: IrValue): IrValue {
  const result = mergeValues("union", left, right);
  const type = findSoleType(result);
  if (!type || !left.constants || !right.constants) return result;
  const constants = [...new Set([...left.constants, ...right.constants])];
  if (constants.length === 1) return left;
  return { ...result, constants, emitItems: () => call("wrap", emitJson(constants), type.name) };
}

/** Defines a function that is `expected` if its input contains `value`. */
function defineBooleanTest(value: boolean, expected: boolean): FhirPathFunction {
  return defineFunction(0, 0, ({ input }) =>
    createCondition(() => {
      const test = callMethod(call("toBooleans", input.emitItems()), "includes", value);
      return expected ? test : not(test);
    }),
  );
}

function checkOrdered(invocation: Invocation): IrValue {
  const { input, name, scope } = invocation;
  if (input.types.includes(ANY_DESCENDANT)) {
    scope.warnings.add(`${name}() depends on the order of children() or descendants()`);
  }
  return input;
}

function defineSubsetting(helper: "skip" | "take"): FhirPathFunction {
  return defineFunction(1, 1, (invocation) => {
    const input = checkOrdered(invocation);
    return createSubset(input, () =>
      call(helper, input.emitItems(), toNumber(compileArgument(invocation, 0))),
    );
  });
}

function defineSetOperation(helper: "intersect" | "exclude"): FhirPathFunction {
  return defineFunction(1, 1, (invocation) => {
    const { input } = invocation;
    return createSubset(input, () =>
      call(helper, input.emitItems(), compileArgument(invocation, 0).emitItems()),
    );
  });
}

function defineTraversal(helper: "children" | "descendants"): FhirPathFunction {
  return defineFunction(0, 0, ({ input, scope }) => {
    if (isEmpty(input)) return EMPTY;
    const emitItems = (): JsExpr => call(helper, input.emitItems());
    const tracksOrigin = scope.callsResolve;
    const value: IrValue = { types: [ANY_DESCENDANT], isSingle: false, tracksOrigin, emitItems };
    if (helper === "children" || tracksOrigin) return value;
    return { ...value, emitParents: () => call("listDescendantObjects", input.emitItems()) };
  });
}

function defineTypeTest(test: typeof compileOfType): FhirPathFunction {
  return defineFunction(1, 1, (invocation) =>
    test(invocation.input, getArgument(invocation, 0), invocation.scope),
  );
}

export const COLLECTION_FUNCTIONS: FunctionTable = {
  empty: defineFunction(0, 0, ({ input }) => createCondition(() => not(testExists(input)))),
  not: defineFunction(0, 0, ({ input }) => negate(input)),
  count: defineFunction(0, 0, ({ input }) =>
    createNumber(SYSTEM.Integer, () => toCount(input), true),
  ),
  allTrue: defineBooleanTest(false, false),
  anyTrue: defineBooleanTest(true, true),
  allFalse: defineBooleanTest(true, false),
  anyFalse: defineBooleanTest(false, true),
  subsetOf: defineFunction(1, 1, (invocation) =>
    createCondition(() =>
      call("isSubset", invocation.input.emitItems(), compileArgument(invocation, 0).emitItems()),
    ),
  ),
  supersetOf: defineFunction(1, 1, (invocation) =>
    createCondition(() =>
      call("isSubset", compileArgument(invocation, 0).emitItems(), invocation.input.emitItems()),
    ),
  ),
  isDistinct: defineFunction(0, 0, ({ input }) =>
    createCondition(() => call("isDistinct", input.emitItems())),
  ),
  distinct: defineFunction(0, 0, ({ input }) =>
    createSubset(input, () => call("distinct", input.emitItems())),
  ),
  // An input that is empty because a reference is unresolved must leave the result indeterminate.
  single: defineFunction(0, 0, ({ input }) => {
    const helper = input.tracksOrigin ? "assertSingleton" : "single";
    return createSubset(input, () => call(helper, input.emitItems()), true);
  }),
  first: defineFunction(0, 0, (invocation) => compileIndexer(checkOrdered(invocation), 0)),
  last: defineFunction(0, 0, (invocation) => {
    const input = checkOrdered(invocation);
    return createSubset(input, () => callMethod(input.emitItems(), "slice", -1), true);
  }),
  tail: defineFunction(0, 0, (invocation) => {
    const input = checkOrdered(invocation);
    return createSubset(input, () => callMethod(input.emitItems(), "slice", 1));
  }),
  skip: defineSubsetting("skip"),
  take: defineSubsetting("take"),
  intersect: defineSetOperation("intersect"),
  exclude: defineSetOperation("exclude"),
  union: defineFunction(1, 1, (invocation) =>
    compileUnion(invocation.input, compileArgument(invocation, 0)),
  ),
  combine: defineFunction(1, 1, (invocation) =>
    mergeValues("combine", invocation.input, compileArgument(invocation, 0)),
  ),
  children: defineTraversal("children"),
  descendants: defineTraversal("descendants"),
  trace: defineFunction(1, 2, ({ input }) => input),
  is: defineTypeTest(compileIs),
  as: defineTypeTest(compileAs),
  ofType: defineTypeTest(compileOfType),
  type: defineFunction(0, 0, ({ input }) => ({
    types: [UNKNOWN],
    isSingle: input.isSingle,
    emitItems: () => call("typeInfo", input.emitItems()),
  })),
};
