// Evaluates the common forms of FHIRPath on an `ExampleBuilder`. The result only guides repairs: the
// guard decides whether an example is valid.

import { parse } from "../../../fhirpath/parsing/parser.ts";
import {
  InvalidExpression,
  type Binary,
  type Call,
  type Syntax,
} from "../../../fhirpath/parsing/syntax.ts";
import { findRepair } from "../../../fhirpath/repairs.ts";
import { getInheritanceChain } from "../../../model/navigate.ts";
import type { ExampleBuilder } from "../builder/example-builder.ts";
import { ExampleNode, type ExampleMember } from "../builder/example-node.ts";
import { renderExample, sortItems } from "../builder/render.ts";
import type { PrimitiveValue } from "../values/primitives.ts";
import { compileRegex } from "../values/regex.ts";

export type ExampleItem = ExampleNode | PrimitiveValue;

export interface Focus {
  readonly builder: ExampleBuilder;
  /** `$this`. */
  readonly node: ExampleNode;
  /** The value that has the invariant. */
  readonly context: ExampleNode;
}

/** Parses an invariant with the corrections that the guard applies. Undefined if it is malformed. */
export function parseInvariant(key: string, expression: string): Syntax | undefined {
  const repair = findRepair({ key, expression });
  try {
    return parse(repair && "rewrite" in repair ? repair.rewrite(expression) : expression);
  } catch (error) {
    if (error instanceof InvalidExpression) return undefined;
    throw error;
  }
}

/** Undefined if `syntax` is not supported. */
export function evaluate(syntax: Syntax | undefined, focus: Focus): ExampleItem[] | undefined {
  if (syntax === undefined) return [focus.node];
  switch (syntax.kind) {
    case "empty":
      return [];
    case "literal":
      if (syntax.type === "Boolean") return [syntax.text === "true"];
      return [/^(?:Integer|Decimal)$/.test(syntax.type) ? Number(syntax.text) : syntax.text];
    case "variable":
      return evaluateVariable(syntax.name, focus);
    case "member":
      return evaluate(syntax.input, focus)?.flatMap((item) =>
        selectChildren(item, syntax.name, focus),
      );
    case "index": {
      const index = Number(evaluate(syntax.index, focus)?.[0]);
      return evaluate(syntax.input, focus)?.slice(index, index + 1);
    }
    case "call":
      return evaluateCall(syntax, focus);
    case "binary":
      return evaluateBinary(syntax, focus);
    default:
      return undefined;
  }
}

/** An empty result counts as false, as it does for an invariant. */
export function evaluateCondition(syntax: Syntax, focus: Focus): boolean | undefined {
  const items = evaluate(syntax, focus);
  return items && items.length > 0 && getItemValue(items[0], focus) !== false;
}

export function selectNodes(syntax: Syntax | undefined, focus: Focus): ExampleNode[] {
  return (evaluate(syntax, focus) ?? []).filter((item) => item instanceof ExampleNode);
}

export function getItemValue(
  item: ExampleItem | undefined,
  { builder }: Focus,
): PrimitiveValue | undefined {
  if (!(item instanceof ExampleNode)) return item;
  return item.isPrimitive ? builder.getValue(item) : JSON.stringify(renderExample(builder, item));
}

/** Some guides write `valueString`, which is not FHIRPath. */
export function findMember(node: ExampleNode, name: string): ExampleMember | undefined {
  const isVariant = (member: ExampleMember): boolean =>
    member.isChoice &&
    member.getSpecs().some((item) => member.getJsonKey(item.definition.type) === name);
  return node.members.get(name) ?? [...node.members.values()].find(isVariant);
}

export function isNamed({ member, type }: ExampleNode, name: string): boolean {
  return member?.name === name || member?.getJsonKey(type) === name;
}

export function isOfType(item: ExampleItem, type: Syntax | undefined): boolean {
  const name = type?.kind === "member" ? type.name.toLowerCase() : undefined;
  const ancestors = item instanceof ExampleNode ? getInheritanceChain(item.spec.definition) : [];
  return ancestors.some((definition) => definition.type.toLowerCase() === name);
}

/** `resolve()` is called on a Reference, or on the URL in one. */
export function getReferenceNode(node: ExampleNode): ExampleNode {
  return node.isPrimitive ? (node.parent ?? node) : node;
}

function evaluateVariable(name: string, { node, context }: Focus): ExampleItem[] | undefined {
  if (name === "$this") return [node];
  if (name === "%context") return [context];
  if (name === "%ucum") return ["http://unitsofmeasure.org"];
  return /^%(?:rootR|r)esource$/.test(name) ? [context.resource] : undefined;
}

function selectChildren(item: ExampleItem, name: string, { builder }: Focus): ExampleItem[] {
  if (!(item instanceof ExampleNode)) return [];
  if (item.type === name && item.isResource) return [item];
  const member = findMember(item, name);
  return member ? sortItems(member, builder).filter((child) => isNamed(child, name)) : [];
}

function evaluateCall({ input, name, args }: Call, focus: Focus): ExampleItem[] | undefined {
  const [argument] = args;
  const items = evaluate(input, focus);
  if (items === undefined) return undefined;
  const filterItems = (): ExampleItem[] | undefined => {
    if (!argument) return items;
    const truths = items.map((item) =>
      item instanceof ExampleNode
        ? evaluateCondition(argument, { ...focus, node: item })
        : undefined,
    );
    return truths.includes(undefined) ? undefined : items.filter((_, index) => truths[index]);
  };
  const testCount = (test: (count: number) => boolean): ExampleItem[] | undefined => {
    const matches = filterItems();
    return matches && [test(matches.length)];
  };
  const getArgument = (): string =>
    String(argument && getItemValue(evaluate(argument, focus)?.[0], focus));
  const mapTexts = (apply: (text: string) => PrimitiveValue): ExampleItem[] =>
    items.map((item) => apply(String(getItemValue(item, focus))));
  switch (name) {
    case "where":
      return filterItems();
    case "exists":
    case "hasValue":
      return testCount((count) => count > 0);
    case "all":
      return testCount((count) => count === items.length);
    case "empty":
      return [items.length === 0];
    case "count":
      return [items.length];
    case "not":
      return items.map((item) => getItemValue(item, focus) === false);
    case "first":
    case "single":
      return items.slice(0, 1);
    case "last":
      return items.slice(-1);
    case "tail":
      return items.slice(1);
    case "trace":
      return items;
    case "select": {
      const all = items.map((item) =>
        item instanceof ExampleNode ? evaluate(argument, { ...focus, node: item }) : undefined,
      );
      return all.every((part) => part !== undefined) ? all.flat() : undefined;
    }
    case "as":
    case "ofType":
      return items.filter((item) => isOfType(item, argument));
    case "is":
      return items.map((item) => isOfType(item, argument));
    case "extension":
      return items
        .flatMap((item) => selectChildren(item, "extension", focus))
        .filter(
          (item) => getItemValue(selectChildren(item, "url", focus)[0], focus) === getArgument(),
        );
    case "resolve":
      return items.flatMap(
        (item) =>
          (item instanceof ExampleNode && focus.builder.findTarget(getReferenceNode(item))) || [],
      );
    case "toString":
      return mapTexts((text) => text);
    case "length":
      return mapTexts((text) => text.length);
    case "startsWith":
      return mapTexts((text) => text.startsWith(getArgument()));
    case "endsWith":
      return mapTexts((text) => text.endsWith(getArgument()));
    case "contains":
      return mapTexts((text) => text.includes(getArgument()));
    case "matches":
    case "matchesFull": {
      const regex = compileRegex(getArgument(), name === "matches" ? "contains" : "whole");
      return regex && mapTexts((text) => regex.test(text));
    }
    default:
      return undefined;
  }
}

type BinaryOperator = (left: PrimitiveValue, right: PrimitiveValue) => PrimitiveValue;

const OPERATORS: Readonly<Record<string, BinaryOperator>> = {
  "<": (left, right) => left < right,
  "<=": (left, right) => left <= right,
  ">": (left, right) => left > right,
  ">=": (left, right) => left >= right,
  "+": (left, right) => (typeof left === "number" ? left + Number(right) : `${left}${right}`),
};

function evaluateBinary(binary: Binary, focus: Focus): ExampleItem[] | undefined {
  const { operator, left, right } = binary;
  if (operator === "is" || operator === "as")
    return evaluateCall({ kind: "call", input: left, name: operator, args: [right] }, focus);
  if (LOGICAL.test(operator)) {
    const [leftTruth, rightTruth] = [left, right].map((side) => evaluateCondition(side, focus));
    const truth = applyLogic(operator, leftTruth, rightTruth);
    return truth === undefined ? undefined : [truth];
  }
  const [leftItems, rightItems] = [evaluate(left, focus), evaluate(right, focus)];
  if (leftItems === undefined || rightItems === undefined) return undefined;
  if (operator === "|") return [...leftItems, ...rightItems];
  const [leftValues = [], rightValues = []] = [leftItems, rightItems].map((items) =>
    items.flatMap((item) => getItemValue(item, focus) ?? []),
  );
  const [first, second] = [leftValues[0], rightValues[0]];
  if (operator === "&") return [`${first ?? ""}${second ?? ""}`];
  if (operator === "in") return first === undefined ? [] : [rightValues.includes(first)];
  if (operator === "contains") return second === undefined ? [] : [leftValues.includes(second)];
  if (first === undefined || second === undefined) return [];
  if (/^!?[=~]$/.test(operator))
    return [(String(leftValues) === String(rightValues)) !== operator.startsWith("!")];
  const apply = OPERATORS[operator];
  return apply && [apply(first, second)];
}

const LOGICAL = /^(?:and|or|xor|implies)$/;

/** Three-valued logic, in which undefined means unknown. */
export function applyLogic(operator: string, left?: boolean, right?: boolean): boolean | undefined {
  if (!LOGICAL.test(operator)) return undefined;
  const isKnown = left !== undefined && right !== undefined;
  if (operator === "xor") return isKnown ? left !== right : undefined;
  if (operator === "and") return left === false || right === false ? false : isKnown || undefined;
  const first = operator === "implies" ? left === false : left;
  return first || right ? true : isKnown ? false : undefined;
}
