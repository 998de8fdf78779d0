import type { GenerateOptions } from "../../api/generate.ts";
import type { WorkspaceOptions } from "../../packages/discovery/options.ts";
import { TERMINOLOGY_DIRECTORY } from "../../packages/expansions/directory.ts";
import { isLanguage } from "../../runtime/tooling.ts";
import { InputError } from "../../util/diagnostics.ts";
import { capitalize } from "../../util/strings.ts";
import {
  listRequestedVersions,
  loadConfig,
  resolveInputs,
  resolveOnly,
  resolveOutputDirectory,
} from "../config/config.ts";
import {
  CONFIG_FILE,
  DEFAULT_INPUT,
  toWorkspaceOptions,
  type SharedFlags,
} from "../shared-options.ts";
import type { Terminal } from "../terminal.ts";

export interface TerminologyFlags extends SharedFlags {
  readonly server?: string;
  readonly out?: string;
  readonly language?: readonly string[];
  readonly update?: boolean;
}

export interface TerminologySettings {
  readonly workspace: WorkspaceOptions;
  readonly selection: Pick<GenerateOptions, "fhirVersion" | "only" | "names" | "baseResources">;
  readonly server: string;
  readonly languages: readonly string[];
  /** `system|version` strings. */
  readonly requestedVersions: readonly string[];
  readonly update: boolean;
  /** The directory that the other commands read. */
  readonly configuredDirectory: string;
}

export async function loadSettings(
  args: readonly string[],
  flags: TerminologyFlags,
  terminal: Terminal,
): Promise<TerminologySettings> {
  const config = await loadConfig(flags);
  const { shared, terminology: section = {}, generate = {} } = config;
  const server = flags.server ?? section.server;
  if (server === undefined) {
    throw new InputError(
      `Name a server with --server, or as terminology.server in ${CONFIG_FILE}.`,
    );
  }
  const { names, baseResources } = generate;
  const only = resolveOnly(args, section.inputs, config);
  return {
    workspace: {
      ...toWorkspaceOptions(shared, terminal),
      inputs: resolveInputs(args, section.inputs, config) ?? [DEFAULT_INPUT],
      terminology: resolveOutputDirectory(flags.out, section.out, config),
    },
    selection: { fhirVersion: shared.fhirVersion, only, names, baseResources },
    server,
    languages: (flags.language ?? section.language ?? []).map(toLanguageTag),
    requestedVersions: listRequestedVersions(config),
    update: flags.update ?? false,
    configuredDirectory: shared.terminology ?? TERMINOLOGY_DIRECTORY,
  };
}

/** Normalizes the case, so that `de-ch` and `de-CH` are equal. */
function toLanguageTag(text: string): string {
  const [primary = "", ...subtags] = text.toLowerCase().split("-");
  if (!isLanguage(text) || primary.length > 3) {
    throw new InputError(`${JSON.stringify(text)} is not a language code such as de or fr-CH.`);
  }
  const normalizeCase = (tag: string): string =>
    tag.length === 2 ? tag.toUpperCase() : tag.length === 4 ? capitalize(tag) : tag;
  return [primary, ...subtags.map(normalizeCase)].join("-");
}
