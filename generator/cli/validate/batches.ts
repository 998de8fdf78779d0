// Groups the documents of all sources into batches, which are the unit of work of a thread.

import { defaultReadLimits } from "../../packages/formats/read-limits.ts";
import { InputError } from "../../util/diagnostics.ts";
import { readDocuments } from "./documents.ts";
import type { InputDocument } from "./lines.ts";
import { CHUNK_BYTES, type InputSource } from "./sources.ts";

/** Consecutive documents of one source. */
export interface BatchPart extends Pick<InputSource, "label" | "isFromDirectory" | "isSkipped"> {
  readonly documents: readonly InputDocument[];
}

export interface Batch {
  readonly parts: BatchPart[];
  /** The size of the documents. */
  documentBytes: number;
  /** The bytes read from the sources, which may be compressed. */
  sourceBytes: number;
  /** A source that could not be read to its end. Its documents before that are in the batches. */
  failure?: { readonly file: string; readonly reason: string };
}

/** Bounds the size of the results, if the documents are tiny. */
const MAX_DOCUMENT_COUNT = 1000;

export async function* readBatches(sources: readonly InputSource[]): AsyncGenerator<Batch> {
  const createBatch = (): Batch => ({ parts: [], documentBytes: 0, sourceBytes: 0 });
  let batch = createBatch();
  let documentCount = 0;
  const takeBatch = (): Batch => {
    const full = batch;
    [batch, documentCount] = [createBatch(), 0];
    return full;
  };
  const countBytes = (count: number): void => void (batch.sourceBytes += count);

  for (const source of sources) {
    const { label, isFromDirectory, isSkipped } = source;
    if (isSkipped) {
      batch.parts.push({ label, isFromDirectory, isSkipped, documents: [] });
      continue;
    }
    try {
      for await (const chunk of readDocuments(source, defaultReadLimits.fileBytes, countBytes)) {
        for (let start = 0; start < chunk.length; start += MAX_DOCUMENT_COUNT) {
          const documents = chunk.slice(start, start + MAX_DOCUMENT_COUNT);
          batch.parts.push({ label, isFromDirectory, documents });
          documentCount += documents.length;
          for (const { bytes } of documents) batch.documentBytes += bytes?.length ?? 0;
          const isFull =
            batch.documentBytes >= CHUNK_BYTES / 2 || documentCount >= MAX_DOCUMENT_COUNT;
          // The writer of a pipe may wait for the results of what it has sent.
          if (isFull || source.size === undefined) yield takeBatch();
        }
      }
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      batch.failure = { file: label, reason: error.message };
      yield takeBatch();
    }
  }
  if (batch.parts.length > 0) yield batch;
}
