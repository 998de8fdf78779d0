// Interleaves the tools in each round, so that variation in machine speed affects them equally.

import { generateMutants } from "../../../test/support/mutants.ts";
import type { Example } from "../../differential/guides.ts";
import { computeMedian, sum } from "../statistics.ts";
import type { Check, Tool } from "../tools/tool.ts";

export interface TimingPlan {
  readonly warmUpRounds: number;
  readonly rounds: number;
  /** The time budget of a tool over all rounds. A tool that would exceed it skips rounds. */
  readonly millisecondsPerTool: number;
}

export interface Timing {
  readonly tool: Tool;
  /** The examples that the tool accepts. Only they are timed: a rejection may exit early. */
  readonly accepted: ReadonlyMap<Example, Check>;
  /** One measurement per round. */
  readonly milliseconds: number[];
  /** Relative to `JSON.parse` of the same examples in the same round. */
  readonly ratios: number[];
}

export interface Timings {
  readonly tools: readonly Timing[];
  readonly parseMilliseconds: ReadonlyMap<Example, number>;
}

type Texts = ReadonlyMap<Example, string>;

const MIN_ROUND_COUNT = 3;
const MUTANTS_BEFORE_TIMING = 4;

/** Some peers reject by throwing, and others crash on invalid input. */
export function passesCheck(check: Check, value: unknown): boolean {
  try {
    return check(value);
  } catch {
    return false;
  }
}

export function timeTools(
  tools: readonly Tool[],
  examples: readonly Example[],
  plan: TimingPlan,
): Timings {
  // The `Buffer` round trip yields a flat string, like the body of a request.
  const texts: Texts = new Map(
    examples.map((example) => [example, Buffer.from(JSON.stringify(example.resource)).toString()]),
  );
  const toolStates = tools.map((tool) => {
    const timing: Timing = {
      tool,
      accepted: collectAcceptedExamples(tool, texts),
      milliseconds: [],
      ratios: [],
    };
    checkInvalidObjects(timing.accepted);
    return { timing, elapsedMilliseconds: 0 };
  });
  const parseRounds: Map<Example, number>[] = [];
  for (let round = -plan.warmUpRounds; round < plan.rounds; round++) {
    const parseTimes = timeParsing(texts);
    if (round >= 0) parseRounds.push(parseTimes);
    for (const state of toolStates) {
      if (shouldSkipRound(round, state.elapsedMilliseconds, plan)) continue;
      const { timing } = state;
      const milliseconds = timeChecks(timing.accepted, texts);
      state.elapsedMilliseconds += milliseconds;
      if (round < 0) continue;
      const baseline = sum(
        [...timing.accepted.keys()].map((example) => parseTimes.get(example) ?? NaN),
      );
      timing.milliseconds.push(milliseconds);
      timing.ratios.push(milliseconds / baseline);
    }
  }
  const getParseTime = (example: Example): number =>
    computeMedian(parseRounds.map((parseTimes) => parseTimes.get(example) ?? NaN));
  return {
    tools: toolStates.map(({ timing }) => timing),
    parseMilliseconds: new Map(examples.map((example) => [example, getParseTime(example)])),
  };
}

function collectAcceptedExamples(tool: Tool, texts: Texts): Map<Example, Check> {
  const accepted = new Map<Example, Check>();
  for (const [example, text] of texts) {
    const check = tool.findCheck(example);
    // A baseline is a fraction of the whole workload, so it is timed on every example.
    if (check && (tool.isBaseline || passesCheck(check, JSON.parse(text))))
      accepted.set(example, check);
  }
  return accepted;
}

/** V8 optimizes for the objects that it has seen, and `delete` changes how it stores one. */
function checkInvalidObjects(checks: ReadonlyMap<Example, Check>): void {
  for (const [index, [{ resource }, check]] of [...checks].entries()) {
    for (const mutant of generateMutants(resource, index, MUTANTS_BEFORE_TIMING))
      passesCheck(check, mutant.resource);
    const copy = structuredClone(resource);
    const keys = Object.keys(copy);
    Reflect.deleteProperty(copy, keys[index % keys.length] as string);
    passesCheck(check, copy);
  }
}

/**
 * True if `elapsedMilliseconds` exceeds the prorated budget, except in the last `MIN_ROUND_COUNT`
 * rounds.
 */
function shouldSkipRound(round: number, elapsedMilliseconds: number, plan: TimingPlan): boolean {
  const progress = (plan.warmUpRounds + round) / (plan.warmUpRounds + plan.rounds);
  return (
    round < plan.rounds - MIN_ROUND_COUNT &&
    elapsedMilliseconds > progress * plan.millisecondsPerTool
  );
}

function timeParsing(texts: Texts): Map<Example, number> {
  const times = new Map<Example, number>();
  for (const [example, text] of texts) {
    const start = performance.now();
    JSON.parse(text);
    times.set(example, performance.now() - start);
  }
  return times;
}

/** Simulates a server: each resource is parsed, checked once and discarded. */
function timeChecks(checks: ReadonlyMap<Example, Check>, texts: Texts): number {
  let total = 0;
  for (const [example, check] of checks) {
    const resource: unknown = JSON.parse(texts.get(example) ?? "");
    const start = performance.now();
    check(resource);
    total += performance.now() - start;
  }
  return total;
}
