import type { SetOperation } from "../../tools/combine/combine.ts";
import type { CombineFlags } from "../combine/run.ts";
import { addExamples, type CommandDefinition } from "../command.ts";
import { addSharedOptions, createDefinitionsOption } from "../shared-options.ts";

function createCombineCommand(
  name: string,
  operation: SetOperation,
  description: string,
): CommandDefinition {
  return (program, session) => {
    const command = program
      .command(name)
      .description(description)
      .argument("<a>", "a profile: a file, or a name or url|version from the definitions")
      .argument("<b>", "a second profile, of the same type")
      .addOption(createDefinitionsOption())
      .option("--url <url>", "the canonical URL of the result (default: derived from both)")
      .option("--name <name>", "the name of the result (default: derived from both)");

    addSharedOptions(command);
    addExamples(command, [
      ["Two files", `${name} ours.json theirs.json > result.json`],
      ["Two profiles of a guide", `${name} MyPatient YourPatient --definitions guide.tgz`],
      [
        "Two releases of one profile",
        `${name} "$URL|1.0.0" "$URL|2.0.0" --definitions old.tgz --definitions new.tgz`,
      ],
    ]);
    command.action(async (a: string, b: string, flags: CombineFlags) => {
      const { runCombine } = await import("../combine/run.ts");
      session.exitCode = await runCombine(operation, [a, b], flags, session);
    });
  };
}

export const defineIntersect = createCombineCommand(
  "intersect",
  "intersection",
  "print a profile that accepts what two profiles both accept",
);

export const defineUnion = createCombineCommand(
  "union",
  "union",
  "print a profile that accepts what either of two profiles accepts",
);
