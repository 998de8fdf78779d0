import { readFileSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { decodeText } from "../../packages/formats/decode.ts";
import { parseJson } from "../../packages/formats/parse-json.ts";
import { defaultReadLimits, describeBytes } from "../../packages/formats/read-limits.ts";
import { TextError } from "../../runtime/tooling.ts";
import { InputError } from "../../util/diagnostics.ts";
import { statPath } from "../../util/files.ts";
import { compareText } from "../../util/strings.ts";
import { DetailedError } from "../failures.ts";
import {
  CONFIG_FILE,
  DEFAULT_INPUT,
  type SharedFlags,
  type SharedOptions,
  type SharedSettings,
} from "../shared-options.ts";
import { truncateLines } from "../truncate.ts";
import type { Config } from "./sections.ts";

export interface LoadedConfig extends Omit<Config, keyof SharedOptions> {
  /** Flags override the file. Paths are relative to the working directory. */
  readonly shared: SharedSettings;
  /** The base directory of relative paths in the file. */
  readonly directory: string;
}

export async function loadConfig(flags: SharedFlags): Promise<LoadedConfig> {
  const file = flags.config ?? CONFIG_FILE;
  const config = flags.config === undefined && !statPath(file) ? {} : await readConfig(file);
  const directory = dirname(file);
  const shared: SharedSettings = {
    fhirVersion: flags.fhirVersion ?? config.fhirVersion,
    packages: flags.packages ?? config.packages?.map((path) => resolvePath(directory, path)),
    download: flags.download ?? config.download,
    registry: flags.registry ?? config.registry,
    terminology: config.terminology?.out && resolvePath(directory, config.terminology.out),
  };
  return { ...config, shared, directory };
}

/** Precedence: `args`, then `configured` (the command's section), then `generate.inputs`. */
export function resolveInputs(
  args: readonly string[] | undefined,
  configured: readonly string[] | undefined,
  { directory, generate }: LoadedConfig,
): readonly string[] | undefined {
  if (args?.length) return args;
  return (configured ?? generate?.inputs)?.map((input) => resolveInput(directory, input));
}

/** `generate.only` applies only to `generate.inputs`: other inputs may lack its profiles. */
export function resolveOnly(
  args: readonly string[],
  configured: readonly string[] | undefined,
  { generate }: LoadedConfig,
): readonly string[] | undefined {
  return args.length > 0 || configured ? undefined : generate?.only;
}

export function resolveDefinitions(
  args: readonly string[] | undefined,
  configured: readonly string[] | undefined,
  config: LoadedConfig,
): readonly string[] {
  const inputs = resolveInputs(args, configured, config);
  return inputs ?? (statPath(DEFAULT_INPUT) ? [DEFAULT_INPUT] : []);
}

export function resolveOutputDirectory(
  flag: string | undefined,
  configured: string | undefined,
  { directory }: LoadedConfig,
): string | undefined {
  // An unset shell variable expands to "", which must not mean the working directory.
  if (flag === "") throw new InputError("--out must not be empty.");
  return flag ?? (configured === undefined ? undefined : resolvePath(directory, configured));
}

/** Returns `system|version` strings. */
export function listRequestedVersions({ terminology }: LoadedConfig): string[] {
  return Object.entries(terminology?.systemVersions ?? {})
    .map(([system, version]) => `${system}|${version}`)
    .sort(compareText);
}

/** Accepts both path separators, because the file is shared between operating systems. */
function resolvePath(directory: string, path: string): string {
  const portable = path.replaceAll("\\", "/");
  return isAbsolute(portable) ? portable : join(directory, portable);
}

/** Like `resolvePath`, but returns `name@version` unchanged. */
function resolveInput(directory: string, input: string): string {
  const path = resolvePath(directory, input);
  const isPackage = /^(@[^/\\]+\/)?[^/\\]+[@#][^/\\]+$/.test(input) && !statPath(path);
  return isPackage ? input : path;
}

async function readConfig(file: string): Promise<Config> {
  const stats = statPath(file);
  if (!stats) throw new InputError(`The configuration ${file} does not exist.`);
  if (stats.isDirectory()) throw new InputError(`The configuration ${file} is a directory.`);
  if (stats.size > defaultReadLimits.fileBytes) {
    const limit = describeBytes(defaultReadLimits.fileBytes);
    throw new InputError(`${file} is larger than the limit of ${limit}.`);
  }
  let json: unknown;
  try {
    json = parseJson(decodeText(readFileSync(file)));
  } catch (error) {
    if (error instanceof TextError) throw new InputError(`${file}: ${error.message}.`);
    throw error;
  }
  // Ajv is slow to load, and many runs have no configuration file.
  const errors = (await import("./check.ts")).checkConfig(json);
  if (errors.length === 0) return json as Config;
  throw new DetailedError(`${file} is not a valid configuration:`, truncateLines(errors, 20));
}
