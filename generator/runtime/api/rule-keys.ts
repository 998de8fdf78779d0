// Finds misspelt keys in the `rules` option. `isX` does not bundle this file.

import { distance } from "fastest-levenshtein";
import type { RuleSettings } from "../tables/rules.ts";

/** The rule keys that no definition declares. docs/rules.md explains each. */
export function listBuiltInKeys(): string[] {
  return `allowed-units ambiguous-reference attachment bundle-link bundle-type code-fragment
  cross-version-code cross-version-datatype dangling-reference decimal-digits display duplicate-id
  duplicate-key duplicate-label extensible full-url global-profile imposed-profile mime-type
  narrative narrative-language narrative-source questionnaire reachable reference-form request-url
  search-set unchecked unfinished-response unknown-code unknown-extension unknown-modifier
  unknown-profile unknown-questionnaire unknown-system unmatched-item vital-signs wrong-system`.split(
    /\s+/,
  );
}

const MAX_CACHED_KEYS = 1000;
let acceptedKeys: Set<string> | undefined;

/**
 * Returns an error message if a key of `rules` is a misspelling of a built-in key. Any other key
 * may be that of an invariant, and the runtime has no list of those.
 */
export function describeMisspeltKey(rules: RuleSettings | undefined): string | undefined {
  for (const key in rules) {
    if ((acceptedKeys ??= new Set()).has(key)) continue;
    const builtInKeys = listBuiltInKeys();
    const intended = builtInKeys.find((builtIn) => isMisspelling(key, builtIn));
    if (intended !== undefined)
      return `No rule has the key ${JSON.stringify(key)}. Did you mean "${intended}"?`;
    if (acceptedKeys.size < MAX_CACHED_KEYS) acceptedKeys.add(key);
  }
  return undefined;
}

export function assertRuleKeys(rules: RuleSettings | undefined): void {
  const message = describeMisspeltKey(rules);
  if (message !== undefined) throw new TypeError(message);
}

/** Whether the two differ by one edit or transposition at most, ignoring case and separators. */
function isMisspelling(key: string, builtIn: string): boolean {
  // A key such as `attachment-1` is an invariant's.
  if (key === builtIn || /\d/.test(key)) return false;
  const [left = "", right = ""] = [key, builtIn].map((text) =>
    text.toLowerCase().replace(/[-_ ]/g, ""),
  );
  const sortLetters = (text: string): string => [...text].sort().join("");
  return distance(left, right) <= (sortLetters(left) === sortLetters(right) ? 2 : 1);
}
