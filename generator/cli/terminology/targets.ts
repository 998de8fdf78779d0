import { listBaseResources, listCores, selectDefinitions } from "../../api/selection.ts";
import type { Code } from "../../code/code.ts";
import { GuardTables } from "../../emit/guards/guard-tables.ts";
import { printQuestionnaireTable } from "../../emit/guards/questionnaire-table.ts";
import { collectReachableTables } from "../../emit/guards/table.ts";
import { buildProfiles } from "../../model/input-profiles.ts";
import { buildOperations, listMessageProfiles } from "../../model/operations.ts";
import type { ElementNode } from "../../model/profile.ts";
import { formatCanonical } from "../../packages/definitions/canonical.ts";
import { findEmbeddedRole } from "../../packages/discovery/embedded-releases.ts";
import type { Workspace } from "../../packages/lookup/workspace.ts";
import type { CodeSet } from "../../terminology/code-set.ts";
import { expandUnfetched, getCodeSet, listImports, needsServer } from "../../terminology/expand.ts";
import type { Expansion } from "../../terminology/expansion.ts";
import { hasFetchedFile } from "../../terminology/fetched.ts";
import type { ValueSetSource } from "../../terminology/sources.ts";
import { deduplicate } from "../../util/collections.ts";
import type { Diagnostic } from "../../util/diagnostics.ts";
import { compareText } from "../../util/strings.ts";
import type { TerminologySettings } from "./settings.ts";

export interface FetchTarget {
  readonly source: ValueSetSource;
  /** The expansion that is computable without the value set's fetched file. */
  readonly local: Expansion;
  /** True if `local` is complete, so that fetching would only add displays. */
  readonly isListed: boolean;
}

class RecordingTables extends GuardTables {
  readonly codeSets = new Set<CodeSet>();

  override printCodes(codeSet: CodeSet): Code {
    this.codeSets.add(codeSet);
    return super.printCodes(codeSet);
  }
}

/** Finds unenumerable value sets, and with `includeDisplays` also those a form is likely to show. */
export function findTargets(
  workspace: Workspace,
  { selection }: TerminologySettings,
  includeDisplays: boolean,
): { targets: FetchTarget[]; diagnostics: Diagnostic[] } {
  const cores = listCores(workspace, selection);
  const {
    sources,
    bases,
    questionnaires: selected,
    operations,
  } = selectDefinitions(workspace, cores, selection);
  const { profiles, diagnostics } = buildProfiles(sources);
  const baseResources =
    selection.baseResources === "all" ? cores.flatMap(listBaseResources) : bases;
  const tables = new RecordingTables();
  const messages = listMessageProfiles(buildOperations(operations).operations);
  const roots = [...profiles, ...baseResources, ...messages].map((profile) =>
    tables.getTable(profile),
  );
  collectReachableTables(roots);
  for (const definition of new Set([...workspace.questionnaires, ...selected]))
    printQuestionnaireTable(definition, (set) => tables.printCodes(set));
  // A terminology-only package generates a code list for each of its value sets.
  const { structures, questionnaires } = workspace;
  const isTerminologyOnly = structures.length + questionnaires.length + baseResources.length === 0;
  const valueSets = isTerminologyOnly ? workspace.listValueSets() : [];
  const codeSets = [
    ...tables.codeSets,
    ...valueSets.map((definition) => getCodeSet(formatCanonical(definition.resource), definition)),
  ];

  const supported = new Set(
    includeDisplays ? profiles.flatMap(({ root }) => listMustSupportCodeSets(root)) : [],
  );
  const needsDisplays = (codeSet: CodeSet): boolean =>
    includeDisplays &&
    codeSet.open.length === 0 &&
    codeSet.concepts.length > 0 &&
    (supported.has(codeSet) || !findEmbeddedRole(codeSet.definition?.package.name ?? ""));
  const requested = codeSets.flatMap((codeSet) => {
    const { source } = codeSet;
    if (!source) return [];
    const isRequested = needsServer(codeSet) || needsDisplays(codeSet);
    return [...(isRequested ? [source] : []), ...collectImports(source).filter(hasFetchedFile)];
  });
  const targets = deduplicate(requested, (source) => source.getDigest())
    .sort((left, right) => compareText(formatCanonical(left), formatCanonical(right)))
    .map(toFetchTarget);
  return { targets, diagnostics: [...workspace.diagnostics, ...diagnostics] };
}

export function toFetchTarget(source: ValueSetSource): FetchTarget {
  const local = expandUnfetched(source);
  return { source, local, isListed: !needsServer(local) };
}

export function collectImports(source: ValueSetSource): ValueSetSource[] {
  const reached = new Set([source]);
  for (const valueSet of reached)
    for (const imported of listImports(valueSet)) reached.add(imported);
  return [...reached];
}

function listMustSupportCodeSets(element: ElementNode): CodeSet[] {
  const { mustSupport, binding, children, slices } = element;
  const codeSet = mustSupport && binding?.strength === "required" && binding.valueSet?.codes;
  const nested = [...children, ...slices].flatMap(listMustSupportCodeSets);
  return codeSet ? [codeSet, ...nested] : nested;
}
