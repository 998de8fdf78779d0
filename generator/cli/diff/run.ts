import { compareInputs, type DiffResult } from "../../api/diff.ts";
import type { ProfileDiff } from "../../tools/diff/report.ts";
import { narrows, widens, type Sides } from "../../tools/relations/effect.ts";
import { renderDiffMarkdown, renderDiffText } from "../../tools/render/diff-text.ts";
import type { CliSession } from "../command.ts";
import { loadConfig } from "../config/config.ts";
import type { DiffSection } from "../config/sections.ts";
import { ExitCode } from "../exit-codes.ts";
import { toWorkspaceOptions, type SharedFlags } from "../shared-options.ts";

export interface DiffFlags extends SharedFlags, DiffSection {}

export async function runDiff(
  inputs: Sides<string>,
  flags: DiffFlags,
  { terminal }: CliSession,
): Promise<ExitCode> {
  const { shared, diff: section, generate } = await loadConfig(flags);
  const { profile, format, failOn } = { ...section, ...flags };
  terminal.showProgress(() => "Comparing...");
  const options = { ...toWorkspaceOptions(shared, terminal), profile, names: generate?.names };
  const result = await compareInputs(inputs, options);
  terminal.writeDiagnostics(result.diagnostics);
  await terminal.writeStdout(await formatDiff(result, format));
  const shouldFail =
    failOn !== undefined && result.report.profiles.some((diff) => matchesFailOn(diff, failOn));
  return shouldFail ? ExitCode.findings : ExitCode.success;
}

async function formatDiff(result: DiffResult, format: DiffSection["format"]): Promise<string[]> {
  const { report, labels } = result;
  if (format === "json") return JSON.stringify(report, null, 2).split("\n");
  if (format === "markdown") return renderDiffMarkdown(result, labels);
  if (format !== "html") return renderDiffText(result, labels);
  const { renderDiffHtml } = await import("../../tools/render/diff-html.ts");
  return renderDiffHtml(result, labels).trimEnd().split(/\r?\n/);
}

/** A removed profile breaks both producers and consumers. */
function matchesFailOn(
  { status, changes }: ProfileDiff,
  failOn: NonNullable<DiffSection["failOn"]>,
): boolean {
  if (failOn === "any") return status !== "unchanged";
  const breaks = failOn === "narrows" ? narrows : widens;
  return status === "removed" || changes.some(({ effect }) => breaks(effect));
}
