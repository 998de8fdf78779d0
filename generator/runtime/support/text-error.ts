export class TextError extends Error {
  override readonly name = "TextError";
  /** The message without the position. */
  readonly reason: string;
  readonly position: Position | undefined;

  constructor(reason: string, position?: Position) {
    super(formatTextError(reason, position));
    this.reason = reason;
    this.position = position;
  }
}

/** `line` and `column` are 1-based. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

export function formatTextError(reason: string, position: Position | undefined): string {
  return position ? `line ${position.line}, column ${position.column}: ${reason}` : reason;
}

export function getPosition(text: string, offset: number): Position {
  let line = 1;
  let lineStart = 0;
  for (const { index, 0: lineBreak } of text.slice(0, offset).matchAll(/\r\n?|\n/g)) {
    line += 1;
    lineStart = index + lineBreak.length;
  }
  return { line, column: offset - lineStart + 1 };
}
