import type { CodeSystem, ConceptSet } from "../packages/definitions/resources.ts";
import { memoize } from "../util/memo.ts";
import { getCodeSystemIndex, isComplete, type CodeSystemIndex } from "./code-system-index.ts";
import { createOpen, intersect, unite, type Expansion, type ListedCode } from "./expansion.ts";
import { compileFilter, type ConceptFilter } from "./filters.ts";
import { grammarBySystem, listGrammarCodes } from "./grammar-systems.ts";

/** Expands the `system` part of one include or exclude. `codeSystem` may be unavailable. */
export function expandSystem(
  system: string,
  { concept: listed = [], filter: filters = [] }: ConceptSet,
  codeSystem: CodeSystem | undefined,
): Expansion {
  const applyFilters = (): Expansion => expandFilters(system, filters, codeSystem);
  if (listed.length === 0) return applyFilters();
  const index = codeSystem && getCodeSystemIndex(codeSystem);
  // A listed code is a member even if it is abstract or from another version of the system.
  const certain = listed.map(({ code, display }) => ({
    system,
    code,
    display: display ?? index?.concepts.get(code)?.display,
    isCaseInsensitive: index?.isCaseInsensitive ?? false,
    isInactive: index?.concepts.get(code)?.isInactive ?? false,
  }));
  const members = { certain, open: [] };
  return filters.length === 0 ? members : intersect(members, applyFilters());
}

export function keepDefinedCodes(codeSystem: CodeSystem, { certain, open }: Expansion): Expansion {
  const { concepts, isCaseInsensitive } = getCodeSystemIndex(codeSystem);
  const getFoldedCodes = memoize(
    () => new Set([...concepts.keys()].map((code) => code.toLowerCase())),
  );
  const isDefined = ({ code }: ListedCode): boolean =>
    concepts.has(code) || (isCaseInsensitive && getFoldedCodes().has(code.toLowerCase()));
  return { certain: certain.filter(isDefined), open };
}

function expandFilters(
  system: string,
  filters: readonly ConceptFilter[],
  codeSystem: CodeSystem | undefined,
): Expansion {
  const isWholeSystem = filters.length === 0;
  const grammar = grammarBySystem.get(system);
  if (grammar) {
    const reason = `the codes of ${system} cannot be listed`;
    if (isWholeSystem) return createOpen(system, reason, { grammar, isWholeSystem });
    const concept = listGrammarCodes(grammar)?.map((code) => ({ code }));
    if (!concept) return createOpen(system, reason);
    const listed = {
      resourceType: "CodeSystem",
      url: system,
      caseSensitive: true,
      concept,
    } as const;
    return selectMatching(system, filters, getCodeSystemIndex(listed));
  }
  if (codeSystem && isComplete(codeSystem))
    return selectMatching(system, filters, getCodeSystemIndex(codeSystem));
  if (codeSystem?.content !== "fragment") {
    return createOpen(system, `code system ${system} is not available`, { isWholeSystem });
  }
  const reason = `only part of code system ${system} is available`;
  const rest = createOpen(system, reason, { isWholeSystem });
  if (!isWholeSystem) return rest;
  return unite([selectMatching(system, [], getCodeSystemIndex(codeSystem)), rest]);
}

function selectMatching(
  system: string,
  filters: readonly ConceptFilter[],
  index: CodeSystemIndex,
): Expansion {
  let concepts = [...index.concepts.values()].filter(({ isAbstract }) => !isAbstract);
  for (const filter of filters) {
    const test = compileFilter(filter, index);
    if (!test) {
      const text = `${filter.property} ${filter.op} ${filter.value}`;
      return createOpen(system, `the filter "${text}" cannot be applied to code system ${system}`);
    }
    concepts = concepts.filter(test);
  }
  const { isCaseInsensitive } = index;
  const certain = concepts.map(({ code, display, isInactive }): ListedCode => {
    return { system, code, display, isCaseInsensitive, isInactive };
  });
  return { certain, open: [] };
}
