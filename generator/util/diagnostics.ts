export interface Diagnostic {
  readonly severity: "error" | "warning" | "information";
  readonly message: string;
  readonly file?: string;
  /** The canonical URL of the definition. */
  readonly profile?: string;
  readonly element?: string;
  /** The warning is that a definition cannot be built, and is left out. */
  readonly isOmission?: true;
}

const OMISSION_PREFIX = "left out: ";

/** For a logical model or an operation, which need not stop the generation of a guide's profiles. */
export function toOmissionWarning(cause: Omit<Diagnostic, "severity">): Diagnostic {
  const message = OMISSION_PREFIX + cause.message;
  return { ...cause, severity: "warning", message, isOmission: true };
}

/** Converts a result of `toOmissionWarning` to an error, and returns other diagnostics unchanged. */
export function raiseOmission({ isOmission, ...diagnostic }: Diagnostic): Diagnostic {
  if (!isOmission) return diagnostic;
  const message = diagnostic.message.slice(OMISSION_PREFIX.length);
  return { ...diagnostic, severity: "error", message };
}

export function isError({ severity }: Pick<Diagnostic, "severity">): boolean {
  return severity === "error";
}

/** A definition cannot be built. `diagnostics` has all causes, so that one run reports them. */
export class DefinitionError extends Error {
  override readonly name = "DefinitionError";
  readonly diagnostics: readonly Diagnostic[];

  constructor(diagnostics: readonly Diagnostic[]) {
    super(diagnostics.map(describeDiagnostic).join("\n"));
    this.diagnostics = diagnostics;
  }
}

/** Invalid usage, or an unreadable input. */
export class InputError extends Error {
  override readonly name = "InputError";
}

export function describeDiagnostic({ file, profile, element, message }: Diagnostic): string {
  return [file, profile, element, message].filter((part) => part !== undefined).join(": ");
}

export function getErrorMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
