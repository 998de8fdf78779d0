// Finds the elements of an example whose code is a guess, because its value set cannot be listed.

import type { Profile } from "../../model/profile.ts";
import type { Issue, Options } from "../../runtime/tooling.ts";
import { getSnapshot } from "../../snapshot/snapshot.ts";
import { deduplicate } from "../../util/collections.ts";

/**
 * Returns the ids of the elements that would be invalid if their value sets lacked the codes.
 * `listErrors` validates the example with the given `memberOf`, which is called for unlisted codes only.
 */
export function findGuessedElements(
  profile: Profile,
  listErrors: (memberOf: Options["memberOf"]) => Issue[],
): string[] {
  const errors = listErrors(({ code }) => (isFixedCode(profile, code) ? undefined : false));
  const rootCauses = errors.filter(({ followsFrom }) => !followsFrom);
  return deduplicate(rootCauses.map(({ element }) => element));
}

function isFixedCode(profile: Profile, code: string): boolean {
  const hasCode = (value: unknown): boolean =>
    typeof value === "object" && value !== null
      ? Object.values(value).some(hasCode)
      : value === code;
  return getSnapshot(profile.source).some((element) =>
    Object.entries(element).some(
      ([key, value]) => /^(?:fixed|pattern)/.test(key) && hasCode(value),
    ),
  );
}
