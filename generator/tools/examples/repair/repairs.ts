import type { Syntax } from "../../../fhirpath/parsing/syntax.ts";
import { createProfileRef } from "../../../model/model.ts";
import type { Issue } from "../../../runtime/tooling.ts";
import type { ExampleBuilder } from "../builder/example-builder.ts";
import { ExampleNode, type ExampleMember } from "../builder/example-node.ts";
import { listDiscriminatorPaths, proposeTargets } from "../builder/links.ts";
import { locateNode } from "../builder/render.ts";
import { listCandidateValues } from "../builder/samples.ts";
import { parseInvariant } from "./evaluate.ts";
import { solveInvariant } from "./invariants.ts";
import { interleave, take } from "./iterables.ts";
import { proposeItems, selectOrAdd } from "./paths.ts";

const MAX_REPAIR_COUNT = 40;

/** Yields changes that may fix `issue`, the most likely first. */
export function* proposeRepairs(issue: Issue, builder: ExampleBuilder): Generator<ExampleBuilder> {
  const { node, member } = locateNode(builder, issue.location);
  yield* addImpliedProfile(issue, node, builder);
  if (issue.kind === "slicing") {
    const items = member ? builder.getItems(member) : [node];
    const sliced = items.filter(({ spec }) => spec.slices.length > 0);
    const fixed = sliced.reduce((next, item) => addFixedElements(item, next), builder);
    yield fixed;
    yield sliced.reduce((next, item) => addDiscriminatorTargets(item, next), fixed);
  }
  const invariant = findInvariant(issue, node);
  if (invariant) yield* take(solveInvariant(invariant, node, builder), MAX_REPAIR_COUNT);
  else if (member)
    for (const [next] of take(proposeItems(member, builder), MAX_REPAIR_COUNT)) yield next;
  else yield* take(proposeChanges(node, builder), MAX_REPAIR_COUNT);
  for (let ancestor: ExampleNode | undefined = node; ancestor; ancestor = ancestor.parent)
    yield* take(proposeReplacements(ancestor, builder), MAX_REPAIR_COUNT);
}

function findInvariant({ key, expression }: Issue, { elements }: ExampleNode): Syntax | undefined {
  const invariants = elements.flatMap((item) => item.invariants);
  const text = invariants.findLast((item) => item.key === key)?.expression ?? expression;
  return key === undefined || text === undefined ? undefined : parseInvariant(key, text);
}

/** Some profiles are implied, such as that of a vital sign by its code. */
function* addImpliedProfile(
  issue: Issue,
  node: ExampleNode,
  builder: ExampleBuilder,
): Generator<ExampleBuilder> {
  const { resource } = node;
  const { profile } = createProfileRef(issue.profile, resource.source);
  if (profile?.type === resource.type && !resource.hasProfile(profile))
    yield builder.withReplaced(resource, resource.withProfile(profile));
}

const MAX_DISCRIMINATOR_DEPTH = 4;

/** A slice's discriminator may be a fixed value of an optional element. */
function addFixedElements(node: ExampleNode, builder: ExampleBuilder, depth = 1): ExampleBuilder {
  let result = builder;
  for (const member of depth > MAX_DISCRIMINATOR_DEPTH ? [] : node.members.values()) {
    const existing = result.getItems(member);
    if (existing.length === 0 && fixesValue(member, depth))
      result = result.withItems(member, member.getDefaultItems());
    for (const child of result.getItems(member))
      result = addFixedElements(child, result, depth + 1);
  }
  return result;
}

/** A discriminator may resolve an optional reference, to a target whose fixed value is optional too. */
function addDiscriminatorTargets(item: ExampleNode, builder: ExampleBuilder): ExampleBuilder {
  return listDiscriminatorPaths(item).reduce((current, path) => {
    const [targetPath] = /^.*resolve\(\)/.exec(path) ?? [];
    const syntax =
      targetPath === undefined ? undefined : parseInvariant("discriminator", targetPath);
    if (syntax === undefined) return current;
    const [selection] = selectOrAdd(
      syntax,
      { builder: current, node: item, context: item },
      () => [],
    );
    return selection ? addFixedElements(selection[1], selection[0]) : current;
  }, builder);
}

function fixesValue(member: ExampleMember, depth: number): boolean {
  const isProfiled = member.elements.some(({ base }) => base !== undefined);
  if (!isProfiled || depth > MAX_DISCRIMINATOR_DEPTH || member.name.endsWith("xtension"))
    return false;
  return member
    .getDefaultItems()
    .some(
      ({ pattern, members }) =>
        pattern !== undefined ||
        [...members.values()].some((child) => fixesValue(child, depth + 1)),
    );
}

/** Yields single changes to `node` or its descendants. */
function proposeChanges(node: ExampleNode, builder: ExampleBuilder): Iterable<ExampleBuilder> {
  const subtree = new Set([node]);
  for (const child of builder.nodes)
    if (child.parent && subtree.has(child.parent)) subtree.add(child);
  const candidates = [...subtree].map(function* (child): Generator<ExampleBuilder> {
    if (child.type === "Reference" && builder.findTarget(child))
      yield* proposeTargets(child, builder);
    const codings = child.type === "CodeableConcept" ? child.members.get("coding") : undefined;
    if (codings) for (const [next] of proposeItems(codings, builder)) yield next;
    if (!child.isPrimitive) return;
    const reduced = builder.withoutNode(child);
    if (reduced && child.member?.name === "display") yield reduced;
    for (const value of listCandidateValues(child, builder)) yield builder.withValue(child, value);
    if (reduced) yield reduced;
  });
  return interleave(...candidates);
}

/** Removes `node`, or replaces it with one of another type, slice or profile. */
function* proposeReplacements(
  node: ExampleNode,
  builder: ExampleBuilder,
): Generator<ExampleBuilder> {
  const { member } = node;
  if (member === undefined) return;
  const reduced = builder.withoutNode(node);
  if (reduced) yield reduced;
  const others = builder.getItems(member).filter((other) => other !== node);
  const requiredSlices = node.spec.slices.filter(({ min }) => min > 0);
  for (const spec of member.getSpecs()) {
    const isInSlice = reduced || requiredSlices.every((slice) => spec.slices.includes(slice));
    if (spec !== node.spec && isInSlice && member.canAdd(others, spec))
      yield builder.withReplaced(node, new ExampleNode(spec, member));
  }
}
