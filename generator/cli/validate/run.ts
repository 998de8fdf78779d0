import { describeValidity } from "../../tools/report/phrases.ts";
import type { CliSession } from "../command.ts";
import { loadConfig } from "../config/config.ts";
import { ExitCode } from "../exit-codes.ts";
import { checkSources } from "./check-sources.ts";
import { createReporter } from "./reporters.ts";
import { resolveSettings, type ValidateFlags, type ValidateSettings } from "./settings.ts";
import { findSources } from "./sources.ts";
import { addCounts, createCounts, describeSummary, getExitCode } from "./stats.ts";
import { validateBatch, type ValidatedBatch } from "./validate-batch.ts";
import { getWorkerUrl } from "./schedule.ts";

/** Of more files than this, the text format prints only the errors. */
const MAX_LISTED_FILES = 20;

export async function runValidate(
  files: readonly string[],
  flags: ValidateFlags,
  { terminal }: CliSession,
): Promise<ExitCode> {
  const config = await loadConfig(flags);
  const section = config.validate;
  const sources = findSources(files, terminal.streams.stdin);
  const settings: ValidateSettings = {
    ...resolveSettings(flags, section, config),
    profile: flags.profile ?? section?.profile,
    format: flags.format ?? section?.format ?? "text",
    hasManyFiles: sources.filter(({ isSkipped }) => !isSkipped).length > MAX_LISTED_FILES,
  };
  const reporter = createReporter(settings.format);
  const counts = createCounts();
  const summary = await checkSources<ValidateSettings, ValidatedBatch>(
    sources,
    {
      settings,
      processBatch: validateBatch,
      workerUrl: getWorkerUrl(import.meta.url),
      addResult(batch, failure) {
        addCounts(counts, batch.counts);
        if (failure) counts.unreadable += 1;
        return terminal.writeStdout(batch.items.flatMap(reporter.add));
      },
      describeProgress: () => describeValidity(counts.resources, counts.invalid),
    },
    terminal,
  );
  if (summary === undefined) return ExitCode.findings;
  await terminal.writeStdout(reporter.finish(getExitCode(counts) === ExitCode.success));
  terminal.writeStderr([describeSummary(counts)]);
  return summary.hasServerFailed ? ExitCode.failure : getExitCode(counts);
}
