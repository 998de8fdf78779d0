// Copies of a resource with one change each. No definition is consulted, so some stay valid.

import { isJson, type JsonObject } from "../../generator/util/json.ts";
import { MUTATIONS, type JsonNode, type Picker } from "./mutations.ts";
import { Random } from "./random.ts";

export interface Mutant {
  readonly kind: string;
  /** Where the change was made, such as `Patient.name[0].family`. */
  readonly path: string;
  readonly resource: JsonObject;
}

const ATTEMPTS_PER_MUTANT = 20;

/**
 * Up to `count` distinct mutants; fewer only if the resource is too small to yield that many.
 * With the same seed, a higher `count` returns the same mutants and then more.
 */
export function generateMutants(
  resource: JsonObject,
  seed: number,
  count: number,
  mutations = MUTATIONS,
): Mutant[] {
  const pick = createSeededPicker(seed);
  const nodes = listNodes(resource);
  const choices = mutations.flatMap((mutation) => {
    const matchingIndexes = nodes.flatMap((node, index) =>
      mutation.appliesTo(node) ? [index] : [],
    );
    const choice = { mutation, fitting: matchingIndexes };
    return matchingIndexes.length > 0 ? Array.from({ length: mutation.weight }, () => choice) : [];
  });
  const seen = new Set([JSON.stringify(resource)]);
  const mutants: Mutant[] = [];
  let attempts = choices.length > 0 ? count * ATTEMPTS_PER_MUTANT : 0;
  while (mutants.length < count && attempts-- > 0) {
    const { mutation, fitting: matchingIndexes } = pick(choices);
    const copy = structuredClone(resource);
    const copiedNodes = listNodes(copy);
    const node = copiedNodes[pick(matchingIndexes)]!;
    mutation.apply(node, pick, copiedNodes);
    const text = JSON.stringify(copy);
    if (seen.has(text)) continue;
    seen.add(text);
    // Parsed again, so that no two nodes share an object.
    mutants.push({
      kind: mutation.kind,
      path: node.path,
      resource: JSON.parse(text) as JsonObject,
    });
  }
  return mutants;
}

function createSeededPicker(seed: number): Picker {
  // Hashes `seed`, because consecutive seeds would produce similar first values.
  const random = new Random(Math.imul(seed ^ (seed >>> 15), 0x9e3779b1) >>> 0);
  return (items) => random.pick(items);
}

/** Returns every descendant of `resource`, except for XHTML. */
function listNodes(resource: JsonObject): JsonNode[] {
  const nodes: JsonNode[] = [];
  const visitChildren = (container: object, parentNode: JsonNode | undefined): void => {
    const path = parentNode?.path ?? String(resource["resourceType"]);
    const isArray = Array.isArray(container);
    for (const [key, value] of Object.entries(container) as [string, unknown][]) {
      if (key === "div") continue;
      const node: JsonNode = {
        container,
        key,
        value,
        parent: parentNode,
        name: isArray && parentNode ? parentNode.name : key,
        path: isArray ? `${path}[${key}]` : `${path}.${key}`,
      };
      nodes.push(node);
      if (isJson(value) || Array.isArray(value)) visitChildren(value, node);
    }
  };
  visitChildren(resource, undefined);
  return nodes;
}
