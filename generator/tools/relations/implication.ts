// `narrow` implies `wide` if no change from `narrow` to `wide` narrows.
// The check is conservative: false may mean that the implication cannot be proved.

import type { ProfileRef } from "../../model/profile.ts";
import type { CodeSet } from "../../terminology/code-set.ts";
import { isSameSet } from "./code-sets.ts";
import { narrows } from "./effect.ts";
import { omitSlices, type Constraint, type Element } from "./element.ts";
import { getInvariantTest } from "./invariants.ts";
import type { ItemTest } from "./item-test.ts";
import { PairComparator } from "./pair-comparator.ts";
import { includesProfile, type Alternatives } from "./profiles.ts";
import {
  hasCondition,
  isOpaque,
  type IdentifiedSlice,
  type ResolvedSlicing,
} from "./slice-identity.ts";

export class Implication {
  readonly #pairs = new PairComparator();

  /** Compares cardinality, slices and item constraints. */
  impliesElement(narrow: Element, wide: Element): boolean {
    return narrow === wide || !narrows(this.#pairs.compareElements([narrow, wide]));
  }

  /** Ignores cardinality and slices. */
  impliesItem(narrow: Element, wide: Element): boolean {
    const toItem = (element: Element): Element => ({ ...omitSlices(element), min: 0, max: 1 });
    return narrow === wide || this.impliesElement(toItem(narrow), toItem(wide));
  }

  /** Ignores cardinality, slices and children. */
  impliesShallow(narrow: Element, wide: Element): boolean {
    return this.impliesItem({ ...narrow, children: [] }, { ...wide, children: [] });
  }

  impliesProfile(narrow: ProfileRef, wide: ProfileRef): boolean {
    return includesProfile(wide, narrow) || !narrows(this.#pairs.compareProfiles([narrow, wide]));
  }

  /** Each array is a disjunction of profiles; an empty array allows any value. */
  impliesRefs(narrow: Alternatives, wide: Alternatives): boolean {
    if (wide.length === 0 || wide.some(({ isBase, type }) => isBase && type === "Resource"))
      return true;
    const isCovered = (ref: ProfileRef): boolean =>
      wide.some((allowed) => this.impliesProfile(ref, allowed));
    return narrow.length > 0 && narrow.every(isCovered);
  }

  impliesContentRef({ contentReference: narrow }: Element, wide: Element): boolean {
    const expected = wide.contentReference;
    if (!expected || expected.isBase) return true;
    return narrow !== undefined && this.impliesProfile(narrow, expected);
  }

  impliesInvariant(narrow: Constraint, wide: Constraint): boolean {
    const isAsSevere = narrow.severity === "error" || wide.severity === "warning";
    return isAsSevere && this.#areSameTest(getInvariantTest(narrow), getInvariantTest(wide));
  }

  areSameProfile(first: ProfileRef, other: ProfileRef): boolean {
    return this.impliesProfile(first, other) && this.impliesProfile(other, first);
  }

  matchSameItems(first: IdentifiedSlice, other: IdentifiedSlice): boolean {
    if (!this.#areSameTest(first.test, other.test)) return false;
    const [left, right] = [first.element, other.element];
    if (hasCondition(first, "undecidable")) return left.sliceName === right.sliceName;
    return !isOpaque(first) || (this.impliesItem(left, right) && this.impliesItem(right, left));
  }

  /** Returns, for each slice of `left`, the slice of `right` that matches the same items. */
  pairSlices(left: ResolvedSlicing, right: ResolvedSlicing): (IdentifiedSlice | undefined)[] {
    const unpaired = new Set(right.slices);
    return left.slices.map((slice) => {
      const partner = [...unpaired].find((other) => this.matchSameItems(slice, other));
      if (partner) unpaired.delete(partner);
      return partner;
    });
  }

  #areSameTest(left: ItemTest, right: ItemTest): boolean {
    const isEquivalent = (first: ProfileRef | CodeSet, index: number): boolean => {
      const other = right.references[index];
      if (other === undefined) return false;
      if ("concepts" in first) return "concepts" in other && isSameSet(first, other);
      return !("concepts" in other) && this.areSameProfile(first, other);
    };
    return left.signature === right.signature && left.references.every(isEquivalent);
  }
}
