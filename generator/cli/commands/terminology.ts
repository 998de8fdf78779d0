import { addExamples, type CommandDefinition } from "../command.ts";
import { addSharedOptions, appendValue } from "../shared-options.ts";
import type { TerminologyFlags } from "../terminology/settings.ts";

export const defineTerminology: CommandDefinition = (program, session) => {
  const command = program
    .command("terminology")
    .description("fetch the value sets that the inputs cannot list, to check them offline")
    .argument("[input...]", "a file, directory, archive or name@version (default: input-profiles)")
    .option("--server <url>", "the base URL of a FHIR terminology server")
    .option("--out <dir>", "where to write (default: fhir-terminology)")
    .option("--language <code>", "add displays in this language (repeatable)", appendValue)
    .option("--update", "fetch everything again, with the server's current code systems");

  addSharedOptions(command).addHelpText(
    "after",
    "\nFHIR_TERMINOLOGY_AUTHORIZATION sets the value of the Authorization header.",
  );
  addExamples(command, [
    ["Fetch what input-profiles/ needs", "terminology --server https://tx.example.org/r4"],
    ["With displays for forms", "terminology --server https://tx.example.org/r4 --language de"],
    ["Use newer code systems", "terminology --server https://tx.example.org/r4 --update"],
  ]);
  command.action(async (inputs: string[], flags: TerminologyFlags) => {
    const { runTerminology } = await import("../terminology/run.ts");
    session.exitCode = await runTerminology(inputs, flags, session);
  });
};
