import { listAliases } from "../emit/names.ts";
import { findSkipReason } from "../model/input-profiles.ts";
import { CORE_URL, getProfile } from "../model/model.ts";
import { formatCanonical, splitCanonical } from "../packages/definitions/canonical.ts";
import type { Workspace } from "../packages/lookup/workspace.ts";
import type { RegisteredProfile, Registry } from "../runtime/tooling.ts";
import { DefinitionError, InputError } from "../util/diagnostics.ts";
import { formatSuggestion } from "../util/suggest.ts";
import { DetailedError } from "./failures.ts";
import { truncateLines } from "./truncate.ts";

/** Resolves a URL in any package, and a name in the inputs or else in the specification. */
export function findProfile(
  nameOrUrl: string,
  registry: Registry,
  workspace: Workspace,
  names: Readonly<Record<string, string>>,
): { canonical: string; profile: RegisteredProfile } {
  const candidates = workspace.structures.map(({ resource }) => ({
    canonical: formatCanonical(resource),
    aliases: listAliases(resource, names),
  }));
  const nameMatches = candidates.filter(({ aliases }) => aliases.includes(nameOrUrl));
  const matches = [...new Set(nameMatches.map(({ canonical }) => canonical))];
  if (matches.length > 1) {
    const message = `Several profiles are named ${nameOrUrl}. Name one by its URL:`;
    throw new DetailedError(message, truncateLines(matches, 10));
  }
  for (const canonical of [...matches, nameOrUrl, CORE_URL + nameOrUrl]) {
    const profile = registry.get(canonical);
    if (profile) return { canonical, profile };
    throwIfBroken(canonical, workspace);
  }
  const knownNames = candidates.flatMap(({ canonical, aliases }) => [
    ...aliases,
    canonical.replace(/\|.*/, ""),
    canonical,
  ]);
  const advice =
    formatSuggestion(nameOrUrl, knownNames) || " Name its package or directory with --definitions.";
  throw new InputError(`No profile has the name or URL ${nameOrUrl}.${advice}`);
}

function throwIfBroken(canonical: string, workspace: Workspace): void {
  for (const source of workspace.packages.flatMap((pkg) => pkg.findStructure(canonical) ?? [])) {
    if (!findSkipReason(source.resource)) getProfile(source);
  }
  const errors = workspace.listErrors(splitCanonical(canonical).url);
  if (errors.length > 0) throw new DefinitionError(errors);
}
