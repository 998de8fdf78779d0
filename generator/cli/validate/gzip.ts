import { createGunzip } from "node:zlib";

/** No JSON or XML text starts with this control character. */
const GZIP_FIRST_BYTE = 0x1f;
/** Deflate expands its input by a factor of at most 1,032, so this bounds the buffered output. */
const MAX_WRITE_BYTES = 32 * 1024;
const OUTPUT_CHUNK_BYTES = 128 * 1024;

export class DecompressionError extends Error {}

export function isGzip(firstChunk: Buffer): boolean {
  return firstChunk[0] === GZIP_FIRST_BYTE;
}

/** Yields `chunks`, decompressed if they are gzip. Throws `DecompressionError`. */
export async function* decompressChunks(chunks: AsyncGenerator<Buffer>): AsyncGenerator<Buffer> {
  const first = await chunks.next();
  if (first.done) return;
  async function* readAllChunks(firstChunk: Buffer): AsyncGenerator<Buffer> {
    yield firstChunk;
    yield* chunks;
  }
  const input = readAllChunks(first.value);
  yield* isGzip(first.value) ? inflateChunks(input) : input;
}

/**
 * A stream pipeline discards its buffered output on an error, by an amount that depends on timing.
 * This awaits each write instead, so that it yields everything before the end of a truncated file.
 */
async function* inflateChunks(input: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const output: Buffer[] = [];
  let failure: Error | undefined;
  let resume = (): void => undefined;
  const gunzip = createGunzip({ chunkSize: OUTPUT_CHUNK_BYTES })
    .on("data", (chunk: Buffer) => output.push(chunk))
    .on("error", (error) => (failure = error))
    .on("close", () => resume());
  async function* runStep(start: () => void): AsyncGenerator<Buffer> {
    if (!gunzip.closed) {
      await new Promise<void>((resolve) => {
        resume = resolve;
        start();
      });
    }
    yield* output.splice(0);
    if (failure) throw new DecompressionError(failure.message, { cause: failure });
  }
  try {
    for await (const chunk of input) {
      for (let offset = 0; offset < chunk.length; offset += MAX_WRITE_BYTES) {
        const part = chunk.subarray(offset, offset + MAX_WRITE_BYTES);
        yield* runStep(() => gunzip.write(part, () => resume()));
      }
    }
    yield* runStep(() => gunzip.end());
  } finally {
    gunzip.destroy();
  }
}
