import { compileGuideRegex, translateRegex, type RegexMode } from "../../code/regex.ts";
import { InvalidExpression } from "../parsing/syntax.ts";
import {
  call,
  emitConstant,
  emitEquals,
  emitJson,
  emitPrimary,
  type Helper,
  type JsExpr,
} from "../values/js-expr.ts";
import { createBoolean, createNumber, createSingle, createSubset } from "../values/results.ts";
import {
  compileArgument,
  defineFunction,
  emitOptional,
  getPackage,
  getTextArgument,
  type FhirPathFunction,
  type FunctionTable,
  type Invocation,
} from "../values/scope.ts";
import { SYSTEM } from "../values/types.ts";
import { EMPTY, isEmpty, toNumber, toPresence, toRaw, type IrValue } from "../values/value.ts";
import { compileIndexer } from "./collection-functions.ts";

/** As in the reference validator, the result is empty for an input that is not a string. */
function defineOnStrings(
  minArity: number,
  maxArity: number,
  compile: (input: IrValue, invocation: Invocation) => IrValue,
): FhirPathFunction {
  return defineFunction(minArity, maxArity, (invocation) => {
    const { input, name, scope } = invocation;
    const types = input.types.filter(({ kind }) => kind === "string" || kind === "unknown");
    if (types.length === 0) {
      if (!isEmpty(input)) scope.warnings.add(`${name}() is applied to ${input.types[0]?.name}`);
      return EMPTY;
    }
    if (invocation.args.some((_, index) => isEmpty(compileArgument(invocation, index))))
      return EMPTY;
    if (types.length === input.types.length || types.some(({ kind }) => kind === "unknown")) {
      return compile(input, invocation);
    }
    const names = emitJson(types.map((type) => type.name));
    const strings = createSubset(input, () => call("ofType", input.emitItems(), names));
    return compile({ ...strings, types }, invocation);
  });
}

/** The emitted code evaluates to a non-string unless `input` is exactly one string. */
function emitString(input: IrValue): JsExpr {
  return input.emitRaw?.() ?? toPresence(input);
}

function emitArguments(invocation: Invocation): JsExpr[] {
  return invocation.args.map((_, index) => toRaw(compileArgument(invocation, index)));
}

function createPredicate(helper: Helper, input: IrValue, emitOperand: () => JsExpr): IrValue {
  const emitCall = (subject: JsExpr): JsExpr => call(helper, subject, emitOperand());
  const emitIs = (expected: boolean): JsExpr =>
    emitEquals(emitCall(expected ? emitString(input) : toPresence(input)), emitConstant(expected));
  return createBoolean(() => emitCall(toPresence(input)), emitIs);
}

function defineTest(helper: Helper): FhirPathFunction {
  return defineOnStrings(1, 1, (input, invocation) =>
    createPredicate(helper, helper === "startsWith" ? compileIndexer(input, 0) : input, () =>
      toRaw(compileArgument(invocation, 0)),
    ),
  );
}

function defineTransform(helper: Helper, arity: number): FhirPathFunction {
  return defineOnStrings(arity, arity, (input, invocation) =>
    createSingle(SYSTEM.String, () =>
      call(helper, emitString(input), ...emitArguments(invocation)),
    ),
  );
}

function defineMeasure(helper: Helper, arity: number): FhirPathFunction {
  return defineOnStrings(arity, arity, (input, invocation) =>
    createNumber(SYSTEM.Integer, () =>
      call(helper, emitString(input), ...emitArguments(invocation)),
    ),
  );
}

function emitRegex(invocation: Invocation, mode: RegexMode, flagsIndex?: number): JsExpr {
  const pattern = getTextArgument(invocation, 0);
  const hasFlags = flagsIndex !== undefined && flagsIndex < invocation.args.length;
  const flags = hasFlags ? getTextArgument(invocation, flagsIndex) : "";
  const source = `(?s${flags})${pattern}`;
  const native = translateRegex(source, mode);
  if (!native)
    throw new InvalidExpression(`its regular expression cannot be translated to JavaScript`);
  // Each guard imports HL7's definitions, so those must not import the linear engine.
  if (getPackage(invocation.scope).isEmbedded && !invocation.scope.site.isFromGuide)
    return emitPrimary(native);
  const regex = compileGuideRegex(source, mode);
  if (typeof regex !== "string") return emitPrimary(regex);
  throw new InvalidExpression(`its regular expression is not run: ${regex}`);
}

function defineMatch(mode: RegexMode): FhirPathFunction {
  return defineOnStrings(1, 2, (input, invocation) =>
    createPredicate("matches", input, () => emitRegex(invocation, mode, 1)),
  );
}

function compileSplit(input: IrValue, emitSeparator: () => JsExpr): IrValue {
  return {
    types: [SYSTEM.String],
    isSingle: false,
    emitItems: () => call("split", emitString(input), emitSeparator()),
  };
}

export const STRING_FUNCTIONS: FunctionTable = {
  startsWith: defineTest("startsWith"),
  endsWith: defineTest("endsWith"),
  contains: defineTest("includes"),
  matches: defineMatch("contains"),
  matchesFull: defineMatch("whole"),
  length: defineMeasure("getLength", 0),
  indexOf: defineMeasure("indexOf", 1),
  lastIndexOf: defineMeasure("lastIndexOf", 1),
  upper: defineTransform("upper", 0),
  lower: defineTransform("lower", 0),
  trim: defineTransform("trim", 0),
  replace: defineTransform("replace", 2),
  encode: defineTransform("encode", 1),
  decode: defineTransform("decode", 1),
  escape: defineTransform("escapeText", 1),
  unescape: defineTransform("unescapeText", 1),
  substring: defineOnStrings(1, 2, (input, invocation) =>
    createSingle(SYSTEM.String, () => {
      const start = toNumber(compileArgument(invocation, 0));
      return call("substring", emitString(input), start, emitOptional(invocation, 1, toNumber));
    }),
  ),
  replaceMatches: defineOnStrings(2, 3, (input, invocation) =>
    createSingle(SYSTEM.String, () => {
      const pattern = emitRegex(invocation, "search", 2);
      const subject = emitString(input);
      return call("replaceMatches", subject, pattern, toRaw(compileArgument(invocation, 1)));
    }),
  ),
  split: defineOnStrings(1, 1, (input, invocation) =>
    compileSplit(input, () => toRaw(compileArgument(invocation, 0))),
  ),
  toChars: defineOnStrings(0, 0, (input) => compileSplit(input, () => emitConstant(""))),
  join: defineOnStrings(0, 1, (input, invocation) =>
    createSingle(SYSTEM.String, () =>
      call("joinTexts", input.emitItems(), ...emitArguments(invocation)),
    ),
  ),
};
