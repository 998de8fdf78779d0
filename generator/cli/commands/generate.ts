import { Option } from "commander";
import { addExamples, type CommandDefinition } from "../command.ts";
import type { GenerateFlags } from "../generate/settings.ts";
import { addSharedOptions, appendValue } from "../shared-options.ts";

export const defineGenerate: CommandDefinition = (program, session) => {
  const format = new Option(
    "--format <format>",
    "TypeScript (the default), or ES modules with declarations",
  ).choices(["ts", "js"]);
  const importExtension = new Option(
    "--import-extension <extension>",
    "how the output's imports end (default: as tsconfig.json and package.json suggest)",
  ).choices(["js", "ts", "none"]);
  const baseResources = new Option(
    "--base-resources <which>",
    "the base resources that profiles use (the default), or all",
  ).choices(["used", "all"]);
  const checks = new Option(
    "--checks <which>",
    "all rules (the default), or only what each profile names, for a small bundle",
  ).choices(["all", "profile"]);

  const command = program
    .command("generate")
    .description("write types and guards for the profiles in the inputs")
    .argument("[input...]", "a file, directory, archive or name@version (default: input-profiles)")
    .option("--out <dir>", "where to write (default: generated)")
    .option("--check", "write nothing, and exit with 1 if the output is stale")
    .addOption(new Option("--watch", "generate again whenever an input changes").conflicts("check"))
    .addOption(format)
    .addOption(importExtension)
    .option("--only <name-or-url>", "this profile and what it needs (repeatable)", appendValue)
    .addOption(baseResources)
    .addOption(checks)
    .option("--examples", "also write examples.ts, with a valid example of each resource profile")
    .option("--skip-broken", "leave out profiles that cannot be built, and write the rest")
    .option("--strict", "fail for a missing definition, or a broken model or operation");

  addSharedOptions(command);
  addExamples(command, [
    ["Turn input-profiles/ into generated/", "generate"],
    ["A published guide", "generate hl7.fhir.us.core@8.0.0 --download --out src/fhir"],
    ["One profile of an archive", "generate guide.tgz --packages vendor --only MyPatient"],
    ["A SUSHI project, again after each build", "generate ../my-guide --watch"],
    ["In CI: fail if the committed output is stale", "generate --check"],
  ]);
  command.action(async (inputs: string[], flags: GenerateFlags) => {
    const { runGenerate } = await import("../generate/run.ts");
    session.exitCode = await runGenerate(inputs, flags, session);
  });
};
