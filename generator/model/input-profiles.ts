import type { StructureDefinition } from "../packages/definitions/resources.ts";
import type { StructureSource } from "../packages/lookup/workspace.ts";
import { getSnapshotWarnings } from "../snapshot/snapshot.ts";
import {
  DefinitionError,
  describeDiagnostic,
  toOmissionWarning,
  type Diagnostic,
} from "../util/diagnostics.ts";
import { CORE_URL, definesType, tryGetProfile } from "./model.ts";
import type { Profile } from "./profile.ts";
import { findLogicalSource } from "./logical-sources.ts";

/** Builds the profiles among `sources`, with a diagnostic for each source that is skipped. */
export function buildProfiles(sources: readonly StructureSource[]): {
  profiles: Profile[];
  diagnostics: Diagnostic[];
} {
  const profiles: Profile[] = [];
  const diagnostics = new Map<string, Diagnostic>();
  const report = (diagnostic: Diagnostic): void =>
    void diagnostics.set(describeDiagnostic(diagnostic), diagnostic);
  for (const source of sources) {
    const reason = findSkipReason(source.resource);
    const profile = reason === undefined ? tryGetProfile(source) : undefined;
    if (profile instanceof DefinitionError) {
      const isLogical = findLogicalSource(source) !== undefined;
      for (const diagnostic of profile.diagnostics)
        report(isLogical ? toOmissionWarning(diagnostic) : diagnostic);
    } else if (profile) {
      profiles.push(profile);
      getSnapshotWarnings(source).forEach(report);
    } else {
      const location = { file: source.file, profile: source.resource.url };
      // The specification's own definitions are skipped by design, so `--strict` accepts that.
      if (source.resource.url.startsWith(CORE_URL))
        report({ severity: "warning", ...location, message: `left out: ${reason}` });
      else report(toOmissionWarning({ ...location, message: `${reason}` }));
    }
  }
  return { profiles, diagnostics: [...diagnostics.values()] };
}

export function findSkipReason(definition: StructureDefinition): string | undefined {
  const { kind, derivation, type } = definition;
  if (kind === "logical" && definition.url.startsWith(CORE_URL))
    return "the specification's logical models are patterns, which have no instances";
  if (definesType(definition)) return `the base type ${type} comes from the embedded specification`;
  return derivation === "specialization" && kind === "primitive-type"
    ? `the definition declares the new primitive type ${type}, whose JSON form is unknown`
    : undefined;
}
