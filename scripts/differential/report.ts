// Formats the comparison results as Markdown.

import { formatTable } from "../bench/markdown.ts";
import {
  isAcceptedByJava,
  isAcceptedByProfilegen,
  isConclusive,
  type Comparison,
} from "./compare.ts";

const MAX_MESSAGE_LENGTH = 240;

const isRejectedByJava = (comparison: Comparison): boolean => !isAcceptedByJava(comparison);
const formatCount = (items: readonly Comparison[]): string => String(items.length);

export function findDisagreements(comparisons: readonly Comparison[]): Comparison[] {
  return comparisons
    .filter(isConclusive)
    .filter((comparison) => isAcceptedByProfilegen(comparison) !== isAcceptedByJava(comparison));
}

export function formatAgreementTable(
  mutants: readonly Comparison[],
  passesGuard: (comparison: Comparison, requireValues?: false) => boolean,
): string {
  const conclusive = mutants.filter(isConclusive);
  const sets = {
    all: conclusive,
    ...Object.fromEntries(groupBy(conclusive, ({ name }) => [name.slice(0, name.indexOf("/"))])),
    "Bundles among them": conclusive.filter(({ path }) => path.startsWith("Bundle")),
  };
  const formatAgreement = (
    items: Comparison[],
    accepts: (comparison: Comparison) => boolean,
  ): string[] => {
    const differing = items.filter(
      (comparison) => accepts(comparison) !== isAcceptedByJava(comparison),
    );
    const missed = differing.filter(accepts).length;
    const percentage = (100 * (1 - differing.length / items.length)).toFixed(2);
    return [`${percentage}%`, `${missed} / ${differing.length - missed}`];
  };
  const split = "Only Java rejects / only we do";
  return formatTable(
    [
      "Mutants",
      "Count",
      "Java rejects",
      "Same with loadProfiles",
      split,
      "Same with generated isX",
      split,
      "Same with requireValues: false",
      split,
    ],
    Object.entries(sets).map(([name, items]) => [
      name,
      ...[items, items.filter(isRejectedByJava)].map(formatCount),
      ...formatAgreement(items, isAcceptedByProfilegen),
      ...formatAgreement(items, (comparison) => passesGuard(comparison)),
      ...formatAgreement(items, (comparison) => passesGuard(comparison, false)),
    ]),
  );
}

export function formatMutationTable(mutants: readonly Comparison[]): string {
  return formatTable(
    ["Mutation", "Count", "Java rejects", "Disagreements"],
    groupBy(mutants.filter(isConclusive), ({ kind }) => [kind]).map(([kind, items]) => [
      kind,
      ...[items, items.filter(isRejectedByJava), findDisagreements(items)].map(formatCount),
    ]),
  );
}

/** Grouped by the first error of the side that rejects. */
export function formatFindings(comparisons: readonly Comparison[], maxCount: number): string {
  const groups = groupBy(comparisons, (comparison) => [getFirstFinding(comparison).title]);
  const lines = groups.flatMap(([title, items]) => [
    `- **${title}**: ${items.length}`,
    ...items.slice(0, maxCount).map((comparison) => {
      const message = getFirstFinding(comparison)
        .message.replace(/\s+/g, " ")
        .slice(0, MAX_MESSAGE_LENGTH);
      return `  - ${comparison.name}, ${comparison.kind}${comparison.path && ` at ${comparison.path}`}: ${message}`;
    }),
  ]);
  return lines.join("\n") || "None.";
}

function getFirstFinding(comparison: Comparison): { title: string; message: string } {
  const [javaError] = comparison.javaErrors;
  if (comparison.crash === undefined && comparison.blindSpot !== undefined)
    return {
      title: `We reject ${comparison.blindSpot}`,
      message: comparison.ourErrors[0]?.message ?? "",
    };
  if (comparison.crash !== undefined) {
    return {
      title: `Java crashes, we ${isAcceptedByProfilegen(comparison) ? "accept" : "reject"}`,
      message: comparison.crash,
    };
  }
  if (javaError) return { title: `Java rejects: ${javaError.id}`, message: javaError.message };
  const [ourError] = comparison.ourErrors;
  return {
    title: `We reject: ${ourError?.key ?? ourError?.kind}`,
    message: `${ourError?.path}: ${ourError?.message}`,
  };
}

/** Returns the groups in descending order of size. */
function groupBy(
  items: readonly Comparison[],
  getKeys: (comparison: Comparison) => readonly string[],
): [string, Comparison[]][] {
  const groups = new Map<string, Comparison[]>();
  for (const comparison of items) {
    for (const key of new Set(getKeys(comparison)))
      groups.set(key, [...(groups.get(key) ?? []), comparison]);
  }
  return [...groups].sort(([, left], [, right]) => right.length - left.length);
}
