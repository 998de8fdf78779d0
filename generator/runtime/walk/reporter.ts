import type { LinkedProfile } from "../link/profiles.ts";
import type { LinkedSlice } from "../link/slicings.ts";
import type { LinkedElement, LinkedType } from "../link/types.ts";
import type { Scope, Step } from "../support/scope.ts";
import type {
  ConformanceResult,
  Context,
  FhirRelease,
  IssueDetails,
  Message,
  RuleLocation,
} from "../tables/context.ts";
import type { Issue } from "../tables/issues.ts";
import type { Messages } from "../tables/messages.ts";
import type { KeyedRule } from "../tables/rules.ts";
import type { ExtensionContextRules } from "../tables/tables.ts";
import type { ValidationRun } from "./run.ts";
import type { SlicedList } from "./slicing.ts";

/** The checks of resources against profiles whose issues have yet to be collected. */
export interface DeferredChecks {
  /** They run last, and only if the report has an error. */
  readonly explanations: (() => unknown)[];
  add(scope: Scope, profile: LinkedProfile, run: ValidationRun): void;
  /** Removes and returns a profile of the type of `scope`, which the caller then has to check. */
  takeProfile(scope: Scope): LinkedProfile | undefined;
}

export interface Reporter {
  readonly queue: DeferredChecks;
  readonly messages: WalkMessages;
  createIssue(
    severity: Issue["severity"],
    location: RuleLocation,
    kind: Issue["kind"],
    message: Message,
    context: WalkContext,
    subpath: readonly Step[],
    key?: string,
  ): Issue;
  add(issue: Issue): void;
  /** Records that `failure` is why the resource of `scope` does not conform to `profile`. */
  recordFailure(failure: Issue, scope: Scope, profile: LinkedProfile, run: ValidationRun): void;
  /** Positive if the resource of a recorded `failure` claims the profile that it fails. */
  getClaimRank(failure: ConformanceResult): number;
}

/** The part of `Walker` for code that does not descend into values. */
export interface WalkContext extends Context {
  readonly run: ValidationRun;
  readonly messages: WalkMessages | undefined;
  /** An invariant selected the value, so `path` does not lead to it. */
  readonly isOffPath: boolean;
}

export interface WalkMessages extends Messages {
  formatPrimitiveError(value: unknown, type: LinkedType, sourceText?: string): string;
  formatObjectError(value: unknown, type: LinkedType): string;
  formatArrayError(value: unknown): string;
  formatElementError(value: unknown): string;
  formatEmptyError(value: unknown): string;
  formatCountError(min: number, max: number, actual: number): IssueDetails;
  formatUnknownKey(key: string, type: LinkedType): string;
  formatSecondChoice(key: string, element: LinkedElement): string;
  formatForbiddenChoice(key: string, allowed?: readonly string[]): string;
  formatUnknownType(actual: unknown, release: FhirRelease): string;
  formatUncheckedResource(type: unknown, hasRegistry: boolean): string;
  readonly REPEATED_ID: string;
  formatSliceOverlap(first: string, second: string): string;
  /** Without `later`, `slice` follows an item that is in no slice. */
  formatSliceOrder(slice: string, later?: string): string;
  /** `parent` is the slice that `slice` re-slices, if any. */
  formatSliceCount(
    slice: LinkedSlice,
    count: number,
    parent: LinkedSlice | undefined,
    list: SlicedList,
  ): IssueDetails;
  formatUnslicedItem(slices: readonly LinkedSlice[], index: number, list: SlicedList): IssueDetails;
  formatUnmatchedItem(index: number, list: SlicedList): IssueDetails;
  formatUnknownExtension(url: string, rule: KeyedRule, context: Context): string;
  formatModifierError(url: string, isInModifiers: boolean): string;
  formatUnknownPart(url: string, parts: readonly string[]): string;
  formatContextError(url: string, allowed: ExtensionContextRules, actual: string): string;
  readonly INHERITED: string;
  readonly ONLY_AN_ID: string;
  readonly ONLY_EXTENSIONS: string;
  readonly NULL_PADDING: string;
  readonly EXTENDED_ID: string;
  readonly CONTAINED_WITHOUT_ID: string;
  readonly EXTENSION_WITHOUT_URL: string;
  readonly VERSIONED_EXTENSION: string;
}
