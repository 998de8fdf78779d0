import { getPropertyName } from "../../model/navigate.ts";
import { isEqual } from "../../runtime/tooling.ts";
import { compareBindings } from "./bindings.ts";
import type { Effect } from "./change.ts";
import { compareContexts } from "./contexts.ts";
import { recordChange, recordIfDifferent, sumChangeEffects, type DiffCursor } from "./cursor.ts";
import { computeEffect, mapSides, reverseEffect, toEffect, type Sides } from "./effect.ts";
import {
  getBaseElement,
  getEffectiveMin,
  getElement,
  resolveElement,
  type Element,
} from "./element.ts";
import { compareInvariants } from "./invariants.ts";
import {
  compareAlternatives,
  compareImposed,
  compareTargets,
  describeAlternatives,
  fillBaseType,
  listTypeProfiles,
} from "./profiles.ts";
import { compareSlices } from "./slices.ts";
import { compareValues } from "./values.ts";
import {
  createChildViews,
  createTypeView,
  createView,
  declaresChildren,
  formatCardinality,
  formatMax,
  getAllowedTypeCodes,
  getMax,
  getMin,
  inlineProfiles,
  listTypes,
  listTypeSlices,
  type ElementView,
  type TypeView,
} from "./view.ts";

export function compareRoots(cursor: DiffCursor): void {
  const { roots } = cursor.pair;
  const versions = mapSides(roots, ({ owner }) => owner.fhirVersion);
  // Every data type and every rule of the specification may differ then.
  recordIfDifferent(cursor, "type", versions, "both", { rule: "fhirVersion" });
  compareElements(cursor, mapSides(roots, createView));
}

export function compareElements(cursor: DiffCursor, views: Sides<ElementView>): void {
  cursor.pair.rows.push({ id: cursor.id, depth: cursor.depth, views });
  const hasCardinality =
    cursor.depth > 0 || cursor.pair.roots.every(({ owner }) => owner.kind === "extension");
  if (hasCardinality) compareCardinality(cursor, views);
  if (hasCardinality && views.some((view) => computeMax(view) === 0)) return;
  const layers = mapSides(views, ({ elements }) => elements[0]);
  compareTexts(cursor, layers);

  const codes = mapSides(views, getAllowedTypeCodes);
  const effect = computeEffect(codes, (actual, expected) =>
    actual.every((code) => expected.includes(code)),
  );
  if (effect !== "none") recordChange(cursor, "type", codes, effect);
  const shared = codes[1].filter((code) => codes[0].includes(code));
  for (const code of shared) {
    const typed = mapSides(views, (view) => createTypeView(view, code));
    const [[left], [right]] = mapSides(views, (view) => listTypeSlices(view, code));
    const hasProfiles = (): boolean => typed.some((view) => listTypeProfiles(view).length > 0);
    if (!left && !right && !(shared.length > 1 && hasProfiles())) {
      compareType(cursor, typed);
      continue;
    }
    const id = `${cursor.id}:${(right ?? left)?.sliceName ?? getPropertyName(layers[1], { code })}`;
    const sliceCursor = { ...cursor, id, depth: cursor.depth + 1 };
    const rows = mapSides(typed, ({ layers: [first] }) => first && createView(first));
    cursor.pair.rows.push({ id, depth: sliceCursor.depth, views: rows });
    if (left && right) compareTexts(sliceCursor, [left, right]);
    compareType(sliceCursor, typed);
  }
  if (cursor.depth > 0) compareSlices(cursor, views, compareElements);
}

function computeMin(view: ElementView): number {
  return Math.max(getMin(view), ...view.elements.map(getEffectiveMin));
}

function computeMax(view: ElementView): number {
  return Math.min(getMax(view), ...view.sliced.map(({ max }) => max));
}

function compareCardinality(cursor: DiffCursor, views: Sides<ElementView>): void {
  const mins = mapSides(views, getMin);
  const minEffect = computeEffect(views, (narrow, wide) => computeMin(narrow) >= getMin(wide));
  if (minEffect !== "none" && mins[0] !== mins[1]) recordChange(cursor, "min", mins, minEffect);
  const maxEffect = computeEffect(views, (narrow, wide) => computeMax(narrow) <= getMax(wide));
  const maxes = mapSides(views, (view) => formatMax(getMax(view)));
  if (maxEffect !== "none") recordChange(cursor, "max", maxes, maxEffect);
  // The slices of a forbidden element are not compared, so count required slices here.
  if (mins[0] === mins[1] && views.some((view) => computeMax(view) === 0)) {
    const effectiveMins = mapSides(views, computeMin);
    const effect = computeEffect(effectiveMins, (actual, expected) => actual >= expected);
    recordIfDifferent(cursor, "min", effectiveMins, effect);
  }
}

function compareTexts(cursor: DiffCursor, layers: Sides<Element>): void {
  for (const rule of ["short", "definition"] as const) {
    const texts = mapSides(layers, (layer) => layer[rule]);
    if (texts[0] === texts[1]) continue;
    // The IG publisher makes Markdown links absolute, so ignore their directories.
    const [left, right] = mapSides(texts, (text) =>
      text
        ?.replace(/\]\([^()\s]*\//g, "](")
        .replace(/\s+/g, " ")
        .trim(),
    );
    if (left !== right) recordChange(cursor, "text", texts, "none", { rule });
  }
}

/** A single type profile is inlined; alternative profiles are compared as a set. */
function compareType(parent: DiffCursor, plain: Sides<TypeView>): void {
  const { code } = plain[0];
  const full = mapSides(plain, inlineProfiles);
  const lists = mapSides(plain, listTypeProfiles);
  const canInline = full
    .flatMap(listTypeProfiles)
    .every(([only, ...others]) => only && others.length === 0 && resolveElement(only));
  const isInlined = canInline && code !== "Resource";
  if (!isInlined) compareAlternatives(parent, "type", fillBaseType(lists, plain, code));
  const views = isInlined || (canInline && plain.some(declaresChildren)) ? full : plain;

  const layers = mapSides(views, (view) => view.layers);
  const isSame = (first: readonly Element[], other: readonly Element[]): boolean =>
    first.length === other.length && first.every((layer, index) => layer === other[index]);
  // The changes of a recursive profile were already recorded at an ancestor.
  if (parent.ancestors.some(([left, right]) => isSame(left, layers[0]) && isSame(right, layers[1])))
    return;
  const cursor: DiffCursor = {
    ...parent,
    ancestors: [...parent.ancestors, layers],
    typeProfiles: [...parent.typeProfiles, ...pairTypeProfiles(parent, plain, views)],
  };

  const { changes } = cursor.pair;
  const start = changes.length;
  compareValues(cursor, views);
  compareTargets(cursor, views);
  compareImposed(cursor, views);
  compareBindings(cursor, views);
  compareInvariants(cursor, views);
  compareFlags(cursor, views);
  compareContexts(cursor, views);
  if (views.some(declaresChildren)) compareChildren(cursor, views);

  const described = mapSides(lists, describeAlternatives);
  if (!isInlined || isEqual(...described)) return;
  const nestedChanges = changes.splice(start);
  const getEffect = (): Effect => sumChangeEffects(nestedChanges.filter(({ link }) => !link));
  const sides = mapSides(fillBaseType(lists, plain, code), describeAlternatives);
  recordChange(parent, "type", sides, getEffect);
  changes.push(...nestedChanges);
}

/** Returns the type profiles inlined at `cursor`: shared ones, and one that replaces another. */
function pairTypeProfiles(
  cursor: DiffCursor,
  plain: Sides<TypeView>,
  full: Sides<TypeView>,
): DiffCursor["typeProfiles"] {
  const [lefts, rights] = mapSides([0, 1] as const, (side) =>
    full[side].layers.slice(plain[side].layers.length),
  );
  if (lefts.length + rights.length === 0 && plain[0].code !== "Resource") return [];
  const isSame = (first: Element, other: Element): boolean =>
    first.owner.url === other.owner.url && first.id === other.id;
  const shared = rights.flatMap((right) =>
    lefts.filter((left) => isSame(left, right)).map((left) => [left, right] as const),
  );
  const [left, right] = mapSides([0, 1] as const, (side) => {
    const owner = listTypes(plain[side])[0]?.definition;
    return [lefts, rights][side]?.[0] ?? (owner && getElement(owner));
  });
  const isReplaced = left && right && !isSame(left, right);
  const pairs = [...(isReplaced ? [[left, right] as const] : []), ...shared];
  return pairs.map((roots) => ({ id: cursor.id, roots }));
}

function compareFlags(cursor: DiffCursor, views: Sides<TypeView>): void {
  for (const flag of ["mustSupport", "isModifier"] as const) {
    const sides = mapSides(views, ({ layers }) => layers.some((layer) => layer[flag]));
    // `isModifier` moves an extension between `extension` and `modifierExtension`.
    const changesProperty = flag === "isModifier" && views[0].code === "Extension";
    recordIfDifferent(cursor, flag, sides, changesProperty ? "both" : "none");
  }
}

function compareChildren(parent: DiffCursor, parents: Sides<TypeView>): void {
  const [lefts, rights] = mapSides(parents, createChildViews);
  for (const name of new Set([...rights.keys(), ...lefts.keys()])) {
    const cursor = { ...parent, id: `${parent.id}.${name}`, depth: parent.depth + 1 };
    const views = [lefts.get(name), rights.get(name)] as const;
    const present = views[0] ?? views[1];
    if (present === undefined) continue;
    // A side that allows any resource type allows this child without constraints.
    const baseView =
      parents[0].code === "Resource" ? createView(getBaseElement(present.elements[0])) : undefined;
    const [left, right] = mapSides(views, (view) => view ?? baseView);
    if (left && right) {
      compareElements(cursor, [left, right]);
      continue;
    }
    cursor.pair.rows.push({ id: cursor.id, depth: cursor.depth, views });
    const added = toEffect(computeMin(present) > 0, getMax(present) > 0);
    const cardinalities = mapSides(views, (view) => view && formatCardinality(view));
    recordChange(cursor, "element", cardinalities, right ? added : reverseEffect(added));
  }
}
