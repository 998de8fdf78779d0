// https://hl7.org/fhir/R5/valueset.html#compositions

import type {
  ConceptSet,
  ConformanceResource,
  ValueSet,
} from "../packages/definitions/resources.ts";
import { isExpandedCopy } from "../packages/definitions/value-set-rules.ts";
import {
  getExpansions,
  getFetchedPackage,
  type WorkspaceExpansions,
} from "../packages/lookup/expansions.ts";
import type { Definition, FhirPackage } from "../packages/lookup/workspace.ts";
import { CycleMemo } from "../util/memo.ts";
import type { CodeSet, OpenPart } from "./code-set.ts";
import { createOpen, intersect, subtract, unite, type Expansion } from "./expansion.ts";
import { findFetchedFile, mergeFetched } from "./fetched.ts";
import { expandImplicit } from "./implicit-value-sets.ts";
import { findCodeSystem, findValueSet, isPublishedWith, usesMissingVersion } from "./lookup.ts";
import { getCanonicalSource, getDefinedSource, type ValueSetSource } from "./sources.ts";
import { mergeStored, readStoredExpansion } from "./stored-expansion.ts";
import { expandSystem, keepDefinedCodes } from "./system-codes.ts";

/** Memoizes the imported value sets during one expansion. */
type ExpansionMemo = CycleMemo<Definition<ValueSet>, Expansion>;

const codeSets = new WeakMap<ValueSetSource, CodeSet>();
const expansions = new WeakMap<Definition<ValueSet>, Expansion>();
const openCodeSets = new WeakMap<WorkspaceExpansions, Map<string, CodeSet[]>>();

/** Expands the value set that `from` refers to. Never throws: unknown codes become an open part. */
export function getCodeSet(canonical: string, from: Definition<ConformanceResource>): CodeSet {
  const source = resolveSource(canonical, from);
  return codeSets.getOrInsertComputed(source, () => {
    const codeSet = toCodeSet(source, expandSource(source, new CycleMemo(expansions)));
    if (needsServer(codeSet) || codeSet.allowsExpressions) {
      const owner = getExpansions(source.package);
      const byUrl = openCodeSets.getOrInsertComputed(owner, () => new Map());
      byUrl.getOrInsertComputed(source.url, () => []).push(codeSet);
    }
    return codeSet;
  });
}

/** Whether the set has codes that are neither enumerated nor described by a grammar. */
export function needsServer({ open }: Pick<CodeSet, "open">): boolean {
  return open.some(({ grammar, isExpressionsOnly }) => grammar === undefined && !isExpressionsOnly);
}

/** Lists the code sets with `url` that need a server, among those expanded so far. */
export function listOpenCodeSets(url: string, from: FhirPackage): readonly CodeSet[] {
  return openCodeSets.get(getExpansions(from))?.get(url) ?? [];
}

/** Expands a value set without its own file in the terminology directory. */
export function expandUnfetched({ url, definition }: ValueSetSource): Expansion {
  return definition ? expandLocally(definition, new CycleMemo(expansions)) : expandUnknown(url);
}

export function listImports({ definition }: ValueSetSource): ValueSetSource[] {
  if (!definition) return [];
  const { include = [], exclude = [] } = definition.resource.compose ?? {};
  return [...include, ...exclude].flatMap(({ valueSet = [] }) =>
    valueSet.map((canonical) => resolveSource(canonical, definition)),
  );
}

/** Whether the value set can be enumerated once its imports can. */
export function needsOnlyImports({ definition }: ValueSetSource): boolean {
  const { include = [], exclude = [] } = definition?.resource.compose ?? {};
  const isListed = ({ system, ...set }: ConceptSet): boolean =>
    system === undefined ||
    (definition !== undefined &&
      !needsServer(expandSystem(system, set, findCodeSystem(system, set, definition))));
  return include.length > 0 && [...include, ...exclude].every(isListed);
}

function resolveSource(canonical: string, from: Definition<ConformanceResource>): ValueSetSource {
  const definition = findValueSet(canonical, from);
  if (definition) return getDefinedSource(definition);
  const isContained = canonical.startsWith("#");
  return getCanonicalSource(isContained ? from.resource.url + canonical : canonical, from.package);
}

function expandUnknown(url: string): Expansion {
  const reason = `value set ${url} is not available`;
  return expandImplicit(url) ?? createOpen(undefined, reason, { isMissing: true });
}

/** The fetched file substitutes for a definition that no package has. */
function findFetchedDefinition(source: ValueSetSource): Definition<ValueSet> | undefined {
  const fetched = findFetchedFile(source);
  if (!fetched) return undefined;
  const { url, version, name, file } = fetched;
  const resource = { resourceType: "ValueSet", url, version, name } as ValueSet;
  return { resource, file, package: getFetchedPackage(source.package) };
}

function toCodeSet(source: ValueSetSource, { certain, open }: Expansion): CodeSet {
  const anyCase = certain.filter((member) => member.isCaseInsensitive);
  return {
    url: source.url,
    source,
    definition: source.definition ?? findFetchedDefinition(source),
    concepts: certain.map(({ system, code, display }) => ({ system, code, display })),
    caseInsensitiveSystems: [...new Set(anyCase.map(({ system }) => system))],
    open: open.filter((part) => !part.isExpressionsOnly).map(toOpenPart),
    allowsExpressions: open.some((part) => part.isExpressionsOnly),
  };
}

function toOpenPart({ system, grammar, reason, isMissing }: OpenPart): OpenPart {
  return { system, grammar, reason, isMissing };
}

function expandSource(source: ValueSetSource, memo: ExpansionMemo): Expansion {
  const { url, definition } = source;
  const complete = (local: Expansion): Expansion =>
    needsServer(local) ? mergeFetched(source, local) : local;
  if (!definition) return complete(expandUnknown(url));
  if (memo.closesCycle(definition)) {
    const reason = `value set ${url} imports itself, or is imported through too many others`;
    return createOpen(undefined, reason);
  }
  return memo.get(definition, () => complete(expandLocally(definition, memo)));
}

function expandLocally(definition: Definition<ValueSet>, memo: ExpansionMemo): Expansion {
  const { resource, package: from } = definition;
  const candidates = getExpansions(from).inputExpansions.get(resource.url) ?? [];
  const copies = candidates.filter((copy) => isExpandedCopy(copy, resource));
  const [stored] = [resource, ...copies].flatMap((valueSet) => readStoredExpansion(valueSet) ?? []);
  // The stored expansion used the versions that the value set pins; the available ones may differ.
  if (stored && usesMissingVersion(definition)) return unite([stored]);
  const composed = compose(definition, memo);
  return stored && needsServer(composed) ? mergeStored(composed, stored) : composed;
}

function compose(definition: Definition<ValueSet>, memo: ExpansionMemo): Expansion {
  const { include = [], exclude = [], inactive } = definition.resource.compose ?? {};
  if (include.length === 0) {
    return createOpen(undefined, `value set ${definition.resource.url} does not define its codes`);
  }
  const expandSets = (sets: readonly ConceptSet[]): Expansion =>
    unite(sets.map((set) => expandConceptSet(set, definition, memo)));
  const { certain, open } = subtract(expandSets(include), expandSets(exclude));
  return { certain: certain.filter((member) => inactive !== false || !member.isInactive), open };
}

function expandConceptSet(
  set: ConceptSet,
  from: Definition<ValueSet>,
  memo: ExpansionMemo,
): Expansion {
  const parts = (set.valueSet ?? []).map((canonical) =>
    expandSource(resolveSource(canonical, from), memo),
  );
  if (set.system !== undefined) {
    const codeSystem = findCodeSystem(set.system, set, from);
    const codes = expandSystem(set.system, set, codeSystem);
    const isDecisive = set.concept && codeSystem && isPublishedWith(codeSystem, set, from);
    parts.unshift(isDecisive ? keepDefinedCodes(codeSystem, codes) : codes);
  } else if (parts.length === 0 || set.concept || set.filter) {
    parts.push(createOpen(undefined, `value set ${from.resource.url} leaves out a code system`));
  }
  return parts.reduce(intersect);
}
