import type { Diagnostic } from "../../util/diagnostics.ts";
import { createIndex, toIndexKey, type IndexEntry } from "../definitions/definition-index.ts";
import type { ValueSet } from "../definitions/resources.ts";
import { isExpandedCopy } from "../definitions/value-set-rules.ts";
import { embeddedSets } from "../discovery/embedded-releases.ts";
import type { Guide } from "../discovery/read-guide.ts";
import { TERMINOLOGY_DIRECTORY, type TerminologyDirectory } from "../expansions/directory.ts";
import { fhirVersions } from "../formats/versions.ts";
import { openEmbeddedIndex } from "./embedded.ts";
import { linkWorkspace } from "./link.ts";
import { LinkedPackage } from "./linked-package.ts";
import type { FhirPackage, Workspace } from "./workspace.ts";

export interface WorkspaceExpansions {
  readonly directory: TerminologyDirectory;
  readonly inputExpansions: ReadonlyMap<string, readonly ValueSet[]>;
  readonly warnings: Map<string, Diagnostic>;
}

const byCore = new WeakMap<FhirPackage, WorkspaceExpansions>();
const fetchedPackages = new WeakMap<FhirPackage, FhirPackage>();

export function getExpansions({ core }: FhirPackage): WorkspaceExpansions {
  const expansions = byCore.get(core);
  if (!expansions) throw new Error(`${core.name} belongs to no workspace`);
  return expansions;
}

/** Returns the package for value sets that exist only in the terminology directory. */
export function getFetchedPackage({ core, fhirVersion }: FhirPackage): FhirPackage {
  const linked = core as LinkedPackage;
  const name = TERMINOLOGY_DIRECTORY;
  const identity = { name, version: undefined, fhirVersion, role: "dependency" } as const;
  return fetchedPackages.getOrInsertComputed(
    core,
    () => new LinkedPackage(identity, createIndex([], new Map()), () => [linked], linked),
  );
}

/** Like `linkWorkspace`, but an expanded copy of a value set does not compete with its definition. */
export function linkWithExpansions(
  inputs: readonly Guide[],
  dependencies: ReadonlyMap<Guide, readonly Guide[]>,
  directory: TerminologyDirectory,
  diagnostics: readonly Diagnostic[],
): Workspace {
  const expanded = inputs
    .flatMap(({ entries }) => readValueSets(entries))
    .filter((valueSet) => valueSet.expansion);
  const inputExpansions = Map.groupBy(expanded, ({ url }) => url);
  const expansions: WorkspaceExpansions = { directory, inputExpansions, warnings: new Map() };

  const guides = [...dependencies.keys()];
  const pruned = new Map(inputs.map((guide) => [guide, omitExpandedCopies(guide, guides)]));
  const prune = (guide: Guide): Guide => pruned.get(guide) ?? guide;
  const workspace = linkWorkspace(
    inputs.map(prune),
    new Map([...dependencies].map(([guide, direct]) => [prune(guide), direct.map(prune)])),
    [...directory.diagnostics, ...diagnostics],
  );
  for (const fhirVersion of fhirVersions) byCore.set(workspace.getCore(fhirVersion), expansions);
  return {
    ...workspace,
    listSubstitutions: () => [...workspace.listSubstitutions(), ...expansions.warnings.values()],
  };
}

function omitExpandedCopies(guide: Guide, guides: readonly Guide[]): Guide {
  const cores = new Set(guides.map(({ fhirVersion = "4.0" }) => embeddedSets[fhirVersion].core));
  const listEntries = (url: string): IndexEntry[] => [
    ...guides.flatMap(({ entries }) => entries.filter((entry) => entry.url === url)),
    ...guides.flatMap(({ deferred }) => deferred.get(toIndexKey("ValueSet", url))?.() ?? []),
    ...[...cores].flatMap((core) => openEmbeddedIndex(core).find("ValueSet", url)),
  ];
  const isCopy = (valueSet: ValueSet): boolean =>
    valueSet.expansion !== undefined &&
    readValueSets(listEntries(valueSet.url)).some(
      (original) => !original.expansion && isExpandedCopy(valueSet, original),
    );
  const entries = guide.entries.filter((entry) => !readValueSets([entry]).some(isCopy));
  return { ...guide, entries };
}

function readValueSets(entries: readonly IndexEntry[]): ValueSet[] {
  return entries.flatMap((entry) =>
    entry.resourceType === "ValueSet" ? (entry.read() as ValueSet) : [],
  );
}
