export const ExitCode = {
  success: 0,
  /** An invalid resource, stale output, a broken profile, or a value set that a server failed on. */
  findings: 1,
  /** Invalid usage, or an I/O error. */
  failure: 2,
} as const;

export type ExitCode = (typeof ExitCode)[keyof typeof ExitCode];
