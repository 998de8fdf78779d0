// The possible values of a resource, as a lazily expanded tree. An `ExampleBuilder` selects from it.

import {
  groupChildLayers,
  intersectCardinalities,
  intersectTypeCodes,
} from "../../../model/constraints.ts";
import { createProfileRef, findBaseType, isAbstractResource } from "../../../model/model.ts";
import {
  findExtensionUrl,
  findTargetElement,
  getBaseType,
  getInheritanceChain,
  getPropertyName,
  isPrimitive,
} from "../../../model/navigate.ts";
import type { ElementNode, ElementTypeRef, Profile, ProfileRef } from "../../../model/profile.ts";
import type { StructureSource } from "../../../packages/lookup/workspace.ts";
import { deduplicate } from "../../../util/collections.ts";
import { getItems, getProperty, isJson } from "../../../util/json.ts";
import { memoize } from "../../../util/memo.ts";
import { capitalize } from "../../../util/strings.ts";
import { mergePatterns } from "../values/patterns.ts";

/** Specifies one possible node: its type, and any slices and profiles. */
export interface NodeSpec {
  readonly definition: Profile;
  readonly profiles: readonly Profile[];
  /** The elements that constrain the value besides `definition` and `profiles`. */
  readonly elements: readonly ElementNode[];
  /** The slice, and then the re-slice. */
  readonly slices: readonly MergedSlice[];
}

/** One slice, with its element from each profile that declares it. */
export interface MergedSlice {
  readonly elements: readonly ElementNode[];
  readonly min: number;
  readonly max: number;
  readonly slices: readonly MergedSlice[];
}

export class ExampleNode {
  readonly member: ExampleMember | undefined;
  readonly spec: NodeSpec;
  readonly type: string;
  /** Every element that constrains the value, the most general first. */
  readonly elements: readonly ElementNode[];
  /** The merged fixed values and patterns of `elements`. */
  readonly pattern: unknown;
  readonly isFixed: boolean;
  readonly depth: number;
  #members: ReadonlyMap<string, ExampleMember> | undefined;

  /** `inherited` is this node's part of an ancestor's pattern. */
  constructor(spec: NodeSpec, member?: ExampleMember, inherited?: unknown) {
    this.member = member;
    this.spec = spec;
    this.type = spec.definition.type;
    this.depth = (member?.owner.depth ?? -1) + 1;
    const roots = [spec.definition, ...spec.profiles].map(({ root }) => root);
    this.elements = [...new Set([...roots, ...spec.elements])];
    this.pattern = this.elements
      .flatMap(({ fixed, pattern }) => [fixed?.value, pattern?.value])
      .reduce(mergePatterns, inherited);
    this.isFixed = this.elements.some(({ fixed }) => fixed) || member?.owner.isFixed === true;
  }

  static createRoot(profiles: readonly [Profile, ...Profile[]]): ExampleNode {
    const resource = createResourceSpec(profiles, profiles[0]);
    return new ExampleNode({ ...resource, elements: [], slices: [] });
  }

  get parent(): ExampleNode | undefined {
    return this.member?.owner;
  }

  get isPrimitive(): boolean {
    return isPrimitive({ code: this.type });
  }

  get isResource(): boolean {
    return this.spec.definition.kind === "resource";
  }

  /** By name, in the order of the specification. */
  get members(): ReadonlyMap<string, ExampleMember> {
    if (this.#members) return this.#members;
    const groups = [...groupChildLayers(this.elements).values()];
    const members = groups
      .map((layers) => new ExampleMember(this, layers))
      .filter(({ name }) => !this.isPrimitive || name !== "value");
    return (this.#members = new Map(members.map((member) => [member.name, member])));
  }

  get resource(): ExampleNode {
    return this.isResource ? this : (this.parent?.resource ?? this);
  }

  /** The definition through which canonical URLs are looked up. */
  get source(): StructureSource {
    const { profiles, definition } = this.resource.spec;
    return (profiles[0] ?? definition).source;
  }

  get typeRefs(): ElementTypeRef[] {
    return this.elements.flatMap(({ types }) => types.filter(({ code }) => code === this.type));
  }

  /** Whether the node has `profile`, or a profile that derives from it. */
  hasProfile(profile: Profile): boolean {
    const { definition, profiles } = this.spec;
    return [definition, ...profiles].some((item) => getInheritanceChain(item).includes(profile));
  }

  withProfile(profile: Profile): ExampleNode {
    const profiles = keepNarrowest([...this.spec.profiles, profile]);
    return new ExampleNode({ ...this.spec, profiles }, this.member, this.pattern);
  }
}

/** One child element of a node. It has zero or more nodes as items. */
export class ExampleMember {
  readonly owner: ExampleNode;
  readonly name: string;
  readonly isList: boolean;
  readonly isChoice: boolean;
  readonly min: number;
  readonly max: number;
  readonly elements: readonly [ElementNode, ...ElementNode[]];

  constructor(owner: ExampleNode, elements: readonly [ElementNode, ...ElementNode[]]) {
    this.owner = owner;
    this.elements = elements;
    [{ name: this.name, isList: this.isList, isChoice: this.isChoice }] = elements;
    ({ min: this.min, max: this.max } = intersectCardinalities(elements));
  }

  readonly getSlices = memoize(() => mergeSlices(this.elements));

  /** The most common first. */
  readonly getSpecs = memoize((): NodeSpec[] => (this.max > 0 ? this.#listSpecs([]) : []));

  readonly getRequiredItems = memoize((): ExampleNode[] => {
    const nodes = this.isChoice ? [] : this.#listRequired([]);
    for (const [specs, value] of this.#listPatternValues())
      this.#addPatternValue(nodes, specs, value);
    const needsVariant = this.isChoice && this.getSlices().some(({ min }) => min > 0);
    return this.#padItems(nodes, needsVariant ? 1 : this.min, () => this.getSpecs());
  });

  /** The required items, or else one default item. */
  readonly getDefaultItems = memoize((): ExampleNode[] =>
    this.#padItems([...this.getRequiredItems()], 1, () => this.getSpecs()),
  );

  /** Whether the maximum cardinalities allow an item of the given spec beside `nodes`. */
  canAdd(nodes: readonly ExampleNode[], { slices }: NodeSpec): boolean {
    const countItems = (slice: MergedSlice): number =>
      nodes.filter(({ spec }) => spec.slices.includes(slice)).length;
    return nodes.length < this.max && slices.every((slice) => countItems(slice) < slice.max);
  }

  getJsonKey(type: string): string {
    return getPropertyName(this.elements[0], { code: type });
  }

  findSpecs(profile: Profile): NodeSpec[] {
    const matching = this.getSpecs().flatMap((spec): NodeSpec[] => {
      const profiles = keepNarrowest([...spec.profiles, profile]);
      if (spec.definition.type === profile.type) return [{ ...spec, profiles }];
      const isOpen = spec.profiles.length === 0 && spec.elements.every(allowsAnyResource);
      return isOpen ? [{ ...spec, ...createResourceSpec([profile], profile) }] : [];
    });
    return matching.sort((left, right) => left.profiles.length - right.profiles.length);
  }

  #listSpecs(slices: readonly MergedSlice[]): NodeSpec[] {
    const last = slices.at(-1);
    const sliced = last?.elements ?? this.elements;
    const subslices = last?.slices ?? this.getSlices();
    const elements = [...this.elements, ...slices.flatMap((slice) => slice.elements)];
    const unsliced = buildSpecs(elements, slices);
    const ofSlices = subslices.flatMap((slice) =>
      slice.max > 0 ? this.#listSpecs([...slices, slice]) : [],
    );
    const isClosed = sliced.some(({ slicing }) => slicing?.rules === "closed");
    if (this.isChoice && !last) return selectVariants(unsliced, ofSlices, subslices, isClosed);
    if (isClosed && subslices.length > 0) return ofSlices;
    // An extension or a resource that the profile declares makes a better example than an arbitrary one.
    const prefersSlices = /^(?:extension|modifierExtension|entry|contained)$/.test(this.name);
    return prefersSlices ? [...ofSlices, ...unsliced] : [...unsliced, ...ofSlices];
  }

  #listRequired(slices: readonly MergedSlice[]): ExampleNode[] {
    return (slices.at(-1)?.slices ?? this.getSlices()).flatMap((slice) => {
      const path = [...slices, slice];
      return this.#padItems(this.#listRequired(path), slice.min, () => this.#listSpecs(path));
    });
  }

  #padItems(nodes: ExampleNode[], min: number, specs: () => readonly NodeSpec[]): ExampleNode[] {
    while (nodes.length < Math.min(min, MAX_ITEM_COUNT)) {
      const spec = specs().find((candidate) => this.canAdd(nodes, candidate));
      if (spec === undefined) break;
      nodes.push(new ExampleNode(spec, this));
    }
    return nodes;
  }

  /** This member's values in the owner's pattern, each with the specs of its type. */
  #listPatternValues(): [NodeSpec[], unknown][] {
    const { pattern } = this.owner;
    return Object.entries(isJson(pattern) ? pattern : {}).flatMap(([property, value]) => {
      if (!property.startsWith(this.name)) return [];
      const specs = this.getSpecs().filter(
        (item) => this.getJsonKey(item.definition.type) === property,
      );
      const values = specs.length === 0 ? [] : this.isList ? getItems(value) : [value];
      return values.map((item): [NodeSpec[], unknown] => [specs, item]);
    });
  }

  /** Merges `value` into a matching item if possible, since a slice often describes the same item. */
  #addPatternValue(nodes: ExampleNode[], specs: readonly NodeSpec[], value: unknown): void {
    const min = nodes.length >= this.max ? 0 : 1;
    const index = nodes.findIndex((node) => scoreMatch(node, value) >= min);
    const node = nodes[index];
    if (node) {
      nodes[index] = new ExampleNode(node.spec, this, mergePatterns(node.pattern, value));
      return;
    }
    const available = specs.filter((spec) => this.canAdd(nodes, spec));
    const scoreSpec = (spec: NodeSpec): number => scoreMatch(new ExampleNode(spec, this), value);
    const spec =
      available.find((candidate) => candidate.slices.length > 0 && scoreSpec(candidate) > 0) ??
      available.find((candidate) => scoreSpec(candidate) >= 0) ??
      available[0];
    if (spec) nodes.push(new ExampleNode(spec, this, value));
  }
}

/** The guard reports a minimum cardinality above this limit as an error. */
const MAX_ITEM_COUNT = 100;

/** The count of primitives in `value` that `node` also fixes. It is negative if one differs. */
function scoreMatch(node: ExampleNode, value: unknown): number {
  if (!isJson(value))
    return node.pattern === undefined ? 0 : node.pattern === value ? 1 : -Infinity;
  let sum = 0;
  for (const member of node.members.values()) {
    const child = getProperty(value, member.name);
    const [defaultItem] = child === undefined ? [] : member.getDefaultItems();
    if (defaultItem) sum += scoreMatch(defaultItem, member.isList ? getItems(child)[0] : child);
  }
  return sum;
}

function mergeSlices(elements: readonly ElementNode[]): MergedSlice[] {
  const all = elements.flatMap(({ slices }) => slices);
  const getKey = (slice: ElementNode): unknown => {
    if (slice.isChoice) return slice.types[0]?.code;
    const url = slice.sliceName?.includes("/") ? undefined : findExtensionUrl(slice);
    return url ?? slice.sliceName;
  };
  // Two profiles may give one extension different names, but two names in one profile are two slices.
  const isDistinct = (slice: ElementNode): boolean =>
    elements.some(
      ({ slices }) => slices.filter((item) => getKey(item) === getKey(slice)).length > 1,
    );
  const groups = Map.groupBy(all, (slice) => (isDistinct(slice) ? slice.sliceName : getKey(slice)));
  return [...groups.values()].map((group) => ({
    elements: group,
    ...intersectCardinalities(group),
    slices: mergeSlices(group),
  }));
}

/** The slices of a choice only constrain single types. */
function selectVariants(
  plain: readonly NodeSpec[],
  sliced: readonly NodeSpec[],
  slices: readonly MergedSlice[],
  isClosed: boolean,
): NodeSpec[] {
  const required = sliced.filter((spec) => spec.slices.some(({ min }) => min > 0));
  if (required.length > 0) return required;
  const slicedTypes = slices.flatMap(({ elements }) => elements.flatMap(({ types }) => types));
  const others = plain.filter(
    (spec) => !slicedTypes.some(({ code }) => code === spec.definition.type),
  );
  return isClosed && slices.length > 0 ? [...sliced] : [...sliced, ...others];
}

/** A choice with more types than this was not narrowed, and its first type is arbitrary. */
const MAX_NARROWED_TYPE_COUNT = 12;

function buildSpecs(declared: readonly ElementNode[], slices: readonly MergedSlice[]): NodeSpec[] {
  const contentRefs = declared.flatMap(({ contentReference }) => contentReference ?? []);
  const referred = contentRefs.flatMap((ref) => findTargetElement(ref) ?? []);
  const elements = [...referred, ...declared].flatMap((element) =>
    element.base ? [element.base, element] : element,
  );
  const layers = elements.map(({ types }) => types).filter((types) => types.length > 0);
  const suffix = declared.flatMap(({ fixed, pattern }) => fixed ?? pattern ?? [])[0]?.suffix;
  const allowed = intersectTypeCodes(layers.map((layer) => layer.map(({ code }) => code)));
  const candidates = layers.findLast((layer) => !layer.some(isAnyResource)) ?? layers.at(-1) ?? [];
  const isAllowedVariant = ({ code }: ElementTypeRef): boolean =>
    !!allowed?.includes(code) && (suffix ?? capitalize(code)) === capitalize(code);
  const distinct = deduplicate(candidates, ({ code }) => code);
  const types = distinct.filter((type) => !declared[0]?.isChoice || isAllowedVariant(type));
  if (types.length > MAX_NARROWED_TYPE_COUNT)
    types.sort((left, right) => Number(right.code === "string") - Number(left.code === "string"));
  return types.flatMap((type) => {
    const requirements = layers
      .map((layer) => layer.filter(({ code }) => code === type.code || isAbstractResource(code)))
      .filter((refs) => refs.every(({ profiles }) => profiles.length > 0))
      .map((refs) => refs.flatMap(({ profiles }) => profiles));
    return combineProfiles(requirements, type.code).map((refs): NodeSpec => {
      const profiles = refs.flatMap((item) => (item.elementId ? [] : (item.profile ?? [])));
      const parts = refs.flatMap((ref) => (ref.elementId ? (findTargetElement(ref) ?? []) : []));
      const spec =
        type.definition.kind === "resource"
          ? createResourceSpec(profiles, type.definition)
          : { definition: type.definition, profiles: keepNarrowest(profiles) };
      return { ...spec, elements: [...elements, ...parts], slices };
    });
  });
}

/** Picks one profile from each of `requirements`. There is a combination for each profile of the last. */
export function combineProfiles(
  requirements: readonly (readonly ProfileRef[])[],
  type = "Resource",
): ProfileRef[][] {
  const isOfType = (ref: ProfileRef, expected: string | undefined): boolean =>
    isAbstractResource(expected) ||
    isAbstractResource(ref.type) ||
    (ref.type ?? expected) === expected;
  const compatible = requirements
    .map((refs) => refs.filter((ref) => ref.elementId !== undefined || isOfType(ref, type)))
    .filter((refs) => refs.length > 0);
  const last = compatible.findLast((refs) => !refs.every((item) => isAbstractResource(item.type)));
  if (compatible.length === 0) return [[]];
  return (last ?? compatible.flat()).flatMap((selected) => {
    const ancestors = selected.profile ? getInheritanceChain(selected.profile) : [];
    const others = compatible
      .filter((refs) => !refs.includes(selected))
      .filter((refs) => !refs.some(({ profile }) => profile && ancestors.includes(profile)))
      .map((refs) => refs.find((ref) => isOfType(ref, selected.type)));
    return others.every((ref) => ref !== undefined) ? [[selected, ...others]] : [];
  });
}

/** Adds imposed profiles, and removes those that another derives from. */
function keepNarrowest(profiles: readonly Profile[]): Profile[] {
  const all = new Set(profiles.filter(({ isBase }) => !isBase));
  for (const { imposedProfiles, source } of all) {
    for (const url of imposedProfiles) {
      const { profile } = createProfileRef(url, source);
      if (profile && !profile.isBase) all.add(profile);
    }
  }
  const ancestors = new Set([...all].flatMap((profile) => getInheritanceChain(profile).slice(1)));
  return [...all].filter((profile) => !ancestors.has(profile));
}

/** Where any resource type is allowed it is Patient, which has no required element. */
function createResourceSpec(
  profiles: readonly Profile[],
  fallback: Profile,
): Pick<NodeSpec, "definition" | "profiles"> {
  const concrete = [...profiles, fallback].find(({ type }) => !isAbstractResource(type));
  const definition = concrete
    ? getBaseType(concrete)
    : findBaseType(fallback.source.package, "Patient");
  return { definition: definition ?? fallback, profiles: keepNarrowest(profiles) };
}

function isAnyResource({ code, profiles }: ElementTypeRef): boolean {
  return isAbstractResource(code) && profiles.length === 0;
}

function allowsAnyResource({ types }: ElementNode): boolean {
  return types.some(isAnyResource);
}
