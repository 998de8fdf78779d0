// `fhir-profilegen/runtime`: the public helpers and types, which each output's index re-exports.

import type { Options as AnyOptions } from "./tables/issues.ts";

export { parseJson, stringifyJson } from "./api/json-text.ts";
export { toOperationOutcome } from "./api/operation-outcome.ts";
export { readBundle } from "./bundles/read-bundle.ts";
export { readDocument, type DocumentSection } from "./bundles/read-document.ts";
export { referenceTo } from "./bundles/reference-to.ts";
export { createSearchSet } from "./bundles/search-set.ts";
export { transaction } from "./bundles/transaction.ts";
export { decimal } from "./support/decimals.ts";
export {
  ValidationError,
  type Issue,
  type RegisteredProfile,
  type Registry,
  type RegistryOptions,
  type ValidationResult,
} from "./tables/issues.ts";
export { nonEmpty, type NonEmpty } from "./typing/non-empty.ts";

/** The options of a guard. Write `Options<false>` for those with `requireValues: false`. */
export type Options<RequiresValues extends boolean = true> = AnyOptions<RequiresValues>;
