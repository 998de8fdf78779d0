import { buildProfiles } from "../model/input-profiles.ts";
import type { Profile } from "../model/profile.ts";
import type { WorkspaceOptions } from "../packages/discovery/options.ts";
import { isResourceFile } from "../packages/formats/file-names.ts";
import { loadWorkspace } from "../packages/load.ts";
import { compareProfiles, matchByUrl, type ProfileComparison } from "../tools/diff/compare.ts";
import { createNameComparator } from "../tools/diff/naming.ts";
import { mapSides, type Sides } from "../tools/relations/effect.ts";
import { deduplicate } from "../util/collections.ts";
import { DefinitionError, InputError, isError, type Diagnostic } from "../util/diagnostics.ts";
import { statPath } from "../util/files.ts";
import { listCores, selectProfiles } from "./selection.ts";

export interface DiffOptions extends Omit<WorkspaceOptions, "inputs"> {
  /** Compares only the profile with this name or URL. */
  readonly profile?: string | undefined;
  /** Names for profiles, by URL, as given to `generate`. */
  readonly names?: Readonly<Record<string, string>> | undefined;
}

/** A file, directory, archive or `name@version`, or an array of them that forms one side. */
export type DiffInput = string | readonly string[];

export interface DiffResult extends ProfileComparison {
  /** The `name@version` of each side's package, or else its path. */
  readonly labels: Sides<string>;
  readonly diagnostics: readonly Diagnostic[];
}

interface DiffSide {
  readonly label: string;
  readonly selected: readonly Profile[];
  /** Includes unselected profiles, because they affect the generated names. */
  readonly allProfiles: readonly Profile[];
  readonly isFile: boolean;
  readonly diagnostics: readonly Diagnostic[];
}

export async function compareInputs(
  inputs: Sides<DiffInput>,
  options: DiffOptions = {},
): Promise<DiffResult> {
  // Each side resolves its dependencies in its own workspace.
  const sides = [await loadSide(inputs[0], options), await loadSide(inputs[1], options)] as const;
  const diagnostics = deduplicate(sides.flatMap((side) => side.diagnostics));
  const errors = diagnostics.filter(isError);
  if (errors.length > 0) throw new DefinitionError(errors);
  const selected = mapSides(sides, (side) => side.selected);
  if (options.profile !== undefined && selected.flat().length === 0) {
    throw new InputError(`Neither side has a profile with the name or URL ${options.profile}.`);
  }
  const isSinglePair = sides.every(
    (side) => side.selected.length === 1 && (side.isFile || options.profile !== undefined),
  );
  const matches = isSinglePair
    ? [mapSides(selected, ([profile]) => profile)]
    : matchByUrl(selected);
  const allProfiles = mapSides(sides, (side) => side.allProfiles);
  const naming = createNameComparator(allProfiles, options.names);
  const [left, right] = sides;
  const labels =
    left.label === right.label
      ? mapSides(inputs, (input) => [input].flat().join(", "))
      : mapSides(sides, ({ label }) => label);
  return { ...compareProfiles(matches, naming), labels, diagnostics };
}

async function loadSide(input: DiffInput, options: DiffOptions): Promise<DiffSide> {
  const inputs = [input].flat();
  const workspace = await loadWorkspace({ ...options, inputs });
  const built = buildProfiles(workspace.structures);
  const diagnostics = [...workspace.diagnostics];
  let selected = built;
  if (options.profile !== undefined) {
    selected = { profiles: [], diagnostics: [] };
    try {
      const selection = { only: [options.profile], names: options.names };
      const cores = listCores(workspace, options);
      const { sources, bases } = selectProfiles(workspace.structures, cores, selection);
      selected = buildProfiles(sources);
      selected.profiles.push(...bases);
    } catch (error) {
      // The profile may have been added or removed.
      if (!(error instanceof InputError)) throw error;
    }
  }
  diagnostics.push(...selected.diagnostics);
  const hasErrors = diagnostics.some(isError);
  if (built.profiles.length + selected.profiles.length === 0 && !hasErrors) {
    throw new InputError(`No profile was found in ${inputs.join(", ") || "the inputs"}.`);
  }
  const [guide, ...others] = workspace.packages;
  const isRelease =
    guide?.version !== undefined &&
    others.every(({ name, version }) => name === guide.name && version === guide.version);
  const isFile = inputs.some((path) => isResourceFile(path) && statPath(path)?.isFile());
  return {
    label: isRelease && !isFile ? `${guide.name}@${guide.version}` : inputs.join(", "),
    selected: selected.profiles,
    allProfiles: [...new Set([...built.profiles, ...selected.profiles])],
    isFile,
    diagnostics,
  };
}
