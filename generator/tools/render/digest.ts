// Summarizes a report: breaking changes come first, and each cause is listed once.

import { formatCount } from "../../util/strings.ts";
import type { ProfileComparison } from "../diff/compare.ts";
import { isVersionOrDate } from "../diff/metadata.ts";
import type { TypeScriptNames } from "../diff/naming.ts";
import type { ProfileDiff } from "../diff/report.ts";
import type { Aspect, Change, Effect } from "../relations/change.ts";
import { mergeEffects, narrows, widens } from "../relations/effect.ts";
import { describeMetadata, getTypeName, isSummary } from "./describe.ts";
import { createEntryBuilder, MAX_NAMES, type DigestEntry, type ProfileChange } from "./entries.ts";
import { format, joinPhrases, type Phrase } from "./phrase.ts";

export interface DigestSection {
  readonly title: string;
  readonly effect: Effect;
  readonly entries: readonly DigestEntry[];
  readonly isMinor: boolean;
}

export interface Digest {
  readonly summary: string;
  readonly sections: readonly DigestSection[];
}

export function getProfileEffect({ changes }: ProfileDiff): Effect {
  return mergeEffects(changes.map(({ effect }) => effect));
}

/** Invariant expressions are long, so by default they are included only for a single profile. */
export function buildDigest(
  comparison: ProfileComparison,
  withExpressions = comparison.report.profiles.length === 1,
): Digest {
  const { report, names } = comparison;
  const owners = [...report.profiles, ...report.dependencies];
  const buildEntries = createEntryBuilder(comparison, withExpressions);
  const effects = new Map(owners.map((owner) => [owner.url, getProfileEffect(owner)]));
  const reported = owners.flatMap((owner) => listPrimaryChanges(owner, effects));
  const filterEntries = (test: (change: Change) => boolean): DigestEntry[] =>
    buildEntries(reported.filter(({ change }) => test(change)));
  const listByAspect = (aspect: Aspect): DigestEntry[] =>
    filterEntries((change) => change.aspect === aspect);
  const buildSection = (title: string, entries: DigestEntry[], isMinor = false): DigestSection => ({
    title,
    effect: "none",
    entries,
    isMinor,
  });
  const buildBreakingSection = (title: string, effect: Effect): DigestSection => {
    const entries = filterEntries((change) => change.effect === effect);
    return { title, effect, entries, isMinor: false };
  };
  const listByStatus = (expected: ProfileDiff["status"]): DigestEntry[] =>
    report.profiles
      .filter(({ status }) => status === expected)
      .map(({ url }) => ({
        message: format`${getTypeName(url, names)}`,
        details: [format`${url}`],
      }));
  const isNeutral = ({ effect, aspect }: Change): boolean =>
    effect === "none" && aspect !== "text" && aspect !== "name";
  const neutral = filterEntries(isNeutral);
  const sections: DigestSection[] = [
    { ...buildSection("Removed profiles", listByStatus("removed")), effect: "both" },
    buildBreakingSection("Narrows: breaks code that writes", "narrows"),
    buildBreakingSection("Both, or undecided: may break code that writes or reads", "both"),
    buildBreakingSection("Widens: breaks code that reads", "widens"),
    buildSection("Renamed: breaks imports and accessors", listByAspect("name")),
    buildSection("Replaced parents: their rules count above", listParentEntries(owners, names)),
    buildSection("Added profiles", listByStatus("added")),
    buildSection("Flags, warnings and other changes that leave validity alone", neutral, true),
    buildSection("Text", listByAspect("text"), true),
    buildSection("Metadata", listMetadataEntries(report.profiles, names), true),
  ];
  return {
    summary: formatSummary(report.profiles),
    sections: sections.filter(({ entries }) => entries.length > 0),
  };
}

function formatSummary(profiles: readonly ProfileDiff[]): string {
  const statuses = (["changed", "added", "removed", "unchanged"] as const).flatMap((expected) => {
    const { length } = profiles.filter(({ status }) => status === expected);
    return length > 0 ? [`${length} ${expected}`] : [];
  });
  const effects = profiles.map(getProfileEffect);
  const [writers, readers] = [narrows, widens].map((test) => effects.filter(test).length);
  const conclusion = effects.every((effect) => effect === "none")
    ? "No rule narrows or widens."
    : `Code that writes may break for ${writers}, code that reads for ${readers}.`;
  return `${formatCount(profiles.length, "profile")}: ${statuses.join(", ")}. ${conclusion}`;
}

function isInSubtree(id: string, ancestor: string): boolean {
  return id.startsWith(ancestor) && /^($|[.:])/.test(id.slice(ancestor.length));
}

/** Omits changes that only summarize or follow from others. */
function listPrimaryChanges(
  owner: ProfileDiff,
  effects: ReadonlyMap<string, Effect>,
): ProfileChange[] {
  // A profile that only narrows can have the effect `both` on a test that references it.
  const hasExtraEffect = ({ effect, cause }: Change): boolean =>
    effect === "both" && effects.get(cause?.url ?? "") !== "both";
  const direct = owner.changes.filter((change) => !isSummary(change) || hasExtraEffect(change));
  const listWithin = (id: string): Change[] =>
    direct.filter(({ rule, element }) => rule !== "membership" && isInSubtree(element, id));
  const isRedundant = ({ rule, element }: Change): boolean =>
    rule === "membership" && listWithin(element).some(({ effect }) => effect !== "none");
  const redundant = direct.filter((change) => !isSummary(change) && isRedundant(change));
  // A change that moves items between slices gets the effect `both`, unless another one has it.
  const moves = redundant.filter(
    ({ element }) => !listWithin(element).some(({ effect }) => effect === "both"),
  );
  const reported: ProfileChange[] = [];
  for (const change of direct.filter((change) => !redundant.includes(change))) {
    const typeChange = reported.find(
      (other) =>
        other.change.aspect === "type" &&
        isInSubtree(change.element, other.change.element) &&
        isReplacedProfile(other.change, change.cause?.url),
    );
    const movesItems = moves.some(({ element }) => isInSubtree(change.element, element));
    if (typeChange) typeChange.entailed.push(change);
    else if (movesItems && change.effect !== "none")
      reported.push({ change: { ...change, effect: "both" }, owner, entailed: [] });
    else reported.push({ change, owner, entailed: [] });
  }
  return reported;
}

function isReplacedProfile({ left, right }: Change, url: string | undefined): boolean {
  const [isOld, isNew] = [left, right].map((side) => [side].flat(2).includes(url));
  return isOld !== isNew;
}

function listParentEntries(owners: readonly ProfileDiff[], names: TypeScriptNames): DigestEntry[] {
  const formatName = (url: unknown): Phrase =>
    typeof url === "string" ? format`${getTypeName(url, names)}` : format`none`;
  return owners.flatMap(({ url, metadata }) =>
    metadata
      .filter(({ field }) => field === "baseDefinition")
      .map(({ left, right }) => ({
        message: format`${formatName(url)} now derives from ${formatName(right)} (was ${formatName(left)})`,
        details: [],
      })),
  );
}

function listMetadataEntries(
  profiles: readonly ProfileDiff[],
  names: TypeScriptNames,
): DigestEntry[] {
  const changes = profiles.flatMap(({ url, metadata }) =>
    metadata.map((change) => ({ url, change })),
  );
  return [...Map.groupBy(changes, ({ change }) => JSON.stringify(change)).values()].map((group) => {
    const [{ change }] = group;
    const maxCount = isVersionOrDate(change) ? MAX_NAMES : Infinity;
    const typeNames = group.map(({ url }) => getTypeName(url, names));
    const owners = joinPhrases(typeNames, ", ", maxCount);
    return {
      message: describeMetadata(change),
      details: profiles.length > 1 ? [format`in ${owners}`] : [],
    };
  });
}
