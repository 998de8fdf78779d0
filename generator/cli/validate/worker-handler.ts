// The code of a worker thread that `validate` and `report` share.

import { workerData } from "piscina";
import { DefinitionError } from "../../util/diagnostics.ts";
import type { BatchPart } from "./batches.ts";
import type { BatchProcessor } from "./check-sources.ts";
import { createChecker, loadDefinitions } from "./context.ts";
import type { CheckSettings } from "./settings.ts";

/**
 * Definitions are built on first use, which may raise a diagnostic. The handler then returns
 * undefined, so that the main thread repeats the batch and prints what it would without workers.
 */
export async function createWorkerHandler<Settings extends CheckSettings, Result>(
  processBatch: BatchProcessor<Settings, Result>,
): Promise<(parts: readonly BatchPart[]) => Result | undefined> {
  const settings = workerData as Settings;
  const definitions = await loadDefinitions(settings);
  const checker = createChecker(definitions, settings);
  const serializeDiagnostics = (): string =>
    JSON.stringify(definitions.workspace.listSubstitutions());
  return (parts) => {
    const diagnostics = serializeDiagnostics();
    try {
      const result = processBatch(parts, checker, settings);
      return serializeDiagnostics() === diagnostics ? result : undefined;
    } catch (error) {
      if (error instanceof DefinitionError) return undefined;
      throw error;
    }
  };
}
