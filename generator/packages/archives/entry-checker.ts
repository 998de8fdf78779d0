import { describeBytes, type ReadLimits } from "../formats/read-limits.ts";

export interface ArchiveEntry {
  /** The path segments. None is empty, `.` or `..`. */
  readonly path: readonly string[];
  readonly bytes: Uint8Array;
}

export interface ArchiveQuery {
  readonly includesPath: (path: readonly string[]) => boolean;
  readonly firstOnly?: boolean;
}

export class EntryChecker {
  readonly #query: ArchiveQuery;
  readonly #limits: ReadLimits;
  #entryCount = 0;
  #declaredBytes = 0;

  constructor(query: ArchiveQuery, limits: ReadLimits) {
    this.#query = query;
    this.#limits = limits;
  }

  /** Returns the entry's path if it is to be unpacked. Throws to reject the archive. */
  checkEntry(name: string, size: number, isFile: boolean): readonly string[] | undefined {
    const { archiveEntries, fileBytes, depth } = this.#limits;
    this.#entryCount += 1;
    if (this.#entryCount > archiveEntries) {
      throw new Error(`the archive has more entries than the limit of ${archiveEntries}`);
    }
    this.#declaredBytes += size;
    this.checkUnpacked(this.#declaredBytes);

    const path = splitEntryName(name);
    const subject = `the entry ${JSON.stringify(name)}`;
    if (path.length > depth) throw new Error(`${subject} nests deeper than the limit of ${depth}`);
    if (!isFile || path.length === 0 || !this.#query.includesPath(path)) return undefined;
    checkSize(fileBytes, size, subject);
    return path;
  }

  checkUnpacked(bytes: number): void {
    checkSize(this.#limits.unpackedBytes, bytes, "the content read so far");
  }
}

export function isGzip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b;
}

export function checkSize(limit: number, size: number, subject: string): void {
  if (size <= limit) return;
  throw new Error(`${subject} (${size} bytes) is larger than the limit of ${describeBytes(limit)}`);
}

function splitEntryName(name: string): string[] {
  const path = name.split(/[\\/]/).filter((segment) => segment !== "" && segment !== ".");
  // Windows drops trailing spaces, so ".. " is the parent directory too.
  const hasParentSegment = path.some((segment) => /^\.\.[. ]*$/.test(segment));
  if (hasParentSegment || /^([\\/]|[a-z]:)/i.test(name) || name.includes("\0")) {
    throw new Error(`the entry ${JSON.stringify(name)} points outside the archive`);
  }
  return path;
}
