import type { ExpandedConcept, ValueSet } from "../packages/definitions/resources.ts";
import { getProperty } from "../util/json.ts";
import { EXPRESSIONS, SNOMED_CT, unite, type Expansion, type ListedCode } from "./expansion.ts";
import { grammarBySystem } from "./grammar-systems.ts";

type StoredExpansion = NonNullable<ValueSet["expansion"]>;

const narrowingParameters = new Set(["filter", "limitedExpansion", "exclude-system"]);

/** The code count at which HL7's tools truncate an expansion, or each include of a core expansion. */
const PUBLISHERS_LIMIT = 1000;

/** Reads `ValueSet.expansion`. Returns undefined if anything suggests that it is partial. */
export function readStoredExpansion({ expansion, compose }: ValueSet): Expansion | undefined {
  const entries = expansion ? flattenEntries(expansion) : [];
  if (!expansion || entries.length === 0) return undefined;
  // All core expansions have `limitedExpansion` "-1", and some truncated ones have no other mark.
  const isUntruncated = entries.length < PUBLISHERS_LIMIT && !!compose && !compose.exclude;
  const isCoreMark = (item: { readonly name: string }): boolean =>
    item.name === "limitedExpansion" && getProperty(item, "valueString") === "-1";
  const parameter =
    expansion.parameter?.filter((item) => !isUntruncated || !isCoreMark(item)) ?? [];
  const hasParameter = (name: string): boolean =>
    parameter.some((item) => item.name === name && isSet(item));
  const mayBeTruncated = hasParameter("count") || entries.length === PUBLISHERS_LIMIT;
  const isPartial =
    (mayBeTruncated && expansion.total === undefined) ||
    (hasParameter("activeOnly") && compose?.inactive !== false) ||
    (expansion.offset ?? 0) > 0 ||
    (expansion.total ?? 0) > entries.length ||
    (isUnclosed(expansion) && !lacksOnlyExpressions(entries, expansion.total)) ||
    findPartialReason({ ...expansion, parameter }) !== undefined;
  if (isPartial) return undefined;

  const certain: ListedCode[] = [];
  for (const { system, code, display, abstract, inactive = false } of entries) {
    if (system === undefined || code === undefined) return undefined;
    if (abstract) continue;
    certain.push({ system, code, display, isCaseInsensitive: false, isInactive: inactive });
  }
  return { certain, open: isUnclosed(expansion) ? [EXPRESSIONS] : [] };
}

/** Resolves open parts with `stored`, whose publisher's server may have lacked a code system. */
export function mergeStored(composed: Expansion, stored: Expansion): Expansion {
  const parts = [...composed.certain, ...composed.open];
  const composedSystems = new Set(parts.map(({ system }) => system));
  const storedSystems = new Set(stored.certain.map(({ system }) => system));
  // That server may also have known a code system by another URL.
  const hasOtherSystem = [...storedSystems].some((system) => !composedSystems.has(system));
  const open = composed.open.filter(
    ({ system, grammar }) =>
      grammar || (system !== undefined && !storedSystems.has(system) && !hasOtherSystem),
  );
  return unite([stored, { certain: composed.certain, open }]);
}

/** Returns how the expansion is marked as partial, as the predicate of a sentence about it. */
export function findPartialReason(expansion: StoredExpansion): string | undefined {
  const { parameter = [] } = expansion;
  const names = parameter.filter(isSet).map(({ name }) => name);
  if (names.includes("fragment") || names.includes("used-fragment")) {
    return "is built on a fragment of a code system";
  }
  if (hasMark(expansion, "valueset-toocostly")) return "is cut short as too costly";
  return names.some((name) => narrowingParameters.has(name)) ? "is limited or filtered" : undefined;
}

export function isUnclosed(expansion: StoredExpansion): boolean {
  return hasMark(expansion, "valueset-unclosed");
}

/**
 * Whether post-coordination explains why an expansion with `entries` is unclosed. Servers mark each
 * SNOMED CT filter so, although they list every concept. For a grammar they list only a sample.
 */
export function lacksOnlyExpressions(
  entries: readonly ExpandedConcept[],
  total: number | undefined,
): boolean {
  return (
    total === entries.length &&
    entries.some(({ system }) => system === SNOMED_CT) &&
    !entries.some(({ system = "" }) => grammarBySystem.has(system))
  );
}

function hasMark({ extension = [] }: StoredExpansion, name: string): boolean {
  return extension.some((entry) => isSet(entry) && entry.url.endsWith(`/${name}`));
}

function isSet(item: object): boolean {
  return getProperty(item, "valueBoolean") !== false;
}

/** Lists the entries that have a `code`, including nested ones. */
export function flattenEntries(parent: Pick<ExpandedConcept, "contains">): ExpandedConcept[] {
  return (parent.contains ?? []).flatMap((entry) => [
    ...(entry.code === undefined ? [] : [entry]),
    ...flattenEntries(entry),
  ]);
}
