import { createGunzip } from "node:zlib";
import { Parser } from "tar/core";
import { asBuffer } from "../formats/decode.ts";
import type { ReadLimits } from "../formats/read-limits.ts";
import { EntryChecker, isGzip, type ArchiveEntry, type ArchiveQuery } from "./entry-checker.ts";

/** The maximum that is buffered until the whole archive is known to be within the limits. */
const MAX_UNVERIFIED_BYTES = 128 * 2 ** 20;

/** Up to this offset, an entry may be a view of a decompressed chunk, and so keep all of it in memory. */
const MAX_SHARED_BYTES = 32 * 2 ** 20;

export async function readTar(
  bytes: Uint8Array,
  query: ArchiveQuery,
  limits: ReadLimits,
): Promise<ArchiveEntry[]> {
  const first = await unpack(bytes, query, limits, MAX_UNVERIFIED_BYTES);
  return first.isComplete ? first.entries : (await unpack(bytes, query, limits, Infinity)).entries;
}

async function unpack(
  bytes: Uint8Array,
  query: ArchiveQuery,
  limits: ReadLimits,
  maxBufferedBytes: number,
): Promise<{ entries: ArchiveEntry[]; isComplete: boolean }> {
  const checker = new EntryChecker(query, limits);
  const entries: ArchiveEntry[] = [];
  let selectedBytes = 0;
  let unpacked = 0;
  // `Parser` does not decompress, so every decompressed byte is counted below.
  const parser = new Parser({ strict: true });
  let current: { path: readonly string[]; chunks: Uint8Array[] } | undefined;
  const readEvents = (): void => {
    for (let event = parser.next(); event; event = parser.next()) {
      if (event.type === "entry") {
        const { path: name, size, type } = event.entry;
        const path = checker.checkEntry(name, size, /^(Old|Contiguous)?File$/.test(type));
        if (path) selectedBytes += size;
        current = path && selectedBytes <= maxBufferedBytes ? { path, chunks: [] } : undefined;
      } else if (event.type === "body") {
        current?.chunks.push(event.data);
      } else if (event.type === "entryEnd" && current) {
        const { path, chunks } = current;
        const view = chunks.length === 1 && unpacked <= MAX_SHARED_BYTES ? chunks[0] : undefined;
        entries.push({ path, bytes: view ?? Buffer.concat(chunks) });
        if (query.firstOnly) return;
      }
    }
  };

  for await (const chunk of decompress(bytes)) {
    if (unpacked === 0 && isGzip(chunk)) throw new Error("the archive is gzipped twice");
    // Headers declare only file sizes, and padding can have any length.
    unpacked += chunk.length;
    checker.checkUnpacked(unpacked);
    parser.push(chunk);
    readEvents();
    if (query.firstOnly && entries.length > 0) return { entries, isComplete: true };
  }
  parser.end();
  readEvents();
  return { entries, isComplete: selectedBytes <= maxBufferedBytes };
}

function decompress(bytes: Uint8Array): AsyncIterable<Buffer> | Buffer[] {
  return isGzip(bytes) ? createGunzip({ chunkSize: 2 ** 20 }).end(bytes) : [asBuffer(bytes)];
}
