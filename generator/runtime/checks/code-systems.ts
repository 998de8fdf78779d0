import { linkOnce } from "../support/caches.ts";
import type { FhirVersion } from "../support/fhir.ts";
import * as grammars from "../support/grammars/index.ts";
import { getItems, getProperty, type Json } from "../support/json.ts";
import { describeValue, quote } from "../support/phrases.ts";
import type { Context, RuleLocation } from "../tables/context.ts";
import type { KeyedRule } from "../tables/rules.ts";
import { isHl7ValueSetUrl, type CodeSystemTable, type Terminology } from "../tables/terminology.ts";
import { linkCodes } from "./bindings.ts";
import { checkScheme, reportUnknownSystem, USUAL_SCHEME, WRONG_SYSTEM } from "./codings.ts";

export const UNKNOWN_CODE: KeyedRule = { key: "unknown-code", kind: "binding", severity: "error" };
const NOT_IN_FRAGMENT: KeyedRule = { key: "code-fragment", kind: "binding", severity: "warning" };
const DISPLAY: KeyedRule = { key: "display", kind: "binding", severity: "warning" };
const EXTENSIBLE: KeyedRule = { key: "extensible", kind: "binding", severity: "warning" };
/** For cases in which the reference validator only reports an unknown system. */
const SUSPECT_SYSTEM: KeyedRule = { key: "wrong-system", kind: "binding", severity: "warning" };

export function findGrammar(system: string): ((code: string) => boolean) | undefined {
  switch (system) {
    case "http://unitsofmeasure.org":
      return grammars.isUcum;
    case "urn:ietf:bcp:47":
      return grammars.isLanguage;
    case "urn:ietf:bcp:13":
      return grammars.isMimeType;
    case "urn:iso:std:iso:4217":
      return grammars.isCurrency;
    case "urn:iso:std:iso:3166":
      return grammars.isCountry;
    default:
      return undefined;
  }
}

/** Checks a Coding or a Quantity that has a `code`, and the `system` that the check was created for. */
type CodeCheck = (code: string, coding: Json, context: Context, location: RuleLocation) => void;

export function createCodeCheck(
  system: string,
  terminology: Terminology,
  fhirVersion: FhirVersion,
): CodeCheck {
  const check = createSystemCheck(system, terminology, fhirVersion);
  if (USUAL_SCHEME.test(system)) return check;
  return (code, coding, context, location) => {
    if (checkScheme(system, context, location)) check(code, coding, context, location);
  };
}

function createSystemCheck(
  system: string,
  terminology: Terminology,
  fhirVersion: FhirVersion,
): CodeCheck {
  const grammar = findGrammar(system);
  if (grammar) {
    return (code, _coding, context, location) => {
      if (!grammar(code))
        context.report(UNKNOWN_CODE, location, formatUnknownCode(system, code, []), "code");
    };
  }
  const tables = terminology.findCodeSystems(system, fhirVersion);
  if (tables.length === 0) return createUnknownSystemCheck(system, terminology, fhirVersion);
  if (tables.every(({ content }) => content === "supplement"))
    return createSystemReport(`expected a code system, found the supplement ${quote(system)}`);
  // Without `version`, any version of the code system may apply.
  return createConceptCheck(system, tables, terminology, (version) => {
    const versions = tables.filter((table) => isVersion(table.version, version));
    const name = tables.some(isListed) ? `${system}|${versions[0]?.version ?? "…"}` : system;
    return createConceptCheck(name, versions, terminology);
  });
}

/**
 * Checks the code and the display against `versions`. `name` identifies them in messages.
 * `createVersionCheck` takes over for a coding that has a `version`.
 */
function createConceptCheck(
  name: string,
  versions: readonly CodeSystemTable[],
  { omitsWarnings }: Terminology,
  createVersionCheck?: (version: string) => CodeCheck,
): CodeCheck {
  const hasUnlisted = versions.length === 0 || !versions.every(isListed);
  const unlistedMessage = formatUnlisted(quote(name));
  // Early versions of some code systems omit `caseSensitive`.
  const requiresCase =
    versions.length > 1 && versions.some((table) => isListed(table) && !table.isCaseInsensitive);
  const indexes = versions.filter(({ concepts }) => concepts.length > 0).map(indexConcepts);
  // Without a listed version, no code can be an error.
  const isAdvisory = !versions.some(isListed);
  return (code, coding, context, location) => {
    if (isAdvisory && !context.reportsWarnings) return;
    const { version } = coding;
    if (createVersionCheck && typeof version === "string")
      return createVersionCheck(version)(code, coding, context, location);
    if (indexes.some((findRow) => findRow(code, requiresCase) !== undefined)) {
      if (!context.reportsWarnings) return;
      const { display } = coding;
      if (typeof display !== "string" || !context.isEnabled(DISPLAY)) return;
      if (omitsWarnings) return reportOmitted(DISPLAY, "displays", context, location);
      const rows = indexes.flatMap((findRow) => findRow(code, requiresCase) ?? []);
      checkDisplay(display, rows, context, location);
    } else if (hasUnlisted) reportUnknownSystem(unlistedMessage, context, location, name);
    else if (versions.every(isComplete))
      context.report(UNKNOWN_CODE, location, formatUnknownCode(name, code, versions), "code");
    else {
      const message = `${formatUnknownCode(name, code, versions)}, but only a part of that code system is available`;
      context.report(NOT_IN_FRAGMENT, location, message, "code");
    }
  };
}

export function isComplete({ content }: CodeSystemTable): boolean {
  return content === "complete";
}

function isListed({ content }: CodeSystemTable): boolean {
  return content === "complete" || content === "fragment";
}

/** The declared version `2.1` also matches `2.1.0`. */
function isVersion(actual: string | undefined, declared: string): boolean {
  return actual === declared || actual?.startsWith(`${declared}.`) === true;
}

/** `system` is the URL of a known code system, and `tables` are its versions. */
function formatUnknownCode(
  system: string,
  code: string,
  tables: readonly CodeSystemTable[],
): string {
  const codes = tables.flatMap(({ concepts }) => concepts.map(getRowCode));
  return `expected a code of ${quote(system)}, found ${describeValue(code, codes)}`;
}

function formatUnlisted(system: string): string {
  return `the codes of ${system} are not checked: the registry does not list them`;
}

/** Reports under the rule's `key`, so that raising that rule to an error also rejects this. */
function reportOmitted(
  { key }: KeyedRule,
  subject: string,
  context: Context,
  location: RuleLocation,
): void {
  const message = `${subject} are not checked: pass the registry option`;
  const rule: KeyedRule = { key, kind: "unchecked", severity: "information" };
  reportUnknownSystem(message, context, location, key, rule);
}

function getRowCode(row: string): string {
  return row.split("\t", 1)[0] as string;
}

/** The result returns the tab-separated row of a code. */
function indexConcepts(
  table: CodeSystemTable,
): (code: string, requiresCase: boolean) => string | undefined {
  return linkOnce(table, "", () => {
    const { concepts, isCaseInsensitive } = table;
    const foldCase = (code: string): string => (isCaseInsensitive ? code.toLowerCase() : code);
    let rows: Map<string, string> | undefined;
    return (code, requiresCase) => {
      rows ??= new Map(concepts.map((row) => [foldCase(getRowCode(row)), row]));
      const row = rows.get(foldCase(code));
      return row && isCaseInsensitive && requiresCase && getRowCode(row) !== code ? undefined : row;
    };
  });
}

function checkDisplay(
  display: string,
  concepts: readonly string[],
  context: Context,
  location: RuleLocation,
): void {
  const texts = concepts.flatMap((row) => row.split("\t").slice(1));
  const lowerCase = display.toLowerCase();
  if (texts[0] === undefined || texts.some((text) => text.toLowerCase() === lowerCase)) return;
  const others = texts.some((text) => text !== texts[0]) ? " or a designation of the code" : "";
  const message = `expected ${quote(texts[0])}${others}, found another text`;
  context.report(DISPLAY, location, message, "display");
}

const WELL_KNOWN =
  /^https?(:\/\/(?:snomed\.info\/sct|loinc\.org|unitsofmeasure\.org|www\.nlm\.nih\.gov\/research\/umls\/rxnorm))/;

function createSystemReport(message: string, rule = WRONG_SYSTEM): CodeCheck {
  return (_code, _coding, context, location) => context.report(rule, location, message, "system");
}

function createUnknownSystemCheck(
  system: string,
  terminology: Terminology,
  fhirVersion: FhirVersion,
): CodeCheck {
  if (isHl7ValueSetUrl(system) || terminology.isValueSet(system, fhirVersion))
    return createSystemReport(`expected a code system, found the value set ${quote(system)}`);
  const expected = suggestSystem(system, terminology, fhirVersion);
  const actual = describeValue(system, [expected]);
  if (expected !== undefined) {
    return (_code, _coding, context, location) => {
      const isInConcept = context.path.at(-2) === "coding";
      const rule = location.isExtensible || isInConcept ? SUSPECT_SYSTEM : WRONG_SYSTEM;
      context.report(rule, location, `expected ${expected}, found ${actual}`, "system");
    };
  }
  if (terminology.isNotInSpecification?.(system, fhirVersion)) {
    const message = `expected a code system that FHIR ${fhirVersion} has, found ${actual}`;
    return createSystemReport(message, SUSPECT_SYSTEM);
  }
  const message = formatUnlisted(`an unknown system (${actual})`);
  return (_code, _coding, context, location) =>
    reportUnknownSystem(message, context, location, system);
}

/** Returns the expected value if the unknown `system` looks like a mistake. */
function suggestSystem(
  system: string,
  terminology: Terminology,
  fhirVersion: FhirVersion,
): string | undefined {
  const suffix = WELL_KNOWN.exec(system)?.[1];
  if (suffix !== undefined) return system === `http${suffix}` ? undefined : `http${suffix}`;
  const plain = system.replace(/^https:/, "http:");
  if (plain !== system && terminology.findCodeSystems(plain, fhirVersion).length > 0) return plain;
  const isPage = /^http:\/\/(?:build\.fhir\.org\/|(?:www\.)?hl7\.org\/fhir\/.*\.html$)/.test(plain);
  return isPage ? "the canonical URL of a code system, not that of its page" : undefined;
}

function hasCode(coding: unknown): boolean {
  return Boolean(getProperty(coding, "code"));
}

/** A code outside the value set is allowed if none in it applies, which only a human can decide. */
export function checkExtensible(
  input: unknown,
  url: string,
  terminology: Terminology,
  context: Context,
  location: RuleLocation,
): void {
  if (!context.isEnabled(EXTENSIBLE)) return;
  const value = location.type.name === "CodeableReference" ? getProperty(input, "concept") : input;
  const codings = getItems(getProperty(value, "coding"));
  if (typeof value !== "string" && !codings.some(hasCode) && !hasCode(value)) return;
  if (terminology.omitsWarnings)
    return reportOmitted(EXTENSIBLE, "extensible bindings", context, location);
  const valueSets = terminology.findExtensible(url, context.release.version).map(linkCodes);
  const [first] = valueSets;
  if (first === undefined || valueSets.some((codes) => codes.has(value, context) !== false)) return;
  const message = context.messages?.formatBindingError(value, first.table, location.type);
  context.report(EXTENSIBLE, location, `${message}; the binding is extensible`);
}
