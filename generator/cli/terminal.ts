import { once } from "node:events";
import type { Readable, Writable } from "node:stream";
import { describeDiagnostic, type Diagnostic } from "../util/diagnostics.ts";

export interface Streams {
  readonly stdin: Readable & { readonly isTTY?: boolean };
  readonly stdout: Writable;
  readonly stderr: Writable & { readonly isTTY?: boolean; readonly columns?: number };
}

/** Characters that a terminal interprets: controls, line separators and bidirectional controls. */
const CONTROL_CHARACTERS = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;
const CLEAR_LINE = "\r\x1b[K";
const PROGRESS_INTERVAL_MS = 100;

/** Uses JSON's escape sequences, so JSON text still parses to the same value. */
export function escapeControls(text: string): string {
  return text.replace(
    CONTROL_CHARACTERS,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** Escapes all output, so that input text cannot inject terminal control sequences. */
export class Terminal {
  readonly streams: Streams;
  #isProgressVisible = false;
  #lastProgressMs = -Infinity;

  constructor(streams: Streams) {
    this.streams = streams;
  }

  /** Respects backpressure, so that results do not accumulate in memory. */
  async writeStdout(lines: readonly string[]): Promise<void> {
    if (lines.length === 0) return;
    this.clearProgress();
    const { stdout } = this.streams;
    if (!stdout.write(formatLines(lines))) await once(stdout, "drain");
  }

  writeStderr(lines: readonly string[]): void {
    this.clearProgress();
    if (lines.length > 0) this.streams.stderr.write(formatLines(lines));
  }

  /** Prints errors last, where they remain visible. */
  writeDiagnostics(diagnostics: readonly Diagnostic[]): void {
    const lines = (["information", "warning", "error"] as const).flatMap((severity) =>
      diagnostics
        .filter((diagnostic) => diagnostic.severity === severity)
        .map((diagnostic) => `${severity}: ${describeDiagnostic(diagnostic)}`),
    );
    this.writeStderr([...new Set(lines)]);
  }

  /** Overwrites the previous progress line. Does nothing unless stderr is a TTY. */
  showProgress(describe: () => string): void {
    const { stderr } = this.streams;
    if (!stderr.isTTY || process.env["TERM"] === "dumb") return;
    if (performance.now() - this.#lastProgressMs < PROGRESS_INTERVAL_MS) return;
    this.#lastProgressMs = performance.now();
    this.#isProgressVisible = true;
    stderr.write(CLEAR_LINE + escapeControls(describe()).slice(0, (stderr.columns || 80) - 1));
  }

  clearProgress(): void {
    if (this.#isProgressVisible) this.streams.stderr.write(CLEAR_LINE);
    this.#isProgressVisible = false;
  }
}

export function formatLines(lines: readonly string[]): string {
  return lines.map((line) => `${escapeControls(line)}\n`).join("");
}
