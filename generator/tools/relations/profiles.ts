import {
  CORE_URL,
  createProfileRef,
  isAbstractResource,
  listConcreteTypes,
} from "../../model/model.ts";
import { getInheritanceChain } from "../../model/navigate.ts";
import type { ProfileRef } from "../../model/profile.ts";
import { isEqual } from "../../runtime/tooling.ts";
import { deduplicate } from "../../util/collections.ts";
import { compareText } from "../../util/strings.ts";
import type { Aspect, Effect } from "./change.ts";
import { recordChange, recordLink, unwrapSingle, type DiffCursor } from "./cursor.ts";
import { mapSides, narrows, toEffect, widens, type Sides } from "./effect.ts";
import { getAddress, isRoot, listImposedProfiles, resolveElement } from "./element.ts";
import { listProfiles, listTypes, type TypeView } from "./view.ts";

/** A value must conform to at least one of these profiles. */
export type Alternatives = readonly ProfileRef[];

function listAddresses(refs: Alternatives): string[] {
  return [...new Set(refs.map(getAddress))].sort(compareText);
}

export function describeAlternatives(lists: readonly Alternatives[]): unknown {
  return unwrapSingle(lists.map(listAddresses));
}

/** Drops arrays that list only ancestors of a stricter array; not all tools copy them. */
function omitRedundant(lists: readonly Alternatives[]): Alternatives[] {
  const nonEmpty = lists.filter((refs) => refs.length > 0);
  if (nonEmpty.length < 2) return nonEmpty;
  const derives = (ref: ProfileRef, from: ProfileRef): boolean =>
    getAddress(ref) === getAddress(from) ||
    (from.isBase
      ? from.type === "Resource" || from.type === ref.type
      : from.elementId === undefined &&
        (ref.profile ? getInheritanceChain(ref.profile) : []).some(({ url }) => url === from.url));
  const covers = (loose: Alternatives, strict: Alternatives): boolean =>
    strict.every((ref) => loose.some((from) => derives(ref, from)));
  const unique = deduplicate(nonEmpty, (refs) => String(listAddresses(refs)));
  return unique.filter(
    (loose) => !unique.some((other) => covers(loose, other) && !covers(other, loose)),
  );
}

export function listTypeProfiles({ code, layers }: TypeView): Alternatives[] {
  return omitRedundant(layers.map((layer) => listProfiles(layer, code)));
}

export function compareTargets(cursor: DiffCursor, views: Sides<TypeView>): void {
  const sides = mapSides(views, (view) =>
    omitRedundant(listTypes(view).map((type) => type.targets)),
  );
  if (sides.every((lists) => lists.length === 0)) return;
  compareAlternatives(cursor, "target", fillBaseType(sides, views, "Resource"));
}

/** A side without profiles defaults to the base definition of the type `code`. */
export function fillBaseType(
  sides: Sides<readonly Alternatives[]>,
  views: Sides<TypeView>,
  code: string,
): Sides<readonly Alternatives[]> {
  return mapSides([0, 1] as const, (side) => {
    const from = views[side].layers[0]?.owner.source;
    if (sides[side].length > 0 || !from) return sides[side];
    return [[createProfileRef(CORE_URL + code, from)]];
  });
}

export function compareImposed(cursor: DiffCursor, views: Sides<TypeView>): void {
  const sides = mapSides(views, ({ layers }) =>
    omitRedundant(
      layers.filter(isRoot).flatMap(({ owner }) => listImposedProfiles(owner).map((ref) => [ref])),
    ),
  );
  if (sides.every((lists) => lists.length === 0)) return;
  compareAlternatives(cursor, "type", sides, { rule: "imposeProfile" });
}

/** Each side is a conjunction. Changes within a profile on both sides are recorded separately. */
export function compareAlternatives(
  cursor: DiffCursor,
  aspect: Aspect,
  sides: Sides<readonly Alternatives[]>,
  details: { rule?: string } = {},
): void {
  const [lefts, rights] = mapSides(sides, (lists) => deduplicate(lists.flat(), getAddress));
  const described = mapSides(sides, describeAlternatives);
  if (!isEqual(...described)) {
    const comparePair = (left: ProfileRef, right: ProfileRef): (() => Effect) =>
      getAddress(left) === getAddress(right)
        ? () => "none"
        : compareRefs(cursor.getPair, left, right);
    const getKey = (...refs: ProfileRef[]): string => refs.map(getAddress).join(" ");
    const effects = new Map(
      lefts.flatMap((left) =>
        rights.map((right) => [getKey(left, right), comparePair(left, right)]),
      ),
    );
    const getPairEffect = (left: ProfileRef, right: ProfileRef): Effect =>
      effects.get(getKey(left, right))?.() ?? "both";
    const getEffect = (): Effect =>
      toEffect(
        !implies(sides[0], sides[1], (left, right) => !narrows(getPairEffect(left, right))),
        !implies(sides[1], sides[0], (right, left) => !widens(getPairEffect(left, right))),
      );
    recordChange(cursor, aspect, described, getEffect, details);
  }
  for (const right of rights.filter(({ isBase }) => !isBase)) {
    const left = lefts.find((other) => getAddress(other) === getAddress(right));
    if (left) recordLink(cursor, aspect, right.url, [left, right], details);
  }
}

function implies(
  actual: readonly Alternatives[],
  expected: readonly Alternatives[],
  isWithin: (first: ProfileRef, other: ProfileRef) => boolean,
): boolean {
  return expected.every((allowed) =>
    actual.some((refs) => refs.every((ref) => allowed.some((other) => isWithin(ref, other)))),
  );
}

export function compareRefs(
  getPair: DiffCursor["getPair"],
  left: ProfileRef,
  right: ProfileRef,
): () => Effect {
  const hasSameAddress = getAddress(left) === getAddress(right);
  if (hasSameAddress && (left.isBase || left.profile === right.profile)) return () => "none";
  const [first, other] = left.type === right.type ? mapSides([left, right], resolveElement) : [];
  if (first && other) {
    const pair = getPair([first, other]);
    return () => pair.effect;
  }
  const effect = toEffect(!includesProfile(right, left), !includesProfile(left, right));
  return () => effect;
}

/** Whether the base type `type` includes all instances of a profile, which may be unavailable. */
export function includesProfile(type: ProfileRef, { type: name }: ProfileRef): boolean {
  if (!type.isBase || type.elementId !== undefined) return false;
  if (type.type === "Resource" || type.type === name) return true;
  // Unlike a target profile, the profile of a data type always has that type.
  if (type.profile?.kind !== "resource") return name === undefined;
  return isAbstractResource(type.type) && listConcreteTypes(type).includes(name ?? "");
}
