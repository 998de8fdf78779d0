import type { LinkedDefinition, RuleLocation } from "../tables/context.ts";
import type {
  ByName,
  DefinitionSource,
  ProfileRules,
  Rules,
  ShapeSource,
} from "../tables/tables.ts";
import { Layer } from "./layers.ts";
import { createNode, type Node } from "./nodes.ts";
import { linkShape, type LinkedType } from "./types.ts";

export class LinkedProfile implements LinkedDefinition {
  readonly type: LinkedType;
  readonly location: RuleLocation;
  readonly layer: Layer;
  /** Merged with the rules of `ancestors`. Undefined for a base type. */
  readonly rules: ProfileRules | undefined;
  readonly ancestors: readonly LinkedProfile[];
  private readonly shape: ShapeSource;
  private cachedFullNode: Node | undefined = undefined;
  private cachedRulesNode: Node | undefined = undefined;
  private cachedDependencies: Map<string, LinkedProfile> | undefined = undefined;

  constructor(source: DefinitionSource) {
    const table = source();
    const parent = "url" in table && table.parent ? linkProfile(table.parent) : undefined;
    const rules = (this.rules =
      "url" in table ? inheritRules(parent?.rules, expandFixedUrl(table)) : undefined);
    this.ancestors = parent ? [parent, ...parent.ancestors] : [];
    this.shape = rules?.shape ?? (source as ShapeSource);
    this.type = linkShape(this.shape, rules?.primitive);
    const { profile, element } = this.type.location;
    this.layer = new Layer(rules ?? {}, rules?.url ?? profile, rules?.element ?? element);
    this.location = this.layer.getLocation(this.type);
  }

  /** Checks `rules` and the shape of `type`. */
  get fullNode(): Node {
    return (this.cachedFullNode ??= createNode(this.type, undefined, [this.layer], true));
  }

  /** Checks only `rules`, for a value whose shape is checked separately. */
  get rulesNode(): Node {
    return (this.cachedRulesNode ??= createNode(this.type, undefined, [this.layer], false));
  }

  /** The definitions that it references transitively: extensions by URL, resource types by name. */
  get dependencies(): ReadonlyMap<string, LinkedProfile> {
    if (this.cachedDependencies) return this.cachedDependencies;
    const dependencies = (this.cachedDependencies = new Map<string, LinkedProfile>());
    const reached = new Set<LinkedProfile>([this]);
    const visit = ({ profiles = [], targets = [], elements, variants, slices }: Rules): void => {
      for (const source of [...profiles, ...targets])
        if (typeof source !== "string") reached.add(linkProfile(source));
      for (const group of [elements, variants, slices]) Object.values(group ?? {}).forEach(visit);
    };
    for (const profile of reached) {
      const { rules, type, shape } = profile;
      if (type.isResource) dependencies.set(type.name, linkProfile(shape));
      else if (rules?.context) dependencies.set(rules.url, profile);
      if (rules) visit(rules);
    }
    return dependencies;
  }
}

let linked: WeakMap<DefinitionSource, LinkedProfile> | undefined;

export function linkProfile(source: DefinitionSource): LinkedProfile {
  let profile = (linked ??= new WeakMap()).get(source);
  if (profile === undefined) linked.set(source, (profile = new LinkedProfile(source)));
  return profile;
}

function expandFixedUrl(table: ProfileRules): ProfileRules {
  const { fixesUrl, url, elements } = table;
  return fixesUrl ? { ...table, elements: { url: { fixed: url }, ...elements } } : table;
}

/** Merges `child` over `parent`: single rules override, and named rules merge by name. */
function inheritRules<Table extends Rules>(parent: Rules | undefined, child: Table): Table {
  if (parent === undefined) return child;
  const mergeGroup = (
    inherited: ByName<Rules> = {},
    overrides: ByName<Rules> = {},
  ): ByName<Rules> => {
    const merged = new Map(Object.entries(inherited));
    for (const [name, rules] of Object.entries(overrides))
      merged.set(name, inheritRules(merged.get(name), rules));
    return Object.fromEntries(merged);
  };
  return {
    ...parent,
    ...child,
    invariants: { ...parent.invariants, ...child.invariants },
    unchecked: { ...parent.unchecked, ...child.unchecked },
    elements: mergeGroup(parent.elements, child.elements),
    variants: mergeGroup(parent.variants, child.variants),
    slices: mergeGroup(parent.slices, child.slices),
  };
}
