import { Option } from "commander";
import { addExamples, type CommandDefinition } from "../command.ts";
import type { DiffFlags } from "../diff/run.ts";
import { addSharedOptions } from "../shared-options.ts";

export const defineDiff: CommandDefinition = (program, session) => {
  const format = new Option(
    "--format <format>",
    "text (the default), JSON, Markdown, or a side-by-side HTML page",
  ).choices(["text", "json", "markdown", "html"]);
  const effects = ["narrows", "widens", "any"];
  const failOn = new Option("--fail-on <effect>", "exit with 1 if there is such a change");

  const command = program
    .command("diff")
    .description("show what changed between two guides or profiles, and whose code it breaks")
    .argument("<old>", "a file, directory, archive or name@version")
    .argument("<new>", "a file, directory, archive or name@version")
    .option("--profile <name-or-url>", "compare only this profile")
    .addOption(format)
    .addOption(failOn.choices(effects));

  addSharedOptions(command);
  addExamples(command, [
    ["Two releases of a guide", "diff hl7.fhir.us.core@7.0.0 hl7.fhir.us.core@8.0.0 --download"],
    ["One profile, side by side", "diff v1 v2 --profile MyPatient --format html > diff.html"],
    ["In CI: fail if valid data may become invalid", "diff released.tgz . --fail-on narrows"],
  ]);
  command.action(async (oldInput: string, newInput: string, flags: DiffFlags) => {
    const { runDiff } = await import("../diff/run.ts");
    session.exitCode = await runDiff([oldInput, newInput], flags, session);
  });
};
