// Lines are split before decoding, so that an encoding error affects only its own line.

export interface InputDocument {
  /** The 1-based line number, in NDJSON. */
  readonly line?: number;
  /** Undefined for a line over the limit. */
  readonly bytes: Uint8Array | undefined;
}

const LINE_FEED = 0x0a;

export class LineSplitter {
  readonly #maxBytes: number;
  #parts: Buffer[] = [];
  #length = 0;
  #lineNumber = 0;

  constructor(maxBytes: number) {
    this.#maxBytes = maxBytes;
  }

  /** The number of complete lines so far. */
  get lineCount(): number {
    return this.#lineNumber;
  }

  push(chunk: Buffer): InputDocument[] {
    const lines: InputDocument[] = [];
    let start = 0;
    for (let end = chunk.indexOf(LINE_FEED); end >= 0; end = chunk.indexOf(LINE_FEED, start)) {
      this.#append(chunk.subarray(start, end));
      lines.push(this.#takeLine());
      start = end + 1;
    }
    this.#append(chunk.subarray(start));
    return lines;
  }

  flush(): InputDocument[] {
    return this.#length > 0 ? [this.#takeLine()] : [];
  }

  #append(bytes: Buffer): void {
    this.#length += bytes.length;
    if (this.#length > this.#maxBytes) this.#parts = [];
    else if (bytes.length > 0) this.#parts.push(bytes);
  }

  #takeLine(): InputDocument {
    const bytes = this.#parts.length === 1 ? this.#parts[0] : Buffer.concat(this.#parts);
    const isTooLong = this.#length > this.#maxBytes;
    this.#parts = [];
    this.#length = 0;
    return { line: ++this.#lineNumber, bytes: isTooLong ? undefined : bytes };
  }
}
