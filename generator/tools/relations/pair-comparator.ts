import type { ProfileRef } from "../../model/profile.ts";
import type { Effect } from "./change.ts";
import { compareElements, compareRoots } from "./compare-elements.ts";
import { sumChangeEffects, type DiffCursor, type ProfilePair } from "./cursor.ts";
import { mapSides, type Sides } from "./effect.ts";
import type { Element } from "./element.ts";
import { compareRefs } from "./profiles.ts";
import { createView } from "./view.ts";

export class PairComparator {
  readonly #cache = new Map<Element, Map<Element, ProfilePair>>();
  #pending: ProfilePair[] = [];

  compare(roots: Sides<Element>): ProfilePair {
    const pair = this.#getPair(roots);
    this.#comparePending();
    return pair;
  }

  compareProfiles(refs: Sides<ProfileRef>): Effect {
    const getEffect = compareRefs(this.#getPair, ...refs);
    this.#comparePending();
    return getEffect();
  }

  /** Compares `roots` as non-root elements, which includes their cardinality and slices. */
  compareElements(roots: Sides<Element>): Effect {
    const pair: ProfilePair = { roots, rows: [], changes: [], effect: "none" };
    compareElements({ ...this.#createCursor(pair), depth: 1 }, mapSides(roots, createView));
    this.#comparePending();
    return sumChangeEffects(pair.changes);
  }

  readonly #getPair = (roots: Sides<Element>): ProfilePair => {
    const partners = this.#cache.getOrInsertComputed(roots[0], () => new Map());
    return partners.getOrInsertComputed(roots[1], () => {
      const pair: ProfilePair = { roots, rows: [], changes: [], effect: "none" };
      this.#pending.push(pair);
      return pair;
    });
  };

  #createCursor(pair: ProfilePair): DiffCursor {
    const { id } = pair.roots[1];
    return { id, depth: 0, pair, typeProfiles: [], ancestors: [], getPair: this.#getPair };
  }

  #comparePending(): void {
    // Comparing a pair appends the pairs that it references to `#pending`.
    for (const pair of this.#pending) compareRoots(this.#createCursor(pair));
    // Effects are monotonic, so the loop terminates, and a cycle has no effect by itself.
    for (let hasChanged = true; hasChanged;) {
      hasChanged = false;
      for (const pair of this.#pending) {
        const effect = sumChangeEffects(pair.changes);
        hasChanged ||= effect !== pair.effect;
        pair.effect = effect;
      }
    }
    this.#pending = [];
  }
}
