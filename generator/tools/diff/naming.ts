// A changed generated name does not affect validation, but it breaks imports.

import type { Profile } from "../../model/profile.ts";
import { deduplicate } from "../../util/collections.ts";
import { memoize } from "../../util/memo.ts";
import type { Change } from "../relations/change.ts";
import type { ProfilePair } from "../relations/cursor.ts";
import { mapSides, type Sides } from "../relations/effect.ts";
import { GeneratedNames, type ProfileNames } from "./generated-names.ts";

/** Generated names by URL. If both sides have a URL, the right side takes precedence. */
export interface TypeScriptNames {
  findNames(url: string): ProfileNames | undefined;
  /** The name of the code union type, by value set URL. */
  readonly codeTypes: ReadonlyMap<string, string>;
}

export interface NameComparator {
  listRenames(pair: ProfilePair): Change[];
  collectNames(pairs: readonly ProfilePair[]): TypeScriptNames;
}

/** `sides` contains all the profiles that each side generates. */
export function createNameComparator(
  sides: Sides<readonly Profile[]>,
  customNames: Readonly<Record<string, string>> | undefined,
): NameComparator {
  const estimate = mapSides(
    sides,
    (profiles) => new GeneratedNames(profiles, customNames, "estimate"),
  );
  const getExactNames = memoize(() =>
    mapSides(sides, (profiles) => new GeneratedNames(profiles, customNames)),
  );
  return {
    // Most pairs have no renames, so compute the exact names lazily.
    listRenames: (pair) =>
      listRenames(pair, estimate).length > 0 ? listRenames(pair, getExactNames()) : [],
    collectNames: (pairs) => collectNames(pairs, estimate),
  };
}

function collectNames(
  pairs: readonly ProfilePair[],
  generated: Sides<GeneratedNames>,
): TypeScriptNames {
  const profiles = new Map<string, () => ProfileNames | undefined>();
  const codeTypes = new Map<string, string>();
  for (const side of [0, 1] as const) {
    // If a URL has several versions, the compared one takes precedence.
    const compared = pairs.map(({ roots }) => roots[side].owner);
    for (const profile of [...generated[side].profiles, ...compared]) {
      const getNames = memoize(() => generated[side].findNames(profile));
      if (!profile.isBase) profiles.set(profile.url, getNames);
    }
    for (const { views } of pairs.flatMap(({ rows }) => rows)) {
      const { strength, valueSet } = views[side]?.elements[0].binding ?? {};
      if (strength !== "required" || valueSet === undefined) continue;
      const name = generated[side].findCodeType(valueSet.codes);
      if (name) codeTypes.set(valueSet.url, name);
    }
  }
  return { findNames: (url) => profiles.get(url)?.(), codeTypes };
}

function listRenames({ roots, rows }: ProfilePair, generated: Sides<GeneratedNames>): Change[] {
  const [oldNames, newNames] = mapSides([0, 1] as const, (side) =>
    generated[side].findNames(roots[side].owner),
  );
  if (!oldNames || !newNames) return [];
  const changes: Change[] = [];
  const compare = (
    element: string,
    rule: string,
    [left, right]: Sides<string | undefined>,
    details: Pick<Change, "cause"> = {},
  ): void => {
    if (left === undefined || right === undefined || left === right) return;
    changes.push({ element, aspect: "name", rule, left, right, effect: "none", ...details });
  };
  compare(roots[1].id, "type", [oldNames.type, newNames.type]);
  for (const { id, views } of rows) {
    const [left, right] = mapSides(views, (view) => view?.elements[0]);
    if (!left || !right) continue;
    const [before, after] = [oldNames.slices.get(left.id), newNames.slices.get(right.id)];
    compare(id, "accessor", [before?.accessor, after?.accessor]);
    // Omit a rename of a slice type that follows from that of the profile or the accessor.
    const isDerived = before?.type?.replace(oldNames.type, newNames.type) === after?.type;
    if (!isDerived && before?.accessor === after?.accessor) {
      compare(id, "type", [before?.type, after?.type]);
    }
    const [from, to] = [left.binding?.valueSet, right.binding?.valueSet];
    if (from && from.url === to?.url && left.binding?.strength === "required") {
      const oldName = generated[0].findCodeType(from.codes);
      const newName = generated[1].findCodeType(to.codes);
      compare(id, "valueSet", [oldName, newName], { cause: { url: to.url } });
    }
  }
  return deduplicate(changes);
}
