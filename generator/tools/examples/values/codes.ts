import type { Binding } from "../../../model/profile.ts";
import type { CodeSet, Concept, Grammar, OpenPart } from "../../../terminology/code-set.ts";
import { collectDependencies } from "../../../terminology/sources.ts";
import { BASE_URL } from "./primitives.ts";

export const UCUM = "http://unitsofmeasure.org";
export const PLACEHOLDER: Concept = {
  system: `${BASE_URL}/CodeSystem/example`,
  code: "example",
  display: undefined,
};

const CODE_BY_GRAMMAR: Readonly<Record<Grammar, string>> = {
  language: "en",
  mimeType: "text/plain",
  ucum: "1",
  currency: "EUR",
  country: "DE",
};

/** Real codes for systems that are not available. */
const CODE_BY_SYSTEM: ReadonlyMap<unknown, string> = new Map([
  ["http://snomed.info/sct", "138875005"],
  ["http://loinc.org", "75321-0"],
  ["http://www.nlm.nih.gov/research/umls/rxnorm", "1191"],
  ["http://hl7.org/fhir/sid/cvx", "88"],
  [UCUM, "1"],
  ["urn:ietf:bcp:47", "en"],
  ["urn:iso:std:iso:4217", "EUR"],
]);

/** Preferred codes, where a value set has them. */
const TYPICAL = "final active completed finished current order collection en self mg".split(" ");
/** Abstract codes and null flavors. */
const UNTYPICAL = /^(?:_.*|no-.*|entered-in-error|unknown|UNK|ASKU|NI|OTH|NA|NASK|NAV|MSK)$/;

const MAX_CONCEPT_COUNT = 30;

export interface CodingFilter {
  readonly system?: unknown;
  readonly code?: unknown;
  /** It is a code without a system, so value sets of different systems can share it. */
  readonly isBare?: boolean;
}

/** Codes that satisfy all `bindings`, best first. Only a required binding may get a guessed code. */
export function findConcepts(bindings: readonly Binding[], filter: CodingFilter): Concept[] {
  const closed = bindings.flatMap(({ strength, valueSet, additional }) => [
    ...(strength === "required" && valueSet ? [valueSet.codes] : []),
    ...additional.flatMap((item) =>
      item.purpose === "required" && item.usage.length === 0 && !item.isUndecidable
        ? item.valueSet.codes
        : [],
    ),
  ]);
  const open = bindings.flatMap(({ valueSet }) => valueSet?.codes ?? []).slice(-1);
  const limits = bindings.flatMap(({ additional }) =>
    additional.flatMap(({ purpose, valueSet }) => (purpose === "maximum" ? valueSet.codes : [])),
  );
  const sources = [...new Set([...closed.toReversed(), ...open])];
  const matches = (concept: Concept): boolean =>
    (filter.system ?? concept.system) === concept.system &&
    (filter.code ?? concept.code) === concept.code &&
    [...closed, ...limits].every((codes) =>
      mayContain(codes, filter.isBare ? { code: concept.code } : concept),
    );
  const concepts: Concept[] = [];
  for (const concept of sources.flatMap(rankConcepts)) {
    if (matches(concept) && concepts.push(concept) === MAX_CONCEPT_COUNT) break;
  }
  if (concepts.length > 0) return concepts;
  const guesses = [...closed.toReversed(), ...limits].flatMap((codes) =>
    codes.open.map(guessConcept),
  );
  return guesses.filter(matches);
}

export function chooseCode(system: unknown, listed: readonly { code: string }[] = []): string {
  const typical = listed.find(({ code }) => !UNTYPICAL.test(code));
  return CODE_BY_SYSTEM.get(system) ?? typical?.code ?? PLACEHOLDER.code;
}

/** False only if `codes` certainly lacks the code. */
export function mayContain(codes: CodeSet, { system, code }: CodingFilter): boolean {
  if (codes.open.some((part) => (part.system ?? system) === (system ?? part.system))) return true;
  const byCode = indexes.getOrInsertComputed(codes, () =>
    Map.groupBy(codes.concepts, (concept) => concept.code.toLowerCase()),
  );
  return (byCode.get(String(code).toLowerCase()) ?? []).some(
    (concept) =>
      (system ?? concept.system) === concept.system &&
      (concept.code === code || codes.caseInsensitiveSystems.includes(concept.system)),
  );
}

const indexes = new WeakMap<CodeSet, Map<string, Concept[]>>();
const ranked = new WeakMap<CodeSet, Concept[]>();

function rankConcepts(codes: CodeSet): Concept[] {
  const getRank = ({ code }: Concept): number => {
    const index = TYPICAL.indexOf(code);
    return index >= 0 ? index : TYPICAL.length + Number(UNTYPICAL.test(code));
  };
  return ranked.getOrInsertComputed(codes, () => {
    const guesses = codes.open.flatMap((part) => (part.grammar ? guessConcept(part) : []));
    const all = [...codes.concepts, ...guesses, ...listFilterRoots(codes)];
    const groups = [...Map.groupBy(all, getRank)].sort(([left], [right]) => left - right);
    return groups.flatMap(([, concepts]) => concepts);
  });
}

/** An `is-a` filter includes the code that it names, even if its system is not available. */
function listFilterRoots({ source, open }: CodeSet): Concept[] {
  const valueSets = source && open.length > 0 ? collectDependencies(source).valueSets : [];
  const composed = valueSets.flatMap(({ resource }) => resource.compose ?? []);
  const excluded = composed.flatMap(({ exclude = [] }) => exclude);
  if (excluded.some(({ valueSet }) => valueSet)) return [];
  const excludedCodes = excluded.flatMap(({ concept = [], filter = [] }) => [
    ...concept.map(({ code }) => code),
    ...filter.map(({ value }) => value),
  ]);
  return composed
    .flatMap(({ include = [] }) => include)
    .flatMap(({ system, filter: [first, second] = [] }) =>
      system && first?.op === "is-a" && !second && !excludedCodes.includes(first.value)
        ? [{ system, code: first.value, display: undefined }]
        : [],
    );
}

function guessConcept({ system = PLACEHOLDER.system, grammar }: OpenPart): Concept {
  const code = grammar ? CODE_BY_GRAMMAR[grammar] : chooseCode(system);
  return { system, code, display: undefined };
}
