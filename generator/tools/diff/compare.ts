import type { Profile } from "../../model/profile.ts";
import { compareVersions } from "../../packages/formats/versions.ts";
import { compareText } from "../../util/strings.ts";
import type { DiffRow, ProfilePair } from "../relations/cursor.ts";
import { mapSides, type Sides } from "../relations/effect.ts";
import { ChangeTracer } from "./changes.ts";
import { compareMetadata, isVersionOrDate } from "./metadata.ts";
import type { NameComparator, TypeScriptNames } from "./naming.ts";
import type { DiffReport, ProfileDiff } from "./report.ts";

export interface ProfileComparison {
  readonly report: DiffReport;
  /** The aligned element trees of each profile that exists on both sides. */
  readonly rows: ReadonlyMap<ProfileDiff, readonly DiffRow[]>;
  readonly names: TypeScriptNames;
}

/** If a URL has several versions, pairs equal versions first, then the rest from the latest. */
export function matchByUrl(sides: Sides<readonly Profile[]>): Sides<Profile | undefined>[] {
  const [lefts, rights] = mapSides(sides, (profiles) =>
    Map.groupBy(
      profiles.toSorted((first, other) => compareVersions(other.version, first.version)),
      ({ url }) => url,
    ),
  );
  const isSame = (first: Profile, other: Profile): boolean =>
    first.version === other.version && first.fhirVersion === other.fhirVersion;
  return [...new Set([...lefts.keys(), ...rights.keys()])].sort(compareText).flatMap((url) => {
    const unpaired: Profile[] = [...(lefts.get(url) ?? [])];
    const removeAt = (index: number): Profile | undefined =>
      index < 0 ? undefined : unpaired.splice(index, 1)[0];
    const matches = (rights.get(url) ?? [])
      .map((right) => [removeAt(unpaired.findIndex((old) => isSame(old, right))), right] as const)
      .map(([left, right]): Sides<Profile | undefined> => [left ?? removeAt(0), right]);
    return [...matches, ...unpaired.map((old) => [old, undefined] as const)];
  });
}

export function compareProfiles(
  matches: readonly Sides<Profile | undefined>[],
  naming: NameComparator,
): ProfileComparison {
  const tracer = new ChangeTracer();
  const rows = new Map<ProfileDiff, readonly DiffRow[]>();
  const reported = new Set<ProfilePair>();
  const buildEntry = (pair: ProfilePair): ProfileDiff => {
    const profiles = mapSides(pair.roots, ({ owner }) => owner);
    const metadata = compareMetadata(profiles);
    const changes = [...tracer.listChanges(pair), ...naming.listRenames(pair)];
    const isUnchanged = changes.length === 0 && metadata.every(isVersionOrDate);
    const status = isUnchanged ? "unchanged" : "changed";
    const entry: ProfileDiff = { url: profiles[1].url, status, metadata, changes };
    rows.set(entry, pair.rows);
    reported.add(pair);
    return entry;
  };
  const profiles = matches.map(([left, right]): ProfileDiff => {
    if (left && right) return buildEntry(tracer.compare([left, right]));
    const url = (left ?? right)?.url ?? "";
    return { url, status: left ? "removed" : "added", metadata: [], changes: [] };
  });
  const dependencies: ProfileDiff[] = [];
  for (const { changes } of reported) {
    for (const { link } of changes) {
      if (link === undefined || link.effect === "none") continue;
      const rootPair = tracer.compare(mapSides(link.roots, ({ owner }) => owner));
      if (!reported.has(rootPair)) dependencies.push(buildEntry(rootPair));
    }
  }
  dependencies.sort((first, other) => compareText(first.url, other.url));
  return { report: { profiles, dependencies }, rows, names: naming.collectNames([...reported]) };
}
