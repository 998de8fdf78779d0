import type { FetchedValueSet } from "../../packages/expansions/file-format.ts";
import { getCodeKey } from "../../terminology/expansion.ts";
import { compareText, formatCount } from "../../util/strings.ts";
import { truncateLines } from "../truncate.ts";

const MAX_CODES = 20;

export function describeFetched(
  next: FetchedValueSet,
  previous: FetchedValueSet | undefined,
): string[] {
  const heading = `${next.url}: ${formatCount(next.codes.length, "code")}`;
  if (!previous) return [`${heading}.`];
  const added = listExtraCodes(next, previous, "+");
  const removed = listExtraCodes(previous, next, "-");
  const versions = next.used["used-codesystem"].filter(
    (canonical) => !previous.used["used-codesystem"].includes(canonical),
  );
  const from = versions.length > 0 ? `, from ${versions.join(" and ")}` : "";
  return [
    `${heading}, ${added.length} gained and ${removed.length} lost${from}.`,
    ...[added, removed].flatMap((lines) => truncateLines(lines, MAX_CODES)),
  ];
}

function listExtraCodes(valueSet: FetchedValueSet, other: FetchedValueSet, sign: string): string[] {
  const shared = new Set(other.codes.map(getCodeKey));
  return valueSet.codes
    .filter((entry) => !shared.has(getCodeKey(entry)))
    .map(({ system, code, display }) => `${system}|${code}${display ? ` (${display})` : ""}`)
    .sort(compareText)
    .map((line) => `${sign} ${line}`);
}
