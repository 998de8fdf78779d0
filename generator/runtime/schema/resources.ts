// Converts the linked tables of a guard to JSON Schema. A rule that JSON Schema cannot state is
// omitted, so a schema never rejects what the guard accepts.

import type { Layer } from "../link/layers.ts";
import { createNode, type Node } from "../link/nodes.ts";
import { linkProfile, type LinkedProfile } from "../link/profiles.ts";
import { linkChildren } from "../link/properties.ts";
import type { LinkedRelease, LinkedType } from "../link/types.ts";
import { linkShape } from "../link/types.ts";
import type { Options } from "../tables/issues.ts";
import type { DefinitionSource } from "../tables/tables.ts";
import { ClaimedProfiles } from "./claims.ts";
import { KnownCodeSystems } from "./code-systems.ts";
import { convertChildren, type ElementContext } from "./elements.ts";
import { KnownExtensions } from "./extensions.ts";
import {
  allOf,
  ANY,
  anyOf,
  SchemaDefinitions,
  enumerate,
  getLastSegment,
  ifThen,
} from "./keywords.ts";
import { requireProperties, type Schema } from "./keywords.ts";
import { convertPrimitive } from "./primitives.ts";
import { convertProseRules } from "./prose-rules.ts";
import { convertChecks, convertFixedValues, listDeclarations } from "./values.ts";

export class ResourceConverter implements ElementContext {
  readonly definitions = new SchemaDefinitions();
  readonly options: Options;
  readonly extensions: KnownExtensions;
  /** An embedded resource is checked against the types that these profiles refer to. */
  private readonly roots: readonly LinkedProfile[];
  private readonly codeSystems: KnownCodeSystems;
  private readonly claims: ClaimedProfiles;
  private readonly openPrimitives = new Set<Node>();

  constructor(roots: readonly LinkedProfile[], options: Options) {
    this.roots = roots;
    this.options = options;
    this.extensions = new KnownExtensions(this.definitions, options.registry);
    this.claims = new ClaimedProfiles(this.definitions, options.registry);
    this.codeSystems = new KnownCodeSystems(this.definitions, options);
  }

  /** Returns a reference to the definition of each root, and completes `definitions`. */
  defineRoots(): Schema[] {
    const references = this.roots.map((profile) => this.defineProfile(profile));
    const defineProfile = (profile: LinkedProfile): Schema => this.defineProfile(profile);
    // Each step may define profiles that add work for the other.
    for (let size = -1; size < this.definitions.schemas.size;) {
      size = this.definitions.schemas.size;
      this.claims.complete(defineProfile);
      this.extensions.complete(defineProfile);
    }
    this.codeSystems.complete();
    return references;
  }

  claimName(profile: LinkedProfile, name: string): void {
    const { rules, type, layer } = profile;
    this.definitions.claimName(rules ? getProfileKey(layer, type) : type, name);
  }

  defineProfile({ rules, type, layer }: LinkedProfile): Schema {
    return rules ? this.defineLayer(layer, type) : this.defineType(type);
  }

  /** Omits the base type unless `node.checksShape`. */
  convertNode(node: Node): Schema {
    const { type, checksShape } = node;
    // A primitive has two schemas, for its value and its `_name`, so its profiles are not shared.
    const profiles = type.primitive ? [] : node.layers.filter(isProfileRoot);
    const isOwn = (layer: Layer): boolean => layer !== type.layer && !profiles.includes(layer);
    return allOf(
      checksShape && profiles.length === 0 ? this.defineType(type) : ANY,
      ...profiles.map((layer) => this.defineLayer(layer, type)),
      this.convertRules(node, node.layers.filter(isOwn)),
      type.primitive ? ANY : this.convertParents(type, node.parents.filter(isOwn)),
    );
  }

  convertPrimitiveExtension(node: Node): Schema {
    const { type, parents, checksShape } = node;
    const base = checksShape ? this.defineType(linkShape(type.release.element)) : ANY;
    // The profile of a primitive may apply again within its own extensions.
    if (this.openPrimitives.has(node)) return base;
    this.openPrimitives.add(node);
    const schema = allOf(base, this.convertParents(type, parents));
    this.openPrimitives.delete(node);
    return schema;
  }

  private defineType(type: LinkedType): Schema {
    return this.definitions.define(type, type.name, () => {
      if (type.primitive) return convertPrimitive(type.name);
      if (isAbstractResource(type)) return this.convertAnyResource(type.release);
      return this.convertObject(type, []);
    });
  }

  /** `layer` is the root of a profile. */
  private defineLayer(layer: Layer, type: LinkedType): Schema {
    const elementPath = layer.element.replace(/^[^.]*/, "");
    const name = getLastSegment(layer.profile) + elementPath;
    const reference = this.definitions.define(getProfileKey(layer, type), name, () => {
      const node = createNode(type, undefined, [layer], true);
      const rules = this.convertRules(node, node.layers);
      if (type.primitive) return allOf(convertPrimitive(type.name), rules);
      if (!isAbstractResource(type)) return allOf(this.convertObject(type, node.parents), rules);
      const anyResource = this.convertAnyResource(type.release);
      return allOf(anyResource, rules, this.convertParents(type, node.parents));
    });
    if (layer.isExtension) this.extensions.add(layer.profile, type.release, reference);
    return reference;
  }

  private convertObject(type: LinkedType, parents: readonly Layer[]): Schema {
    const object = convertChildren(linkChildren(type, parents, true), this);
    return allOf(object, convertProseRules(type, this.options), this.codeSystems.convertType(type));
  }

  private convertParents(type: LinkedType, parents: readonly Layer[]): Schema {
    return parents.length > 0 ? convertChildren(linkChildren(type, parents, false), this) : ANY;
  }

  private convertRules(node: Node, layers: readonly Layer[]): Schema {
    this.codeSystems.add(layers, node.type);
    this.claims.add(layers);
    const subtypes = listDeclarations(layers).flatMap((declaration) =>
      declaration[0] === "profiles"
        ? [anyOf(...declaration[1].map((source) => this.defineProfile(linkProfile(source))))]
        : [],
    );
    // The only profile of a data type is a layer of `node`.
    const alternatives = layers.flatMap(({ rules: { profiles } }) =>
      profiles && (node.type.isResource || profiles.length > 1)
        ? [this.convertAlternatives(profiles, node)]
        : [],
    );
    const checks = convertChecks(layers, node.type, this.definitions);
    return allOf(convertFixedValues(layers), checks, ...subtypes, ...alternatives);
  }

  private convertAlternatives(sources: readonly (DefinitionSource | string)[], node: Node): Schema {
    const { type, parents } = node;
    const typeNames = sources.filter((source) => typeof source === "string");
    if (typeNames.includes("Resource")) return ANY;
    const profiles = sources.filter((source) => typeof source !== "string").map(linkProfile);
    const schemas = profiles.map((profile) => {
      if (type.isResource)
        return allOf(this.defineProfile(profile), this.convertParents(profile.type, parents));
      return profile.rules ? this.defineLayer(profile.layer, type) : ANY;
    });
    return anyOf(requireProperties({ resourceType: enumerate(typeNames) }), ...schemas);
  }

  /** Defining all resource types would add a megabyte to each schema. */
  private convertAnyResource(release: LinkedRelease): Schema {
    const types = new Set(
      this.roots.flatMap(({ dependencies }) => [...dependencies.values()].map(({ type }) => type)),
    );
    const cases = [...types]
      .filter((type) => type.release === release && type.isResource && !isAbstractResource(type))
      .map((type) =>
        ifThen(requireProperties({ resourceType: { const: type.name } }), this.defineType(type)),
      );
    const resourceType = allOf({ type: "string" }, enumerate([...release.resourceTypes]));
    return allOf(requireProperties({ resourceType }), ...cases, this.claims.defineKnown(release));
  }
}

function getProfileKey(layer: Layer, type: LinkedType): string {
  return `${layer.id} ${type.name}`;
}

function isProfileRoot({ rules }: Layer): boolean {
  return "shape" in rules;
}

export function isAbstractResource({ isResource, release, name }: LinkedType): boolean {
  return isResource && !release.resourceTypes.has(name);
}
