import { combineProfiles, type SetOperation } from "../../tools/combine/combine.ts";
import { InputError } from "../../util/diagnostics.ts";
import type { CliSession } from "../command.ts";
import { loadConfig, resolveDefinitions } from "../config/config.ts";
import type { CombineSection } from "../config/sections.ts";
import { ExitCode } from "../exit-codes.ts";
import { toWorkspaceOptions, type SharedFlags } from "../shared-options.ts";
import { loadOperands } from "./operands.ts";

export interface CombineFlags extends SharedFlags, CombineSection {}

export async function runCombine(
  operation: SetOperation,
  operands: readonly [string, string],
  flags: CombineFlags,
  { terminal }: CliSession,
): Promise<ExitCode> {
  const config = await loadConfig(flags);
  const section = operation === "union" ? config.union : config.intersect;
  const [url, name] = [flags.url ?? section?.url, flags.name ?? section?.name];
  if (url !== undefined && !/^[a-z][a-z\d+.-]*:[^\s|#]+$/i.test(url))
    throw new InputError(`The result needs an absolute URL without a version, not "${url}".`);
  if (name?.trim() === "") throw new InputError("--name must not be empty.");
  const inputs = resolveDefinitions(flags.definitions, section?.definitions, config);

  const options = { ...toWorkspaceOptions(config.shared, terminal), inputs };
  const names = config.generate?.names ?? {};
  const { left, right, packages } = await loadOperands(operands, options, names, terminal);
  const combineOptions = { url, name, packages };
  const { definition, diagnostics } = combineProfiles(operation, left, right, combineOptions);
  terminal.writeDiagnostics(diagnostics);
  if (definition === undefined) {
    terminal.writeStderr([
      "The intersection is empty: the profiles conflict in required elements.",
    ]);
    return ExitCode.findings;
  }
  await terminal.writeStdout(JSON.stringify(definition, undefined, 2).split("\n"));
  return ExitCode.success;
}
