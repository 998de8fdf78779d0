// Changes an example so that a FHIRPath expression selects a node, or none.

import type { Call, Syntax } from "../../../fhirpath/parsing/syntax.ts";
import { createProfileRef, findBaseType } from "../../../model/model.ts";
import type { ExampleBuilder } from "../builder/example-builder.ts";
import { ExampleNode, type ExampleMember, type NodeSpec } from "../builder/example-node.ts";
import { proposeTargets } from "../builder/links.ts";
import {
  evaluate,
  evaluateCondition,
  findMember,
  getReferenceNode,
  isNamed,
  isOfType,
  selectNodes,
  type Focus,
} from "./evaluate.ts";
import { take } from "./iterables.ts";

export type SelectedNode = readonly [ExampleBuilder, ExampleNode];

/** Yields builders in which `condition` is true. */
export type Satisfy = (condition: Syntax, focus: Focus) => Iterable<ExampleBuilder>;

const MAX_CANDIDATE_COUNT = 60;

/** Yields the nodes that `path` selects, and then those that could be added. */
export function* selectOrAdd(
  path: Syntax | undefined,
  focus: Focus,
  satisfy: Satisfy,
): Generator<SelectedNode> {
  const existing = selectNodes(path, focus);
  for (const node of existing) yield [focus.builder, node];
  for (const selection of addToPath(path, focus, satisfy))
    if (selection[0] !== focus.builder) yield selection;
}

/** Yields builders in which `path` selects a further node. */
export function* addToPath(
  path: Syntax | undefined,
  focus: Focus,
  satisfy: Satisfy,
): Generator<SelectedNode> {
  if (path?.kind === "member") {
    for (const [builder, owner] of selectOrAdd(path.input, focus, satisfy)) {
      const member = findMember(owner, path.name);
      if (member === undefined) continue;
      for (const selection of proposeItems(member, builder, builder !== focus.builder))
        if (isNamed(selection[1], path.name)) yield selection;
    }
  } else if (path?.kind === "index") {
    yield* addToPath(path.input, focus, satisfy);
  } else if (path?.kind === "binary" && path.operator === "|") {
    yield* addToPath(path.left, focus, satisfy);
    yield* addToPath(path.right, focus, satisfy);
  } else if (path?.kind === "binary" && path.operator === "as") {
    yield* addOfType(path.left, path.right, focus, satisfy);
  } else if (path?.kind === "call") {
    yield* addToCall(path, focus, satisfy);
  }
}

function* addToCall(call: Call, focus: Focus, satisfy: Satisfy): Generator<SelectedNode> {
  const { input, name } = call;
  const [argument] = call.args;
  if (/^(?:first|last|single|trace|distinct)$/.test(name)) yield* addToPath(input, focus, satisfy);
  if (name === "resolve") {
    for (const [builder, node] of selectOrAdd(input, focus, satisfy)) {
      for (const next of proposeTargets(getReferenceNode(node), builder)) {
        const target = next.findTarget(getReferenceNode(node));
        if (target) yield [next, target];
      }
    }
  }
  if (argument === undefined) return;
  if (name === "as" || name === "ofType") yield* addOfType(input, argument, focus, satisfy);
  if (name === "extension") yield* addExtensions(input, argument, focus, satisfy);
  if (name === "select") {
    for (const [builder, node] of selectOrAdd(input, focus, satisfy))
      yield* selectOrAdd(argument, { ...focus, builder, node }, satisfy);
  }
  if (name !== "where") return;
  const candidates = [...take(selectOrAdd(input, focus, satisfy), MAX_CANDIDATE_COUNT)];
  // A new item of a slice often satisfies the condition already.
  const matches = ([builder, node]: SelectedNode): boolean =>
    evaluateCondition(argument, { ...focus, builder, node }) === true;
  yield* candidates.filter((item) => item[0] !== focus.builder && matches(item));
  for (const [builder, node] of candidates.filter((item) => !matches(item))) {
    for (const next of take(satisfy(argument, { ...focus, builder, node }), 3)) yield [next, node];
  }
}

/** Yields new items for `member`: appended, or else replacing its only item. */
export function* proposeItems(
  member: ExampleMember,
  builder: ExampleBuilder,
  includeExisting = false,
  specs: readonly NodeSpec[] = member.getSpecs(),
): Generator<SelectedNode> {
  const existing = builder.getItems(member);
  if (includeExisting) for (const node of existing) yield [builder, node];
  if (member.owner.isFixed) return;
  for (const spec of specs) {
    const node = new ExampleNode(spec, member);
    const [only, second] = existing;
    if (member.canAdd(existing, spec)) yield [builder.withNode(node), node];
    else if (only && !second && only.spec !== spec && member.canAdd([], spec))
      yield [builder.withReplaced(only, node), node];
  }
}

export function* addOfType(
  input: Syntax | undefined,
  type: Syntax,
  focus: Focus,
  satisfy: Satisfy,
): Generator<SelectedNode> {
  for (const [builder, node] of take(selectOrAdd(input, focus, satisfy), MAX_CANDIDATE_COUNT)) {
    const { member, spec } = node;
    if (isOfType(node, type)) yield [builder, node];
    else if (node.isResource && member && type.kind === "member") {
      const expected = findBaseType(spec.definition.source.package, type.name);
      const [other] = expected ? member.findSpecs(expected) : [];
      const resource = other && new ExampleNode(other, member);
      if (resource) yield [builder.withReplaced(node, resource), resource];
    }
  }
}

function* addExtensions(
  input: Syntax | undefined,
  argument: Syntax,
  focus: Focus,
  satisfy: Satisfy,
): Generator<SelectedNode> {
  const url = String(evaluate(argument, focus)?.[0]);
  for (const [builder, owner] of selectOrAdd(input, focus, satisfy)) {
    const member = owner.members.get("extension");
    if (member === undefined) continue;
    const hasUrl = ([next, node]: SelectedNode): boolean =>
      next.getValue(next.listChildren(node, "url")[0]) === url;
    const matching = [...proposeItems(member, builder, true)].filter(hasUrl);
    yield* matching;
    if (matching.length > 0) continue;
    const { profile } = createProfileRef(url, owner.source);
    const unsliced = (profile ? member.findSpecs(profile) : member.getSpecs()).filter(
      ({ slices }) => slices.length === 0,
    );
    for (const [next, node] of proposeItems(member, builder, false, unsliced)) {
      const [urlNode] = next.listChildren(node, "url");
      if (urlNode) yield [next.withValue(urlNode, url), node];
    }
  }
}

/** Removes each of `nodes`, or else one of its ancestors below the focus. */
export function removeNodes(
  nodes: readonly ExampleNode[],
  focus: Focus,
): ExampleBuilder | undefined {
  let builder: ExampleBuilder | undefined = focus.builder;
  for (const node of nodes) {
    let next: ExampleBuilder | undefined;
    let ancestor: ExampleNode | undefined = node;
    for (; ancestor && ancestor !== focus.node; ancestor = ancestor.parent)
      next ??= builder?.withoutNode(ancestor);
    builder = next;
  }
  return builder;
}
