// Measures each tool's validation time relative to parsing, and how many mutants it rejects.

import type { Example } from "../../differential/guides.ts";
import { getReferenceVersion } from "../../differential/reference.ts";
import { measureGuards, type Measurement, type ToolResult } from "../guards/measure.ts";
import {
  formatBullets,
  formatFraction,
  formatNumber,
  formatTable,
  formatTarget,
  type Row,
} from "../markdown.ts";
import { logProgress, type Session } from "../session.ts";
import { computeMedian, computeQuantile, sampleEvenly, sum } from "../statistics.ts";
import { NO_PEERS } from "../tools/installed.ts";
import { isReferenceBuilt, NO_REFERENCE, timeReferenceValidator } from "../tools/reference.ts";
import { listWorkloads } from "../workloads.ts";

type JavaTimes = ReadonlyMap<Example, number>;

const VALIDATE_TARGET = 1.3;
/** Java warms up on each example for three seconds. */
const JAVA_EXAMPLE_COUNT = 8;
const HEADER = [
  "Tool",
  "× `JSON.parse`",
  "Quartiles",
  "µs an example",
  "Rounds",
  "Examples accepted",
  "Invalid mutants rejected",
  "Target",
];
const METHOD =
  "All tools but the reference validator run interleaved in one process, after they have seen " +
  "invalid objects. Each example is " +
  "parsed afresh from JSON without white space, and checked once a round against the profile " +
  "that it declares. Figures are medians over the rounds after warm-up. A tool is timed on the " +
  "examples that it accepts, against `JSON.parse` of the same examples in the same round, and " +
  "gets the mutants of those examples. A crash counts as a rejection.";

const SCOPE =
  "`isX` checks every extension, embedded resource and code, and follows `meta.profile`, as " +
  "`loadProfiles` and the reference validator do.";

export async function measureGuardCost(session: Session): Promise<string[]> {
  const measurements: Measurement[] = [];
  for (const workload of listWorkloads(session)) {
    measurements.push(await measureGuards(session, workload));
  }
  const javaSkipReason = session.includesPeers
    ? isReferenceBuilt()
      ? undefined
      : NO_REFERENCE
    : NO_PEERS;
  const javaTimes: JavaTimes = javaSkipReason ? new Map() : await timeJava(session, measurements);
  return [
    METHOD,
    SCOPE,
    ...new Set(measurements.map(({ invalidMutants }) => invalidMutants.selectionMethod)),
    ...measurements.flatMap((measurement) =>
      describeMeasurement(measurement, javaTimes, javaSkipReason),
    ),
  ];
}

/** One process for all workloads, because the JVM is slow to start. */
async function timeJava(
  session: Session,
  measurements: readonly Measurement[],
): Promise<JavaTimes> {
  logProgress("Timing the reference validator");
  const sample = measurements.flatMap(({ examples }) =>
    sampleEvenly(
      examples.toSorted((left, right) => getByteLength(left) - getByteLength(right)),
      session.isQuick ? 1 : JAVA_EXAMPLE_COUNT,
    ),
  );
  const times = await timeReferenceValidator(sample);
  return new Map(sample.map((example, index) => [example, times[index] ?? NaN]));
}

function describeMeasurement(
  measurement: Measurement,
  javaTimes: JavaTimes,
  javaSkipReason?: string,
): string[] {
  const { workload, examples, results, parseMilliseconds, notes } = measurement;
  const profiles = new Set(examples.map(({ profile }) => profile)).size;
  const megabytes = formatNumber(sum(examples.map(getByteLength)) / 1e6);
  const parsing = formatNumber((sum([...parseMilliseconds.values()]) * 1000) / examples.length);
  const targets = formatTargets(measurement);
  const rows = results.map((result, index) =>
    buildToolRow(result, examples.length, targets[index]),
  );
  const sampled = examples.filter((example) => javaTimes.has(example));
  const javaNote =
    javaSkipReason ??
    `timed in a Java process of its own on ${sampled.length} of the examples, spread evenly by ` +
      "size; its time includes its own parsing";
  return [
    `### Examples of ${workload.name}`,
    `${examples.length} examples of ${profiles} profiles, ${megabytes} MB in all.`,
    formatTable(HEADER, [
      ["`JSON.parse`", "1", "", parsing],
      ...rows,
      ...(javaSkipReason ? [] : [buildJavaRow(measurement, sampled, javaTimes)]),
    ]),
    formatBullets([...notes, `Reference validator: ${javaNote}.`]),
  ];
}

function formatTargets({ workload: { guardTarget }, results }: Measurement): string[] {
  const [is = NaN, validate = NaN] = results.map(({ ratios }) => computeMedian(ratios));
  return [
    guardTarget === undefined ? "" : formatTarget(is, guardTarget),
    `${formatTarget(validate / is, VALIDATE_TARGET, " × `isX`")} (${formatNumber(validate / is)})`,
  ];
}

function buildToolRow(result: ToolResult, exampleCount: number, target = ""): Row {
  const { tool, accepted, ratios, milliseconds, mutants } = result;
  if (accepted.size === 0) return [tool.name, "", "", "", "", formatFraction(0, exampleCount)];
  return [
    tool.name,
    formatNumber(computeMedian(ratios)),
    `${formatNumber(computeQuantile(ratios, 0.25))}–${formatNumber(computeQuantile(ratios, 0.75))}`,
    formatNumber((computeMedian(milliseconds) * 1000) / accepted.size),
    String(ratios.length),
    mutants ? formatFraction(accepted.size, exampleCount) : "",
    mutants ? formatFraction(mutants.rejected, mutants.total) : "",
    target,
  ];
}

function buildJavaRow(
  measurement: Measurement,
  sampled: readonly Example[],
  javaTimes: JavaTimes,
): Row {
  const { examples, parseMilliseconds, invalidMutants } = measurement;
  const sumTimes = (times: JavaTimes): number =>
    sum(sampled.map((example) => times.get(example) ?? NaN));
  const accepted = invalidMutants.acceptedByReference;
  return [
    `Reference validator ${getReferenceVersion()}`,
    formatNumber(sumTimes(javaTimes) / sumTimes(parseMilliseconds)),
    "",
    formatNumber((sumTimes(javaTimes) * 1000) / sampled.length),
    "",
    ...(accepted === undefined
      ? []
      : [formatFraction(accepted, examples.length), "all, by definition"]),
  ];
}

function getByteLength({ resource }: Example): number {
  return Buffer.byteLength(JSON.stringify(resource));
}
