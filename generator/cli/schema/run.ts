import { rejectMisspeltKeys } from "../../api/rule-keys.ts";
import { listCores, selectDefinitions } from "../../api/selection.ts";
import { MANIFEST, readPreviousManifest } from "../../emit/output/manifest.ts";
import { createGuards } from "../../emit/registry/workspace-registry.ts";
import { buildProfiles } from "../../model/input-profiles.ts";
import { loadWorkspace } from "../../packages/load.ts";
import { buildSchemaFiles } from "../../tools/schemas/schema-files.ts";
import { InputError, isError } from "../../util/diagnostics.ts";
import { getProperty } from "../../util/json.ts";
import { formatCount } from "../../util/strings.ts";
import type { CliSession } from "../command.ts";
import {
  loadConfig,
  resolveInputs,
  resolveOnly,
  resolveOutputDirectory,
} from "../config/config.ts";
import type { SchemaSection } from "../config/sections.ts";
import { ExitCode } from "../exit-codes.ts";
import { writeOutput } from "../output/write.ts";
import { DEFAULT_INPUT, toWorkspaceOptions, type SharedFlags } from "../shared-options.ts";

export interface SchemaFlags extends SharedFlags, Omit<SchemaSection, "inputs"> {}

export async function runSchema(
  args: readonly string[],
  flags: SchemaFlags,
  { terminal }: CliSession,
): Promise<ExitCode> {
  const config = await loadConfig(flags);
  const { shared, rules, schema = {}, generate = {} } = config;
  rejectMisspeltKeys(rules);
  const inputs = resolveInputs(args, schema.inputs, config) ?? [DEFAULT_INPUT];
  const outputDirectory = resolveOutputDirectory(flags.out, schema.out, config) ?? "schemas";
  // Otherwise the files in that manifest would be removed as obsolete schemas.
  const previous = readPreviousManifest(outputDirectory);
  if (previous !== undefined && getProperty(previous, "command") !== "schema") {
    throw new InputError(
      `${outputDirectory} contains the output of another command. Choose another directory with --out.`,
    );
  }

  const workspace = await loadWorkspace({ ...toWorkspaceOptions(shared, terminal), inputs });
  const only = flags.only ?? schema.only ?? resolveOnly(args, schema.inputs, config);
  const selection = { ...shared, only, names: generate.names };
  const cores = listCores(workspace, selection);
  const { sources, bases } = selectDefinitions(workspace, cores, selection);
  const built = buildProfiles(sources);
  const profiles = [...built.profiles, ...bases];
  const diagnostics = [...workspace.diagnostics, ...built.diagnostics];
  terminal.writeDiagnostics(diagnostics);
  const errorCount = diagnostics.filter(isError).length;
  if (errorCount > 0) {
    terminal.writeStderr([`${formatCount(errorCount, "error")}. Nothing was written.`]);
    return ExitCode.findings;
  }
  if (profiles.length === 0) throw new InputError(`No profile was found in ${inputs.join(", ")}.`);

  const format = flags.format ?? schema.format ?? "json-schema";
  const guards = createGuards(workspace, {
    fhirVersion: shared.fhirVersion,
    rules,
    skipBroken: true,
  });
  const files = buildSchemaFiles(profiles, guards, format, generate.names);
  terminal.writeDiagnostics(workspace.listSubstitutions());
  const manifest = { formatVersion: 1, command: "schema", files: files.map(({ path }) => path) };
  const content = `${JSON.stringify(manifest, null, 2)}\n`;
  await writeOutput(outputDirectory, [...files, { path: MANIFEST, content }]);
  const count = formatCount(new Set(profiles).size, "schema");
  terminal.writeStderr([`Wrote ${count} to ${outputDirectory}.`]);
  return ExitCode.success;
}
