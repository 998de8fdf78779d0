import { isDeepStrictEqual } from "node:util";
import type { Diagnostic } from "../../util/diagnostics.ts";
import { compareNames } from "../archives/directory.ts";
import { groupByUrl, type IndexEntry } from "../definitions/definition-index.ts";
import { compareVersions } from "../formats/versions.ts";

/** Keeps one definition per URL and version, preferring one with a snapshot, then the first by path. */
export function removeDuplicates(
  entries: readonly IndexEntry[],
  diagnostics: Diagnostic[],
): IndexEntry[] {
  return [...groupByUrl(entries).values()].flatMap((group) => {
    if (group.length === 1) return group;
    const kept: IndexEntry[] = [];
    for (const entry of group.sort(comparePreference)) {
      const [newest] = kept;
      const duplicate = kept.find(({ version }) => version === entry.version);
      if (duplicate) diagnostics.push(describeDuplicate(entry, duplicate));
      else if (newest) diagnostics.push(describeOlder(entry, newest));
      if (!duplicate) kept.push(entry);
    }
    return kept;
  });
}

function comparePreference(left: IndexEntry, right: IndexEntry): number {
  const hasSnapshot = (entry: IndexEntry): number => Number("snapshot" in entry.read());
  const toPosixPath = (entry: IndexEntry): string => entry.file.replaceAll("\\", "/");
  return (
    compareVersions(right.version, left.version) ||
    hasSnapshot(right) - hasSnapshot(left) ||
    compareNames(toPosixPath(left), toPosixPath(right))
  );
}

function describeDuplicate(dropped: IndexEntry, kept: IndexEntry): Diagnostic {
  const { file, url: profile } = dropped;
  const isSame = isDeepStrictEqual(dropped.read(), kept.read());
  const message = isSame
    ? `This definition duplicates ${kept.file}, and is ignored.`
    : `This definition has the same URL and version as ${kept.file}, which is used instead. Remove one, or change its URL.`;
  return { severity: isSame ? "information" : "warning", file, profile, message };
}

function describeOlder(older: IndexEntry, newest: IndexEntry): Diagnostic {
  const message = `${newest.file} has the same URL. References without a version resolve to that definition, as its version (${newest.version ?? "none"}) is the highest.`;
  return { severity: "information", file: older.file, profile: older.url, message };
}
