// Suggests changes after which an invariant may hold.

import {
  listNodes,
  type Binary,
  type Call,
  type Syntax,
} from "../../../fhirpath/parsing/syntax.ts";
import { createProfileRef } from "../../../model/model.ts";
import { getCodeSet } from "../../../terminology/expand.ts";
import type { ExampleBuilder } from "../builder/example-builder.ts";
import type { ExampleNode } from "../builder/example-node.ts";
import { findConcepts } from "../values/codes.ts";
import { evaluate, evaluateCondition, selectNodes, type Focus } from "./evaluate.ts";
import { interleave, take } from "./iterables.ts";
import { addOfType, addToPath, proposeItems, removeNodes, selectOrAdd } from "./paths.ts";
import { copyValue, listSubjectPaths, listValuesToTry, setConcept } from "./values.ts";

/** The maximum count of alternatives that are explored for one subexpression. */
const BREADTH = 4;

const MAX_STEP_COUNT = 3000;

export function solveInvariant(
  invariant: Syntax,
  node: ExampleNode,
  builder: ExampleBuilder,
): Iterable<ExampleBuilder> {
  return new Solver().solve(invariant, true, { builder, node, context: node });
}

type Goal = readonly [Syntax, boolean];

class Solver {
  #stepsLeft = MAX_STEP_COUNT;
  readonly #satisfy = (condition: Syntax, focus: Focus): Iterable<ExampleBuilder> =>
    this.solve(condition, true, focus);

  *solve(syntax: Syntax, expected: boolean, focus: Focus): Generator<ExampleBuilder> {
    if (this.#stepsLeft-- <= 0) return;
    const truth = evaluateCondition(syntax, focus);
    if (truth !== !expected) yield focus.builder;
    if (truth === expected) return;
    const candidates =
      syntax.kind === "binary"
        ? this.#solveBinary(syntax, expected, focus)
        : syntax.kind === "call"
          ? this.#solveCall(syntax, expected, focus)
          : this.#tryValues(syntax, expected, focus);
    for (const builder of candidates) {
      if (this.#stepsLeft-- <= 0) return;
      if (evaluateCondition(syntax, { ...focus, builder }) !== !expected) yield builder;
    }
  }

  *#solveAll([first, ...rest]: readonly Goal[], focus: Focus): Generator<ExampleBuilder> {
    if (first === undefined) return yield focus.builder;
    const candidates = this.solve(...first, focus);
    for (const builder of rest.length > 0 ? take(candidates, BREADTH) : candidates)
      yield* this.#solveAll(rest, { ...focus, builder });
  }

  *#solveAny(goals: readonly Goal[], focus: Focus): Generator<ExampleBuilder> {
    for (const isLast of [false, true]) {
      const group = goals.filter(
        ([syntax, expected]) => (expected && isAbsenceReason(syntax)) === isLast,
      );
      yield* interleave(...group.map((goal) => this.solve(...goal, focus)));
    }
  }

  #solveBinary(syntax: Binary, expected: boolean, focus: Focus): Iterable<ExampleBuilder> {
    const { operator, left, right } = syntax;
    const toGoals = (leftValue: boolean, rightValue: boolean): Goal[] => [
      [left, leftValue],
      [right, rightValue],
    ];
    const solveBoth = (leftValue: boolean, rightValue: boolean): Iterable<ExampleBuilder> =>
      this.#solveAll(toGoals(leftValue, rightValue), focus);
    const solveEither = (value: boolean): Iterable<ExampleBuilder> =>
      this.#solveAny(toGoals(value, value), focus);
    const solveEquivalence = (areEqual: boolean): Iterable<ExampleBuilder> => {
      const current = evaluateCondition(right, focus) ?? true;
      return interleave(
        solveBoth(current === areEqual, current),
        solveBoth(current !== areEqual, !current),
      );
    };
    if (operator === "and") return expected ? solveBoth(true, true) : solveEither(false);
    if (operator === "or") return expected ? solveEither(true) : solveBoth(false, false);
    if (operator === "xor") return solveEquivalence(!expected);
    // An example that satisfies the consequent shows more than one that avoids the condition.
    if (operator === "implies")
      return expected
        ? this.#solveAny(toGoals(false, true).reverse(), focus)
        : solveBoth(true, false);
    if (operator === "is") return this.#solveTypeTest(left, right, expected, focus);
    if (/^!?=$/.test(operator) && [left, right].every((side) => isCondition(side, focus)))
      return solveEquivalence(expected === (operator === "="));
    const countCalls = [...listNodes(syntax)].filter(
      (item) => item.kind === "call" && item.name === "count",
    );
    if (countCalls.length > 0)
      return interleave(...countCalls.map((item) => this.#changeCount(item as Call, focus)));
    return interleave(this.#copyOperands(syntax, focus), this.#tryValues(syntax, expected, focus));
  }

  *#solveCall(syntax: Call, expected: boolean, focus: Focus): Generator<ExampleBuilder> {
    const { input, name } = syntax;
    const [argument] = syntax.args;
    const buildWhere = (test: Syntax): Call => ({ ...syntax, name: "where", args: [test] });
    const negate = (test: Syntax): Call => ({ ...syntax, input: test, name: "not", args: [] });
    if (name === "not" && input) yield* this.solve(input, !expected, focus);
    else if (name === "empty") yield* this.#solveExists(input, !expected, focus);
    else if (name === "exists" || name === "hasValue")
      yield* this.#solveExists(argument ? buildWhere(argument) : input, expected, focus);
    else if (name === "all" && argument) {
      if (expected) yield* this.#solveEach(selectNodes(input, focus), argument, true, focus);
      yield* this.#solveExists(buildWhere(negate(argument)), !expected, focus);
    } else if (name === "is" && argument)
      yield* this.#solveTypeTest(input, argument, expected, focus);
    else if (name === "conformsTo" && expected) yield* this.#solveConformsTo(syntax, focus);
    else if (name === "memberOf" && expected) yield* this.#solveMemberOf(syntax, focus);
    else yield* this.#tryValues(syntax, expected, focus);
  }

  *#solveExists(
    path: Syntax | undefined,
    expected: boolean,
    focus: Focus,
  ): Generator<ExampleBuilder> {
    if (expected) {
      for (const [builder] of addToPath(path, focus, this.#satisfy)) yield builder;
      return;
    }
    const reduced = removeNodes(selectNodes(path, focus), focus);
    if (reduced) yield reduced;
    for (let step = path; step && "input" in step; step = step.input) {
      const [condition] = step.kind === "call" && step.name === "where" ? step.args : [];
      if (condition) yield* this.#solveEach(selectNodes(step, focus), condition, false, focus);
    }
  }

  *#solveEach(
    nodes: readonly ExampleNode[],
    condition: Syntax,
    expected: boolean,
    focus: Focus,
  ): Generator<ExampleBuilder> {
    const [node, ...rest] = nodes;
    if (node === undefined) return yield focus.builder;
    for (const builder of take(this.solve(condition, expected, { ...focus, node }), BREADTH))
      yield* this.#solveEach(rest, condition, expected, { ...focus, builder });
  }

  *#solveTypeTest(
    path: Syntax | undefined,
    type: Syntax,
    expected: boolean,
    focus: Focus,
  ): Generator<ExampleBuilder> {
    const candidates = expected
      ? addOfType(path, type, focus, this.#satisfy)
      : addToPath(path, focus, this.#satisfy);
    for (const [builder] of candidates) yield builder;
  }

  *#solveConformsTo({ input, args: [url] }: Call, focus: Focus): Generator<ExampleBuilder> {
    const { profile } = createProfileRef(String(evaluate(url, focus)?.[0]), focus.context.source);
    for (const node of selectNodes(input, focus))
      if (profile?.type === node.type)
        yield focus.builder.withReplaced(node, node.withProfile(profile));
  }

  *#solveMemberOf({ input, args: [argument] }: Call, focus: Focus): Generator<ExampleBuilder> {
    const url = String(evaluate(argument, focus)?.[0]);
    const valueSet = { url, codes: getCodeSet(url, focus.context.source) };
    const [concept] = findConcepts([{ strength: "required", valueSet, additional: [] }], {});
    if (concept === undefined) return;
    for (const [start, node] of take(selectOrAdd(input, focus, this.#satisfy), BREADTH)) {
      const codings = node.members.get("coding");
      const containers = codings ? proposeItems(codings, start, true) : [[start, node] as const];
      for (const [builder, container] of containers) {
        const next = setConcept(container, concept, builder);
        if (next) yield next;
      }
    }
  }

  /** One item fewer, one more, or several more. */
  *#changeCount({ input }: Call, focus: Focus): Generator<ExampleBuilder> {
    const nodes = selectNodes(input, focus);
    for (const dropped of [nodes.slice(-1), nodes.slice(1), nodes]) {
      const reduced = dropped.length > 0 && removeNodes(dropped, focus);
      if (reduced) yield reduced;
    }
    for (let [builder] of take(addToPath(input, focus, this.#satisfy), BREADTH)) {
      yield builder;
      for (let count = 0; count < BREADTH; count++) {
        const [addition] = addToPath(input, { ...focus, builder }, this.#satisfy);
        if (addition) yield (builder = addition[0]);
      }
    }
  }

  /** Gives one side of a comparison the value of the other. */
  *#copyOperands({ left, right }: Binary, focus: Focus): Generator<ExampleBuilder> {
    for (const [from, to] of [
      [right, left],
      [left, right],
    ]) {
      const sources = evaluate(from, focus)?.map((item) => [focus.builder, item] as const) ?? [];
      const derived = sources.length > 0 ? [] : take(addToPath(from, focus, this.#satisfy), 1);
      for (const [start, source] of [...sources.slice(0, BREADTH), ...derived]) {
        const targets = selectOrAdd(to, { ...focus, builder: start }, this.#satisfy);
        for (const [builder, node] of take(targets, 2 * BREADTH)) {
          const next = copyValue(source, node, { ...focus, builder });
          if (next) yield next;
        }
      }
    }
  }

  /** Tries other values in each primitive that the expression reads. */
  #tryValues(syntax: Syntax, expected: boolean, focus: Focus): Iterable<ExampleBuilder> {
    const satisfy = this.#satisfy;
    const candidates = listSubjectPaths(syntax).map(function* (path): Generator<ExampleBuilder> {
      for (const [builder, node] of take(selectOrAdd(path, focus, satisfy), BREADTH)) {
        if (builder !== focus.builder) yield builder;
        if (!node.isPrimitive || node.pattern !== undefined) continue;
        for (const value of listValuesToTry(syntax, node, builder))
          yield builder.withValue(node, value);
      }
      const reduced = expected ? undefined : removeNodes(selectNodes(path, focus), focus);
      if (reduced) yield reduced;
    });
    return interleave(...candidates);
  }
}

/** Whether `syntax` is satisfied by a data-absent reason, which makes a poor example. */
function isAbsenceReason(syntax: Syntax): boolean {
  const isOr = syntax.kind === "binary" && syntax.operator === "or";
  return !isOr && /absent-?reason|emptyReason|entered-in-error/i.test(JSON.stringify(syntax));
}

function isCondition(syntax: Syntax, focus: Focus): boolean {
  return typeof evaluate(syntax, focus)?.[0] === "boolean";
}
