import { isDeepStrictEqual } from "node:util";
import { BARE_CODE_TYPES } from "../../model/coded-types.ts";
import type { AdditionalBinding, Binding, ValueSetRef } from "../../model/profile.ts";
import type { CodeSet, Concept } from "../../terminology/code-set.ts";
import { impliesBinding, listEnforcedBindings, STRENGTHS } from "../relations/bindings.ts";
import { formatCoding, isSubset, type CombinedCodeSet } from "../relations/code-sets.ts";
import { listTypeCodes, type Element } from "../relations/element.ts";

/** Returns undefined if either set cannot be enumerated. With `isBare`, systems are ignored. */
function intersectConcepts(left: CodeSet, right: CodeSet, isBare: boolean): Concept[] | undefined {
  if (left.open.length + right.open.length > 0) return undefined;
  const getKey = (concept: Concept): string => {
    if (isBare) return concept.code;
    const ignoresCase = left.caseInsensitiveSystems.includes(concept.system);
    return ignoresCase ? formatCoding(concept).toLowerCase() : formatCoding(concept);
  };
  const rightKeys = new Set(right.concepts.map(getKey));
  return left.concepts.filter((concept) => rightKeys.has(getKey(concept)));
}

function combineCodeSets(
  parts: readonly CodeSet[],
  concepts: readonly Concept[],
  united: readonly CodeSet[] | undefined,
): ValueSetRef {
  const url = parts.map((part) => part.url).join(united ? " or " : " and ");
  const codes: CombinedCodeSet = {
    url,
    definition: undefined,
    concepts,
    caseInsensitiveSystems: [...new Set(parts.flatMap((part) => part.caseInsensitiveSystems))],
    open: parts.flatMap((part) => part.open),
    allowsExpressions: united
      ? parts.some((part) => part.allowsExpressions)
      : parts.every((part) => part.allowsExpressions),
    united,
  };
  return { url, codes };
}

export function getEnforcedBindings(rules: Element): AdditionalBinding[] {
  return listEnforcedBindings(rules.binding, listTypeCodes(rules).join());
}

/** The bindings of the base type are enforced regardless of the profile. */
function satisfiesBinding(rules: Element, entry: AdditionalBinding): boolean {
  const enforced = [
    ...getEnforcedBindings(rules),
    ...getEnforcedBindings({ ...rules, binding: rules.base.binding }),
  ];
  return enforced.some((binding) => impliesBinding(binding, entry));
}

function getRank({ binding }: Element): number {
  return binding ? STRENGTHS.length - STRENGTHS.indexOf(binding.strength) : 0;
}

function addBindings(
  rules: Element,
  binding: Binding,
  additions: readonly AdditionalBinding[],
): Binding {
  return additions.reduce((result, entry) => {
    const enforced = getEnforcedBindings({ ...rules, binding: result });
    if (enforced.some((other) => impliesBinding(other, entry))) return result;
    return { ...result, additional: [...result.additional, entry] };
  }, binding);
}

/** `common` has the intersected types. Returns the reason as a string if the bindings conflict. */
export function intersectBindings(
  left: Element,
  right: Element,
  common: Element,
): Binding | string | undefined {
  const isOverridden = right.binding?.valueSet?.url !== right.base.binding?.valueSet?.url;
  const isInherited = left.binding?.valueSet?.url === left.base.binding?.valueSet?.url;
  const rankDifference = getRank(right) - getRank(left) || Number(isOverridden && isInherited);
  const [first, second] = rankDifference > 0 ? [right, left] : [left, right];
  if (first.binding === undefined) return undefined;
  let { valueSet } = first.binding;
  const other = second.binding?.strength === "required" ? second.binding.valueSet : undefined;
  if (other && (valueSet === undefined || !isSubset(valueSet.codes, other.codes))) {
    const types = listTypeCodes(common);
    const isBare = types.every((code) => BARE_CODE_TYPES.has(code));
    // A CodeableConcept can satisfy each value set with a different coding, so it is not narrowed.
    const isSingle = isBare || types.join() === "Coding";
    const shared = valueSet && isSingle && intersectConcepts(valueSet.codes, other.codes, isBare);
    if (valueSet === undefined || isSubset(other.codes, valueSet.codes)) valueSet = other;
    else if (shared && shared.length === 0)
      return `the value sets ${valueSet.url} and ${other.url} have no code in common`;
    else if (shared) valueSet = combineCodeSets([valueSet.codes, other.codes], shared, undefined);
    if (shared)
      return mergeBindings(common, { ...first.binding, valueSet }, [first, second], other);
  }
  return mergeBindings(common, { ...first.binding, valueSet }, [first, second], undefined);
}

/** `absorbed` is a value set that is already intersected into `binding`. */
function mergeBindings(
  common: Element,
  binding: Binding,
  [first, second]: readonly [Element, Element],
  absorbed: ValueSetRef | undefined,
): Binding {
  const rest = getEnforcedBindings(second).filter(
    (entry) => entry.valueSet !== absorbed && !satisfiesBinding({ ...common, binding }, entry),
  );
  const requiresCode = binding.strength === "extensible";
  // Together with an extensible binding, a `maximum` binding would require a code.
  const isLoosened = requiresCode && rest.some(({ purpose }) => purpose === "maximum");
  const enforced = getEnforcedBindings({ ...first, binding });
  const isConcept = listTypeCodes(common).join() === "CodeableConcept";
  const strength = isLoosened && isConcept ? "preferred" : binding.strength;
  return strength === binding.strength
    ? addBindings(common, binding, rest)
    : addBindings(common, { ...binding, strength, additional: [] }, [...enforced, ...rest]);
}

function uniteValueSets(left: ValueSetRef, right: ValueSetRef): ValueSetRef {
  if (isSubset(right.codes, left.codes)) return left;
  if (isSubset(left.codes, right.codes)) return right;
  const parts = [left.codes, right.codes];
  return combineCodeSets(parts, [...left.codes.concepts, ...right.codes.concepts], parts);
}

export function uniteBindings(left: Element, right: Element, united: Element): Binding | undefined {
  const [weak, strong] = getRank(right) < getRank(left) ? [right, left] : [left, right];
  if (weak.binding === undefined || strong.binding === undefined) return undefined;
  const [weakSet, strongSet] = [weak.binding.valueSet, strong.binding.valueSet];
  const valueSet = weakSet && strongSet && uniteValueSets(weakSet, strongSet);
  const strongBindings = getEnforcedBindings(strong);
  const shared = getEnforcedBindings(weak).flatMap((entry) => {
    if (strongBindings.some((candidate) => impliesBinding(candidate, entry))) return [entry];
    const wider = strongBindings.find((candidate) => impliesBinding(entry, candidate));
    if (wider) return [wider];
    const sameUsage = strongBindings.filter(({ usage }) => isDeepStrictEqual(usage, entry.usage));
    return sameUsage.slice(0, 1).map((candidate) => ({
      ...entry,
      purpose: candidate.purpose === entry.purpose ? entry.purpose : ("maximum" as const),
      valueSet: uniteValueSets(entry.valueSet, candidate.valueSet),
      isUndecidable: entry.isUndecidable || candidate.isUndecidable,
    }));
  });
  const { strength } = weak.binding;
  const wouldRequireCode =
    strength === "extensible" && listTypeCodes(united).includes("CodeableConcept");
  const kept = shared.filter(({ purpose }) => purpose === "required" || !wouldRequireCode);
  const declared =
    strength === "required" || strength === strong.binding.strength ? valueSet : weakSet;
  return addBindings(united, { strength, valueSet: declared, additional: [] }, kept);
}
