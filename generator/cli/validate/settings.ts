import type { RuleSettings } from "../../runtime/tooling.ts";
import { listRequestedVersions, resolveDefinitions, type LoadedConfig } from "../config/config.ts";
import type { CheckSection, ResultFormat, ValidateSection } from "../config/sections.ts";
import type { SharedFlags, SharedSettings } from "../shared-options.ts";

export interface CheckFlags extends SharedFlags, CheckSection {
  readonly rule?: RuleSettings;
}

export interface ValidateFlags extends CheckFlags, ValidateSection {}

/** The settings that `validate` and `report` share. They are copied to each worker thread. */
export interface CheckSettings {
  readonly shared: SharedSettings;
  readonly inputs: readonly string[];
  /** Every resource must conform to it. */
  readonly profile?: string | undefined;
  readonly defaultProfiles: readonly string[];
  /** Without `defaultProfiles`, a resource that claims no profile gets those that it matches. */
  readonly infersProfiles?: boolean;
  /** `generate.names`: profile names by URL. */
  readonly names: Readonly<Record<string, string>>;
  readonly skipBroken: boolean;
  readonly rules: RuleSettings;
  readonly terminologyServer: string | undefined;
  /** `system|version` strings for the terminology server. */
  readonly requestedVersions: readonly string[];
  readonly jobs: number | undefined;
}

export interface ValidateSettings extends CheckSettings {
  readonly format: ResultFormat;
  readonly hasManyFiles: boolean;
}

export function resolveSettings(
  flags: CheckFlags,
  section: CheckSection | undefined,
  config: LoadedConfig,
): CheckSettings {
  return {
    shared: config.shared,
    inputs: resolveDefinitions(flags.definitions, section?.definitions, config),
    defaultProfiles: flags.defaultProfile ?? section?.defaultProfile ?? [],
    names: config.generate?.names ?? {},
    skipBroken: flags.skipBroken ?? section?.skipBroken ?? false,
    rules: { ...config.rules, ...flags.rule },
    terminologyServer: flags.terminologyServer ?? section?.terminologyServer,
    requestedVersions: listRequestedVersions(config),
    jobs: flags.jobs ?? section?.jobs,
  };
}
