// Runs every tool that is available on one workload.

import type { Example } from "../../differential/guides.ts";
import { loadOutput } from "../built-package.ts";
import { logProgress, type Session } from "../session.ts";
import { sampleEvenly } from "../statistics.ts";
import { AJV_PACKAGES, createAjvTool } from "../tools/ajv.ts";
import { ATOMIC_PACKAGES, createAtomicTool } from "../tools/atomic.ts";
import { createBaselineTools } from "../tools/baselines.ts";
import { findSkipReason } from "../tools/installed.ts";
import { createMedplumTool, MEDPLUM_PACKAGES } from "../tools/medplum.ts";
import { createGeneratedTools, createLoadProfilesTool } from "../tools/profilegen.ts";
import type { Tool } from "../tools/tool.ts";
import type { Workload } from "../workloads.ts";
import { selectInvalidMutants, type InvalidMutants } from "./invalid-mutants.ts";
import { passesCheck, timeTools, type Timing, type TimingPlan, type Timings } from "./timing.ts";

export interface ToolResult extends Timing {
  /** Counts only mutants of the examples that the tool accepts; the others prove nothing. */
  readonly mutants?: { readonly rejected: number; readonly total: number };
}

export interface Measurement {
  readonly workload: Workload;
  readonly examples: readonly Example[];
  /** `isX` first, and `validateX` second. */
  readonly results: readonly ToolResult[];
  readonly parseMilliseconds: Timings["parseMilliseconds"];
  readonly invalidMutants: InvalidMutants;
  readonly notes: readonly string[];
}

const FULL_PLAN: TimingPlan = { warmUpRounds: 300, rounds: 60, millisecondsPerTool: 20_000 };
const QUICK_PLAN: TimingPlan = { warmUpRounds: 1, rounds: 2, millisecondsPerTool: 10_000 };
const QUICK_EXAMPLE_COUNT = 30;

const PEERS = [
  { name: "Medplum", packages: MEDPLUM_PACKAGES, load: createMedplumTool },
  { name: "Ajv", packages: AJV_PACKAGES, load: createAjvTool },
  { name: "@atomic-ehr/codegen", packages: ATOMIC_PACKAGES, load: createAtomicTool },
];

export function getTimingPlan({ isQuick }: Session): TimingPlan {
  return isQuick ? QUICK_PLAN : FULL_PLAN;
}

export async function measureGuards(session: Session, workload: Workload): Promise<Measurement> {
  logProgress(`Generating ${workload.name}`);
  const output = await loadOutput(session, workload.inputs);
  const declared = workload.readExamples();
  const supported = declared.filter(({ profile }) => output.guards.has(profile));
  const examples = session.isQuick ? sampleEvenly(supported, QUICK_EXAMPLE_COUNT) : supported;
  const tools: Tool[] = [
    ...createGeneratedTools(output),
    await createLoadProfilesTool(workload),
    ...createBaselineTools(),
  ];
  const notes: string[] = [];
  if (supported.length < declared.length) {
    notes.push(
      `Examples skipped because their profile is in another guide: ${declared.length - supported.length}.`,
    );
  }
  for (const { name, packages, load } of PEERS) {
    const reason = findSkipReason(session, packages);
    if (reason !== undefined) notes.push(`${name}: ${reason}.`);
    else {
      logProgress(`Loading ${name}`);
      tools.push(await load(workload));
    }
  }

  logProgress("Timing");
  const timings = timeTools(tools, examples, getTimingPlan(session));
  logProgress("Checking mutants");
  const invalidMutants = await selectInvalidMutants(examples, output.registry);
  const results = timings.tools.map((timing) => addMutantCounts(timing, invalidMutants));
  return {
    workload,
    examples,
    results,
    parseMilliseconds: timings.parseMilliseconds,
    invalidMutants,
    notes,
  };
}

function addMutantCounts(timing: Timing, invalidMutants: InvalidMutants): ToolResult {
  if (timing.tool.isBaseline) return timing;
  const results = [...timing.accepted].flatMap(([example, check]) =>
    (invalidMutants.texts.get(example) ?? []).map((text) => passesCheck(check, JSON.parse(text))),
  );
  const rejected = results.filter((isAccepted) => !isAccepted).length;
  return { ...timing, mutants: { rejected, total: results.length } };
}
