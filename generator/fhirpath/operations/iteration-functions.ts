import { usesVariable, type Syntax } from "../parsing/syntax.ts";
import {
  and,
  call,
  callMethod,
  castToNumber,
  emitArray,
  emitArrow,
  emitConstant,
  emitTernary,
  not,
  TRUE,
  type JsExpr,
} from "../values/js-expr.ts";
import { bindParameter, emitLambda, emitVariable } from "../values/names.ts";
import { createCondition, createNumber, createSingle, createSubset } from "../values/results.ts";
import {
  bindVariable,
  compileArgument,
  createProjection,
  defineFunction,
  getArgument,
  type CompileScope,
  type FunctionTable,
  type Invocation,
} from "../values/scope.ts";
import { deduplicateTypes, isScalar, SYSTEM, UNKNOWN } from "../values/types.ts";
import {
  bindItem,
  emitCallback,
  EMPTY,
  findSoleType,
  isEmpty,
  isNumber,
  isSingleKind,
  sumOver,
  testExists,
  testIs,
  testSome,
  toNumber,
  toPresence,
  toRaw,
  type IrValue,
} from "../values/value.ts";
import { flatMapValue } from "./navigation.ts";

export function filterItems(input: IrValue, test: (item: IrValue) => JsExpr): IrValue {
  if (isEmpty(input)) return EMPTY;
  const emitItems = (): JsExpr =>
    callMethod(input.emitItems(), "filter", emitCallback(input, test));
  return {
    ...createSubset(input, emitItems),
    emitSome: (predicate) => testSome(input, (item) => and(test(item), predicate(item))),
    emitCount: () => sumOver(input, (item) => castToNumber(test(item))),
    emitSum: (amount) =>
      sumOver(input, (item) => emitTernary(test(item), amount(item), emitConstant(0))),
  };
}

function createIndexScope({ scope, input }: Invocation, item: string, index: string): CompileScope {
  const position = createNumber(SYSTEM.Integer, () => emitVariable(index), true);
  return { ...bindVariable(scope, "$index", position), self: bindItem(input, emitVariable(item)) };
}

function toItems(value: IrValue): JsExpr {
  return value.emitItems();
}

function emitIndexedCallback(invocation: Invocation, emit: (value: IrValue) => JsExpr): JsExpr {
  return bindParameter(invocation.input.label ?? "item", (item) =>
    bindParameter("index", (index) => {
      const scope = createIndexScope(invocation, item, index);
      return emitArrow([item, index], emit(invocation.compile(getArgument(invocation, 0), scope)));
    }),
  );
}

/** Compiles the first argument for a placeholder item, to infer its types and cardinality. */
function inferProjection(invocation: Invocation): IrValue {
  const scope = createIndexScope(invocation, "item", "index");
  return invocation.compile(getArgument(invocation, 0), scope);
}

/** Keeps the items whose criterion is true or, if `expected` is false, all the others. */
function compileFilter(invocation: Invocation, expected = true): IrValue {
  const { input } = invocation;
  const emitTest = (result: IrValue): JsExpr =>
    expected ? testIs(result, true) : not(testIs(result, true));
  if (!usesVariable(getArgument(invocation, 0), "$index")) {
    return filterItems(input, (item) => emitTest(createProjection(invocation, 0)(item)));
  }
  return createSubset(input, () =>
    callMethod(input.emitItems(), "filter", emitIndexedCallback(invocation, emitTest)),
  );
}

function compileSelect(invocation: Invocation): IrValue {
  const { input } = invocation;
  const result = isEmpty(input) ? EMPTY : inferProjection(invocation);
  if (isEmpty(result)) return EMPTY;
  const emitItems = (): JsExpr =>
    call("select", input.emitItems(), emitIndexedCallback(invocation, toItems));
  const boxed = createSubset(result, emitItems, input.isSingle && result.isSingle);
  if (usesVariable(getArgument(invocation, 0), "$index")) return boxed;
  const project = createProjection(invocation, 0);
  if (input.isNonEmpty && input.isCheap) return project(input);
  const [from, to] = [findSoleType(input), findSoleType(result)];
  const areComputed = [from, to].every((type) => type && isScalar(type) && !type.getDefinition);
  if (!from || !to || !areComputed || !boxed.isSingle) return flatMapValue(input, project, boxed);
  const bindValue = (name: JsExpr): IrValue => ({
    ...createSingle(from, () => name),
    isCheap: true,
    emitExists: () => TRUE,
  });
  const emitProjection = (name: JsExpr): JsExpr => toRaw(project(bindValue(name)));
  return createSingle(to, () =>
    call("mapDefined", toRaw(input), emitLambda("value", emitProjection)),
  );
}

function compileRepeat(invocation: Invocation): IrValue {
  const { input } = invocation;
  const project = createProjection(invocation, 0);
  // Each round may add types, for which the projection must compile too.
  const collectTypes = (types: IrValue["types"], rounds: number): IrValue["types"] => {
    const scope: CompileScope = { ...invocation.scope, warnings: new Set<string>() };
    const inputTypes = deduplicateTypes([...input.types, ...types]);
    const from = bindItem({ ...input, types: inputTypes }, emitVariable("item"));
    const projected = createProjection({ ...invocation, scope }, 0)(from);
    const reachable = deduplicateTypes([...types, ...projected.types]);
    if (reachable.length === types.length) return types;
    return rounds === 0 ? [UNKNOWN] : collectTypes(reachable, rounds - 1);
  };
  const types = collectTypes([], 8);
  if (isEmpty(input) || types.length === 0) return EMPTY;
  const tracksOrigin = input.tracksOrigin || invocation.scope.callsResolve;
  const parents = { ...input, tracksOrigin, types: deduplicateTypes([...input.types, ...types]) };
  const emitProjection = (item: IrValue): JsExpr => project(item).emitItems();
  const emitItems = (): JsExpr =>
    call("repeat", input.emitItems(), emitCallback(parents, emitProjection));
  return { types, tracksOrigin, isSingle: false, emitItems };
}

function compileAggregate(invocation: Invocation): IrValue {
  const { input, args } = invocation;
  const createTotal = (emitItems: () => JsExpr): IrValue => ({
    types: [UNKNOWN],
    isSingle: false,
    emitItems,
  });
  const emitReducer = (): JsExpr =>
    bindParameter("item", (item) =>
      bindParameter("index", (index) =>
        bindParameter("total", (total) => {
          const value = createTotal(() => emitVariable(total));
          const scope = bindVariable(createIndexScope(invocation, item, index), "$total", value);
          const body = invocation.compile(getArgument(invocation, 0), scope);
          return emitArrow([item, index, total], body.emitItems());
        }),
      ),
    );
  const initial = args.length > 1 ? compileArgument(invocation, 1) : EMPTY;
  return createTotal(() =>
    call("aggregate", input.emitItems(), initial.emitItems(), emitReducer()),
  );
}

function compileSort({ input, args, scope, compile }: Invocation): IrValue {
  const emitSortKey = (syntax: Syntax): JsExpr => {
    const isDescending = syntax.kind === "unary" && syntax.operator === "-";
    const key = isDescending ? syntax.operand : syntax;
    const callback = emitCallback(input, (self) => compile(key, { ...scope, self }).emitItems());
    return emitArray([callback, emitConstant(isDescending ? -1 : 1)]);
  };
  const keys: readonly Syntax[] = args.length > 0 ? args : [{ kind: "variable", name: "$this" }];
  return createSubset(input, () =>
    call("sort", input.emitItems(), emitArray(keys.map(emitSortKey))),
  );
}

function compileIif(invocation: Invocation): IrValue {
  const { input, hasInput, scope } = invocation;
  if (!hasInput) return compileBranches(invocation);
  const compileWithSelf = (name: JsExpr): IrValue => {
    const self = createSubset(input, () => name, true);
    return compileBranches({ ...invocation, scope: { ...scope, self } });
  };
  const emitBody = (name: JsExpr): JsExpr => compileWithSelf(name).emitItems();
  const emitItems = (): JsExpr =>
    call("evaluateOn", input.emitItems(), emitLambda("self", emitBody));
  return createSubset(compileWithSelf(emitVariable("self")), emitItems);
}

function compileBranches(invocation: Invocation): IrValue {
  const test = compileArgument(invocation, 0);
  if (test.constants && !isSingleKind(test, "boolean")) {
    invocation.scope.warnings.add("the condition of iif() is not a boolean");
  }
  const then = compileArgument(invocation, 1);
  const otherwise = invocation.args.length > 2 ? compileArgument(invocation, 2) : EMPTY;
  const createEmitter = (emit: (value: IrValue) => JsExpr) => (): JsExpr =>
    emitTernary(testIs(test, true), emit(then), emit(otherwise));
  const result: IrValue = {
    types: deduplicateTypes([...then.types, ...otherwise.types]),
    isSingle: then.isSingle && otherwise.isSingle,
    isNonEmpty: then.isNonEmpty === true && otherwise.isNonEmpty === true,
    tracksOrigin: then.tracksOrigin || otherwise.tracksOrigin,
    emitItems: createEmitter(toItems),
  };
  if (!result.isSingle || !result.types.every(isScalar)) return result;
  const emitIs = (expected: boolean): JsExpr => createEmitter((value) => testIs(value, expected))();
  return {
    ...result,
    emitRaw: createEmitter(toRaw),
    emitPresence: createEmitter(toPresence),
    ...(isNumber(result) && { emitNumber: createEmitter(toNumber) }),
    ...([then, otherwise].every((value) => value.emitIs) && { emitIs }),
  };
}

export const ITERATION_FUNCTIONS: FunctionTable = {
  where: defineFunction(1, 1, compileFilter),
  exists: defineFunction(0, 1, (invocation) =>
    createCondition(() =>
      testExists(invocation.args.length > 0 ? compileFilter(invocation) : invocation.input),
    ),
  ),
  all: defineFunction(1, 1, (invocation) =>
    createCondition(() => not(testExists(compileFilter(invocation, false)))),
  ),
  select: defineFunction(1, 1, compileSelect),
  repeat: defineFunction(1, 1, compileRepeat),
  aggregate: defineFunction(1, 2, compileAggregate),
  sort: defineFunction(0, Infinity, compileSort),
  iif: defineFunction(2, 3, compileIif),
};
