import type { GenerateOptions } from "../../api/generate.ts";
import { loadConfig, resolveInputs, resolveOutputDirectory } from "../config/config.ts";
import type { GenerateSection } from "../config/sections.ts";
import { DEFAULT_INPUT, toWorkspaceOptions, type SharedFlags } from "../shared-options.ts";
import type { Terminal } from "../terminal.ts";

export interface GenerateFlags extends SharedFlags, GenerateSection {
  readonly check?: boolean;
  readonly watch?: boolean;
}

export interface GenerateSettings extends GenerateOptions {
  readonly inputs: readonly string[];
  readonly out: string;
}

export async function loadSettings(
  inputs: readonly string[],
  flags: GenerateFlags,
  terminal: Terminal,
): Promise<GenerateSettings> {
  const config = await loadConfig(flags);
  const section = config.generate ?? {};
  return {
    ...section,
    ...flags,
    ...toWorkspaceOptions(config.shared, terminal),
    rules: config.rules,
    inputs: resolveInputs(inputs, section.inputs, config) ?? [DEFAULT_INPUT],
    out: resolveOutputDirectory(flags.out, section.out, config) ?? "generated",
  };
}
