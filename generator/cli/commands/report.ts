import { Option } from "commander";
import { addExamples, type CommandDefinition } from "../command.ts";
import type { ReportFlags } from "../report/run.ts";
import { addSharedOptions } from "../shared-options.ts";
import { addCheckOptions } from "./check-options.ts";

export const defineReport: CommandDefinition = (program, session) => {
  const format = new Option(
    "--format <format>",
    "the format of the report (default: by the extension of --out, else text)",
  ).choices(["text", "json", "html"]);

  const command = addCheckOptions(program.command("report"))
    .description("count broken rules and must-support coverage in a bulk export")
    .addOption(format)
    .option("--out <file>", "write the report to this file instead of standard output");

  addSharedOptions(command);
  addExamples(command, [
    ["A page for a data steward", "report export --definitions guide.tgz --out report.html"],
    ["With a profile of your choice", "report Patient.ndjson.gz --default-profile MyPatient"],
  ]);
  command.action(async (files: string[], flags: ReportFlags) => {
    const { runReport } = await import("../report/run.ts");
    session.exitCode = await runReport(files, flags, session);
  });
};
