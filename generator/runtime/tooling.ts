// The entry point for the generator: it builds registries in memory, and applies some of the
// runtime's rules to definitions. `package.json` does not export it.

export type { BrokenEntry, ProfileEntry } from "./api/guard-registry.ts";
export { validate } from "./api/guards.ts";
export { annotateJson, findClosingQuote, parseJson, stringifyJson } from "./api/json-text.ts";
export { createRegistry, findClaimedVersion } from "./api/registry.ts";
export { addImplicitClaims, findSlices, SliceMatcher } from "./api/resource-profiles.ts";
export { describeMisspeltKey, listBuiltInKeys } from "./api/rule-keys.ts";
export { cacheByUrl } from "./support/url-cache.ts";
export { UNKNOWN_PROFILE } from "./checks/claimed-profiles.ts";
export type { GlobalProfile } from "./checks/implied-profiles.ts";
export {
  findChoice,
  getAnswerValueSet,
  getEnableExpression,
  getExtensionValues,
  getObjects,
  buildItemTree,
  getUnitValueSet,
} from "./checks/questionnaire/items.ts";
export { buildFields, describeField, type AnswerField, type AnswerFormat } from "./forms/fields.ts";
export { isCalendarUnit } from "./fhirpath/calendar.ts";
export { compareQuantities, UCUM } from "./fhirpath/quantity.ts";
export { compareTemporal } from "./fhirpath/temporal.ts";
export { createTextIssue } from "./report/text-issues.ts";
export { createSchemaSet } from "./schema/documents.ts";
export { decimal, isDecimalText, unboxDecimals } from "./support/decimals.ts";
export { matchesPattern, isEqual } from "./support/equality.ts";
export { CORE_URL, isDomainResource, type FhirVersion } from "./support/fhir.ts";
export {
  isCountry,
  isCurrency,
  isLanguage,
  isMimeType,
  isSnomedExpression,
  isUcum,
} from "./support/grammars/index.ts";
export { MAX_DEPTH } from "./support/interruptions.ts";
export { translateJavaRegex, type RegexMode } from "./support/java-regex.ts";
export { describeValue, findNearMiss, quote, shorten } from "./support/phrases.ts";
export { countPaths } from "./support/regex-paths.ts";
export { getPosition, TextError } from "./support/text-error.ts";
export * from "./tables/cross-version.ts";
export { defineDefaults, VERSION, type WithDefaults } from "./tables/defaults.ts";
export type {
  Issue,
  Options,
  RegisteredProfile,
  Registry,
  RegistryOptions,
  ValidationResult,
} from "./tables/issues.ts";
export { PREFIX_BASE, toggleTexts } from "./tables/packed.ts";
export type { Questionnaires, QuestionnaireTable } from "./tables/questionnaires.ts";
export type { RuleSettings } from "./tables/rules.ts";
export type {
  Codes,
  CodeSource,
  DefinitionSource,
  InvariantText,
  InvariantTexts,
  ShapeSource,
} from "./tables/tables.ts";
export {
  abbreviateValueSet,
  isHl7ValueSetUrl,
  type CodeSystemTable,
  type Terminology,
} from "./tables/terminology.ts";
export { toOperationOutcome } from "./api/operation-outcome.ts";
export { convertXml, listClaimedProfiles } from "./xml/read.ts";
export {
  createShapeSchema,
  getPropertyKind,
  type JsonProperty,
  type XmlSchema,
} from "./xml/schema.ts";
export {
  FHIR_NAMESPACE,
  getAttribute,
  listChildElements,
  parseXmlTree,
  type XmlElement,
} from "./xml/tree.ts";
export { listQualifiers } from "./classes/qualifiers.ts";
export { DIGIT_BASE, RADIX, type Cursors } from "./tables/delta.ts";
export { printDictionary, printElement, type TreeElement } from "./api/cross-version/tokens.ts";
