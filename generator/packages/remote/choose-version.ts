import { createRequire } from "node:module";
import type * as Semver from "semver";
import { compareVersions, isPrerelease, matchesVersion } from "../formats/versions.ts";

export interface PackageRequest {
  readonly name: string;
  /** A version, a wildcard such as `3.3.x`, or a label such as `latest` or `current`. */
  readonly version: string;
}

/** Package names are case-insensitive: guides write both `KBV.Basis` and `kbv.basis`. */
export function isSamePackage(name: string, other: string): boolean {
  return name.toLowerCase() === other.toLowerCase();
}

/** `current` and `dev` name builds, which have no version of their own and are in no registry. */
export function isBuild(version: string): boolean {
  return /^(dev|current(\$.*)?)$/.test(version);
}

/** Returns the item with exactly the `requested` version, else the newest that it allows. */
export function chooseVersion<Item>(
  requested: string,
  items: readonly Item[],
  getVersion: (item: Item) => string | undefined,
): Item | undefined {
  const findExact = (version: string): Item | undefined =>
    items.find((item) => getVersion(item) === version);
  const allowed = items.filter((item) => allows(requested, getVersion(item) ?? ""));
  const releases = allowed.filter((item) => !isPrerelease(getVersion(item) ?? ""));
  const [newest] = (releases.length > 0 ? releases : allowed).toSorted((left, right) =>
    compareVersions(getVersion(right), getVersion(left)),
  );
  return findExact(requested) ?? (requested === "dev" ? findExact("current") : undefined) ?? newest;
}

function allows(requested: string, version: string): boolean {
  if (isBuild(version)) return false;
  if (requested === "latest" || isBuild(requested)) return true;
  if (!/^[\^~<>=]/.test(requested)) return matchesVersion(requested, version);
  // FHIR has no ranges, but a manifest that npm wrote does.
  const { satisfies } = createRequire(import.meta.url)("semver") as typeof Semver;
  return satisfies(version, requested);
}
