import { Option } from "commander";
import { addExamples, type CommandDefinition } from "../command.ts";
import { addSharedOptions } from "../shared-options.ts";
import type { ValidateFlags } from "../validate/settings.ts";
import { addCheckOptions } from "./check-options.ts";

export const defineValidate: CommandDefinition = (program, session) => {
  const format = new Option(
    "--format <format>",
    "text (the default), JSON, or a FHIR OperationOutcome",
  ).choices(["text", "json", "outcome"]);

  const command = addCheckOptions(program.command("validate"))
    .description("check resources against their base type and profiles")
    .option("--profile <name-or-url>", "check this profile as well as those in meta.profile")
    .addOption(format);

  addSharedOptions(command);
  addExamples(command, [
    ["Against the profiles that it claims", "validate patient.json --definitions guide.tgz"],
    ["A bulk export, against one profile", "validate Patient.ndjson --profile MyPatient"],
    ["A directory of R5 resources, for a script", "validate data --fhir-version 5.0 --format json"],
    ["Standard input", "validate - --format outcome < patient.xml"],
  ]);
  command.action(async (files: string[], flags: ValidateFlags) => {
    const { runValidate } = await import("../validate/run.ts");
    session.exitCode = await runValidate(files, flags, session);
  });
};
