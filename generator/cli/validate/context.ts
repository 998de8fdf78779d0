// Builds what checking needs from the settings. Each thread builds its own.

import { loadRegistry } from "../../api/load-profiles.ts";
import type { Workspace } from "../../packages/lookup/workspace.ts";
import { ProfileSelector } from "../../tools/report/profile-selection.ts";
import { InputError, type Diagnostic } from "../../util/diagnostics.ts";
import { findProfile } from "../find-profile.ts";
import { toWorkspaceOptions } from "../shared-options.ts";
import type { Terminal } from "../terminal.ts";
import { DocumentChecker } from "./checker.ts";
import type { CheckSettings } from "./settings.ts";
import { createClaimEscalator } from "./unknown-claims.ts";
import type { Options, Registry } from "../../runtime/tooling.ts";

export interface Definitions {
  readonly registry: Registry;
  readonly workspace: Workspace;
  readonly diagnostics: readonly Diagnostic[];
}

/** `terminal` shows the progress of downloads. */
export function loadDefinitions(
  { shared, inputs, skipBroken }: CheckSettings,
  terminal?: Terminal,
): Promise<Definitions> {
  return loadRegistry({ ...toWorkspaceOptions(shared, terminal), inputs, skipBroken });
}

/** Throws `InputError` for a profile name in `settings` that cannot be resolved. */
export function createChecker(
  { registry, workspace }: Definitions,
  settings: CheckSettings,
  memberOf?: Options["memberOf"],
): DocumentChecker {
  const { profile, defaultProfiles, infersProfiles, names, rules } = settings;
  const resolveName = (name: string): ReturnType<typeof findProfile> =>
    findProfile(name, registry, workspace, names);
  const defaults = defaultProfiles.map((name) => ({ name, ...resolveName(name) }));
  const canonicals = defaults.length > 0 ? defaults.map(({ canonical }) => canonical) : undefined;
  const selector =
    canonicals || infersProfiles ? new ProfileSelector(registry, workspace, canonicals) : undefined;
  for (const { name, canonical } of defaults) {
    if (!selector?.findCandidate(canonical))
      throw new InputError(`The default profile ${name} is not a profile of a resource.`);
  }
  return new DocumentChecker({
    registry,
    rules,
    memberOf,
    fhirVersion: settings.shared.fhirVersion,
    required: profile === undefined ? undefined : resolveName(profile),
    escalateClaim: createClaimEscalator(registry, workspace, rules),
    selector,
  });
}
