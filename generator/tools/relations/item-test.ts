import type { ProfileRef } from "../../model/profile.ts";
import { splitCanonical } from "../../packages/definitions/canonical.ts";
import type { CodeSet } from "../../terminology/code-set.ts";
import type { Aspect } from "./change.ts";
import { diffCodes, isSameSet } from "./code-sets.ts";
import { recordChange, recordLink, type DiffCursor } from "./cursor.ts";
import type { Sides } from "./effect.ts";
import { getAddress } from "./element.ts";

export interface ItemTest {
  /** Equal for tests that differ only in formatting and in `references`. */
  readonly signature: string;
  readonly references: readonly (ProfileRef | CodeSet)[];
}

/** Equal for tests that are identical apart from the versions of their URLs. */
export function getTestKey({ signature, references }: ItemTest): string {
  return [signature, ...references.map(getAddress)].join(" ");
}

/** An unchanged test matches other values if a profile or value set that it references changes. */
export function compareReferences(
  cursor: DiffCursor,
  aspect: Aspect,
  rule: string,
  tests: Sides<Pick<ItemTest, "references">>,
): void {
  for (const [index, current] of tests[1].references.entries()) {
    const previous = tests[0].references[index] ?? current;
    const { url } = splitCanonical(current.url);
    if (!("concepts" in previous || "concepts" in current)) {
      recordLink(cursor, aspect, url, [previous, current], { rule, isUndirected: true });
    } else if ("concepts" in previous && "concepts" in current && !isSameSet(previous, current)) {
      const codes = diffCodes([previous, current]);
      const details = { rule, ...(codes && { codes }), cause: { url } };
      recordChange(cursor, aspect, [url, url], "both", details);
    }
  }
}
