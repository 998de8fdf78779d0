import { CORE_URL } from "../model/model.ts";
import type { FhirVersion, StructureSource, Workspace } from "../packages/lookup/workspace.ts";
import { describeMisspeltKey, listBuiltInKeys, type RuleSettings } from "../runtime/tooling.ts";
import { InputError, type Diagnostic } from "../util/diagnostics.ts";
import { formatSuggestion } from "../util/suggest.ts";

/** Throws `InputError` if a key of `rules` is a misspelling of a built-in key. */
export function rejectMisspeltKeys(rules: RuleSettings | undefined): void {
  const message = describeMisspeltKey(rules);
  if (message !== undefined) throw new InputError(message);
}

/**
 * Like `rejectMisspeltKeys`, and warns of the other unknown keys, which may be those of a guide that
 * this run does not load. `fhirVersion` applies to resources that claim no profile.
 */
export function checkRuleKeys(
  rules: RuleSettings = {},
  workspace: Workspace,
  fhirVersion: FhirVersion = "4.0",
): Diagnostic[] {
  rejectMisspeltKeys(rules);
  const knownKeys = new Set(listBuiltInKeys());
  const listUnknownKeys = (): string[] => Object.keys(rules).filter((key) => !knownKeys.has(key));
  // Reading every definition is slow, so the most likely sources are searched first.
  const searches = [
    () => workspace.structures,
    () => [workspace.getCore(fhirVersion).findStructure(`${CORE_URL}DomainResource`) ?? []].flat(),
    () => workspace.readAllStructures(fhirVersion),
  ];
  for (const search of searches) {
    if (listUnknownKeys().length > 0)
      for (const key of search().flatMap(listInvariantKeys)) knownKeys.add(key);
  }
  return listUnknownKeys().map((key) => ({
    severity: "warning",
    message: `No available rule has the key ${JSON.stringify(key)}, so setting it has no effect.${formatSuggestion(key, knownKeys)}`,
  }));
}

function listInvariantKeys({ resource }: StructureSource): string[] {
  const { snapshot, differential, contextInvariant = [] } = resource;
  const elements = [...(snapshot?.element ?? []), ...(differential?.element ?? [])];
  return [
    ...elements.flatMap(({ constraint = [] }) => constraint.map(({ key }) => key)),
    ...contextInvariant.map((_, index) => `context-${index + 1}`),
  ];
}
