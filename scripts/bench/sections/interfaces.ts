// Times the runtime's interfaces other than the guards, as multiples of `JSON.parse`.

import { hasCorpus } from "../../../test/support/corpus.ts";
import { listExampleCalls, listGrowingCalls, listSmallCalls } from "../interfaces/calls.ts";
import type { Call } from "../interfaces/calls.ts";
import { ITEM_COUNTS, loadInterfaces } from "../interfaces/output.ts";
import { timeCall } from "../interfaces/timing.ts";
import { formatNumber, formatTable } from "../markdown.ts";
import type { Session } from "../session.ts";
import { listWorkloads } from "../workloads.ts";

export async function measureInterfaces(session: Session): Promise<string[]> {
  if (!hasCorpus) return ["Skipped, since it needs the corpus's US Core."];
  const [workload] = listWorkloads(session);
  const output = await loadInterfaces(session, workload);
  const examples = workload.readExamples().filter(({ profile }) => output.getClass(profile));
  const budgetMilliseconds = session.isQuick ? 0 : 500;
  const formatCalls = (title: string, calls: Record<string, Call>): string =>
    formatTable(
      [title, "µs", "÷ `JSON.parse`"],
      Object.entries(calls).map(([name, call]) => {
        const { microseconds, ratio } = timeCall(call, budgetMilliseconds);
        return [name, ...[microseconds, ratio].map(formatNumber)];
      }),
    );
  const callsBySize = ITEM_COUNTS.map((size) => listGrowingCalls(output, size));
  const formatGrowth = (name: string): string[] => {
    const timings = callsBySize.map((calls) => timeCall(calls[name] as Call, budgetMilliseconds));
    const [small = NaN, large = NaN] = timings.map(({ microseconds }) => microseconds);
    return [name, ...[...timings.map(({ ratio }) => ratio), large / small].map(formatNumber)];
  };
  return [
    "Each time is the minimum of many rounds. The baseline is `JSON.parse` of the resource's text.",
    formatCalls("A small US Core Patient", listSmallCalls(output)),
    formatCalls(
      `${examples.length} examples of ${workload.name}`,
      listExampleCalls(output, examples),
    ),
    formatTable(
      [
        "Many items",
        ...ITEM_COUNTS.map((size) => `${formatNumber(size)} ÷ \`JSON.parse\``),
        "Growth",
      ],
      Object.keys(callsBySize[0] ?? {}).map(formatGrowth),
    ),
  ];
}
