import { createGuards, type GuardOptions } from "../emit/registry/workspace-registry.ts";
import { buildProfiles } from "../model/input-profiles.ts";
import type { WorkspaceOptions } from "../packages/discovery/options.ts";
import { loadWorkspace } from "../packages/load.ts";
import type { Workspace } from "../packages/lookup/workspace.ts";
import type { Registry } from "../runtime/tooling.ts";
import { DefinitionError, isError, type Diagnostic } from "../util/diagnostics.ts";
import { rejectMisspeltKeys } from "./rule-keys.ts";

export interface LoadOptions extends Partial<WorkspaceOptions>, Omit<GuardOptions, "fhirVersion"> {}

/** Loads the inputs, their dependencies and all base resources. Throws `DefinitionError`. */
export async function loadProfiles(options: LoadOptions = {}): Promise<Registry> {
  rejectMisspeltKeys(options.rules);
  const { registry, diagnostics } = await loadRegistry(options);
  const errors = diagnostics.filter(isError);
  if (errors.length > 0 && !options.skipBroken) throw new DefinitionError(errors);
  return registry;
}

export async function loadRegistry(
  options: LoadOptions,
): Promise<{ registry: Registry; diagnostics: Diagnostic[]; workspace: Workspace }> {
  const inputs = options.inputs ?? ["input-profiles"];
  const workspace = await loadWorkspace({ ...options, inputs });
  // Profiles without a snapshot are built eagerly, to report authoring errors. The rest are lazy.
  const eager = workspace.structures.filter(({ resource }) => !resource.snapshot);
  const { diagnostics } = buildProfiles(eager);
  const { registry } = createGuards(workspace, options);
  return { registry, diagnostics: [...workspace.diagnostics, ...diagnostics], workspace };
}
