// Times `parseXml` and `stringifyXml` against the npm package `fhir`, and on growing Bundles.

import { globSync, readFileSync } from "node:fs";
import type * as Library from "../../../generator/index.ts";
import { getCorpusPath, hasCorpus } from "../../../test/support/corpus.ts";
import { getDistUrl } from "../built-package.ts";
import { formatNumber, formatTable, type Row } from "../markdown.ts";
import type { Session } from "../session.ts";
import { computeMedian } from "../statistics.ts";
import { findSkipReason, getPeerVersion, requirePeer } from "../tools/installed.ts";

interface Peer {
  xmlToObj(text: string): unknown;
  objToXml(resource: unknown): string;
}

type Converter = Pick<typeof Library, "parseXml" | "stringifyXml">;

export async function measureXml(session: Session): Promise<string[]> {
  if (!hasCorpus) return ["Skipped, since it needs the corpus's German prescriptions."];
  const library: Converter = await import(getDistUrl("index.js"));
  const files = globSync(getCorpusPath("german-eprescription/*/valid/**/*.xml")).sort();
  // The peer fails on comments, so both tools get the documents without them.
  const texts = files.map((file) => readFileSync(file, "utf8").replace(/<!--.*?-->/gs, ""));
  const roundCount = session.isQuick ? 1 : 7;
  const skipReason = findSkipReason(session, ["fhir"]);
  return [
    skipReason
      ? `The npm package \`fhir\` is ${skipReason}.`
      : compareWithPeer(library, texts, roundCount),
    measureGrowth(library, texts[0] ?? "", roundCount),
  ];
}

function compareWithPeer(library: Converter, texts: readonly string[], roundCount: number): string {
  const peer = new (requirePeer("fhir") as { Fhir: new () => Peer }).Fhir();
  const resources = texts.map((text) => library.parseXml(text));
  const peerResources = texts.map((text) => peer.xmlToObj(text));
  const createRow = (title: string, ...jobs: [() => unknown, () => unknown]): Row => {
    const [own = NaN, other = NaN] = timeInterleaved(jobs, roundCount);
    return [title, ...[own, other, other / own].map(formatNumber)];
  };
  return formatTable(
    [`${texts.length} documents`, "CPU ms", `fhir ${getPeerVersion("fhir")}`, "Speedup"],
    [
      createRow(
        "Reading",
        () => texts.map((text) => library.parseXml(text)),
        () => texts.map((text) => peer.xmlToObj(text)),
      ),
      createRow(
        "Writing",
        () => resources.map((resource) => library.stringifyXml(resource)),
        () => peerResources.map((resource) => peer.objToXml(resource)),
      ),
    ],
  );
}

function measureGrowth(library: Converter, text: string, roundCount: number): string {
  const entry = { resource: library.parseXml(text) };
  const bundles = [200, 2000].map((length) => ({
    resourceType: "Bundle",
    entry: Array.from({ length }, () => entry),
  }));
  const texts = bundles.map((bundle) => library.stringifyXml(bundle));
  const createRow = (title: string, jobs: (() => unknown)[]): Row => {
    const [small = NaN, large = NaN] = timeInterleaved(jobs, roundCount);
    return [title, ...[small, large, large / small].map(formatNumber)];
  };
  return formatTable(
    [
      "One Bundle",
      ...texts.map(({ length }) => `CPU ms for ${formatNumber(length / 1e6)} MB`),
      "Ratio",
    ],
    [
      createRow(
        "Reading",
        texts.map((xml) => () => library.parseXml(xml)),
      ),
      createRow(
        "Writing",
        bundles.map((bundle) => () => library.stringifyXml(bundle)),
      ),
    ],
  );
}

/** Returns the median CPU milliseconds of each job, after one warm-up round. */
function timeInterleaved(jobs: readonly (() => unknown)[], roundCount: number): number[] {
  const rounds = Array.from({ length: roundCount + 1 }, () =>
    jobs.map((job) => {
      const start = process.cpuUsage();
      // V8 concatenates lazily, and `byteLength` forces it to flatten each string.
      for (const result of [job()].flat())
        if (typeof result === "string") Buffer.byteLength(result);
      const { user, system } = process.cpuUsage(start);
      return (user + system) / 1000;
    }),
  );
  return jobs.map((_, index) => computeMedian(rounds.slice(1).map((round) => round[index] ?? NaN)));
}
