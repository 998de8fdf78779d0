// Measures the time from process start to the first result of generated code or `loadProfiles`.

import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { hasCorpus } from "../../../test/support/corpus.ts";
import { writeFiles } from "../../install/shell.ts";
import { createObservation, LINKED_URL, linkedProfile } from "../../scale/samples.ts";
import { DIST, ensureOutputDirectory, getDistUrl } from "../built-package.ts";
import { formatNumber, formatTable, formatTarget, type Row } from "../markdown.ts";
import { runEmptyNode, runNode, toEvalArguments, type Usage } from "../processes.ts";
import { measureInterleaved } from "../rounds.ts";
import type { Session } from "../session.ts";
import { getPatientFile, listWorkloads } from "../workloads.ts";

const ROUND_COUNT = 11;
const TARGET = 15;
const GENERATED_TARGET = 5;
const COMMAND_TARGET = 10;

export function measureStartup(session: Session): string[] {
  const [workload] = listWorkloads(session);
  const { url, name } = workload.patient;
  const patient = workload.readExamples().find(({ profile }) => profile === url)?.resource;
  writeFiles(session.scratchDirectory, {
    "linked.json": linkedProfile,
    "patient.json": patient as object,
  });
  const linked = [join(session.scratchDirectory, "linked.json")];
  const roundCount = session.isQuick ? 1 : ROUND_COUNT;
  const index = join(
    ensureOutputDirectory(session, [...workload.inputs, "--format", "js"]),
    "index.js",
  );
  const callGuard = `import { is${name} } from ${JSON.stringify(pathToFileURL(index).href)};
    if (!is${name}(${JSON.stringify(patient)})) throw new Error("is${name} rejects the example");`;
  const validateFile = [
    join(DIST, "cli/main.js"),
    "validate",
    join(session.scratchDirectory, "patient.json"),
    ...workload.archives.flatMap((archive) => ["--definitions", archive]),
  ];
  const jobs = {
    generated: () => runNode(session.workingDirectory, toEvalArguments(callGuard)),
    command: () => runNode(session.workingDirectory, validateFile),
    empty: runEmptyNode,
    differential: () =>
      measureFirstValidation(session, linked, LINKED_URL, createObservation(0, [1])),
    patient: () =>
      measureFirstValidation(session, hasCorpus ? [getPatientFile(workload)] : [], url, patient),
    guide: () => measureFirstValidation(session, workload.archives, url, patient),
  };
  const usages = measureInterleaved(roundCount, jobs);
  const buildRow = (label: string, { seconds, peakMegabytes }: Usage, target?: number): Row => {
    const ratio = seconds / usages.empty.seconds;
    const cells = [seconds * 1000, ratio, peakMegabytes].map(formatNumber);
    return [label, ...cells, target === undefined ? "" : formatTarget(ratio, target)];
  };
  return [
    "A new process imports generated code, runs `validate` or calls `loadProfiles`, and validates one resource. " +
      `Times are medians. Rounds: ${roundCount}.`,
    formatTable(
      ["Input", "ms", "× empty process", "Peak MB", "Target"],
      [
        buildRow("An empty Node process", usages.empty),
        buildRow(`The generated index, and \`is${name}\``, usages.generated, GENERATED_TARGET),
        buildRow(`\`validate\` of one file with ${workload.name}`, usages.command, COMMAND_TARGET),
        buildRow("One profile, as a differential", usages.differential, TARGET),
        buildRow(
          hasCorpus ? `One profile, ${name}` : "None: the base Patient",
          usages.patient,
          TARGET,
        ),
        ...(hasCorpus ? [buildRow(`The archive of ${workload.name}`, usages.guide)] : []),
      ],
    ),
  ];
}

function measureFirstValidation(
  session: Session,
  inputs: readonly string[],
  profile: string,
  resource: unknown,
): Usage {
  const source = `import { loadProfiles } from ${JSON.stringify(getDistUrl("index.js"))};
    const [inputs, profile, resource] = ${JSON.stringify([inputs, profile, resource])};
    const registry = await loadProfiles({ inputs, fhirVersion: "4.0" });
    const { valid, issues } = registry.validate(resource, { profile });
    if (!valid) throw new Error(JSON.stringify(issues));`;
  return runNode(session.workingDirectory, toEvalArguments(source));
}
