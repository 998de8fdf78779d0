// The argument and options that `validate` and `report` share.

import { InvalidArgumentError, type Command } from "commander";
import type { RuleSettings } from "../../runtime/tooling.ts";
import { appendValue, createDefinitionsOption } from "../shared-options.ts";

/** The maximum of `jobs` in config.schema.json. */
const MAX_JOBS = 64;

function parseRuleFlag(text: string, previous: RuleSettings = {}): RuleSettings {
  const [, key, severity] = /^(.+)=(error|warning|information|off)$/.exec(text) ?? [];
  if (key === undefined) {
    throw new InvalidArgumentError("Expected KEY=error, KEY=warning, KEY=information or KEY=off.");
  }
  return { ...previous, [key]: severity as RuleSettings[string] };
}

function parseJobsFlag(text: string): number {
  if (/^[1-9]\d*$/.test(text) && Number(text) <= MAX_JOBS) return Number(text);
  throw new InvalidArgumentError(`Expected an integer from 1 to ${MAX_JOBS}.`);
}

export function addCheckOptions(command: Command): Command {
  return command
    .argument("<file...>", "a JSON, XML or NDJSON file, a directory, or - for standard input")
    .addOption(createDefinitionsOption())
    .option(
      "--default-profile <name-or-url>",
      "apply it to resources of its type that claim no known profile (repeatable)",
      appendValue,
    )
    .option("--skip-broken", "go on if a profile cannot be built; what claims it is invalid")
    .option(
      "--rule <key=severity>",
      "set a rule to error, warning, information or off (repeatable)",
      parseRuleFlag,
    )
    .option("--terminology-server <url>", "ask it about codes of value sets that cannot be listed")
    .option(
      "--jobs <count>",
      "the number of threads (default: 2 for a large input)",
      parseJobsFlag,
    );
}
