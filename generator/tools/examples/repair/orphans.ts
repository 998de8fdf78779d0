// Adds a reference to a contained resource, or a document entry, that no reference targets.

import type { ExampleBuilder } from "../builder/example-builder.ts";
import { ExampleNode, type ExampleMember } from "../builder/example-node.ts";
import { allowsTarget, findBundle, findOrphans, listEntryResources } from "../builder/links.ts";
import { listTargetTypes } from "../builder/targets.ts";
import { take } from "./iterables.ts";

const MAX_DEPTH = 3;
const MAX_NODE_COUNT = 3000;

/** A node, with the ancestors that must be added for it to exist. */
interface Route {
  readonly node: ExampleNode;
  readonly added: readonly ExampleNode[];
  readonly depth: number;
}

/** References whose target types include that of `orphan` come first. */
export function* linkOrphan(
  orphan: ExampleNode,
  builder: ExampleBuilder,
): Generator<ExampleBuilder> {
  const isContained = orphan.member?.name === "contained";
  const reduced = builder.withoutNode((isContained ? undefined : orphan.parent) ?? orphan);
  if (reduced) yield reduced;
  const bundle = findBundle(orphan);
  const orphans = findOrphans(builder);
  const starts = isContained
    ? [orphan.parent ?? builder.root]
    : (bundle ? listEntryResources(bundle, builder) : []).filter((item) => !orphans.includes(item));
  const routes = findUnlinkedReferences(starts, builder).filter(({ node }) =>
    allowsTarget(node, orphan),
  );
  const getCost = ({ node, added }: Route): number => {
    const isTargetType = listTargetTypes(node).includes(orphan.type);
    const isContent = /^(?:entry|focus)$/.test(node.member?.name ?? "") && node.member?.isList;
    return added.length + (isTargetType ? 0 : MAX_DEPTH) - (isContent ? 0.5 : 0);
  };
  for (const { node, added } of routes.sort((left, right) => getCost(left) - getCost(right)))
    yield added.reduce(addNode, builder).withTarget(node, orphan);
}

/** A choice replaces its current variant. */
function addNode(builder: ExampleBuilder, node: ExampleNode): ExampleBuilder {
  return node.member?.isChoice ? builder.withItems(node.member, [node]) : builder.withNode(node);
}

/** The references without a target that these resources have, or could have. */
function findUnlinkedReferences(
  resources: readonly ExampleNode[],
  builder: ExampleBuilder,
): Route[] {
  const routes = resources.map((node): Route => ({ node, added: [], depth: 0 }));
  for (const { node, added, depth } of take(routes, MAX_NODE_COUNT)) {
    if (depth === MAX_DEPTH || node.isPrimitive || node.isFixed) continue;
    for (const member of node.type === "Reference" ? [] : node.members.values()) {
      const existing = builder.getItems(member);
      for (const child of existing) routes.push({ node: child, added, depth: depth + 1 });
      for (const child of createContainers(member, existing))
        routes.push({ node: child, added: [...added, child], depth: depth + 1 });
    }
  }
  return routes.filter(({ node }) => node.type === "Reference" && !builder.findTarget(node));
}

/** New items of `member` that are references, or may contain one. */
function createContainers(member: ExampleMember, existing: readonly ExampleNode[]): ExampleNode[] {
  const containerTypes = /^(?:(?:Codeable)?Reference|BackboneElement)$/;
  return member
    .getSpecs()
    .filter(({ definition: { type }, slices }) =>
      type === "Extension" ? slices.length > 0 : containerTypes.test(type),
    )
    .filter((spec) => member.canAdd(member.isChoice ? [] : existing, spec))
    .map((spec) => new ExampleNode(spec, member));
}
