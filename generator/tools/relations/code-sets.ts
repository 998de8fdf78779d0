// Subset tests for value sets, including those whose codes cannot be enumerated.

import { splitCanonical } from "../../packages/definitions/canonical.ts";
import type { ValueSet } from "../../packages/definitions/resources.ts";
import type { Definition } from "../../packages/lookup/workspace.ts";
import type { CodeSet, Concept } from "../../terminology/code-set.ts";
import { compareText } from "../../util/strings.ts";
import type { Change } from "./change.ts";
import type { Sides } from "./effect.ts";

/** A union of the value sets in `united`, or an enumeration of `concepts` if that is undefined. */
export interface CombinedCodeSet extends CodeSet {
  readonly united: readonly CodeSet[] | undefined;
}

export function isCombined(codes: CodeSet): codes is CombinedCodeSet {
  return "united" in codes;
}

/** The serialized `compose` rules whose codes cannot be enumerated. */
type ComposeRules = Readonly<Record<"included" | "excluded", readonly string[]>>;

interface CodeSetIndex extends ComposeRules {
  readonly codings: ReadonlySet<string>;
  readonly codes: ReadonlySet<string>;
}

const indexes = new WeakMap<CodeSet, CodeSetIndex>();

export function formatCoding({ system, code }: Concept): string {
  return `${system}|${code}`;
}

function getIndex(set: CodeSet): CodeSetIndex {
  return indexes.getOrInsertComputed(set, () => {
    const isOpen = (system: string | undefined): boolean =>
      set.open.some((part) => part.system === undefined || part.system === system);
    return {
      codings: new Set(set.concepts.map(formatCoding)),
      codes: new Set(set.concepts.map(({ code }) => code)),
      ...(set.open.length === 0
        ? { included: [], excluded: [] }
        : collectRules(set.url, set.definition, isOpen, [])),
    };
  });
}

function collectRules(
  canonical: string,
  definition: Definition<ValueSet> | undefined,
  isOpen: (system: string | undefined) => boolean,
  ancestors: readonly Definition<ValueSet>[],
): ComposeRules {
  const compose = definition?.resource.compose;
  if (!definition || !compose || ancestors.includes(definition)) {
    return { included: [splitCanonical(canonical).url], excluded: [] };
  }
  type Rule = NonNullable<typeof compose.include>[number];
  const collectImport = (url: string, filter: typeof isOpen): ComposeRules =>
    collectRules(url, definition.package.findValueSet(url), filter, [...ancestors, definition]);
  const serializeRule = ({ system, version, concept, filter, valueSet = [] }: Rule): string =>
    concept || filter || version || valueSet.length > 0
      ? JSON.stringify([
          system,
          version,
          concept?.map(({ code }) => code).sort(),
          filter?.map(({ property, op, value }) => `${property} ${op} ${value}`).sort(),
          valueSet.map((url) => collectImport(url, () => true)),
        ])
      : String(system);
  const included = (compose.include ?? []).flatMap((rule): readonly (Rule | string)[] => {
    const [only, ...others] = rule.valueSet ?? [];
    const nested =
      only && !rule.system && others.length === 0 ? collectImport(only, isOpen) : undefined;
    if (nested?.excluded.length === 0) return nested.included;
    return only !== undefined || isOpen(rule.system) ? [rule] : [];
  });
  return {
    // Enumerated codes are compared individually, so that adding one does not change a rule.
    included: included.flatMap((rule) =>
      typeof rule === "string"
        ? rule
        : rule.concept && !rule.valueSet
          ? rule.concept.map(({ code }) => `${rule.system}|${code}`)
          : serializeRule(rule),
    ),
    excluded: [
      ...(compose.exclude ?? []).map(serializeRule),
      ...(compose.inactive === false ? ["inactive"] : []),
    ],
  };
}

/** True only if provable. With `isBareCode`, systems are ignored, as for the type `code`. */
export function isSubset(small: CodeSet, large: CodeSet, isBareCode = false): boolean {
  const parts = (isCombined(large) && large.united) || [];
  return (
    small === large ||
    isDirectSubset(small, large, isBareCode) ||
    parts.some((part) => isSubset(small, part, isBareCode))
  );
}

function isDirectSubset(small: CodeSet, large: CodeSet, isBareCode: boolean): boolean {
  const [smallIndex, largeIndex] = [getIndex(small), getIndex(large)];
  const includesSystem = (system: string): boolean =>
    largeIndex.excluded.length === 0 &&
    largeIndex.included.includes(system) &&
    large.open.some((part) => part.system === system && part.grammar === undefined);
  const isListed = (concept: Concept): boolean =>
    (isBareCode
      ? largeIndex.codes.has(concept.code)
      : largeIndex.codings.has(formatCoding(concept))) || includesSystem(concept.system);
  const acceptsAllCasings = ({ system, code }: Concept): boolean =>
    isBareCode ||
    code.toLowerCase() === code.toUpperCase() ||
    !small.caseInsensitiveSystems.includes(system) ||
    large.caseInsensitiveSystems.includes(system) ||
    includesSystem(system);
  if (!small.concepts.every((concept) => isListed(concept) && acceptsAllCasings(concept)))
    return false;
  if (small.open.every(({ system }) => system !== undefined && includesSystem(system))) {
    return true;
  }
  const isStillOpen = ({ system }: CodeSet["open"][number]): boolean =>
    large.open.some((part) => part.system === system);
  return (
    small.open.every(isStillOpen) &&
    smallIndex.included.every((rule) => largeIndex.included.includes(rule)) &&
    largeIndex.excluded.every((rule) => smallIndex.excluded.includes(rule))
  );
}

const equalityCache = new WeakMap<CodeSet, WeakMap<CodeSet, boolean>>();

/** Memoized, because many elements are bound to the same large value sets. */
export function isSameSet(left: CodeSet, right: CodeSet): boolean {
  const results = equalityCache.getOrInsertComputed(left, () => new WeakMap());
  return results.getOrInsertComputed(right, () => isSubset(left, right) && isSubset(right, left));
}

/** Returns undefined if no enumerated code differs or either value set is unavailable. */
export function diffCodes([left, right]: Sides<CodeSet>): Change["codes"] {
  if (!left.definition || !right.definition) return undefined;
  const subtractCodes = (first: CodeSet, other: CodeSet): string[] =>
    first.concepts
      .filter(({ system }) => !other.open.some((part) => (part.system ?? system) === system))
      .map(formatCoding)
      .filter((coding) => !getIndex(other).codings.has(coding))
      .sort(compareText);
  const [gained, lost] = [subtractCodes(right, left), subtractCodes(left, right)];
  return gained.length + lost.length > 0 ? { gained, lost } : undefined;
}
