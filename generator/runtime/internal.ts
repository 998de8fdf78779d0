// `fhir-profilegen/runtime/internal`: the imports of generated code. It may change in any release.

export { isValueSetCode } from "./api/codes.ts";
export { defineDefaults, type WithDefaults } from "./tables/defaults.ts";
export { assertValid, isValid, validate } from "./api/guards.ts";
export {
  createDefaultRegistry,
  createOutputRegistry,
  type Definitions,
} from "./api/output-registry.ts";
export type { CrossVersionTable } from "./api/cross-version/extensions.ts";
export type { ShippedProfiles } from "./api/shipped-profiles.ts";
export type { TableLayers } from "./api/terminology.ts";

// Tables
export * from "./tables/cardinalities.ts";
export type { Options, Registry, ValidationResult } from "./tables/issues.ts";
export { unpackConcepts, unpack, type Packed } from "./tables/packed.ts";
export type { QuestionnaireEntry, QuestionnaireTable } from "./tables/questionnaires.ts";
export type { Codes, InvariantTexts, ProfileRules, Release, Shape } from "./tables/tables.ts";
export type { TerminologyTable, WarningTable } from "./tables/terminology.ts";

// The checks that tables name
export { checkAttachment } from "./checks/attachments.ts";
export { codeRequiredFrom, codesWithin, missingValueSet } from "./checks/bindings.ts";
export { checkBundle } from "./checks/bundle/bundle.ts";
export { checkCoding } from "./checks/codings.ts";
export { allowedUnits, maxSize, mimeTypes } from "./checks/content-limits.ts";
export { hostInvariants } from "./checks/context-invariants.ts";
export * from "./checks/discriminators.ts";
export { checkSecurityLabels, checkUniqueId } from "./checks/duplicates.ts";
export { checkIdentifier, checkReferenceUrl } from "./checks/identifiers.ts";
export { narrativeLanguages, narrativeSources } from "./checks/narrative/controls.ts";
export { checkNarrative } from "./checks/narrative/markup.ts";
export { checkTextLink } from "./checks/narrative/text-links.ts";
export { checkResponse } from "./checks/questionnaire/response.ts";
export { aggregation, versioning } from "./checks/references.ts";
export { checkR5Digits, checkUniqueKeys } from "./checks/text.ts";
export { checkLocalCanonical } from "./checks/urls.ts";
export * from "./checks/value-limits.ts";
export * from "./support/grammars/index.ts";
export { checkConcreteResource } from "./walk/abstract-root.ts";
export { subtypeProfiles } from "./walk/subtypes.ts";

// Classes
export { BUNDLE_SUPPORT } from "./bundles/bundle-support.ts";
export type { Within } from "./classes/accessors.ts";
export type { ClassTable, ValueTable } from "./classes/class-table.ts";
export { applyOverrides, type Overrides } from "./classes/examples.ts";
export { getSlice, setSlice } from "./classes/instance.ts";
export { ProfileBase, type ProfileClass } from "./classes/profile-class.ts";

// Operations
export * from "./operations/operation.ts";
export type { OperationTable } from "./operations/table.ts";

// XML
export {
  parseXml,
  stringifyXml,
  type ParseXmlOptions,
  type StringifyXmlOptions,
  type XmlDefinitions,
} from "./xml/api.ts";

// Questionnaires
export { defineQuestionnaire } from "./forms/questionnaire.ts";
export type { AnswerSchemaOptions, TypedQuestionnaire } from "./forms/questionnaire.ts";
export type * from "./typing/answers.ts";

// Types
export type { Checked } from "./typing/checked.ts";
export type { EntryInput } from "./typing/entries.ts";
export type * from "./typing/input.ts";
export type * from "./typing/narrowing.ts";
export type { NonEmpty } from "./typing/non-empty.ts";
export type { Violation } from "./typing/problems.ts";
export type * from "./typing/rules.ts";

// The result types of the public API. An app that emits declarations must be able to name them.
export type { BundleReader, ReadableProfile, Reject } from "./bundles/read-bundle.ts";
export type { IssueOutcome } from "./api/operation-outcome.ts";
export type { SearchSet, SearchSetInput } from "./bundles/search-set.ts";
export type { Transaction, TransactionItem } from "./bundles/transaction.ts";
export type { ProfileInstance } from "./classes/instance.ts";
export type { InputSchemaOptions, InstanceResult } from "./classes/profile-class.ts";
export type * from "./classes/standard-schema.ts";
export type { JsonSchemaOptions } from "./schema/documents.ts";
export type * from "./typing/fields.ts";
export type * from "./typing/views.ts";
export type * from "./bundles/read-document.ts";
export type { CheckedInput, Unmet } from "./typing/checked-input.ts";
