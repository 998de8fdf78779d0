import { readFileSync } from "node:fs";
import { Command, CommanderError } from "commander";
import { addExamples, type CliSession, type CommandDefinition } from "./command.ts";
import { defineIntersect, defineUnion } from "./commands/combine.ts";
import { defineDiff } from "./commands/diff.ts";
import { defineDocs } from "./commands/docs.ts";
import { defineGenerate } from "./commands/generate.ts";
import { defineReport } from "./commands/report.ts";
import { defineSchema } from "./commands/schema.ts";
import { defineTerminology } from "./commands/terminology.ts";
import { defineValidate } from "./commands/validate.ts";
import { ExitCode } from "./exit-codes.ts";
import { reportFailure } from "./failures.ts";
import type { Terminal } from "./terminal.ts";

const commands: readonly CommandDefinition[] = [
  defineGenerate,
  defineValidate,
  defineReport,
  defineTerminology,
  defineDiff,
  defineIntersect,
  defineUnion,
  defineDocs,
  defineSchema,
];

const EXIT_CODES = `
Exit codes:
  0  success
  1  findings: an invalid resource, stale output, a broken profile, an empty intersection
     or a change that matches --fail-on
  2  invalid usage, or an I/O error`;

/** Runs one command line. Never throws, and never exits the process. */
export async function runProgram(
  args: readonly string[],
  terminal: Terminal,
  signal?: AbortSignal,
): Promise<ExitCode> {
  const session: CliSession = { terminal, signal, exitCode: ExitCode.success };
  try {
    await createProgram(session).parseAsync(args, { from: "user" });
    return session.exitCode;
  } catch (error) {
    if (!(error instanceof CommanderError)) return reportFailure(error, terminal);
    return error.exitCode === 0 ? ExitCode.success : ExitCode.failure;
  } finally {
    terminal.clearProgress();
  }
}

export function createProgram(session: CliSession): Command {
  const { terminal } = session;
  const program = new Command("fhir-profilegen")
    .description("Compiles FHIR profiles into TypeScript types and fast runtime guards.")
    .version(readVersion(), "-V, --version", "print the version")
    .helpOption("-h, --help", "print this help")
    .helpCommand("help [command]", "print the help of a command")
    .exitOverride()
    .configureOutput({
      writeOut: (text) => terminal.streams.stdout.write(text),
      writeErr: (text) => terminal.writeStderr(text.replace(/\n$/, "").split("\n")),
    })
    .addHelpText("afterAll", EXIT_CODES);
  addExamples(program, [
    ["Turn input-profiles/ into generated/", "generate"],
    ["Generate from a published guide", "generate hl7.fhir.us.core@8.0.0 --download"],
    ["Check a resource against a profile", "validate patient.json --profile MyPatient"],
  ]);
  for (const define of commands) define(program, session);
  return program;
}

function readVersion(): string {
  const text = readFileSync(new URL("../../package.json", import.meta.url), "utf8");
  return (JSON.parse(text) as { version: string }).version;
}
