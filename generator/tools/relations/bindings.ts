import { isCoded } from "../../model/coded-types.ts";
import type { AdditionalBinding, Binding, ValueSetRef } from "../../model/profile.ts";
import { isEqual } from "../../runtime/tooling.ts";
import { diffCodes, isSameSet, isSubset } from "./code-sets.ts";
import { recordChange, type DiffCursor } from "./cursor.ts";
import { compareRules, mapSides, type Sides } from "./effect.ts";
import { listTypes, type TypeView } from "./view.ts";

/** Sorted from strongest to weakest. */
export const STRENGTHS = ["required", "extensible", "preferred", "example"];

export function compareBindings(cursor: DiffCursor, views: Sides<TypeView>): void {
  if (!views.some(({ layers }) => layers.some(({ binding }) => binding))) return;
  const bindings = mapSides(views, listBindings);
  const [[left], [right]] = bindings;
  if (!views.some(isBindable)) return;
  const { code } = views[0];
  const lists = mapSides(bindings, (sideBindings) =>
    sideBindings.flatMap((binding) => listEnforcedBindings(binding, code)),
  );
  const effect = compareRules(lists, (actual, expected) =>
    impliesBinding(actual, expected, code === "code"),
  );
  const sides = mapSides([left, right], (binding) => binding && describeBinding(binding));
  const isRedeclared = !isEqual(...sides);
  // The value set that decides validity may differ from that of the strongest binding.
  const changed = [
    [left?.valueSet, right?.valueSet],
    ...lists[0].map(({ valueSet }) => [
      valueSet,
      lists[1].find((other) => other.valueSet.url === valueSet.url)?.valueSet,
    ]),
  ]
    .flatMap(([first, other]): Sides<ValueSetRef>[] => (first && other ? [[first, other]] : []))
    .find(([first, other]) => !isSameSet(first.codes, other.codes));
  if (effect === "none" && !isRedeclared && !changed) return;
  const codes = changed && diffCodes(mapSides(changed, (ref) => ref.codes));
  recordChange(cursor, "binding", sides, effect, {
    ...(codes && { codes }),
    ...(changed && !isRedeclared && { cause: { url: changed[1].url } }),
  });
}

/** Returns the strongest binding first. */
function listBindings({ layers }: TypeView): Binding[] {
  const declared = layers.flatMap(({ binding }) => binding ?? []);
  const inherited = layers.flatMap(({ base }) =>
    base.binding?.strength === "required" ? [base.binding] : [],
  );
  // A binding that repeats that of the base type ranks below one that the profile declares.
  const isOverride = (binding: Binding): boolean =>
    !layers.some(({ base }) => {
      const { strength, valueSet } = base.binding ?? {};
      return strength === binding.strength && valueSet?.url === binding.valueSet?.url;
    });
  const getRank = (binding: Binding): number =>
    2 * STRENGTHS.indexOf(binding.strength) + Number(!isOverride(binding));
  return [...new Set([...declared, ...inherited])].sort((a, b) => getRank(a) - getRank(b));
}

function isBindable(view: TypeView): boolean {
  const definition = listTypes(view)[0]?.definition ?? view.layers[0]?.owner;
  return definition !== undefined && isCoded({ code: view.code, definition });
}

/** Returns the value sets enforced on a value of type `code`, each with its effective purpose. */
export function listEnforcedBindings(
  binding: Binding | undefined,
  code: string,
): AdditionalBinding[] {
  const { strength, valueSet, additional = [] } = binding ?? {};
  const requiresCode = strength === "extensible" && code === "CodeableConcept";
  const purpose = "required" as const;
  return [
    ...(strength === purpose && valueSet
      ? [{ purpose, valueSet, usage: [], isUndecidable: false }]
      : []),
    ...additional.map((list) => (requiresCode ? { ...list, purpose } : list)),
  ];
}

export function impliesBinding(
  narrow: AdditionalBinding,
  wide: AdditionalBinding,
  isBareCode = false,
): boolean {
  return (
    (narrow.purpose === "required" || wide.purpose === "maximum") &&
    (!narrow.isUndecidable || wide.isUndecidable) &&
    (narrow.usage.length === 0 || isEqual(narrow.usage, wide.usage)) &&
    isSubset(narrow.valueSet.codes, wide.valueSet.codes, isBareCode)
  );
}

function describeBinding({ strength, valueSet, additional }: Binding): object {
  return {
    strength,
    valueSet: valueSet?.url ?? null,
    ...(additional.length > 0 && {
      additional: additional.map(({ purpose, valueSet }) => ({ purpose, valueSet: valueSet.url })),
    }),
  };
}
