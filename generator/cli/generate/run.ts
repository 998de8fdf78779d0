import { setFlagsFromString } from "node:v8";
import { generate } from "../../api/generate.ts";
import { detectToolchain } from "../../emit/output/toolchain.ts";
import { isError } from "../../util/diagnostics.ts";
import { formatCount } from "../../util/strings.ts";
import type { CliSession } from "../command.ts";
import { ExitCode } from "../exit-codes.ts";
import { isEmptyPlan, planChanges } from "../output/plan.ts";
import { finishInterruptedWrite, wasInterrupted, writeOutput } from "../output/write.ts";
import { CONFIG_FILE } from "../shared-options.ts";
import type { Terminal } from "../terminal.ts";
import { checkPeers } from "./peers.ts";
import { loadSettings, type GenerateFlags, type GenerateSettings } from "./settings.ts";
import {
  countOperations,
  describeExamples,
  describeStale,
  describeUnchecked,
  describeWritten,
  parseManifestProfiles,
} from "./summary.ts";

export async function runGenerate(
  inputs: readonly string[],
  flags: GenerateFlags,
  session: CliSession,
): Promise<ExitCode> {
  setV8Flags();
  const { terminal } = session;
  const load = (): Promise<GenerateSettings> => loadSettings(inputs, flags, terminal);
  if (!flags.watch) return generateOnce(await load(), flags.check ?? false, terminal);

  const { watchInputs } = await import("./watch.ts");
  const run = (settings: GenerateSettings): Promise<ExitCode> =>
    generateOnce(settings, false, terminal);
  await watchInputs(flags.config ?? CONFIG_FILE, load, run, session);
  return ExitCode.success;
}

function setV8Flags(): void {
  // By default, V8 lets garbage grow to three times the live heap: too much for a large guide.
  setFlagsFromString("--heap-growing-percent=50");
  // Inlining costs more compile time than it saves in a run of a few seconds.
  setFlagsFromString("--no-turbo-inlining");
}

async function generateOnce(
  settings: GenerateSettings,
  isCheckOnly: boolean,
  terminal: Terminal,
): Promise<ExitCode> {
  const { out: outputDirectory } = settings;
  if (!isCheckOnly && (await finishInterruptedWrite(outputDirectory))) {
    terminal.writeStderr([`Completed the output of an interrupted run in ${outputDirectory}.`]);
  }
  const { explanation } = detectToolchain(settings);
  terminal.showProgress(() => "Generating...");
  const { files, diagnostics } = await generate(settings);
  terminal.writeDiagnostics([
    ...diagnostics,
    ...(isCheckOnly || files.length === 0 ? [] : checkPeers(outputDirectory)),
  ]);

  const errorCount = diagnostics.filter(isError).length;
  const profiles = parseManifestProfiles(files);
  if (files.length === 0) {
    const advice = settings.skipBroken ? "" : " To write what can be built, add --skip-broken.";
    terminal.writeStderr([`${formatCount(errorCount, "error")}. Nothing was written.${advice}`]);
    return ExitCode.findings;
  }
  if (isCheckOnly) {
    // Git on Windows checks files out with CRLF, which does not make them stale.
    const plan = planChanges(outputDirectory, files, "any");
    const isCurrent = isEmptyPlan(plan) && !wasInterrupted(outputDirectory);
    terminal.writeStderr(
      isCurrent
        ? [`${outputDirectory} is up to date: ${formatCount(profiles.length, "profile")}.`]
        : describeStale(outputDirectory, plan),
    );
    return isCurrent ? ExitCode.success : ExitCode.findings;
  }
  const plan = await writeOutput(outputDirectory, files);
  terminal.writeStderr([
    ...describeUnchecked(profiles),
    ...describeExamples(profiles),
    ...(explanation ? [explanation] : []),
    describeWritten(outputDirectory, profiles, plan, errorCount, countOperations(files)),
  ]);
  return ExitCode.success;
}
