import { compareQuantities } from "../../fhirpath/quantity.ts";
import { compareTemporal } from "../../fhirpath/temporal.ts";
import { getOrCompute } from "../../support/caches.ts";
import { getProperty, isJson, type Json } from "../../support/json.ts";
import type { InvariantTest } from "../../tables/environment.ts";
import { testInvariant } from "../invariants.ts";
import type { ResponseState } from "./issues.ts";
import {
  findChoice,
  getEnableExpression,
  getObjects,
  type FormItem,
  type TypedAnswer,
} from "./items.ts";

/** An object with an `item` array in a response: the response itself, a group, or an answer. */
export interface ResponseNode {
  readonly item: FormItem;
  readonly json: Json;
  /** For an answer: the state that all answers to its question share. */
  readonly question?: {
    readonly answers: readonly Json[];
    readonly results: Map<unknown, EnabledState>;
  };
  readonly parent: ResponseNode | undefined;
  /** The answers among the descendants of `json`, by `linkId`. */
  answersByLinkId?: Map<unknown, Json[]>;
  /** Cached results by condition or expression. */
  results?: Map<unknown, EnabledState>;
}

/** A string is the reason why the state is indeterminate. */
export type EnabledState = boolean | string;

export function evaluateEnabled(
  item: FormItem,
  node: ResponseNode,
  state: ResponseState,
): EnabledState {
  const expression = getEnableExpression(item);
  if (expression !== undefined) {
    const test = state.form.findExpression(expression);
    if (test === undefined) return "its expression has not been compiled";
    let root = node;
    while (root.parent) root = root.parent;
    return getOrCompute((root.results ??= new Map()), test, () => evaluate(test, root.json, state));
  }
  const { enableWhen, enableBehavior } = item.json;
  const conditions = getObjects(enableWhen);
  const results = conditions.map((condition) => evaluateCondition(condition, node, state));
  if (results.every((result) => result === true)) return true;
  // STU3 has no `enableBehavior`, and one condition is enough there.
  const isAny = enableBehavior === "any" || state.context.release.version === "3.0";
  if (!isAny && enableBehavior !== "all" && results.length > 1)
    return "it has several conditions and no enableBehavior";
  return results.includes(isAny)
    ? isAny
    : (results.find((result) => typeof result === "string") ?? false);
}

function evaluate(test: InvariantTest, response: Json, { context }: ResponseState): EnabledState {
  return testInvariant(test, response, context) || (context.indeterminateReason ?? false);
}

/** The referenced question is looked up in the nearest group that contains both items. */
function evaluateCondition(
  condition: Json,
  start: ResponseNode,
  { form }: ResponseState,
): EnabledState {
  const question = form.byLinkId.get(condition["question"]);
  if (question === undefined) return "it depends on a question that the Questionnaire lacks";
  let node = start;
  while (node.parent && (question.first < node.item.first || question.first > node.item.last))
    node = node.parent;
  const { question: shared } = node;
  if (shared && node.item === question)
    return getOrCompute(shared.results, condition, () => satisfies(shared.answers, condition));
  return getOrCompute((node.results ??= new Map()), condition, () => {
    node.answersByLinkId ??= indexAnswers(node.json);
    return satisfies(node.answersByLinkId.get(question.linkId) ?? [], condition);
  });
}

function indexAnswers(json: Json, index = new Map<unknown, Json[]>()): Map<unknown, Json[]> {
  for (const item of getObjects(json["item"])) {
    indexAnswers(item, index);
    for (const answer of getObjects(item["answer"])) {
      getOrCompute(index, item["linkId"], () => []).push(answer);
      indexAnswers(answer, index);
    }
  }
  return index;
}

/** Any operator but `exists` is true if some answer satisfies it. */
function satisfies(answers: readonly Json[], condition: Json): EnabledState {
  const values = answers.flatMap((answer) => findChoice(answer) ?? []);
  const expected = findChoice(condition, "answer");
  const { hasAnswer, operator = "=" } = condition;
  if (operator === "exists" || expected === undefined)
    return (hasAnswer ?? expected?.value) === values.length > 0;
  let result: EnabledState = false;
  for (const value of values) {
    const isMet = applyOperator(value, operator, expected);
    if (isMet) return true;
    if (isMet === undefined) result = "an answer cannot be compared with its condition";
  }
  return result;
}

function applyOperator(
  actual: TypedAnswer,
  operator: unknown,
  expected: TypedAnswer,
): boolean | undefined {
  if (operator === "=" || operator === "!=") {
    const isSame = equals(actual, expected);
    return isSame === undefined ? undefined : isSame === (operator === "=");
  }
  const order = compareAnswers(actual, expected);
  if (order === undefined || typeof operator !== "string") return undefined;
  return operator.includes(order < 0 ? "<" : order > 0 ? ">" : "=");
}

function equals(actual: TypedAnswer, expected: TypedAnswer): boolean | undefined {
  const [left, right] = [actual.value, expected.value];
  const areQuantities = actual.type === "Quantity" && expected.type === "Quantity";
  if (areQuantities || (isTemporal(actual) && isTemporal(expected))) {
    const order = compareAnswers(actual, expected);
    return order === undefined ? undefined : order === 0;
  }
  if (!isJson(left) || !isJson(right)) return left === right;
  if (actual.type !== expected.type) return false;
  if (expected.type === "Reference" && right["reference"])
    return left["reference"] === right["reference"];
  if (expected.type !== "Coding") return undefined;
  return left["code"] === right["code"] && (right["system"] ?? left["system"]) === left["system"];
}

function isTemporal({ type }: TypedAnswer): boolean {
  return /^(?:Date|DateTime|Time)$/.test(type);
}

/** Returns a negative number if `first` is less, and undefined if they are incomparable. */
export function compareAnswers(first: TypedAnswer, second: TypedAnswer): number | undefined {
  const [left, right] = [first.value, second.value];
  if (isJson(left) && isJson(right)) return compareQuantities(left, right);
  if (typeof right === "number") {
    const amount = getProperty(left, "value") ?? left;
    return typeof amount === "number" ? amount - right : undefined;
  }
  if (typeof left !== "string" || typeof right !== "string") return undefined;
  return isTemporal(first)
    ? compareTemporal(left, right)
    : Number(left > right) - Number(left < right);
}
