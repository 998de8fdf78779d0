// The steps that `validate` and `report` share: load the definitions, and check each source.

import { checkRuleKeys } from "../../api/rule-keys.ts";
import type { Workspace } from "../../packages/lookup/workspace.ts";
import { isError } from "../../util/diagnostics.ts";
import { formatCount } from "../../util/strings.ts";
import type { Terminal } from "../terminal.ts";
import { readBatches, type Batch, type BatchPart } from "./batches.ts";
import type { DocumentChecker } from "./checker.ts";
import { createChecker, loadDefinitions } from "./context.ts";
import type { LiveTerminology } from "./live-terminology.ts";
import { processBatches } from "./schedule.ts";
import type { CheckSettings } from "./settings.ts";
import type { InputSource } from "./sources.ts";
import { limitHeapGrowth, planWorkers } from "./worker-plan.ts";

/** It must have no side effects, as it runs on any thread and may be repeated. */
export type BatchProcessor<Settings, Result> = (
  parts: readonly BatchPart[],
  checker: DocumentChecker,
  settings: Settings,
) => Result;

export interface CheckTask<Settings, Result> {
  readonly settings: Settings;
  readonly processBatch: BatchProcessor<Settings, Result>;
  /** The module that passes `processBatch` to `createWorkerHandler`. */
  readonly workerUrl: URL;
  /** Called in input order. */
  addResult(result: Result, failure: Batch["failure"]): void | Promise<void>;
  describeProgress(): string;
}

export interface CheckSummary {
  readonly workspace: Workspace;
  readonly checker: DocumentChecker;
  readonly hasServerFailed: boolean;
}

/** Returns undefined, having checked nothing, if a definition is broken. */
export async function checkSources<Settings extends CheckSettings, Result>(
  sources: readonly InputSource[],
  task: CheckTask<Settings, Result>,
  terminal: Terminal,
): Promise<CheckSummary | undefined> {
  const { settings, workerUrl } = task;
  const { rules, terminologyServer, requestedVersions } = settings;
  // The responses of a terminology server are cached on the main thread.
  const plan = planWorkers(terminologyServer === undefined ? settings.jobs : 1, sources);
  if (plan.workerCount > 0) limitHeapGrowth();
  const definitions = await loadDefinitions(settings, terminal);
  const { workspace, diagnostics } = definitions;
  const keyWarnings = checkRuleKeys(rules, workspace, settings.shared.fhirVersion);
  terminal.writeDiagnostics([...diagnostics, ...keyWarnings]);
  const errorCount = diagnostics.filter(isError).length;
  if (errorCount > 0 && !settings.skipBroken) {
    const advice = "To check with what can be built, add --skip-broken.";
    terminal.writeStderr([
      `${formatCount(errorCount, "error")} in the definitions. Nothing was checked. ${advice}`,
    ]);
    return undefined;
  }
  let live: LiveTerminology | undefined;
  if (terminologyServer !== undefined) {
    const { connectTerminology } = await import("./live-terminology.ts");
    live = connectTerminology(terminologyServer, requestedVersions, workspace, terminal);
  }
  const checker = createChecker(definitions, settings, live?.membership.memberOf);
  const knownBytes = sources.reduce((sum, { size = 0 }) => sum + size, 0);
  const hasPipe = sources.some(({ size }) => size === undefined);
  const results = processBatches(readBatches(sources), {
    ...plan,
    workerUrl,
    workerData: settings,
    processBatch(parts) {
      const check = (): Result => task.processBatch(parts, checker, settings);
      return live ? live.membership.runUntilResolved(check) : check();
    },
  });
  let bytesRead = 0;
  for await (const { result, sourceBytes, failure } of results) {
    await task.addResult(result, failure);
    if (failure) terminal.writeStderr([`error: ${failure.reason}`]);
    bytesRead += sourceBytes;
    const percent = hasPipe ? "" : `${Math.floor((100 * bytesRead) / (knownBytes || 1))}% `;
    terminal.showProgress(() => percent + task.describeProgress());
  }
  const closed = await live?.close();
  terminal.writeDiagnostics(workspace.listSubstitutions());
  return { workspace, checker, hasServerFailed: closed?.hasFailed === true };
}
