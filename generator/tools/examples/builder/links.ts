// Gives references their targets: entries within a Bundle, and contained resources elsewhere.

import { findBaseType, isAbstractResource } from "../../../model/model.ts";
import type { Profile } from "../../../model/profile.ts";
import type { ExampleBuilder } from "./example-builder.ts";
import { ExampleNode } from "./example-node.ts";
import { listReferenceTypes, listTargetProfiles } from "./targets.ts";

const MAX_LINK_COUNT = 200;

/** Adds a target for each reference that needs one. */
export function linkReferences(start: ExampleBuilder): ExampleBuilder {
  let builder = start;
  const tried = new Set<ExampleNode>();
  while (tried.size < MAX_LINK_COUNT) {
    const isUnlinked = (node: ExampleNode): boolean =>
      node.type === "Reference" &&
      !tried.has(node) &&
      !builder.findTarget(node) &&
      needsTarget(node, builder);
    const reference = [...builder.nodes].find(isUnlinked);
    if (reference === undefined) break;
    tried.add(reference);
    const [next = builder] = proposeTargets(reference, builder);
    builder = next;
  }
  return builder;
}

function needsTarget(reference: ExampleNode, builder: ExampleBuilder): boolean {
  const [url] = builder.listChildren(reference, "reference");
  if (!url || url.pattern !== undefined || builder.choices.values.has(url)) return false;
  return (
    findBundle(reference) !== undefined ||
    mustBeContained(reference) ||
    (isSlicedByTarget(reference) && mayBeContained(reference))
  );
}

function mayBeContained(reference: ExampleNode): boolean {
  return listReferenceTypes(reference).every(
    ({ aggregation: modes }) => modes.length === 0 || modes.includes("contained"),
  );
}

function mustBeContained(reference: ExampleNode): boolean {
  const isBundled = findBundle(reference) !== undefined;
  return listReferenceTypes(reference).some(
    ({ aggregation: modes }) =>
      modes.includes("contained") &&
      !modes.includes("referenced") &&
      !(isBundled && modes.includes("bundled")),
  );
}

/** Without its target, no validator could tell that the item is in its slice. */
function isSlicedByTarget(reference: ExampleNode): boolean {
  for (let node = reference; node.parent && !node.isResource; node = node.parent) {
    const paths = listDiscriminatorPaths(node).filter((path) => path.includes("resolve()"));
    if (node === reference || node === reference.parent) {
      if (paths.length > 0) return true;
    } else if (paths.some((path) => path.includes(`.${reference.member?.name}`))) return true;
  }
  return false;
}

/** Lists the discriminators of the slicings that `item` is in a slice of. */
export function listDiscriminatorPaths({ member, spec }: ExampleNode): string[] {
  if (!member || spec.slices.length === 0) return [];
  const sliced = [
    ...member.elements,
    ...spec.slices.slice(0, -1).flatMap(({ elements }) => elements),
  ];
  const discriminators = sliced.flatMap(({ slicing }) => slicing?.discriminators ?? []);
  return [...new Set(discriminators.map(({ path }) => path))];
}

function getContainer(node: ExampleNode): ExampleNode {
  const { resource } = node;
  return resource.member?.name === "contained" && resource.parent ? resource.parent : resource;
}

export function findBundle(node: ExampleNode): ExampleNode | undefined {
  const ancestor = getContainer(node).parent?.resource;
  return ancestor?.type === "Bundle" ? ancestor : undefined;
}

export function listEntryResources(bundle: ExampleNode, builder: ExampleBuilder): ExampleNode[] {
  return builder
    .listChildren(bundle, "entry")
    .flatMap((item) => builder.listChildren(item, "resource"));
}

/** Yields builders in which `reference` has a target, the smallest change first. */
export function* proposeTargets(
  reference: ExampleNode,
  builder: ExampleBuilder,
): Generator<ExampleBuilder> {
  const container = getContainer(reference);
  const bundle = mustBeContained(reference) ? undefined : findBundle(reference);
  const existing = (
    bundle ? listEntryResources(bundle, builder) : builder.listChildren(container, "contained")
  ).filter((resource) => resource !== reference.resource && !isTaken(resource, reference, builder));
  const requirements = listRequirements(reference);
  const reuseTargets = function* (expected: readonly Profile[][]): Generator<ExampleBuilder> {
    for (const profiles of expected) {
      for (const target of existing)
        if (profiles.every((item) => target.hasProfile(item)))
          yield builder.withTarget(reference, target);
    }
  };
  const addTargets = function* (isSliced: boolean): Generator<ExampleBuilder> {
    for (const profiles of requirements) {
      for (const [next, target] of addResource(bundle ?? container, profiles, builder, isSliced))
        yield next.withTarget(reference, target);
    }
  };
  const narrowTargets = function* (isPreferred: boolean): Generator<ExampleBuilder> {
    for (const profiles of isPreferred ? preferred : requirements) {
      for (const target of existing.filter(({ type }) => type === profiles[0]?.type)) {
        const narrower = profiles.reduce((node, item) => node.withProfile(item), target);
        if (narrower.spec.profiles.length <= 1 === isPreferred)
          yield builder.withReplaced(target, narrower).withTarget(reference, narrower);
      }
    }
  };
  // Patient is a valid but unlikely target, as an author or a performer, unless it is listed first.
  const preferred = requirements.filter(
    ([first], index) => index === 0 || first?.type !== "Patient",
  );
  yield* reuseTargets(preferred);
  yield* narrowTargets(true);
  yield* addTargets(true);
  yield* addTargets(false);
  yield* reuseTargets(requirements);
  yield* narrowTargets(false);
}

/** Two items of an array must not have the same target. */
function isTaken(target: ExampleNode, reference: ExampleNode, builder: ExampleBuilder): boolean {
  const siblings = reference.member ? builder.getItems(reference.member) : [];
  return siblings.some((other) => other !== reference && builder.findTarget(other) === target);
}

/** Each array starts with a profile of a concrete type. */
function listRequirements(reference: ExampleNode): Profile[][] {
  const patient = findBaseType(reference.spec.definition.source.package, "Patient");
  return listTargetProfiles(reference).map((refs) => {
    const profiles = refs.flatMap(({ profile }) => profile ?? []);
    const concrete = profiles.find(({ type }) => !isAbstractResource(type)) ?? patient;
    return [...new Set(concrete ? [concrete, ...profiles] : profiles)];
  });
}

export function allowsTarget(reference: ExampleNode, target: ExampleNode): boolean {
  if (target.member?.name === "contained" && !mayBeContained(reference)) return false;
  return listTargetProfiles(reference).some((refs) =>
    refs.every(({ profile }) => profile && target.hasProfile(profile)),
  );
}

/** Adds a resource to `Bundle.entry`, or to `contained` of any other `container`. */
function* addResource(
  container: ExampleNode,
  [first, ...others]: readonly Profile[],
  builder: ExampleBuilder,
  isSliced: boolean,
): Generator<[ExampleBuilder, ExampleNode]> {
  const list = container.members.get(container.type === "Bundle" ? "entry" : "contained");
  if (list === undefined || first === undefined) return;
  const isEntry = list.name === "entry";
  const results: [ExampleBuilder, ExampleNode][] = [];
  for (const spec of isEntry ? list.getSpecs() : list.findSpecs(first)) {
    if (spec.slices.length > 0 !== isSliced || !list.canAdd(builder.getItems(list), spec)) continue;
    const item = new ExampleNode(spec, list);
    const child = isEntry ? item.members.get("resource") : undefined;
    const [innerSpec] = child?.findSpecs(first) ?? [];
    if (isEntry && !innerSpec) continue;
    const plain = innerSpec ? new ExampleNode(innerSpec, child) : item;
    const resource = others.reduce((node, item) => node.withProfile(item), plain);
    const next = child
      ? builder.withNode(item).withItems(child, [resource])
      : builder.withNode(resource);
    results.push([next, resource]);
  }
  yield* results.sort(
    ([, left], [, right]) => left.spec.profiles.length - right.spec.profiles.length,
  );
}

/** The contained resources and document entries that no reference targets. */
export function findOrphans(builder: ExampleBuilder): ExampleNode[] {
  const references = [...builder.nodes].filter(({ type }) => type === "Reference");
  const targets = new Set(references.map((reference) => builder.findTarget(reference)));
  const contained = [...builder.nodes].filter(({ member }) => member?.name === "contained");
  const unreferenced = contained.filter((item) => !targets.has(item));
  return [...unreferenced, ...findUnreachedEntries(references, builder)];
}

function findUnreachedEntries(
  references: readonly ExampleNode[],
  builder: ExampleBuilder,
): ExampleNode[] {
  return [...builder.nodes].flatMap((bundle) => {
    const resources = bundle.type === "Bundle" ? listEntryResources(bundle, builder) : [];
    const kind = resources[0] && builder.getValue(builder.listChildren(bundle, "type")[0]);
    const head = kind === "document" ? "Composition" : kind === "message" && "MessageHeader";
    const reached = new Set(resources.filter(({ type }) => type === head).slice(0, 1));
    for (const resource of reached) {
      for (const reference of references) {
        const target = getContainer(reference) === resource && builder.findTarget(reference);
        if (target) reached.add(target);
      }
    }
    return reached.size > 0 ? resources.filter((resource) => !reached.has(resource)) : [];
  });
}
