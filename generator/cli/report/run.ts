import { mkdirSync, readFileSync, realpathSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { parseObject } from "../../packages/formats/parse-json.ts";
import { describeTotals, describeValidity } from "../../tools/report/phrases.ts";
import {
  buildReport,
  type FileRemark,
  type QualityReport,
} from "../../tools/report/quality-report.ts";
import { renderReportText } from "../../tools/report/report-text.ts";
import { createTally, mergeTally, type Tally } from "../../tools/report/tally.ts";
import { InputError } from "../../util/diagnostics.ts";
import { statPath } from "../../util/files.ts";
import type { CliSession } from "../command.ts";
import { loadConfig, resolveOutputDirectory } from "../config/config.ts";
import type { ReportSection } from "../config/sections.ts";
import { ExitCode } from "../exit-codes.ts";
import { formatLines } from "../terminal.ts";
import { checkSources } from "../validate/check-sources.ts";
import { getWorkerUrl } from "../validate/schedule.ts";
import { resolveSettings, type CheckFlags, type CheckSettings } from "../validate/settings.ts";
import { findSources, type InputSource } from "../validate/sources.ts";
import { countBatch, type CountedBatch } from "./count-batch.ts";

export interface ReportFlags extends CheckFlags, ReportSection {}

export async function runReport(
  files: readonly string[],
  flags: ReportFlags,
  { terminal }: CliSession,
): Promise<ExitCode> {
  const config = await loadConfig(flags);
  const section = config.report;
  const outputFile = resolveOutputDirectory(flags.out, section?.out, config);
  const sources = omitOutputFile(findSources(files, terminal.streams.stdin), outputFile);
  const tally = createTally();
  const [unreadable, skipped]: [FileRemark[], FileRemark[]] = [[], []];
  const summary = await checkSources<CheckSettings, CountedBatch>(
    sources,
    {
      settings: { ...resolveSettings(flags, section, config), infersProfiles: true },
      processBatch: countBatch,
      workerUrl: getWorkerUrl(import.meta.url),
      addResult(batch, failure) {
        mergeTally(tally, batch.tally);
        for (const file of batch.skipped) skipped.push(file);
        if (failure) unreadable.push(failure);
      },
      describeProgress: () => describeValidity(tally.resourceCount, tally.invalidCount),
    },
    terminal,
  );
  if (summary === undefined) return ExitCode.findings;
  if (tally.resourceCount === 0) throw new InputError(describeEmptyInput(tally, unreadable));

  const candidates = summary.checker.context.selector?.candidates ?? [];
  const report = buildReport(tally, { unreadable, skipped }, candidates, summary.workspace);
  const lines = await formatReport(
    report,
    flags.format ?? section?.format ?? inferFormat(outputFile),
  );
  if (outputFile === undefined) await terminal.writeStdout(lines);
  else {
    mkdirSync(dirname(outputFile), { recursive: true });
    writeFileSync(outputFile, formatLines(lines));
    terminal.writeStderr([`${describeTotals(report)} Wrote ${outputFile}.`]);
  }
  return ExitCode.success;
}

function describeEmptyInput(
  { malformedCount, malformedLocations: [first] }: Tally,
  unreadable: readonly FileRemark[],
): string {
  const sentences = ["No resource was read, so there is no report."];
  if (first) {
    const location = first.line === undefined ? first.file : `${first.file}:${first.line}`;
    sentences.push(`Malformed lines or files: ${malformedCount}, first at ${location}.`);
  }
  return [...sentences, ...unreadable.slice(0, 1).map(({ reason }) => reason)].join(" ");
}

/** Omits an earlier report in an input directory. Throws `InputError` if `file` is other data. */
function omitOutputFile(sources: InputSource[], file: string | undefined): InputSource[] {
  const stats = file === undefined ? undefined : statPath(file);
  if (file === undefined || stats === undefined) return sources;
  if (stats.isDirectory())
    throw new InputError(`--out must name a file, but ${file} is a directory.`);
  return sources.filter((source) => {
    const { label, size, isSkipped } = source;
    const isOutput =
      (isSkipped || size === stats.size) && realpathSync(label) === realpathSync(file);
    if (!isOutput) return true;
    if (isSkipped || (source.isFromDirectory && isJsonReport(file))) return false;
    throw new InputError(`--out would overwrite ${file}, which is among the files to check.`);
  });
}

function isJsonReport(file: string): boolean {
  const json = /\.json$/i.test(file) ? parseObject(readFileSync(file)) : undefined;
  return json !== undefined && "unprofiled" in json && !("resourceType" in json);
}

function inferFormat(file = ""): ReportSection["format"] {
  if (/\.html?$/i.test(file)) return "html";
  return /\.json$/i.test(file) ? "json" : "text";
}

async function formatReport(
  report: QualityReport,
  format: ReportSection["format"],
): Promise<string[]> {
  if (format === "json") return JSON.stringify(report, null, 2).split("\n");
  if (format !== "html") return renderReportText(report);
  // Handlebars is slow to load.
  const { renderReportHtml } = await import("../../tools/report/report-html.ts");
  return renderReportHtml(report).trimEnd().split(/\r?\n/);
}
