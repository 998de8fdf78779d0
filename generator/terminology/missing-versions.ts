// Infers, from value sets, the codes of code system versions that are not available.

import { formatCanonical, splitCanonical } from "../packages/definitions/canonical.ts";
import type { ValueSet } from "../packages/definitions/resources.ts";
import { findEmbeddedRole } from "../packages/discovery/embedded-releases.ts";
import { getExpansions } from "../packages/lookup/expansions.ts";
import type { Definition, FhirPackage, Workspace } from "../packages/lookup/workspace.ts";
import { hasFetchedFile } from "./fetched.ts";
import { getDefinedSource } from "./sources.ts";
import { readStoredExpansion } from "./stored-expansion.ts";

interface SystemCode {
  readonly system: string;
  readonly code: string;
}

type CodesBySystem = ReadonlyMap<string, readonly SystemCode[]>;

const byWorkspace = new WeakMap<Workspace, CodesBySystem>();

/** Lists the codes that guides take from such a version or that a server returned. They are valid. */
export function listMissingVersionCodes(system: string, workspace: Workspace): string[] {
  const codings = indexMissingCodes(workspace).get(system) ?? [];
  return [...new Set(codings.map(({ code }) => code))];
}

/** Groups those codes by the URL of their system. */
export function indexMissingCodes(workspace: Workspace): CodesBySystem {
  return byWorkspace.getOrInsertComputed(workspace, () => {
    const pinned = collectGuideValueSets(workspace).flatMap(listPinnedCodes);
    return Map.groupBy([...pinned, ...listFetchedCodes(workspace)], (coding) => coding.system);
  });
}

/** Lists the input value sets and those reachable from the inputs; dependencies can have many more. */
function collectGuideValueSets(workspace: Workspace): Definition<ValueSet>[] {
  const reached = new Set(workspace.listValueSets());
  const visit = (canonical: string | undefined, from: FhirPackage): void => {
    if (canonical === undefined) return;
    // Drop the version, so that this lookup does not report a substitution.
    const isOther = from.needsSubstitute("ValueSet", canonical);
    const match = from.findValueSet(isOther ? splitCanonical(canonical).url : canonical);
    if (match && !findEmbeddedRole(match.package.name)) reached.add(match);
  };
  const structures = new Set(workspace.structures);
  for (const { resource, package: from } of structures) {
    const elements = (resource.snapshot ?? resource.differential)?.element ?? [];
    for (const { binding } of elements) visit(binding?.valueSet, from);
    const profiles = elements
      .flatMap(({ type = [] }) => type)
      .flatMap(({ profile = [] }) => profile);
    for (const canonical of [resource.baseDefinition ?? [], profiles].flat()) {
      for (const match of from.listStructureVersions(splitCanonical(canonical).url)) {
        if (!findEmbeddedRole(match.package.name)) structures.add(match);
      }
    }
  }
  for (const { resource, package: from } of reached) {
    for (const { valueSet = [] } of resource.compose?.include ?? []) {
      for (const canonical of valueSet) visit(canonical, from);
    }
  }
  return [...reached];
}

function listPinnedCodes({ resource, package: from }: Definition<ValueSet>): SystemCode[] {
  return (resource.compose?.include ?? []).flatMap(({ system, version, concept }) => {
    if (!system || !from.needsSubstitute("CodeSystem", formatCanonical({ url: system, version }))) {
      return [];
    }
    const listStored = (): SystemCode[] =>
      readStoredExpansion(resource)?.certain.filter((member) => member.system === system) ?? [];
    return concept?.map(({ code }) => ({ system, code })) ?? listStored();
  });
}

/** A server's release of a code system is often later than a package's. */
function listFetchedCodes(workspace: Workspace): SystemCode[] {
  const isCurrent = (url: string): boolean => {
    const definitions = workspace.packages.flatMap((from) => from.findValueSet(url) ?? []);
    return definitions.length === 0 || definitions.map(getDefinedSource).some(hasFetchedFile);
  };
  const { directory } = getExpansions(workspace.getCore("4.0"));
  return directory.fetched.flatMap(({ url, codes }) => (isCurrent(url) ? codes : []));
}
