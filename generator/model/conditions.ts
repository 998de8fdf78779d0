import type { CodeSet } from "../terminology/code-set.ts";
import { getItems, getProperty, isJson } from "../util/json.ts";
import type { DiscriminatorStep } from "./discriminator-path.ts";
import type { ProfileRef } from "./profile.ts";

/** A predicate on a JSON value, which identifies the items of a slice. */
export type Condition =
  | { readonly kind: "at"; readonly key: string; readonly test: Condition }
  | { readonly kind: "extension"; readonly url: string; readonly test: Condition | undefined }
  | {
      readonly kind: "target";
      readonly types: readonly string[];
      readonly test: Condition | undefined;
    }
  | { readonly kind: "pattern"; readonly value: unknown }
  | { readonly kind: "binding"; readonly codes: CodeSet }
  | { readonly kind: "has"; readonly keys: readonly string[] }
  | { readonly kind: "not"; readonly test: Condition }
  | { readonly kind: "anyOf" | "allOf"; readonly tests: readonly Condition[] }
  | { readonly kind: "resourceType"; readonly types: readonly string[] }
  | { readonly kind: "profile"; readonly profiles: readonly ProfileRef[] }
  /** Without a discriminator, an item is in the slice whose rules it satisfies. */
  | { readonly kind: "ownRules" }
  | { readonly kind: "position"; readonly first: number; readonly end: number }
  | { readonly kind: "undecidable"; readonly reason: string };

type ConditionList = readonly (Condition | undefined)[];

export const combineAny = (operands: ConditionList): Condition | undefined =>
  combine("anyOf", operands);
export const combineAll = (operands: ConditionList): Condition | undefined =>
  combine("allOf", operands);

function combine(kind: "anyOf" | "allOf", operands: ConditionList): Condition | undefined {
  const tests = operands.filter((condition) => condition !== undefined);
  return tests.length > 1 ? { kind, tests } : tests[0];
}

/** If `test` is an array, a different item may match each entry. A negation applies to all items. */
export function requireProperty(
  key: string,
  test: Condition | ConditionList | undefined,
): Condition | undefined {
  if (test === undefined) return undefined;
  if (!("kind" in test)) return combineAll(test.map((entry) => requireProperty(key, entry)));
  if (test.kind === "not") return { kind: "not", test: { kind: "at", key, test: test.test } };
  const tests = test.kind === "allOf" ? test.tests : [];
  const absences = tests.filter(({ kind }) => kind === "not");
  if (absences.length === 0) return { kind: "at", key, test };
  return requireProperty(key, [
    combineAll(tests.filter(({ kind }) => kind !== "not")),
    ...absences,
  ]);
}

export function requireAbsent(keys: readonly string[]): Condition {
  return { kind: "not", test: { kind: "has", keys } };
}

/**
 * Derives the condition at the end of `steps` from an ancestor's fixed or pattern `value`. As in
 * the reference validator, an item with more than the fixed value is in the slice, and is invalid.
 */
export function deriveFromValue(
  value: unknown,
  steps: readonly DiscriminatorStep[],
): Condition | undefined {
  const [step, ...rest] = steps;
  if (step === undefined) return { kind: "pattern", value };
  if (step.kind === "ofType") return deriveFromValue(value, rest);
  if (step.kind === "resolve" || !isJson(value)) return undefined;
  if (step.kind === "extension") {
    const { url } = step;
    const hasUrl = (item: unknown): boolean => getProperty(item, "url") === url;
    const extensions = getItems(value["extension"]).filter(hasUrl);
    const tests = extensions.map((item) => deriveFromValue(item, rest));
    return combineAll(tests.map((test) => test && { kind: "extension", url, test }));
  }
  const keys = Object.keys(value);
  const key =
    keys.find((name) => name === step.name) ??
    keys.find((name) => step.name === "value" && /^value[A-Z]/.test(name));
  if (key === undefined) return undefined;
  const tests = [value[key]].flat().map((item) => deriveFromValue(item, rest));
  return requireProperty(key, tests);
}
