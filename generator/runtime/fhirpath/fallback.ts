import fhirpath, { type Model, type UserInvocationTable } from "fhirpath";
import r4 from "fhirpath/fhir-context/r4";
import r5 from "fhirpath/fhir-context/r5";
import stu3 from "fhirpath/fhir-context/stu3";
import type { RegexMode } from "../support/java-regex.ts";
import { isJson, type Json } from "../support/json.ts";
import type { Regex } from "../support/regex.ts";
import { getSourceText } from "../support/source-text.ts";
import type { Environment } from "../tables/environment.ts";
import type { CodeSource, DefinitionSource } from "../tables/tables.ts";
import { isBasicHtml } from "./narrative.ts";
import { getResource } from "./navigation.ts";
import { matches, replaceMatches } from "./strings.ts";

export interface FallbackInvariant {
  readonly expression: string;
  /** The type or path of the focus, unless that is a resource or is wrapped. */
  readonly base?: string;
  /** The focus is `{ value, element, type }`. */
  readonly isWrapped?: boolean;
  readonly constants?: { readonly [name: string]: string };
  readonly profiles?: { readonly [url: string]: DefinitionSource };
  readonly valueSets?: { readonly [url: string]: CodeSource };
  /** Replaces the backtracking engine that fhirpath.js uses. */
  readonly compileRegex?: CompileRegex;
}

type CompileRegex = (javaSource: string, mode: RegexMode) => Regex;

export function interpretStu3(
  invariant: FallbackInvariant,
  focus: Json,
  env: Environment,
): boolean {
  return interpret(stu3, invariant, focus, env);
}

export function interpretR4(invariant: FallbackInvariant, focus: Json, env: Environment): boolean {
  return interpret(r4 as Model, invariant, focus, env);
}

export function interpretR5(invariant: FallbackInvariant, focus: Json, env: Environment): boolean {
  return interpret(r5 as Model, invariant, focus, env);
}

type Evaluator = (data: unknown, variables?: object, options?: object) => unknown[];

let evaluators: Map<string, Evaluator> | undefined;

function getEvaluator(model: Model, expression: string, base?: string): Evaluator {
  const key = `${model.version} ${base} ${expression}`;
  evaluators ??= new Map();
  // Resolving internal types would mark the objects of the input. trace() would write to the console.
  const options = { resolveInternalTypes: false, traceFn: () => undefined };
  const evaluator =
    evaluators.get(key) ??
    fhirpath.compile(base ? { base, expression } : expression, model, options);
  evaluators.set(key, evaluator);
  return evaluator;
}

/** fhirpath.js would loop forever on a cycle; `JSON.stringify` throws on one. */
function assertAcyclic<Value>(value: Value): Value {
  JSON.stringify(value);
  return value;
}

function interpret(
  model: Model,
  invariant: FallbackInvariant,
  focus: Json,
  env: Environment,
): boolean {
  const { expression, base, isWrapped, constants } = invariant;
  const variables: Record<string, unknown> = { ...constants };
  for (const name of ["resource", "rootResource", "extension"] as const) {
    if (!new RegExp(`%\\W?${name}\\b`).test(expression)) continue;
    const value = name === "extension" ? env.extension : getResource(env, name);
    const type = name === "extension" ? "Extension" : undefined;
    variables[name] = value
      ? getEvaluator(model, "$this", type)(env.memoize(value, assertAcyclic))
      : [];
  }
  const input = isWrapped ? unwrapFocus(model, assertAcyclic(focus)) : assertAcyclic(focus);
  const options = { userInvocationTable: buildHostFunctions(model, invariant, env) };
  const result = getEvaluator(model, expression, base)(input, variables, options);
  const first: unknown = fhirpath.util.valData(result[0]);
  const isSatisfied =
    result.length > 1 || (first !== undefined && first !== null && first !== false);
  if (!isSatisfied && /toString|Boundary/.test(expression) && mayLoseSourceText(focus, isWrapped))
    env.markIndeterminate(
      "it may depend on how a number was written, which fhirpath.js does not see",
    );
  return isSatisfied;
}

function mayLoseSourceText(focus: Json, isWrapped = false): boolean {
  if (isWrapped && !isJson(focus["value"]))
    return focus["type"] === "decimal" && focus["sourceText"] !== String(focus["value"]);
  return Object.entries(focus).some(([key, member]) =>
    typeof member === "number"
      ? getSourceText(focus, key) !== String(member)
      : typeof member === "object" && member !== null && mayLoseSourceText(member as Json),
  );
}

/** Converts a wrapped focus to a node through `Extension.value[x]`, which allows any type. */
function unwrapFocus(model: Model, { value, element, type }: Json): unknown {
  const name = `value${String(type).replace(/^./, (first) => first.toUpperCase())}`;
  const container = { [name]: value, [`_${name}`]: element };
  return getEvaluator(model, name, "Extension")(container);
}

function defineFunction(
  parameters: [] | ["String"],
  evaluate: (values: readonly unknown[], argument: string) => unknown,
): UserInvocationTable[string] {
  return {
    fn: (nodes: unknown[], argument: string) => {
      const values: unknown[] = nodes.map((node) => fhirpath.util.valData(node) ?? undefined);
      return evaluate(values, argument) ?? [];
    },
    arity: { [parameters.length]: parameters },
    internalStructures: true,
  };
}

/** Replaces the functions that fhirpath.js lacks, or implements with a server request. */
function buildHostFunctions(
  model: Model,
  invariant: FallbackInvariant,
  env: Environment,
): UserInvocationTable {
  const htmlChecks = defineFunction([], ([html]) => isBasicHtml(html));
  return {
    ...(invariant.compileRegex && buildRegexFunctions(invariant.compileRegex)),
    htmlChecks,
    htmlchecks: htmlChecks,
    resolve: defineFunction([], (references) =>
      references.flatMap((reference) => {
        const target = env.resolve(reference);
        return target ? getEvaluator(model, "$this")(env.memoize(target, assertAcyclic)) : [];
      }),
    ),
    conformsTo: defineFunction(["String"], (values, url) => {
      const profile = invariant.profiles?.[url];
      return values.length === 1 && profile !== undefined && env.conformsTo(values[0], profile);
    }),
    memberOf: defineFunction(["String"], ([value, ...others], url) => {
      const codes = invariant.valueSets?.[url];
      if (value === undefined || others.length > 0 || !codes) return undefined;
      return env.memberOf(value, codes);
    }),
  };
}

function buildRegexFunctions(compileRegex: CompileRegex): UserInvocationTable {
  const buildFunction = (mode: RegexMode): UserInvocationTable[string] => {
    const isReplacement = mode === "search";
    const parameters: "String"[] = isReplacement ? ["String", "String"] : ["String"];
    const count = parameters.length;
    return {
      fn: (values: unknown[], source: unknown, ...rest: unknown[]) => {
        if (values.length > 1) throw new TypeError("Expected one string, found a collection");
        if (typeof source !== "string") return [];
        const flags = rest[isReplacement ? 1 : 0] ?? "";
        const regex = compileRegex(`(?s${String(flags)})${source}`, mode);
        const input: unknown = fhirpath.util.valData(values[0]) ?? undefined;
        const result = isReplacement
          ? replaceMatches(input, regex, rest[0])
          : matches(input, regex);
        return result ?? [];
      },
      arity: { [count]: parameters, [count + 1]: [...parameters, "String"] },
    };
  };
  return {
    matches: buildFunction("contains"),
    matchesFull: buildFunction("whole"),
    replaceMatches: buildFunction("search"),
  };
}
