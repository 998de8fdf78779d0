import type { XhtmlError } from "../support/xhtml/scanner.ts";
import type {
  ConformanceResult,
  Context,
  FhirRelease,
  FhirType,
  IssueDetails,
  LinkedDefinition,
} from "./context.ts";
import type { Codes, InvariantRule } from "./tables.ts";

export type ConformanceSubject = "target" | "resource" | "value";

/**
 * The messages of the checks that every guard has, implemented in `report/`, which `isX` does not
 * bundle. Rarer checks format their own messages.
 */
export interface Messages {
  formatValueError(value: unknown, expected: unknown, isExact: boolean): string;
  readonly CODE_OF_OTHER_VERSION: string;
  formatBindingError(value: unknown, codes: Codes, type: FhirType): string;
  formatUnchecked(rule: string, reason: string | undefined): string;
  formatRelativeUri(uri: string): string;
  formatTypeError(actual: unknown, allowed: Iterable<unknown>, release: FhirRelease): string;
  formatProfileError(
    subject: ConformanceSubject,
    failures: [LinkedDefinition, ConformanceResult][],
    context: Context,
  ): IssueDetails;
  /** Returns `earlier`, unless only `later` is a failure of a profile that its resource claims. */
  preferClaimed(
    earlier: ConformanceResult | undefined,
    later: ConformanceResult,
    context: Context,
  ): ConformanceResult;
  formatInvariant(key: string, rule: InvariantRule): IssueDetails;
  formatTargetError(actual: unknown, allowed: Iterable<unknown>, release: FhirRelease): string;
  formatTypeConflict(declared: string, actual: unknown, release: FhirRelease): string;
  readonly RELATIVE_IDENTIFIER: string;
  readonly REPEATED_KEY: string;
  readonly MALFORMED_URL: string;
  readonly UNCHECKED_CLAIM: string;
  readonly UNCHECKED_CODES: string;
  readonly UNCHECKED_TARGET: string;
  formatXhtmlError(error: XhtmlError, offset: number, names: readonly string[]): IssueDetails;
  formatSizeError(declared: number, actual: number): IssueDetails;
  readonly REPEATED_ELEMENT_ID: string;
  formatSystemError(system: string): string;
  readonly MISSING_ANCHOR: string;
  readonly WRONG_HASH: string;
  readonly REPEATED_LABEL: string;
  readonly MALFORMED_QUERY: string;
  readonly NO_UUID: string;
}
