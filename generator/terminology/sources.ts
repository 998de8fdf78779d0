// The dependencies of a value set: they are sent to a server, and hashed to detect changes.

import { formatCanonical, splitCanonical } from "../packages/definitions/canonical.ts";
import type { CodeSystem, CodeSystemConcept, ValueSet } from "../packages/definitions/resources.ts";
import { definesCodes, normalizeCompose } from "../packages/definitions/value-set-rules.ts";
import type { Definition, FhirPackage } from "../packages/lookup/workspace.ts";
import { computeSha256 } from "../util/sha256.ts";
import { memoize } from "../util/memo.ts";
import { compareText } from "../util/strings.ts";
import { formatProperty, isComplete } from "./code-system-index.ts";
import { grammarBySystem } from "./grammar-systems.ts";
import { findCodeSystem, findValueSet } from "./lookup.ts";

/** A value set that the inputs refer to, with or without a definition. */
export interface ValueSetSource {
  readonly url: string;
  readonly version: string | undefined;
  readonly definition: Definition<ValueSet> | undefined;
  /** The package in which its dependencies are resolved. */
  readonly package: FhirPackage;
  getDigest(): string;
}

/** The available definitions from which a value set takes codes, transitively. */
export interface ValueSetDependencies {
  /** Starts with the value set itself. Empty if that does not define its codes. */
  readonly valueSets: readonly Definition<ValueSet>[];
  /** The complete code systems. The value is true if more than explicitly listed codes are used. */
  readonly codeSystems: ReadonlyMap<CodeSystem, boolean>;
}

const sourcesByDefinition = new WeakMap<Definition<ValueSet>, ValueSetSource>();
const sourcesByCanonical = new WeakMap<FhirPackage, Map<string, ValueSetSource>>();

export function getDefinedSource(definition: Definition<ValueSet>): ValueSetSource {
  const { url, version } = definition.resource;
  return sourcesByDefinition.getOrInsertComputed(definition, () =>
    createSource(url, version, definition.package, definition),
  );
}

/** For a value set that no package has. */
export function getCanonicalSource(canonical: string, { core }: FhirPackage): ValueSetSource {
  const { url, version: declared } = splitCanonical(canonical);
  // The specification pins its own release even on the value sets of others.
  const version = declared === core.version ? undefined : declared;
  const cache = sourcesByCanonical.getOrInsertComputed(core, () => new Map());
  return cache.getOrInsertComputed(formatCanonical({ url, version }), () =>
    createSource(url, version, core),
  );
}

function createSource(
  url: string,
  version: string | undefined,
  from: FhirPackage,
  definition?: Definition<ValueSet>,
): ValueSetSource {
  const source: ValueSetSource = {
    url,
    version,
    definition,
    package: from,
    getDigest: memoize(() => computeDigest(source)),
  };
  return source;
}

export function collectDependencies({ definition }: ValueSetSource): ValueSetDependencies {
  const valueSets = new Set(definition && definesCodes(definition.resource) ? [definition] : []);
  const codeSystems = new Map<CodeSystem, boolean>();
  for (const from of valueSets) {
    const { include = [], exclude = [] } = from.resource.compose ?? {};
    for (const set of [...include, ...exclude]) {
      for (const canonical of set.valueSet ?? []) {
        const imported = findValueSet(canonical, from);
        if (imported && definesCodes(imported.resource)) valueSets.add(imported);
      }
      if (set.system === undefined || grammarBySystem.has(set.system)) continue;
      const codeSystem = findCodeSystem(set.system, set, from);
      if (!codeSystem || !isComplete(codeSystem)) continue;
      const decides = !set.concept || set.filter !== undefined;
      codeSystems.set(codeSystem, decides || codeSystems.get(codeSystem) === true);
    }
  }
  return { valueSets: [...valueSets], codeSystems };
}

/**
 * A new release of a guide keeps the digest unless the codes may differ. The algorithm is part of
 * the terminology directory's format: any change to it makes users' files stale.
 */
function computeDigest(source: ValueSetSource): string {
  const { valueSets, codeSystems } = collectDependencies(source);
  const deciding = [...codeSystems].flatMap(([codeSystem, decides]) => (decides ? codeSystem : []));
  const content =
    valueSets.length === 0
      ? formatCanonical(source)
      : [
          valueSets.map(({ resource }) => [resource.url, normalizeCompose(resource)]),
          deciding.map(({ url, concept }) => [url, buildOutline(concept)]),
        ];
  return `sha256:${computeSha256(JSON.stringify(content))}`;
}

function buildOutline(concepts: readonly CodeSystemConcept[] = []): unknown {
  return concepts
    .toSorted((left, right) => compareText(left.code, right.code))
    .map(({ code, property = [], concept }) => [
      code,
      property.map((entry) => `${entry.code}=${formatProperty(entry)}`).sort(compareText),
      buildOutline(concept),
    ]);
}
