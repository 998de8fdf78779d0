import { getInheritanceChain } from "../../model/navigate.ts";
import type { Profile } from "../../model/profile.ts";
import { deduplicate } from "../../util/collections.ts";
import type { Cause, Change } from "../relations/change.ts";
import type { PendingChange, ProfilePair } from "../relations/cursor.ts";
import { mapSides, type Sides } from "../relations/effect.ts";
import { getElement } from "../relations/element.ts";
import { PairComparator } from "../relations/pair-comparator.ts";

export class ChangeTracer {
  readonly #pairs = new PairComparator();
  readonly #changes = new Map<ProfilePair, Map<string, Change>>();

  compare(profiles: Sides<Profile>): ProfilePair {
    return this.#pairs.compare(mapSides(profiles, getElement));
  }

  listChanges(pair: ProfilePair): Change[] {
    return [...this.#getChanges(pair).values()];
  }

  #getChanges(pair: ProfilePair): Map<string, Change> {
    let changes = this.#changes.get(pair);
    if (changes) return changes;
    this.#changes.set(pair, (changes = new Map()));
    const unique = deduplicate(pair.changes.filter(isChange), (change) => getSignature(change));
    const signatures = new Set(unique.map((change) => getSignature(change)));
    for (const change of unique) {
      if (listUnslicedIds(change).some((id) => signatures.has(getSignature(change, id)))) continue;
      const { element, aspect, rule, left, right, codes } = change;
      const cause = change.cause ?? this.#findCause(change, pair);
      changes.set(getSignature(change), {
        element,
        aspect,
        ...(rule !== undefined && { rule }),
        left,
        right,
        effect: change.effect(),
        ...(codes && { codes }),
        ...(cause && { cause }),
      });
    }
    return changes;
  }

  /** Finds the most distant parent or type profile that has the same change. */
  #findCause(change: PendingChange, pair: ProfilePair): Cause | undefined {
    const parents = findSharedParents(mapSides(pair.roots, ({ owner }) => owner));
    const elementIds = [change.element, ...listUnslicedIds(change)];
    const candidates = [
      ...change.typeProfiles.toReversed().map(({ id, roots }) => ({
        roots,
        ids: elementIds
          .filter((elementId) => elementId.startsWith(id))
          .map((elementId) => roots[1].id + elementId.slice(id.length)),
      })),
      ...(parents ? [{ roots: mapSides(parents, getElement), ids: elementIds }] : []),
    ];
    for (const { roots, ids } of candidates) {
      const sourcePair = this.#pairs.compare(roots);
      if (sourcePair === pair) continue;
      for (const id of ids) {
        const match = this.#getChanges(sourcePair).get(getSignature(change, id));
        if (match === undefined) continue;
        const [left, right] = mapSides(roots, ({ owner }) => owner);
        const cause = { url: (right.isBase ? left : right).url, element: match.element };
        // Changes caused by replacing a type profile are attributed to that profile.
        return left.url === right.url ? (match.cause ?? cause) : cause;
      }
    }
    return undefined;
  }
}

/** Links and membership changes are placeholders, and count only if they have an effect. */
function isChange({ link, rule, effect }: PendingChange): boolean {
  return (link === undefined && rule !== "membership") || effect() !== "none";
}

function getSignature(change: PendingChange, element = change.element): string {
  const { aspect, rule, left, right, codes } = change;
  return JSON.stringify([element, aspect, rule, left, right, change.effect(), codes]);
}

/** Returns the id with each enclosing slice removed in turn, since slices inherit its rules. */
function listUnslicedIds({ element, aspect }: PendingChange): string[] {
  const isStructural = ["min", "max", "element", "slicing", "name"].includes(aspect);
  return [...element.matchAll(/:[^.:]+/g)].flatMap(({ 0: name, index }) => {
    const [before, after] = [element.slice(0, index), element.slice(index + name.length)];
    if (after === "" && isStructural) return [];
    return deduplicate([before + after, before + name.replace(/^:[^/]*$|\/[^/]*$/, "") + after]);
  });
}

function findSharedParents([left, right]: Sides<Profile>): Sides<Profile> | undefined {
  const oldParents = getInheritanceChain(left).slice(1);
  for (const parent of getInheritanceChain(right).slice(1)) {
    const old = oldParents.find(({ url, isBase }) => url === parent.url && !isBase);
    if (old) return [old, parent];
  }
  return undefined;
}
