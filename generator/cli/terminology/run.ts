import { resolve } from "node:path";
import type { FetchedFile } from "../../packages/expansions/directory.ts";
import { loadWorkspace } from "../../packages/load.ts";
import { getExpansions } from "../../packages/lookup/expansions.ts";
import { TransferError } from "../../packages/remote/http.ts";
import { listImports, needsOnlyImports } from "../../terminology/expand.ts";
import {
  RejectionError,
  TerminologyServer,
  type ServerOptions,
} from "../../terminology/server/client.ts";
import { fetchValueSet } from "../../terminology/server/fetch.ts";
import { IncompleteError, PagingError } from "../../terminology/server/pages.ts";
import { DefinitionError, isError } from "../../util/diagnostics.ts";
import { compareText, formatCount } from "../../util/strings.ts";
import type { CliSession } from "../command.ts";
import { ExitCode } from "../exit-codes.ts";
import { CONFIG_FILE } from "../shared-options.ts";
import type { Terminal } from "../terminal.ts";
import { truncateLines } from "../truncate.ts";
import { describeFetched } from "./changes.ts";
import { loadSettings, type TerminologyFlags, type TerminologySettings } from "./settings.ts";
import { TerminologyStore } from "./store.ts";
import { collectImports, findTargets, toFetchTarget, type FetchTarget } from "./targets.ts";

/** Each status is also its label in the summary. */
const STATUSES = [
  "written",
  "unchanged",
  "listed through imports",
  "kept as before",
  "without displays",
  "not listed",
  "failed",
] as const;
type FetchStatus = (typeof STATUSES)[number];

interface FetchContext extends Omit<TerminologySettings, "server"> {
  readonly server: TerminologyServer;
  readonly store: TerminologyStore;
  readonly terminal: Terminal;
  readonly statusByDigest: Map<string, FetchStatus>;
  /** The errors for which `isServerFailure` is true, and that nothing compensated for. */
  readonly serverFailures: Error[];
}

const MAX_FILES = 10;
const UPDATE_ADVICE =
  " If the server no longer has the code system versions of the earlier file, add --update.";

export async function runTerminology(
  args: readonly string[],
  flags: TerminologyFlags,
  { terminal }: CliSession,
  serverOptions: ServerOptions = {},
): Promise<ExitCode> {
  const settings = await loadSettings(args, flags, terminal);
  const reportRetry = (reason: string): void => terminal.writeStderr([`Trying again: ${reason}.`]);
  const server = new TerminologyServer(settings.server, { ...serverOptions, onRetry: reportRetry });
  try {
    return await fetchAll(settings, server, terminal);
  } finally {
    await server.close();
  }
}

async function fetchAll(
  settings: TerminologySettings,
  server: TerminologyServer,
  terminal: Terminal,
): Promise<ExitCode> {
  terminal.showProgress(() => "Reading the inputs...");
  const workspace = await loadWorkspace(settings.workspace);
  const { directory } = getExpansions(workspace.getCore("4.0"));
  const damaged = directory.diagnostics.filter(isError);
  if (damaged.length > 0) throw new DefinitionError(damaged);

  // Previously fetched languages are kept, unless `--update` is combined with `--language`.
  const isReplacing = settings.update && settings.languages.length > 0;
  const keptLanguages = isReplacing ? [] : directory.fetched.flatMap((file) => file.languages);
  const languages = [...new Set([...settings.languages, ...keptLanguages])].sort(compareText);
  const { targets, diagnostics } = findTargets(workspace, settings, languages.length > 0);
  terminal.writeDiagnostics(diagnostics);
  const needed = targets.flatMap(({ source }) => collectImports(source));
  const store = new TerminologyStore(directory, needed);
  const statusByDigest = new Map<string, FetchStatus>();
  const serverFailures: Error[] = [];
  const context = {
    ...settings,
    languages,
    server,
    store,
    terminal,
    statusByDigest,
    serverFailures,
  };

  for (const [index, target] of targets.entries())
    await fetchOnce(target, `${index + 1} of ${targets.length}`, context);
  const statuses = [...context.statusByDigest.values()];
  const addressError = await server.diagnoseAddress();
  terminal.writeStderr(
    addressError ? [addressError] : formatSummary(statuses, directory.path, context),
  );
  if (statuses.includes("failed") || addressError) return ExitCode.failure;
  return diagnostics.some(isError) || serverFailures.length > 0
    ? ExitCode.findings
    : ExitCode.success;
}

async function fetchOnce(
  target: FetchTarget,
  position: string,
  context: FetchContext,
): Promise<FetchStatus> {
  const digest = target.source.getDigest();
  let status = context.statusByDigest.get(digest);
  if (status === undefined) {
    // The provisional status, which ends the recursion if the value set imports itself.
    context.statusByDigest.set(digest, "not listed");
    context.statusByDigest.set(digest, (status = await fetchTarget(target, position, context)));
  }
  return status;
}

async function fetchTarget(
  target: FetchTarget,
  position: string,
  context: FetchContext,
): Promise<FetchStatus> {
  const { server, store, terminal, languages, requestedVersions } = context;
  const { source } = target;
  const previous = store.findPreviousFile(source);
  const isCurrent = previous?.digest === source.getDigest();
  if (previous && isCurrent && !context.update && matchesRequest(previous, context))
    return "unchanged";
  if (server.isUnavailable) return "failed";

  const report = (error: Error, message: string): void => {
    const severity = isServerFailure(error) ? "error" : "warning";
    if (severity === "error") context.serverFailures.push(error);
    terminal.writeDiagnostics([{ severity, profile: source.url, message }]);
  };
  const keptVersions = context.update ? [] : (previous?.used["used-codesystem"] ?? []);
  try {
    const fetched = await fetchValueSet(server, {
      ...target,
      languages,
      requestedVersions,
      keptVersions,
      onPage(received, total) {
        const prefix = total === undefined ? "" : `${received} of `;
        const codes = prefix + formatCount(total ?? received, "code");
        terminal.showProgress(() => `Value set ${position}, ${codes}: ${source.url}`);
      },
      onLanguageFailure: (language, error) =>
        report(error, `The value set has no displays in ${language}: ${error.message}.`),
    });
    // Apps import the code list by this name, so it is kept even if the server changes it.
    const name = previous && !source.definition ? previous.name : fetched.name;
    if (!store.saveValueSet(source, { ...fetched, name })) return "unchanged";
    terminal.writeStderr(describeFetched(fetched, previous));
    return "written";
  } catch (error) {
    if (!(error instanceof IncompleteError || error instanceof TransferError)) throw error;
    const isAnswered = error instanceof IncompleteError || error instanceof RejectionError;
    if (isAnswered && !isCurrent && !target.isListed) {
      if (await fetchImports(target, position, context)) return "listed through imports";
      if (error instanceof IncompleteError) store.setUnlisted(source, error.message);
    }
    const [effect, status]: [string, FetchStatus] = isCurrent
      ? ["The existing file is kept", "kept as before"]
      : target.isListed
        ? ["The value set gets no displays", "without displays"]
        : ["The value set stays unchecked", "not listed"];
    const advice = error instanceof RejectionError && keptVersions.length > 0 ? UPDATE_ADVICE : "";
    report(error, `${effect}: ${error.message}.${advice}`);
    return isAnswered ? status : "failed";
  }
}

/** False if the server lacks a definition, or the value set is too large or unbounded to list. */
function isServerFailure(error: Error): boolean {
  if (error instanceof RejectionError) return !error.isNotFound && !error.isTooCostly;
  return error instanceof PagingError || !(error instanceof IncompleteError);
}

/** Returns true if the imports complete `source`. VSAC expands only the value sets it hosts. */
async function fetchImports(
  { source }: FetchTarget,
  position: string,
  context: FetchContext,
): Promise<boolean> {
  const unlisted = listImports(source)
    .map(toFetchTarget)
    .filter(({ isListed }) => !isListed);
  let isComplete = unlisted.length > 0 && needsOnlyImports(source);
  for (const target of unlisted) {
    const status = await fetchOnce(target, position, context);
    isComplete &&= status !== "not listed" && status !== "failed";
  }
  return isComplete;
}

function matchesRequest(file: FetchedFile, context: FetchContext): boolean {
  const hasLanguages = context.languages.every((language) => file.languages.includes(language));
  return hasLanguages && String(file.requestedVersions) === String(context.requestedVersions);
}

function formatSummary(
  statuses: readonly FetchStatus[],
  outputDirectory: string,
  context: FetchContext,
): string[] {
  const { server, store, configuredDirectory } = context;
  const lines: string[] = [];
  const unused = store.listUnusedFiles();
  if (unused.length > 0) {
    const heading = `These inputs do not use ${formatCount(unused.length, "file")}:`;
    lines.push(heading, ...truncateLines(unused, MAX_FILES));
  }
  if (server.isUnavailable) {
    lines.push(`Stopped asking ${server.address}. Run this again to fetch the rest.`);
  }
  if (statuses.length === 0) return [...lines, "The inputs list every value set that they need."];
  if (resolve(outputDirectory) !== resolve(configuredDirectory)) {
    lines.push(
      `For the other commands to read ${outputDirectory}, set terminology.out in ${CONFIG_FILE}.`,
    );
  }
  const counts = STATUSES.flatMap((status) => {
    const { length } = statuses.filter((other) => other === status);
    return length > 0 ? `${length} ${status}` : [];
  });
  const subject = formatCount(statuses.length, "value set");
  return [...lines, `${subject} for ${outputDirectory}: ${counts.join(", ")}.`];
}
