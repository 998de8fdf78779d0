import { getErrorMessage, InputError } from "../../util/diagnostics.ts";
import { isResourceFile } from "../formats/file-names.ts";
import type { ReadLimits } from "../formats/read-limits.ts";
import { compareNames, isIgnored, type Directory, type SourceFile } from "./directory.ts";
import { checkSize, isGzip, type ArchiveEntry, type ArchiveQuery } from "./entry-checker.ts";

const archiveSuffix = /\.(tgz|tar\.gz|tar|zip)$/i;

export function isArchiveName(name: string): boolean {
  return archiveSuffix.test(name);
}

/** Registry downloads often have no file extension, so the magic bytes are checked too. */
export function isArchive(file: SourceFile, limits: ReadLimits): boolean {
  if (isArchiveName(file.name)) return true;
  if (isResourceFile(file.name) || file.size > limits.archiveBytes) return false;
  const bytes = file.read();
  return isZip(bytes) || isGzip(bytes);
}

function isZip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x50 && bytes[1] === 0x4b && (bytes[2] === 3 || bytes[2] === 5);
}

/** Unpacks files into memory, skipping links and devices. Throws `InputError`. */
export async function readArchive(
  archive: SourceFile,
  query: ArchiveQuery,
  limits: ReadLimits,
): Promise<ArchiveEntry[]> {
  try {
    checkSize(limits.archiveBytes, archive.size, "the archive");
    const bytes = archive.read();
    const read = isZip(bytes)
      ? (await import("./zip.ts")).readZip
      : (await import("./tar.ts")).readTar;
    return await read(bytes, query, limits);
  } catch (cause) {
    if (cause instanceof InputError) throw cause;
    const message = `${archive.label} cannot be unpacked: ${getErrorMessage(cause)}`;
    throw new InputError(message, { cause });
  }
}

export function toArchiveDirectory(
  archive: SourceFile,
  entries: readonly ArchiveEntry[],
): Directory {
  const visible = entries.filter(({ path }) => !path.some(isIgnored));
  return buildDirectory(archive.name.replace(archiveSuffix, ""), archive.label, visible, 0);
}

function buildDirectory(
  name: string,
  label: string,
  entries: readonly ArchiveEntry[],
  depth: number,
): Directory {
  const files = new Map<string, SourceFile>();
  const groups = new Map<string, ArchiveEntry[]>();
  for (const entry of entries) {
    const { path, bytes } = entry;
    const name = path[depth] ?? "";
    if (path.length === depth + 1) {
      files.set(name, { name, label: `${label}/${name}`, size: bytes.length, read: () => bytes });
    } else {
      groups.getOrInsertComputed(name, () => []).push(entry);
    }
  }
  const compareByName = (left: { name: string }, right: { name: string }): number =>
    compareNames(left.name, right.name);
  const sortedFiles = [...files.values()].sort(compareByName);
  const directories = [...groups]
    .map(([child, group]) => buildDirectory(child, `${label}/${child}`, group, depth + 1))
    .sort(compareByName);
  return {
    name: name.normalize(),
    label,
    listFiles: () => sortedFiles,
    listDirectories: () => directories,
  };
}
