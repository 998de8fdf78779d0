// Fails a resource if none of the profiles in its `meta.profile` is available.

import { formatCanonical, splitCanonical } from "../../packages/definitions/canonical.ts";
import type { Workspace } from "../../packages/lookup/workspace.ts";
import {
  describeValue,
  findNearMiss,
  quote,
  UNKNOWN_PROFILE,
  type Issue,
  type Registry,
  type RuleSettings,
} from "../../runtime/tooling.ts";
import { getItems } from "../../util/json.ts";
import { memoize } from "../../util/memo.ts";

/**
 * Returns `issue`, or the error that replaces it. `root` is the value that was validated, and
 * `profiled` has the resources in it that were checked against a default or inferred profile.
 */
export type EscalateClaim = (
  issue: Issue,
  root: unknown,
  profiled: ReadonlyMap<unknown, unknown>,
) => Issue;

const MAX_CACHED_MESSAGES = 1000;
const PROFILE_URL = /^(?:https?:\/\/|urn:)\S+$/;

/** A severity for `unknown-profile` in `rules` takes precedence. */
export function createClaimEscalator(
  registry: Registry,
  workspace: Workspace,
  rules: RuleSettings,
): EscalateClaim {
  const listUrls = memoize(() =>
    [...workspace.packages, workspace.getCore(workspace.packages[0]?.fhirVersion ?? "4.0")]
      .flatMap((fhirPackage) => fhirPackage.listStructures())
      .map(({ url }) => url),
  );
  const describeClaim = (canonical: string): string => {
    const { url } = splitCanonical(canonical);
    const otherVersion = registry.get(url);
    const suggestion = otherVersion ? formatCanonical(otherVersion) : findNearMiss(url, listUrls());
    const actual =
      suggestion || PROFILE_URL.test(canonical) ? quote(canonical) : describeValue(canonical);
    const advice = suggestion
      ? `Did you mean ${JSON.stringify(suggestion)}?`
      : "Add its guide with --definitions, or choose a profile with --profile.";
    return `expected at least one available profile, found ${actual}. ${advice}`;
  };
  const messages = new Map<string, string>();

  return (issue, root, profiled) => {
    if (issue.key !== UNKNOWN_PROFILE.key || rules[issue.key] !== undefined) return issue;
    const getValue = (location: Issue["location"]): unknown =>
      location.reduce<unknown>((parent, step) => Reflect.get(Object(parent), step), root);
    const claim = getValue(issue.location);
    const claims = getItems(getValue(issue.location.slice(0, -1)));
    if (typeof claim !== "string" || profiled.has(getValue(issue.location.slice(0, -3))))
      return issue;
    if (claims.some((url) => typeof url === "string" && registry.get(url))) return issue;
    if (messages.size >= MAX_CACHED_MESSAGES) messages.clear();
    const message = messages.getOrInsertComputed(claim, describeClaim);
    return { ...issue, severity: "error", message };
  };
}
