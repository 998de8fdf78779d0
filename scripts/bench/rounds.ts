import type { Usage } from "./processes.ts";
import { computeMedian } from "./statistics.ts";

/** Runs `jobs` in order `roundCount` times. Returns the median times and peak memory of each. */
export function measureInterleaved<Name extends string>(
  roundCount: number,
  jobs: Readonly<Record<Name, () => Usage>>,
): Record<Name, Usage> {
  const entries = Object.entries<() => Usage>(jobs);
  const runs = Array.from({ length: roundCount }, () => entries.map(([, job]) => job()));
  const summaries = entries.map(([name], index): [string, Usage] => {
    const usages = runs.flatMap((round) => round[index] ?? []);
    return [
      name,
      {
        seconds: computeMedian(usages.map(({ seconds }) => seconds)),
        processorSeconds: computeMedian(usages.map(({ processorSeconds }) => processorSeconds)),
        peakMegabytes: Math.max(...usages.map(({ peakMegabytes }) => peakMegabytes)),
      },
    ];
  });
  return Object.fromEntries(summaries) as Record<Name, Usage>;
}
