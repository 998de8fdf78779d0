import { Option, type Command } from "commander";
import type { WorkspaceOptions } from "../packages/discovery/options.ts";
import { fhirVersions } from "../packages/formats/versions.ts";
import type { FhirVersion } from "../packages/lookup/workspace.ts";
import type { DownloadEvent } from "../packages/remote/options.ts";
import { InputError } from "../util/diagnostics.ts";
import type { Terminal } from "./terminal.ts";

export const DEFAULT_INPUT = "input-profiles";
export const CONFIG_FILE = "fhir-profilegen.config.json";

export interface SharedOptions {
  readonly fhirVersion?: FhirVersion | undefined;
  readonly packages?: readonly string[] | undefined;
  readonly download?: boolean | undefined;
  readonly registry?: readonly string[] | undefined;
}

export interface SharedFlags extends SharedOptions {
  readonly config?: string;
}

export interface SharedSettings extends SharedOptions {
  readonly terminology: string | undefined;
}

export function appendValue(value: string, previous: readonly string[] = []): string[] {
  return [...previous, value];
}

export function createDefinitionsOption(): Option {
  return new Option(
    "--definitions <input>",
    "a file, directory, archive or name@version (repeatable; default: input-profiles, if it exists)",
  ).argParser(appendValue);
}

export function addSharedOptions(command: Command): Command {
  const fhirVersion = new Option(
    "--fhir-version <version>",
    "the FHIR version of files that belong to no package",
  ).choices(fhirVersions);
  return command
    .optionsGroup("Options of all commands:")
    .addOption(fhirVersion)
    .option("--packages <dir>", "look for dependencies in this directory (repeatable)", appendValue)
    .option("--download", "fetch missing packages into the FHIR package cache")
    .option("--registry <url>", "with --download, ask this registry (repeatable)", appendValue)
    .option("--config <file>", `read options from this file (default: ${CONFIG_FILE})`);
}

export function toWorkspaceOptions(
  { fhirVersion, packages, download, registry, terminology }: SharedSettings,
  terminal: Terminal | undefined,
): Omit<WorkspaceOptions, "inputs"> {
  for (const url of registry ?? []) {
    if (/^https?:\/\//i.test(url) && URL.canParse(url)) continue;
    const redacted = url.replace(/^(\w+:\/\/)?.*@/s, "$1***@");
    const hint = redacted === url ? "" : " In a password, write # as %23, / as %2F and ? as %3F.";
    throw new InputError(
      `The registry ${redacted} is not a URL that starts with https:// or http://.${hint}`,
    );
  }
  const reportProgress = (event: DownloadEvent): void =>
    terminal && reportDownload(event, terminal);
  return {
    fhirVersion,
    packages,
    terminology,
    download: download && { registries: registry, onProgress: reportProgress },
  };
}

function reportDownload(event: DownloadEvent, terminal: Terminal): void {
  const id = `${event.name}@${event.version}`;
  const formatMegabytes = (bytes: number): string => (bytes / 1e6).toFixed(1);
  if (event.kind === "done") terminal.writeStderr([`Downloaded ${id}.`]);
  else if (event.kind === "retry") terminal.writeStderr([`Trying ${id} again: ${event.reason}`]);
  else {
    const total = event.total === undefined ? "" : ` of ${formatMegabytes(event.total)}`;
    terminal.showProgress(() => `Downloading ${id}: ${formatMegabytes(event.received)}${total} MB`);
  }
}
