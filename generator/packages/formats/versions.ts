import type { FhirVersion } from "../../runtime/tooling.ts";
import { compareText } from "../../util/strings.ts";

export const fhirVersions: readonly FhirVersion[] = ["3.0", "4.0", "4.3", "5.0"];

/** Ballots and previews count as the release that they led to. */
const releases: readonly (readonly [RegExp, FhirVersion])[] = [
  [/^(3\.0|1\.[6-9])\b|^(STU3|R3)$/i, "3.0"],
  [/^(4\.0|3\.[1-6])\b|^R4$/i, "4.0"],
  [/^4\.[13]\b|^R4B$/i, "4.3"],
  [/^(5\.0|4\.[2456])\b|^R5$/i, "5.0"],
];

export function toFhirVersion(label: string): FhirVersion | undefined {
  return releases.find(([pattern]) => pattern.test(label))?.[1];
}

/** Ascending, for any text (`2018-08-12`, `0.2`). A prerelease precedes its release. */
export function compareVersions(left: string | undefined, right: string | undefined): number {
  const [leftRelease, leftLabel] = splitLabel(left ?? "");
  const [rightRelease, rightLabel] = splitLabel(right ?? "");
  return (
    compareNaturally(leftRelease, rightRelease) ||
    Number(leftLabel === "") - Number(rightLabel === "") ||
    compareNaturally(leftLabel, rightLabel)
  );
}

/** `requested` is an exact version or a wildcard such as `3.3.x`, `3.3` or `*`. */
export function matchesVersion(requested: string, version: string | undefined): boolean {
  if (version === undefined) return false;
  if (requested === version) return true;
  const parts = splitLabel(version)[0].split(".");
  const requestedParts = requested.split(".");
  const isWildcard = (part: string): boolean => /^[x*]$/i.test(part);
  const isPartial = requestedParts.length < parts.length || requestedParts.some(isWildcard);
  return (
    isPartial && requestedParts.every((part, index) => isWildcard(part) || part === parts[index])
  );
}

export function isPrerelease(version: string): boolean {
  return splitLabel(version)[1] !== "";
}

function splitLabel(version: string): [release: string, label: string] {
  const match = /^(\d+(?:\.\d+)+)-(.+)$/.exec(version);
  return [match?.[1] ?? version, match?.[2] ?? ""];
}

function compareNaturally(left: string, right: string): number {
  const pad = (text: string): string => text.replace(/\d+/g, (digits) => digits.padStart(20, "0"));
  return compareText(pad(left), pad(right));
}
