import { decodeText } from "../../packages/formats/decode.ts";
import { parseJson } from "../../packages/formats/parse-json.ts";
import { describeBytes } from "../../packages/formats/read-limits.ts";
import { MAX_DEPTH } from "../../runtime/tooling.ts";
import { InputError } from "../../util/diagnostics.ts";
import { decompressChunks, DecompressionError, isGzip } from "./gzip.ts";
import { LineSplitter, type InputDocument } from "./lines.ts";
import type { InputSource } from "./sources.ts";

/** The number of leading lines in which to detect NDJSON that has another file extension. */
const SNIFF_LINE_COUNT = 20;

const NDJSON_NAME = /\.(ndjson|jsonl)(\.gz)?$/i;

/** Yields `source` as one document, or the NDJSON lines of each chunk. Throws `InputError`. */
export function readDocuments(
  source: InputSource,
  maxBytes: number,
  onBytes: (count: number) => void,
): Iterable<InputDocument[]> | AsyncIterable<InputDocument[]> {
  const content = source.read();
  if (!Buffer.isBuffer(content)) return streamDocuments(source, content, maxBytes, onBytes);
  if (isGzip(content) || NDJSON_NAME.test(source.label) || mayBeNdjson(content))
    return streamDocuments(source, [content], maxBytes, onBytes);
  onBytes(content.length);
  return [[{ bytes: content }]];
}

/** A necessary condition of `isLikelyNdjson` that is cheap, and false for most JSON and XML files. */
function mayBeNdjson(content: Buffer): boolean {
  const lines = content.toString("latin1").split("\n", SNIFF_LINE_COUNT).filter(Boolean);
  return (
    lines.length > 1 && lines.some((line) => line.includes("}") && line.includes("resourceType"))
  );
}

async function* streamDocuments(
  source: InputSource,
  content: Iterable<Buffer> | AsyncIterable<Buffer>,
  maxBytes: number,
  onBytes: (count: number) => void,
): AsyncGenerator<InputDocument[]> {
  const splitter = new LineSplitter(maxBytes);
  let isNdjson = NDJSON_NAME.test(source.label);
  let lines: InputDocument[] = [];
  let chunks: Buffer[] = [];
  let length = 0;
  const createSizeError = (): InputError =>
    new InputError(
      `${source.label} is larger than the limit of ${describeBytes(maxBytes)} for one resource. ` +
        "NDJSON may have any size.",
    );

  async function* readChunks(): AsyncGenerator<Buffer> {
    for await (const chunk of content) {
      onBytes(chunk.length);
      if (chunk.length > 0) yield chunk;
    }
  }

  async function* readPlainChunks(): AsyncGenerator<Buffer> {
    try {
      yield* decompressChunks(readChunks());
    } catch (cause) {
      if (!(cause instanceof DecompressionError)) throw cause;
      const { lineCount } = splitter;
      const rest =
        isNdjson && lineCount > 0 ? `. Nothing after line ${lineCount} was checked.` : "";
      throw new InputError(`${source.label} cannot be decompressed: ${cause.message}${rest}`, {
        cause,
      });
    }
  }

  for await (const chunk of readPlainChunks()) {
    if (isNdjson) {
      yield splitter.push(chunk);
      continue;
    }
    const added = lines.length < SNIFF_LINE_COUNT ? splitter.push(chunk) : [];
    lines = lines.concat(added);
    if (added.length > 0 && isLikelyNdjson(lines)) {
      yield lines;
      [isNdjson, lines, chunks] = [true, [], []];
      continue;
    }
    chunks.push(chunk);
    length += chunk.length;
    const minSize = lines.length < SNIFF_LINE_COUNT ? length : Math.max(source.size ?? 0, length);
    if (minSize > maxBytes) throw createSizeError();
  }
  if (isNdjson || lines.length < SNIFF_LINE_COUNT) lines = lines.concat(splitter.flush());
  yield isNdjson || isLikelyNdjson(lines) ? lines : [{ bytes: Buffer.concat(chunks.splice(0)) }];
}

/** True if a complete resource is the first of several lines, or is on two consecutive lines. */
function isLikelyNdjson(lines: readonly InputDocument[]): boolean {
  if (lines.length < 2) return false;
  const texts = lines.slice(0, SNIFF_LINE_COUNT).map(decodeLine).filter(Boolean);
  if (texts.length < 2 || texts[0]?.startsWith("<")) return false;
  const completeFlags = texts.map(isCompleteResource);
  return completeFlags.some(
    (isComplete, index) => isComplete && (index === 0 || completeFlags[index - 1]),
  );
}

function decodeLine({ bytes }: InputDocument): string {
  try {
    return bytes ? decodeText(bytes).trim() : "";
  } catch {
    return "";
  }
}

function isCompleteResource(text: string): boolean {
  if (!text.startsWith("{") || !text.endsWith("}")) return false;
  try {
    return "resourceType" in (parseJson(text, MAX_DEPTH) as object);
  } catch {
    return false;
  }
}
