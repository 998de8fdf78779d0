// Measures `validate` and `report` on bulk data. Requires 1.1 GB of disk space.

import { appendFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { writeFiles } from "../../install/shell.ts";
import { DIST } from "../built-package.ts";
import { formatNumber, formatTable, formatTarget, type Row } from "../markdown.ts";
import { runNode, toEvalArguments, type Usage } from "../processes.ts";
import { measureInterleaved } from "../rounds.ts";
import { logProgress, type Session } from "../session.ts";
import { listWorkloads } from "../workloads.ts";

const ROUND_COUNT = 3;
const FILE_ROUND_COUNT = 7;
const FILE_COUNT = 5000;
/** A bulk export has no documents, forms or large attachments. */
const OMITTED_TYPES = ["Bundle", "Questionnaire"];
const MAX_LINE_LENGTH = 20_000;

type RunCommand = (...args: string[]) => () => Usage;

export function measureCommandLine(session: Session): string[] {
  const [workload] = listWorkloads(session);
  const lines = workload
    .readExamples()
    .filter(
      ({ resource }) => !OMITTED_TYPES.includes(Reflect.get(Object(resource), "resourceType")),
    )
    .map(({ resource }) => `${JSON.stringify(resource)}\n`)
    .filter(({ length }) => length <= MAX_LINE_LENGTH);
  const definitions = workload.archives.flatMap((archive) => ["--definitions", archive]);
  const createJob: RunCommand =
    (...args) =>
    () =>
      runNode(session.workingDirectory, [join(DIST, "cli/main.js"), ...args, ...definitions]);
  return [
    `The data repeats ${lines.length} examples of ${workload.name}. Each run is a new process, ` +
      "and its time includes loading the definitions.",
    ...measureNdjson(session, lines, createJob),
    ...measureSmallFiles(session, lines, createJob),
  ];
}

function measureNdjson(
  session: Session,
  lines: readonly string[],
  createJob: RunCommand,
): string[] {
  const file = join(session.scratchDirectory, "export.ndjson");
  const block = Buffer.from(lines.join(""));
  let size = 0;
  const growFile = (megabytes: number): void => {
    logProgress(`NDJSON of ${megabytes} MB`);
    for (; size < megabytes * 1e6; size += block.length) appendFileSync(file, block);
  };
  const parseLines = `import { createReadStream } from "node:fs";
    let rest = "";
    for await (const chunk of createReadStream(${JSON.stringify(file)}, "utf8")) {
      const lines = (rest + chunk).split("\\n");
      rest = lines.pop();
      for (const line of lines) JSON.parse(line);
    }`;
  const jobs = {
    parse: () => runNode(session.workingDirectory, toEvalArguments(parseLines)),
    serial: createJob("validate", file, "--jobs", "1"),
    // For the large size the default is two threads, if the machine has two cores.
    validate: createJob("validate", file),
    report: createJob("report", file),
  };
  const [smallSize, largeSize] = session.isQuick ? [2, 130] : [100, 1000];
  growFile(smallSize);
  const small = measureInterleaved(session.isQuick ? 1 : ROUND_COUNT, jobs);
  growFile(largeSize);
  const large = measureInterleaved(1, jobs);
  rmSync(file);

  const labels = {
    parse: "Reading and `JSON.parse`",
    serial: "`validate --jobs 1`",
    validate: "`validate`",
    report: "`report`",
  };
  const listRows = (megabytes: number, usages: typeof small): Row[] =>
    Object.entries(usages).map(([name, { seconds, processorSeconds, peakMegabytes }]) => [
      `${labels[name as keyof typeof labels]}, ${formatNumber(megabytes)} MB`,
      ...[seconds, processorSeconds, peakMegabytes].map(formatNumber),
    ]);
  const getPeak = ({ validate, report }: typeof small): number =>
    Math.max(validate.peakMegabytes, report.peakMegabytes);
  const [atSmall, atLarge] = [smallSize, largeSize].map((value) => `${formatNumber(value)} MB`);
  return [
    formatTable(
      ["NDJSON", "Seconds", "CPU seconds", "Peak MB"],
      [...listRows(smallSize, small), ...listRows(largeSize, large)],
    ),
    formatTable(
      ["Measure", "Value", "Target"],
      [
        buildRow(
          `\`validate --jobs 1\` ÷ parsing, ${atSmall}`,
          small.serial.seconds / small.parse.seconds,
          6,
        ),
        buildRow(
          `\`validate\` ÷ parsing, ${atSmall}`,
          small.validate.seconds / small.parse.seconds,
          6,
        ),
        buildRow(
          `\`report\` ÷ \`validate\`, ${atLarge}`,
          large.report.seconds / large.validate.seconds,
          1.3,
        ),
        buildRow(`Two threads ÷ one, ${atLarge}`, large.validate.seconds / large.serial.seconds),
        buildRow(`Peak MB, ${atLarge}`, getPeak(large), 400),
        buildRow(`Peak memory, ${atLarge} ÷ ${atSmall}`, getPeak(large) / getPeak(small), 1.5),
      ],
    ),
  ];
}

function measureSmallFiles(
  session: Session,
  lines: readonly string[],
  createJob: RunCommand,
): string[] {
  logProgress("Small files");
  const directory = join(session.scratchDirectory, "small-files");
  const texts = Array.from({ length: FILE_COUNT }, (_, index) => lines[index % lines.length] ?? "");
  writeFiles(directory, {
    ...Object.fromEntries(
      texts.map((text, index) => [
        `files/${index}.json`,
        JSON.stringify(JSON.parse(text), null, 2),
      ]),
    ),
    "all.ndjson": texts.join(""),
    // One of each example, so that the start-up includes building every table that is used.
    "distinct.ndjson": lines.slice(0, FILE_COUNT / 10).join(""),
  });
  const { files, ndjson, startup } = measureInterleaved(session.isQuick ? 1 : FILE_ROUND_COUNT, {
    files: createJob("validate", join(directory, "files")),
    ndjson: createJob("validate", join(directory, "all.ndjson")),
    startup: createJob("validate", join(directory, "distinct.ndjson")),
  });
  const label = `${formatNumber(FILE_COUNT)} indented files`;
  const ratio = (files.seconds - startup.seconds) / (ndjson.seconds - startup.seconds);
  return [
    formatTable(
      ["`validate`", "Value", "Target"],
      [
        buildRow(`${label}, seconds`, files.seconds),
        buildRow("The same data as NDJSON, seconds", ndjson.seconds),
        buildRow("Start-up with one of each example, seconds", startup.seconds),
        buildRow("Files ÷ NDJSON, without start-up", ratio, 3),
      ],
    ),
  ];
}

function buildRow(label: string, value: number, limit?: number): Row {
  return [label, formatNumber(value), limit === undefined ? "" : formatTarget(value, limit)];
}
