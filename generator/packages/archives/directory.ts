import { readdirSync, readFileSync, realpathSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { readOrThrow, statPath } from "../../util/files.ts";
import { compareText } from "../../util/strings.ts";

export interface SourceFile {
  readonly name: string;
  readonly label: string;
  readonly size: number;
  /** Throws `InputError`. */
  read(): Uint8Array;
}

/** A directory on disk or in an archive. Both arrays are sorted by name. */
export interface Directory {
  readonly name: string;
  readonly label: string;
  listFiles(): readonly SourceFile[];
  listDirectories(): readonly Directory[];
}

export function findFile(directory: Directory, name: string): SourceFile | undefined {
  return directory.listFiles().find((file) => file.name.toLowerCase() === name);
}

export function findDirectory(directory: Directory, name: string): Directory | undefined {
  return directory.listDirectories().find((child) => child.name.toLowerCase() === name);
}

export const packageIndexName = ".index.json";

export function isIgnored(name: string): boolean {
  return (
    (name.startsWith(".") && name !== packageIndexName) ||
    name === "__MACOSX" ||
    name === "node_modules"
  );
}

export function openFile(path: string, size: number): SourceFile {
  return {
    name: basename(path),
    label: path,
    size,
    read: () => readOrThrow(path, () => readFileSync(path)),
  };
}

/** `ancestors` contains real paths, so that a symbolic link cycle is not followed. */
export function openDirectory(path: string, ancestors: readonly string[] = []): Directory {
  let listing: { files: SourceFile[]; directories: Directory[] } | undefined;
  const list = (): NonNullable<typeof listing> => {
    if (listing) return listing;
    listing = { files: [], directories: [] };
    const realPath = readOrThrow(path, () => realpathSync(path));
    if (ancestors.includes(realPath)) return listing;
    const names = readOrThrow(path, () => readdirSync(path)).filter((name) => !isIgnored(name));
    for (const name of names.sort(compareNames)) {
      const child = join(path, name);
      const stats = statPath(child);
      if (stats?.isFile()) listing.files.push(openFile(child, stats.size));
      if (stats?.isDirectory())
        listing.directories.push(openDirectory(child, [...ancestors, realPath]));
    }
    return listing;
  };
  return {
    name: basename(resolve(path)).normalize(),
    label: path,
    listFiles: () => list().files,
    listDirectories: () => list().directories,
  };
}

/** Normalizes Unicode, because macOS stores file names decomposed (NFD). */
export function compareNames(left: string, right: string): number {
  return compareText(left.normalize(), right.normalize());
}
