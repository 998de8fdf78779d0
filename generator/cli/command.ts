import type { Command } from "commander";
import type { ExitCode } from "./exit-codes.ts";
import type { Terminal } from "./terminal.ts";

export interface CliSession {
  readonly terminal: Terminal;
  /** Aborts a long-running command, such as `generate --watch`. */
  readonly signal: AbortSignal | undefined;
  exitCode: ExitCode;
}

/** Declares a command. It imports its implementation lazily, to keep `--help` fast. */
export type CommandDefinition = (program: Command, session: CliSession) => void;

export function addExamples(command: Command, rows: [purpose: string, args: string][]): void {
  const lines = rows.map(([purpose, args]) => `  # ${purpose}\n  fhir-profilegen ${args}`);
  command.addHelpText("after", `\nExamples:\n${lines.join("\n\n")}`);
}
