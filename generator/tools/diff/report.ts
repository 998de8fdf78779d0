// What `diff` returns and `--format json` prints.

import type { Change } from "../relations/change.ts";

export interface MetadataChange {
  readonly field: string;
  readonly left: unknown;
  readonly right: unknown;
}

export interface ProfileDiff {
  readonly url: string;
  /** A new version and date alone leave a profile `unchanged`. */
  readonly status: "added" | "removed" | "changed" | "unchanged";
  readonly metadata: MetadataChange[];
  readonly changes: Change[];
}

export interface DiffReport {
  readonly profiles: ProfileDiff[];
  /** Referenced profiles whose changes narrow or widen `profiles`. */
  readonly dependencies: ProfileDiff[];
}
