import type { Example } from "../../differential/guides.ts";

/** Returns whether `resource` is valid. */
export type Check = (resource: unknown) => boolean;

export interface Tool {
  readonly name: string;
  /** Returns `undefined` if the tool does not support `example.profile`. This call is not timed. */
  findCheck(example: Example): Check | undefined;
  /**
   * True if the tool performs only a part of a guard's work, so its result is not a validation
   * result.
   */
  readonly isBaseline?: boolean;
}
