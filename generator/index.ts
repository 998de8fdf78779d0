import type { DiffInput, DiffOptions } from "./api/diff.ts";
import type { DiffReport } from "./tools/diff/report.ts";

export type { DiffReport, ProfileDiff } from "./tools/diff/report.ts";
export type { Aspect, Change, Effect } from "./tools/relations/change.ts";
export { DefinitionError, InputError, type Diagnostic } from "./util/diagnostics.ts";
export type { DiffInput, DiffOptions } from "./api/diff.ts";
export type { GeneratedFile } from "./emit/output/output.ts";
export { generate, type GenerateOptions, type GenerateResult } from "./api/generate.ts";
export { loadProfiles, type LoadOptions } from "./api/load-profiles.ts";
export { parseXml, stringifyXml } from "./api/xml.ts";
export { ValidationError } from "./runtime/index.ts";
export {
  decimal,
  parseJson,
  toOperationOutcome,
  stringifyJson,
  type FhirVersion,
  type Issue,
  type Options,
  type RegisteredProfile,
  type Registry,
  type RegistryOptions,
  type ValidationResult,
} from "./runtime/tooling.ts";

/**
 * Compares two guides or profiles. Throws a `DefinitionError` if an input is broken, and an
 * `InputError` if an input cannot be read.
 */
export async function diff(
  oldInput: DiffInput,
  newInput: DiffInput,
  options?: DiffOptions,
): Promise<DiffReport> {
  // Imported lazily, to keep startup fast for callers that only validate.
  const { compareInputs } = await import("./api/diff.ts");
  return (await compareInputs([oldInput, newInput], options)).report;
}
