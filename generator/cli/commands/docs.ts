import { addExamples, type CommandDefinition } from "../command.ts";
import type { DocsFlags } from "../docs/run.ts";
import { addSharedOptions } from "../shared-options.ts";

export const defineDocs: CommandDefinition = (program, session) => {
  const command = program
    .command("docs")
    .description("write a static reference site for the profiles in the inputs")
    .argument("[input...]", "a file, directory, archive or name@version (default: input-profiles)")
    .option("--out <dir>", "where to write (default: profile-docs)");

  addSharedOptions(command);
  addExamples(command, [
    ["Turn input-profiles/ into profile-docs/", "docs"],
    ["A published guide", "docs hl7.fhir.us.core@8.0.0 --download --out site"],
  ]);
  command.action(async (inputs: string[], flags: DocsFlags) => {
    const { runDocs } = await import("../docs/run.ts");
    session.exitCode = await runDocs(inputs, flags, session);
  });
};
