import type { ElementTypeRef } from "../../model/profile.ts";
import { isEqual, matchesPattern } from "../../runtime/tooling.ts";
import { deduplicate } from "../../util/collections.ts";
import type { Aspect } from "./change.ts";
import { recordChange, unwrapSingle, type DiffCursor } from "./cursor.ts";
import { compareRules, mapSides, narrows, type Sides } from "./effect.ts";
import type { Element } from "./element.ts";
import { getLimitValue, impliesLimit, type LimitName } from "./limits.ts";
import { listTypes, type TypeView } from "./view.ts";

/** Excludes `regex`, which a type can also declare. */
const LIMITS: readonly LimitName[] = [
  "minLength",
  "maxLength",
  "maxDecimalPlaces",
  "valueAlternatives",
  "mustHaveValue",
  "forbidsValue",
  "maxSize",
  "mimeTypes",
  "allowedUnits",
  "narrativeLanguages",
  "narrativeSource",
  "minValue",
  "maxValue",
];

export function compareValues(cursor: DiffCursor, views: Sides<TypeView>): void {
  if (!views.some(hasRules)) return;
  const compare = <Rule>(
    aspect: Aspect,
    rule: string | undefined,
    listRules: (view: TypeView) => (Rule | undefined)[],
    implies: (actual: Rule, expected: Rule) => boolean = isEqual,
  ): void => {
    const sides = mapSides(views, (view) =>
      deduplicate(listRules(view).filter((value) => value !== undefined)),
    );
    const effect = compareRules(sides, implies);
    if (effect === "none") return;
    const details = rule === undefined ? {} : { rule };
    recordChange(cursor, aspect, mapSides(sides, unwrapSingle), effect, details);
  };

  compare("value", undefined, ({ layers }) => layers.flatMap(listValueRules), impliesValue);
  for (const name of LIMITS) {
    const sides = mapSides(views, ({ layers }) =>
      layers.map(({ limits }) => limits).filter((limits) => limits[name] !== undefined),
    );
    const effect = compareRules(sides, (actual, expected) =>
      impliesLimit(name, actual, expected, [views[0].code]),
    );
    const amounts = mapSides(sides, (sideLimits) =>
      unwrapSingle(deduplicate(sideLimits.map((limits) => getLimitValue(limits, name)))),
    );
    if (effect !== "none") recordChange(cursor, "limit", amounts, effect, { rule: name });
  }
  compare("limit", "regex", (view) => [
    ...view.layers.map(({ limits }) => limits.regex),
    ...listTypes(view).map(({ regex }) => regex),
  ]);
  compare("target", "versioning", (view) => listTypes(view).map((type) => type.versioning));
  compare("target", "aggregation", listAggregations, (actual, expected) =>
    expandModes(actual).every((mode) => expandModes(expected).includes(mode)),
  );
}

/** Fast path: most elements have none of these constraints. */
function hasRules(view: TypeView): boolean {
  return (
    view.layers.some((layer) => layer.fixed ?? layer.pattern ?? Object.keys(layer.limits)[0]) ||
    listTypes(view).some((type) => type.regex ?? type.versioning ?? type.aggregation[0])
  );
}

type ValueRule = { readonly fixed: unknown } | { readonly pattern: unknown };

export type ValueConstraints = Pick<Element, "fixed" | "pattern">;

function listValueRules({ fixed, pattern }: ValueConstraints): ValueRule[] {
  return [
    ...(fixed ? [{ fixed: fixed.value }] : []),
    ...(pattern ? [{ pattern: pattern.value }] : []),
  ];
}

/** Even on a primitive, a pattern is looser than a fixed value, because it allows extensions. */
function impliesValue(actual: ValueRule, expected: ValueRule): boolean {
  if ("fixed" in expected) return "fixed" in actual && isEqual(actual.fixed, expected.fixed);
  return matchesPattern("fixed" in actual ? actual.fixed : actual.pattern, expected.pattern);
}

export function impliesValues(narrow: ValueConstraints, wide: ValueConstraints): boolean {
  return !narrows(compareRules(mapSides([narrow, wide], listValueRules), impliesValue));
}

type AggregationModes = ElementTypeRef["aggregation"];

/** An empty `aggregation` allows every mode, and `referenced` includes `bundled`. */
export function expandModes(aggregation: AggregationModes): AggregationModes {
  if (aggregation.length === 0) return ["contained", "referenced", "bundled"];
  return aggregation.includes("referenced") ? [...aggregation, "bundled"] : aggregation;
}

function listAggregations(view: TypeView): (AggregationModes | undefined)[] {
  return listTypes(view).map(({ aggregation }) => {
    const allowsAny = aggregation.includes("contained") && aggregation.includes("referenced");
    return aggregation.length === 0 || allowsAny ? undefined : [...aggregation].sort();
  });
}
