// State that the sections of one benchmark run share.

export interface Session {
  /** A smoke test with few rounds and examples, whose measurements are unreliable. */
  readonly isQuick: boolean;
  readonly includesPeers: boolean;
  /** Removed when the run ends. */
  readonly scratchDirectory: string;
  /** Empty and outside the project, so that definitions come from the embedded set, as in an app. */
  readonly workingDirectory: string;
}

export function logProgress(text: string): void {
  console.error(`[${process.uptime().toFixed(0).padStart(3)} s] ${text}`);
}
