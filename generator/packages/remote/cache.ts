import { mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { getErrorMessage, InputError } from "../../util/diagnostics.ts";
import { statPath } from "../../util/files.ts";
import type { ArchiveEntry } from "../archives/entry-checker.ts";

/** The slash of a scoped name would create a subdirectory. */
export function formatCacheName(name: string, version: string): string {
  return `${name.replace("/", "$")}#${version}`;
}

export function isCached(directory: string): boolean {
  return ["package/package.json", "package.json"].some((file) => statPath(join(directory, file)));
}

/** Other programs share the cache, so this renames a staging directory and never overwrites. */
export function addToCache(target: string, entries: readonly ArchiveEntry[]): void {
  const cache = dirname(target);
  let staging: string | undefined;
  try {
    mkdirSync(cache, { recursive: true });
    staging = mkdtempSync(join(cache, ".download-"));
    // `mkdtempSync` creates a directory with mode 0700, but a subdirectory has the default mode.
    const unpacked = join(staging, "content");
    for (const { path, bytes } of entries) {
      // Some packages have their examples beside package/, and FHIR's tools expect them inside.
      const file = join(unpacked, "package", ...(path[0] === "package" ? path.slice(1) : path));
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, bytes);
    }
    renameSync(unpacked, target);
  } catch (cause) {
    // The rename also fails if another program added the same package first.
    if (isCached(target)) return;
    throw new InputError(`${target} cannot be written: ${getErrorMessage(cause)}`, { cause });
  } finally {
    if (staging !== undefined) rmSync(staging, { recursive: true, force: true });
  }
}
