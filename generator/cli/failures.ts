import { DefinitionError, InputError } from "../util/diagnostics.ts";
import { ExitCode } from "./exit-codes.ts";
import type { Terminal } from "./terminal.ts";

export class DetailedError extends InputError {
  readonly details: readonly string[];

  constructor(message: string, details: readonly string[]) {
    super(message);
    this.details = details;
  }
}

export function isSystemError(error: unknown): error is NodeJS.ErrnoException {
  return error instanceof Error && "syscall" in error;
}

/** Prints `error` and returns its exit code. Only an internal error shows a stack trace. */
export function reportFailure(error: unknown, terminal: Terminal): ExitCode {
  if (error instanceof DefinitionError) {
    terminal.writeDiagnostics(error.diagnostics);
    return ExitCode.findings;
  }
  if (error instanceof InputError || isSystemError(error)) {
    const details = error instanceof DetailedError ? error.details : [];
    terminal.writeStderr([`error: ${error.message}`, ...details]);
  } else {
    const trace = (error instanceof Error && error.stack) || String(error);
    terminal.writeStderr(["error: This is a bug in fhir-profilegen.", ...trace.split("\n")]);
  }
  return ExitCode.failure;
}
