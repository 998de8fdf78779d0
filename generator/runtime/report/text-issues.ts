import { formatTextError, type Position } from "../support/text-error.ts";
import type { Issue } from "../tables/issues.ts";

/** Creates an issue about the source text, which has no element definition. */
export function createTextIssue({
  reason,
  position,
}: {
  reason: string;
  position?: Position | undefined;
}): Issue {
  const kind = reason.includes(" than the limit of ") ? "limit" : "structure";
  const message = formatTextError(reason, position);
  return { severity: "error", kind, path: "", location: [], message, profile: "", element: "" };
}
