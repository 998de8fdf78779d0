// Measures how time grows when the input is `FACTOR` times as large.

import { join } from "node:path";
import { readJson } from "../../../test/support/generated.ts";
import { writeFiles } from "../../install/shell.ts";
import { measureMedianMilliseconds } from "../../scale/measure.ts";
import { createBundle, createObservation, LINKED_URL, linkedProfile } from "../../scale/samples.ts";
import { loadOutput, runGenerate } from "../built-package.ts";
import { formatNumber, formatTable, formatTarget, type Row } from "../markdown.ts";
import type { Session } from "../session.ts";
import { computeMedian } from "../statistics.ts";
import type { Check } from "../tools/tool.ts";
import { CORE_URL, R4_DIRECTORY } from "../workloads.ts";

const FACTOR = 10;
const TARGET = 12;
/** The first rounds include JIT compilation, which the median excludes. */
const ROUND_COUNT = 5;
const BLOOD_PRESSURE_URL = `${CORE_URL}bp`;

export async function measureScaling(session: Session): Promise<string[]> {
  const [profileCount, itemCount] = session.isQuick ? [2, 100] : [50, 1000];
  writeFiles(session.scratchDirectory, { "linked.json": linkedProfile });
  const { guards, registry } = await loadOutput(session, [
    join(session.scratchDirectory, "linked.json"),
    ...[LINKED_URL, BLOOD_PRESSURE_URL, "Bundle"].flatMap((only) => ["--only", only]),
  ]);
  const getGuard = (url: string): Check => guards.get(url)?.is ?? (() => false);
  const checkWithRegistry: Check = (resource) => registry.validate(resource).valid;
  const measureRow = (
    name: string,
    check: Check,
    create: (size: number) => object,
    size = itemCount,
  ): Row => {
    const texts = [size, size * FACTOR].map((count) => JSON.stringify(create(count)));
    const resources = texts.map((text): unknown => JSON.parse(text));
    const rounds = Array.from({ length: size > itemCount ? 1 : ROUND_COUNT }, () => [
      ...resources.map((resource) => timeCheck(check, resource)),
      ...texts.map((text) => measureMedianMilliseconds(() => JSON.parse(text))),
    ]);
    const getMedianTime = (column: number): number =>
      computeMedian(rounds.map((round) => round[column] ?? NaN));
    return [
      ...buildRow(name, size, getMedianTime(0), getMedianTime(1)),
      formatNumber(getMedianTime(3) / getMedianTime(2)),
    ];
  };
  const [smallTime = NaN, largeTime = NaN] = [profileCount, profileCount * FACTOR].map((count) =>
    timeGeneration(session, count),
  );
  const rows = [
    buildRow("Profiles, `generate` with its start-up", profileCount, smallTime, largeTime),
    measureRow(
      "Bundle entries that refer to each other in pairs",
      checkWithRegistry,
      createPairedBundle,
    ),
    // Only here do both sizes exceed the CPU cache and the garbage collector's young generation.
    measureRow("The same, larger", checkWithRegistry, createPairedBundle, itemCount * FACTOR),
    measureRow("Bundle entries in one cycle of references", checkWithRegistry, (size) =>
      createBundle(size, (index) => [(index + 1) % size]),
    ),
    measureRow("Items of an array of references", getGuard(LINKED_URL), (size) =>
      createObservation(0, [...Array(size).keys()]),
    ),
    measureRow("Items of a sliced array", getGuard(BLOOD_PRESSURE_URL), createBloodPressure),
  ];
  return [
    "Processor time. Bundles go through `registry.validate`, which follows each reference; arrays " +
      "go through `isX`. The last column is the same ratio for parsing the two resources.",
    formatTable(
      ["What grows", "Sizes", "Small, ms", "Large, ms", "Ratio", "Target", "`JSON.parse`"],
      rows,
    ),
  ];
}

function createPairedBundle(size: number): object {
  return createBundle(size, (index) => [index ^ 1]);
}

function buildRow(name: string, size: number, small: number, large: number): Row {
  const sizes = `${formatNumber(size)} and ${formatNumber(size * FACTOR)}`;
  return [
    name,
    sizes,
    ...[small, large, large / small].map(formatNumber),
    formatTarget(large / small, TARGET),
  ];
}

function timeCheck(check: Check, resource: unknown): number {
  return measureMedianMilliseconds(() => {
    if (!check(resource)) {
      const sample = JSON.stringify(resource).slice(0, 200);
      throw new Error(`The sample is invalid, so its check may have exited early: ${sample}`);
    }
  });
}

/** Each profile refers to the next, and the last to the first. */
function timeGeneration(session: Session, count: number): number {
  const directory = join(session.scratchDirectory, `profiles-${count}`);
  const [element] = linkedProfile.differential.element;
  for (let index = 0; index < count; index++) {
    const type = [{ code: "Reference", targetProfile: [`${LINKED_URL}${(index + 1) % count}`] }];
    const profile = {
      ...linkedProfile,
      url: `${LINKED_URL}${index}`,
      name: `Linked${index}`,
      differential: { element: [{ ...element, type }] },
    };
    writeFiles(directory, { [`linked-${index}.json`]: profile });
  }
  return runGenerate(session, `${directory}-out`, [directory]).processorSeconds * 1000;
}

/** The added components belong to no slice, so each is tried against all of them. */
function createBloodPressure(size: number): object {
  const example = readJson(join(R4_DIRECTORY, "Observation-blood-pressure.json")) as {
    component: object[];
  };
  const added = Array.from({ length: size }, (_, index) => ({
    code: { coding: [{ system: "http://example.org/codes", code: `c${index}` }] },
    valueQuantity: { value: index, system: "http://unitsofmeasure.org", code: "mm[Hg]" },
  }));
  return { ...example, component: [...example.component, ...added] };
}
