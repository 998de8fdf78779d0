// Finds the canonical URLs that a profile's invariants require in `meta.profile`.

import { satisfiesInvariant } from "../../fhirpath/interpret.ts";
import type { ElementNode, Profile } from "../../model/profile.ts";

const cache = new WeakMap<Profile, readonly string[]>();

/**
 * The URLs of `profile` and its ancestors that satisfy the most invariants, starting with that of
 * `profile`. Unless an invariant requires more, it is the only one and has no version.
 */
export function listInvariantUrls(profile: Profile): readonly string[] {
  return cache.getOrInsertComputed(profile, () => {
    const expressions = listExpressions(profile);
    const countSatisfied = (urls: readonly string[]): number => {
      const resource = { resourceType: profile.type, meta: { profile: [...urls] } };
      return expressions.filter((expression) => satisfiesInvariant(expression, resource)).length;
    };
    let best = [profile.url];
    for (let owner: Profile | undefined = profile; owner && !owner.isBase; owner = owner.parent) {
      const others = owner === profile ? [] : best;
      for (const url of listCandidates(owner, expressions))
        if (countSatisfied([...others, url]) > countSatisfied(best)) best = [...others, url];
    }
    return best;
  });
}

/** The invariants that may read `meta.profile`, each as an expression on the resource. */
function listExpressions({ root }: Profile): string[] {
  const meta = root.children.find(({ name }) => name === "meta");
  const list = meta?.children.find(({ name }) => name === "profile");
  const listSources = (element: ElementNode | undefined): string[] =>
    element?.invariants.flatMap(({ key, expression }) =>
      key === "ele-1" ? [] : (expression ?? []),
    ) ?? [];
  return [
    ...listSources(root).filter((source) => /\bmeta\b.*\bprofile\b/s.test(source)),
    ...listSources(meta).map((source) => `meta.all(${source}\n)`),
    ...listSources(list).map((source) => `meta.profile.all(${source}\n)`),
  ];
}

/** An invariant may name a shorter version than the definition has, such as `2.1` for `2.1.0`. */
function listCandidates({ url, version }: Profile, expressions: readonly string[]): string[] {
  const versions = expressions.flatMap((expression) =>
    expression
      .split(`'${url}|`)
      .slice(1)
      .flatMap((rest) => rest.split("'", 1)),
  );
  return [url, ...[version, ...versions].flatMap((text) => (text ? `${url}|${text}` : []))];
}
