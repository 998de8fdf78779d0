import { buffer } from "node:stream/consumers";
import { crc32 } from "node:zlib";
import { fromBufferPromise, type Entry } from "yauzl";
import { asBuffer } from "../formats/decode.ts";
import type { ReadLimits } from "../formats/read-limits.ts";
import { EntryChecker, type ArchiveEntry, type ArchiveQuery } from "./entry-checker.ts";

export async function readZip(
  bytes: Uint8Array,
  query: ArchiveQuery,
  limits: ReadLimits,
): Promise<ArchiveEntry[]> {
  const zip = await fromBufferPromise(asBuffer(bytes));
  const checker = new EntryChecker(query, limits);
  // The central directory declares every size in advance, and yauzl enforces it.
  const selectedEntries: { path: readonly string[]; entry: Entry }[] = [];
  for await (const entry of zip.eachEntry()) {
    const path = checker.checkEntry(entry.fileName, entry.uncompressedSize, isFile(entry));
    if (path) selectedEntries.push({ path, entry });
  }

  const entries: ArchiveEntry[] = [];
  for (const { path, entry } of query.firstOnly ? selectedEntries.slice(0, 1) : selectedEntries) {
    const subject = `the entry ${JSON.stringify(entry.fileName)}`;
    if (entry.isEncrypted()) throw new Error(`${subject} is encrypted`);
    const content = await buffer(await zip.openReadStreamPromise(entry));
    if (crc32(content) !== entry.crc32) throw new Error(`${subject} is damaged (CRC-32 mismatch)`);
    entries.push({ path, bytes: content });
  }
  return entries;
}

function isFile({ fileName, externalFileAttributes }: Entry): boolean {
  const isLink = externalFileAttributes >>> 28 === 0o12;
  return !fileName.endsWith("/") && !isLink;
}
