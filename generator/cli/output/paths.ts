// A manifest is checked into a repository, so its paths are untrusted input.

import { lstatSync, type BigIntStats } from "node:fs";
import { join } from "node:path";

/** The one hidden file that a manifest may list: version 0.1.0 wrote it. */
const RUNTIME_PRETTIERRC = "runtime/.prettierrc.yaml";
const FORBIDDEN_CHARACTERS = /[\p{Cc}\p{Cs}<>:"\\|?*]/u;
const WINDOWS_DEVICE = /^(con|prn|aux|nul|com[0-9¹²³]|lpt[0-9¹²³]) *(\.|$)/i;

/** Whether the POSIX `path` is a non-hidden file within its base directory on every platform. */
export function isPortablePath(path: string): boolean {
  return path === RUNTIME_PRETTIERRC || path.split("/").every(isPortableName);
}

function isPortableName(name: string): boolean {
  if (name === "" || Buffer.byteLength(name) > 255 || /^\.|[. ]$/.test(name)) return false;
  return !FORBIDDEN_CHARACTERS.test(name) && !WINDOWS_DEVICE.test(name);
}

export function listAncestors(path: string): string[] {
  const names = path.split("/").slice(0, -1);
  return names.map((_, index) => names.slice(0, index + 1).join("/"));
}

export function lstatPath(path: string): BigIntStats | undefined {
  try {
    return lstatSync(path, { bigint: true, throwIfNoEntry: false });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOTDIR") return undefined;
    throw error;
  }
}

/** Finds an ancestor of `path` that is a file or a symlink, which could escape the directory. */
export function findBlockingAncestor(outputDirectory: string, path: string): string | undefined {
  return listAncestors(path).find(
    (directory) => lstatPath(join(outputDirectory, directory))?.isDirectory() === false,
  );
}
