import { Option } from "commander";
import { addExamples, type CommandDefinition } from "../command.ts";
import type { SchemaFlags } from "../schema/run.ts";
import { addSharedOptions, appendValue } from "../shared-options.ts";

export const defineSchema: CommandDefinition = (program, session) => {
  const format = new Option(
    "--format <format>",
    "JSON Schema files, or OpenAPI 3.1 components (default: json-schema)",
  ).choices(["json-schema", "openapi"]);
  const command = program
    .command("schema")
    .description("write JSON Schemas for the profiles in the inputs")
    .argument("[input...]", "a file, directory, archive or name@version (default: input-profiles)")
    .addOption(format)
    .option(
      "--only <name-or-url>",
      "write only this profile or base resource (repeatable)",
      appendValue,
    )
    .option("--out <dir>", "where to write (default: schemas)");

  addSharedOptions(command);
  addExamples(command, [
    ["Turn input-profiles/ into schemas/", "schema"],
    ["The components of an API", "schema --format openapi --only MyPatient --only Bundle"],
  ]);
  command.action(async (inputs: string[], flags: SchemaFlags) => {
    const { runSchema } = await import("../schema/run.ts");
    session.exitCode = await runSchema(inputs, flags, session);
  });
};
