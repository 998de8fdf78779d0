import { join, posix } from "node:path";
import { rejectMisspeltKeys } from "../../api/rule-keys.ts";
import { listCores, selectDefinitions } from "../../api/selection.ts";
import { MANIFEST, readPreviousManifest } from "../../emit/output/manifest.ts";
import { detectToolchain } from "../../emit/output/toolchain.ts";
import { buildProfiles } from "../../model/input-profiles.ts";
import { buildOperations } from "../../model/operations.ts";
import { loadWorkspace } from "../../packages/load.ts";
import { buildSite } from "../../tools/docs/site.ts";
import { createExampleFinder } from "../../tools/examples/examples.ts";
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
import type { DocsSection, GenerateSection } from "../config/sections.ts";
import { ExitCode } from "../exit-codes.ts";
import { writeOutput } from "../output/write.ts";
import { DEFAULT_INPUT, toWorkspaceOptions, type SharedFlags } from "../shared-options.ts";

export interface DocsFlags extends SharedFlags, Pick<DocsSection, "out"> {}

export async function runDocs(
  args: readonly string[],
  flags: DocsFlags,
  { terminal }: CliSession,
): Promise<ExitCode> {
  const config = await loadConfig(flags);
  const { shared, rules, docs = {}, generate = {} } = config;
  rejectMisspeltKeys(rules);
  const inputs = resolveInputs(args, docs.inputs, config) ?? [DEFAULT_INPUT];
  const outputDirectory = resolveOutputDirectory(flags.out, docs.out, config) ?? "profile-docs";
  // Otherwise the generated code in that manifest would be removed as obsolete pages.
  if (getProperty(readPreviousManifest(outputDirectory), "profiles") !== undefined) {
    throw new InputError(
      `${outputDirectory} contains generated code. Choose another directory with --out.`,
    );
  }

  terminal.showProgress(() => "Writing pages...");
  const workspace = await loadWorkspace({ ...toWorkspaceOptions(shared, terminal), inputs });
  const only = resolveOnly(args, docs.inputs, config);
  const selection = { ...shared, only, names: generate.names };
  const cores = listCores(workspace, selection);
  const { sources, bases, questionnaires, ...selected } = selectDefinitions(
    workspace,
    cores,
    selection,
  );
  const { operations, diagnostics: operationWarnings } = buildOperations(selected.operations);
  const built = buildProfiles(sources);
  const profiles = [...built.profiles, ...bases];
  const diagnostics = [...workspace.diagnostics, ...built.diagnostics, ...operationWarnings];
  terminal.writeDiagnostics(diagnostics);
  const errorCount = diagnostics.filter(isError).length;
  if (errorCount > 0) {
    terminal.writeStderr([`${formatCount(errorCount, "error")}. Nothing was written.`]);
    return ExitCode.findings;
  }
  if (profiles.length + operations.length === 0)
    throw new InputError(`No profile was found in ${inputs.join(", ")}.`);

  const pages = await buildSite(profiles, {
    findExample: await createExampleFinder(workspace, { ...shared, rules }),
    operations,
    names: generate.names,
    questionnaires,
    getSpecifier: createSpecifierGetter(
      generate,
      resolveOutputDirectory(undefined, generate.out, config),
    ),
  });
  terminal.writeDiagnostics(workspace.listSubstitutions());
  const manifest = { formatVersion: 1, files: pages.map(({ path }) => path) };
  const content = `${JSON.stringify(manifest, null, 2)}\n`;
  await writeOutput(outputDirectory, [...pages, { path: MANIFEST, content }]);
  terminal.writeStderr([
    `Wrote ${formatCount(pages.length, "page")}. Open ${join(outputDirectory, "index.html")}.`,
  ]);
  return ExitCode.success;
}

/** The import specifier of the output, relative to the directory of the configuration file. */
/** The specifiers end as those of the code in `outputDirectory` do. */
function createSpecifierGetter(
  generate: GenerateSection,
  outputDirectory: string | undefined,
): (module: string) => string {
  const { packageName, out = "generated" } = generate;
  if (packageName !== undefined) return (module) => `${packageName}/${module}.js`;
  const path = posix.join(out.replaceAll("\\", "/"), ".").replace(/\/$/, "");
  const root = /^(\.\.)?\//.test(path) ? path : `./${path}`;
  const { importExtension } = detectToolchain({ ...generate, out: outputDirectory });
  return (module) => `${root}/${module}${importExtension === "none" ? "" : `.${importExtension}`}`;
}
