// Lazily links all the layers of a value into one node, so that one pass checks them all.

import { codeRequiredFrom, createExtensibleCheck } from "../checks/bindings.ts";
import { createValueCheck } from "../checks/fixed-and-pattern.ts";
import { createUncheckedCheck, linkInvariant, type LinkedInvariant } from "../checks/invariants.ts";
import { createProfileCheck } from "../checks/profiles.ts";
import { createTargetCheck, type TargetRule } from "../checks/references.ts";
import { getOrCompute } from "../support/caches.ts";
import type { PrimitiveFormat } from "../support/primitives.ts";
import type { RuleLocation } from "../tables/context.ts";
import type { InvariantTest } from "../tables/environment.ts";
import type { Check } from "../tables/tables.ts";
import { getCacheKey, type Layer } from "./layers.ts";
import { linkProfile, type LinkedProfile } from "./profiles.ts";
import { linkChildren, type Children } from "./properties.ts";
import { ALWAYS, findTriggers } from "./triggers.ts";
import type { LinkedType, Slot } from "./types.ts";

/** A check or an invariant. Rules form a linked list, since an array costs another cache miss. */
export interface LinkedRule {
  next: LinkedRule | undefined;
  /** The rule applies only to an object that has one of these bits: see `findTriggers`. */
  readonly triggers: number;
  /** The union of `triggers` of the rules that follow. */
  laterTriggers: number;
  readonly check: Check | undefined;
  readonly test: InvariantTest | undefined;
  readonly isWrapped: boolean;
  readonly location: RuleLocation;
  readonly invariant: LinkedInvariant | undefined;
}

/** The checks of one value. Without `checksShape`, malformed content is skipped. */
export interface Node {
  /** Undefined if no child needs a check. */
  readonly children: Children | undefined;
  readonly rules: LinkedRule | undefined;
  /** The rules that cannot make a value invalid, unless the options raise them. */
  readonly advisoryRules: LinkedRule | undefined;
  readonly primitive: PrimitiveFormat | undefined;
  readonly isEmbedded: boolean;
  readonly checksShape: boolean;
  readonly type: LinkedType;
  /** Undefined at the root. */
  readonly slot: Slot | undefined;
  /** The element in the base type. */
  readonly location: RuleLocation;
  /** Includes the layers of the type profiles that they name. */
  readonly layers: readonly Layer[];
  /** The layers that constrain child elements. */
  readonly parents: readonly Layer[];
  /** The cache of `extendNode`. */
  extended: Map<Layer, Node> | undefined;
}

export function createNode(
  type: LinkedType,
  slot: Slot | undefined,
  declared: readonly Layer[],
  checksShape: boolean,
): Node {
  const isEmbedded = type.isResource && slot !== undefined;
  const layerSet = addTypeProfiles(declared, type);
  if (checksShape && !isEmbedded) layerSet.add(type.layer);
  const layers = [...layerSet];
  const parents = layers.filter(({ rules }) => Object.keys(rules.elements ?? {}).length > 0);
  const children =
    checksShape || parents.length > 0 ? linkChildren(type, parents, checksShape) : undefined;
  const [rules, advisoryRules] = linkRules(layers, type);
  return {
    children,
    rules,
    advisoryRules,
    primitive: type.primitive,
    isEmbedded,
    checksShape,
    type,
    slot,
    location: slot?.member.layer.getLocation(type) ?? type.location,
    layers,
    parents,
    extended: undefined,
  };
}

export function linkNode(slot: Slot, layers: readonly Layer[], checksShape: boolean): Node {
  const distinct = [...new Set(layers)];
  return getOrCompute((slot.nodes ??= new Map()), getCacheKey(distinct, checksShape), () =>
    createNode(slot.type, slot, distinct, checksShape),
  );
}

/** Returns `node` with one more `layer`: a slice, or an extension's definition. */
export function extendNode(node: Node, layer: Layer): Node {
  const slot = node.slot as Slot;
  return getOrCompute((node.extended ??= new Map()), layer, () =>
    linkNode(slot, [...node.layers, ...layer.listForKey(slot.key)], node.checksShape),
  );
}

function linkRules(layers: readonly Layer[], type: LinkedType): (LinkedRule | undefined)[] {
  const mandatory: LinkedRule[] = [];
  const advisory: LinkedRule[] = [];
  const targetRules: TargetRule[] = [];
  const isExtensible = layers.some(({ rules }) => rules.extensible);
  const add = (
    location: RuleLocation,
    check?: Check,
    rules = mandatory,
    invariant?: LinkedInvariant,
  ): unknown =>
    rules.push({
      next: undefined,
      triggers: invariant?.isWrapped === false ? findTriggers(invariant.test, type) : ALWAYS,
      laterTriggers: 0,
      check,
      test: invariant?.test,
      isWrapped: invariant?.isWrapped === true,
      location,
      invariant,
    });
  for (const layer of layers) {
    const { fixed, pattern, binding, extensible, checks, profiles, targets } = layer.rules;
    const { invariants = {}, unchecked = {} } = layer.rules;
    const location = { ...layer.getLocation(type), isExtensible };
    if (fixed !== undefined) add(location, createValueCheck(fixed, "fixed"));
    if (pattern !== undefined) add(location, createValueCheck(pattern, "pattern"));
    if (binding) add(location, codeRequiredFrom(binding));
    if (extensible) add(location, createExtensibleCheck(extensible), advisory);
    checks?.forEach((check) => add(location, check));
    if (targets) targetRules.push({ sources: targets, location });
    if (profiles && !findSoleProfile(layer, type))
      add(location, createProfileCheck(profiles, type));
    const isWrapped = layer.isChoice || type.primitive !== undefined;
    for (const [key, rule] of Object.entries(invariants)) {
      const invariant = linkInvariant(key, rule, isWrapped);
      add(location, undefined, rule.severity ? advisory : mandatory, invariant);
    }
    for (const [rule, reason] of Object.entries(unchecked))
      add(location, createUncheckedCheck(rule, reason), advisory);
  }
  if (targetRules[0]) add(targetRules[0].location, createTargetCheck(targetRules));
  return [mandatory, advisory].map(chainRules);
}

function chainRules(rules: readonly LinkedRule[]): LinkedRule | undefined {
  return rules.reduceRight<LinkedRule | undefined>((next, rule) => {
    rule.next = next;
    rule.laterTriggers = next ? next.triggers | next.laterTriggers : 0;
    return rule;
  }, undefined);
}

/** If a layer names exactly one profile of a data type, that becomes a layer of the same node. */
function findSoleProfile(layer: Layer, type: LinkedType): LinkedProfile | undefined {
  const { profiles } = layer.rules;
  const [only] = profiles?.length === 1 && !type.isResource ? profiles : [];
  return typeof only === "function" ? linkProfile(only) : undefined;
}

function addTypeProfiles(declared: readonly Layer[], type: LinkedType): Set<Layer> {
  const layers = new Set(declared);
  const covered: LinkedProfile[] = [];
  for (const layer of layers) {
    const profile = findSoleProfile(layer, type);
    if (profile) layers.add(profile.layer);
    covered.push(...(profile?.ancestors ?? []));
  }
  for (const { layer } of covered) layers.delete(layer);
  return layers;
}
