import type { CodeSystem, CodeSystemConcept } from "../packages/definitions/resources.ts";

export interface IndexedConcept {
  readonly code: string;
  readonly display: string | undefined;
  readonly isAbstract: boolean;
  readonly isInactive: boolean;
  readonly properties: ReadonlyMap<string, readonly string[]>;
}

export interface CodeSystemIndex {
  /** In the order of their definitions. */
  readonly concepts: ReadonlyMap<string, IndexedConcept>;
  readonly children: ReadonlyMap<string, readonly string[]>;
  readonly parents: ReadonlyMap<string, readonly string[]>;
  /** The properties that the code system declares or uses. */
  readonly propertyNames: ReadonlySet<string>;
  readonly isCaseInsensitive: boolean;
}

const standardProperties = "http://hl7.org/fhir/concept-properties#";
const standardsStatus =
  "http://hl7.org/fhir/StructureDefinition/structuredefinition-standards-status";

/** No package may list these systems in full, regardless of its `CodeSystem.content`. */
export const LICENSED = new Set([
  "http://snomed.info/sct",
  "http://loinc.org",
  "http://www.nlm.nih.gov/research/umls/rxnorm",
]);

export function isComplete({ url, content, concept = [] }: CodeSystem): boolean {
  return content === "complete" && concept.length > 0 && !LICENSED.has(url);
}

const indexes = new WeakMap<CodeSystem, CodeSystemIndex>();

export function getCodeSystemIndex(codeSystem: CodeSystem): CodeSystemIndex {
  return indexes.getOrInsertComputed(codeSystem, () => buildIndex(codeSystem));
}

function buildIndex(codeSystem: CodeSystem): CodeSystemIndex {
  const concepts = new Map<string, IndexedConcept>();
  const children = new Map<string, string[]>();
  const parents = new Map<string, string[]>();
  const propertyNames = new Set(codeSystem.property?.map(({ code }) => code));
  const meanings = new Map(
    codeSystem.property
      ?.filter(({ uri }) => uri?.startsWith(standardProperties))
      .map(({ code, uri }) => [code, uri?.slice(standardProperties.length)]),
  );

  function link(parent: string, child: string): void {
    children.getOrInsertComputed(parent, () => []).push(child);
    parents.getOrInsertComputed(child, () => []).push(parent);
  }

  function visit(concept: CodeSystemConcept): void {
    const { code, display } = concept;
    const properties = new Map<string, string[]>();
    let isAbstract = false;
    let isInactive = isWithdrawn(concept);
    for (const property of concept.property ?? []) {
      const value = formatProperty(property);
      const meaning = meanings.get(property.code) ?? property.code;
      propertyNames.add(property.code);
      properties.getOrInsertComputed(property.code, () => []).push(value);
      if (meaning === "child") link(code, value);
      if (meaning === "parent" || meaning === "subsumedBy") link(value, code);
      if ([meaning, property.code].includes("notSelectable")) isAbstract ||= value === "true";
      if (meaning === "inactive") isInactive ||= value === "true";
      if (meaning === "status") isInactive ||= value === "retired" || value === "inactive";
    }
    if (!concepts.has(code)) {
      concepts.set(code, { code, display, isAbstract, isInactive, properties });
    }
    for (const child of concept.concept ?? []) {
      link(code, child.code);
      visit(child);
    }
  }

  codeSystem.concept?.forEach(visit);
  // Without `caseSensitive`, the specification advises ignoring case, unless that merges codes.
  const foldedCodes = new Set([...concepts.keys()].map((code) => code.toLowerCase()));
  const isCaseInsensitive =
    !(codeSystem.caseSensitive ?? codeSystem.content !== "complete") &&
    foldedCodes.size === concepts.size;
  return { concepts, children, parents, propertyNames, isCaseInsensitive };
}

function isWithdrawn({ extension }: CodeSystemConcept): boolean {
  return !!extension?.some(
    (item) => item.url === standardsStatus && item["valueCode"] === "withdrawn",
  );
}

export function formatProperty(property: Readonly<Record<string, unknown>>): string {
  const value = Object.entries(property).find(([name]) => name.startsWith("value"))?.[1];
  const isCoding = typeof value === "object" && value !== null && "code" in value;
  return String(isCoding ? value.code : value);
}
