import { call, callBuiltIn, type Helper, type JsExpr } from "../values/js-expr.ts";
import { ENV } from "../values/names.ts";
import {
  createBoolean,
  createCondition,
  createLiteral,
  createNumber,
  createSingle,
} from "../values/results.ts";
import {
  compileArgument,
  defineFunction,
  emitOptional,
  type FhirPathFunction,
  type FunctionTable,
  type Invocation,
} from "../values/scope.ts";
import { SYSTEM, UNKNOWN, type IrType } from "../values/types.ts";
import { isNumber, isSingleKind, toNumber, toRaw, type IrValue } from "../values/value.ts";
import { getNumberType, mapAmount } from "./arithmetic.ts";

function defineConversions(name: keyof typeof SYSTEM, helper: Helper): FunctionTable {
  const type = SYSTEM[name];
  const maxArity = type === SYSTEM.Quantity ? 1 : 0;
  const emitConversion = (invocation: Invocation): JsExpr =>
    call(helper, toRaw(invocation.input), emitOptional(invocation, 0, toRaw));
  const createResult =
    type.kind === "integer" || type.kind === "decimal" ? createNumber : createSingle;
  return {
    [`to${name}`]: defineFunction(0, maxArity, (invocation) =>
      createResult(type, () => emitConversion(invocation)),
    ),
    [`convertsTo${name}`]: defineFunction(0, maxArity, (invocation) =>
      createCondition(() => call("isConverted", emitConversion(invocation))),
    ),
  };
}

/** Returns whether `input` may be a decimal with significant trailing zeros, and records it. */
function trackSourceText({ input, scope }: Invocation): boolean {
  const mayBeDecimal = input.types.some(({ kind }) => /^(?:decimal|quantity|unknown)$/.test(kind));
  const reads = mayBeDecimal && input.scale === undefined;
  scope.state.readsSourceText ||= reads;
  return reads;
}

function compileToString(invocation: Invocation): IrValue {
  const { input } = invocation;
  if (trackSourceText(invocation))
    return createSingle(SYSTEM.String, () => call("formatSourceText", input.emitItems()));
  const [literal] = input.constants ?? [];
  if (typeof literal === "number" && input.scale !== undefined) {
    return createLiteral(SYSTEM.String, literal.toFixed(Math.min(input.scale, 100)));
  }
  const isText = isSingleKind(input, "string", "temporal");
  return createSingle(SYSTEM.String, () => (isText ? toRaw(input) : call("toText", toRaw(input))));
}

function defineMath(type: IrType, name: `Math.${string}`): FhirPathFunction {
  return defineFunction(0, 0, ({ input }) =>
    createNumber(type, () => callBuiltIn(name, toNumber(input))),
  );
}

function defineBinaryMath(helper: Helper, minArity: number): FhirPathFunction {
  return defineFunction(minArity, 1, (invocation) =>
    createNumber(SYSTEM.Decimal, () =>
      call(helper, toNumber(invocation.input), emitOptional(invocation, 0, toNumber)),
    ),
  );
}

function defineBoundary(direction: number): FhirPathFunction {
  return defineFunction(0, 1, (invocation) => {
    const { input } = invocation;
    const emitPrecision = (): JsExpr | undefined => emitOptional(invocation, 0, toNumber);
    const readsSourceText = trackSourceText(invocation);
    const emitItems = (): JsExpr => {
      const scale = readsSourceText ? call("getSourceScale", input.emitItems()) : input.scale;
      return call("boundary", input.emitItems(), direction, emitPrecision(), scale);
    };
    return { types: [UNKNOWN], isSingle: true, emitItems };
  });
}

function compilePrecision(invocation: Invocation): IrValue {
  const { input } = invocation;
  if (input.scale !== undefined) return createLiteral(SYSTEM.Integer, input.scale);
  return trackSourceText(invocation)
    ? createNumber(SYSTEM.Integer, () => call("getSourcePrecision", input.emitItems()))
    : createNumber(SYSTEM.Integer, () => call("getPrecision", toRaw(input)));
}

function defineClock(type: IrType, helper: Helper): FhirPathFunction {
  return defineFunction(0, 0, () => ({
    ...createSingle(type, () => call(helper, ENV)),
    isNonEmpty: true,
  }));
}

export const SCALAR_FUNCTIONS: FunctionTable = {
  ...defineConversions("Boolean", "toBoolean"),
  ...defineConversions("Integer", "toInteger"),
  ...defineConversions("Decimal", "toDecimal"),
  ...defineConversions("Date", "toDate"),
  ...defineConversions("DateTime", "toDateTime"),
  ...defineConversions("Time", "toTime"),
  ...defineConversions("Quantity", "toQuantity"),
  ...defineConversions("String", "toText"),
  toString: defineFunction(0, 0, compileToString),
  abs: defineFunction(0, 0, ({ input }) =>
    isNumber(input)
      ? createNumber(getNumberType(input), () => callBuiltIn("Math.abs", toNumber(input)))
      : mapAmount(input, (amount) => callBuiltIn("Math.abs", amount)),
  ),
  ceiling: defineMath(SYSTEM.Integer, "Math.ceil"),
  floor: defineMath(SYSTEM.Integer, "Math.floor"),
  truncate: defineMath(SYSTEM.Integer, "Math.trunc"),
  exp: defineMath(SYSTEM.Decimal, "Math.exp"),
  sqrt: defineMath(SYSTEM.Decimal, "Math.sqrt"),
  ln: defineFunction(0, 0, ({ input }) =>
    createNumber(SYSTEM.Decimal, () => call("log", toNumber(input))),
  ),
  log: defineBinaryMath("log", 1),
  power: defineBinaryMath("power", 1),
  round: defineBinaryMath("round", 0),
  lowBoundary: defineBoundary(-1),
  highBoundary: defineBoundary(1),
  precision: defineFunction(0, 0, compilePrecision),
  comparable: defineFunction(1, 1, (invocation) =>
    createBoolean(() =>
      call("comparable", toRaw(invocation.input), toRaw(compileArgument(invocation, 0))),
    ),
  ),
  now: defineClock(SYSTEM.DateTime, "now"),
  today: defineClock(SYSTEM.Date, "today"),
  timeOfDay: defineClock(SYSTEM.Time, "timeOfDay"),
};
