import type { Diagnostic } from "../../util/diagnostics.ts";
import { Implication } from "../relations/implication.ts";

/** The reason why no value of `element` satisfies both profiles. */
export interface Conflict {
  readonly element: string;
  readonly reason: string;
  /** Describes values that both guards still accept, because they do not detect the conflict. */
  readonly exception?: string;
}

export interface CombineDiagnostic extends Diagnostic {
  /** `message` is only the name of a rule of the second profile that cannot be represented. */
  readonly isOmitted?: true;
}

export interface CombineContext {
  readonly implication: Implication;
  readonly diagnostics: CombineDiagnostic[];
  /** The nesting depth of inlined type profiles, which may be recursive. */
  readonly depth: number;
}

export const MAX_PROFILE_DEPTH = 3;

export interface UnionContext extends CombineContext {
  /** The ids of the elements that lose a constraint of either profile. */
  readonly widened: Set<string>;
}

export interface IntersectionContext extends CombineContext {
  /** The first profile derives from the second, and takes precedence where they differ. */
  readonly isRefinement: boolean;
}

export function warn(diagnostics: CombineDiagnostic[], element: string, message: string): void {
  diagnostics.push({ severity: "warning", element, message });
}

export function reportOmitted(
  { diagnostics }: IntersectionContext,
  element: string,
  rule: string,
): void {
  diagnostics.push({ severity: "warning", element, message: rule, isOmitted: true });
}

export function describeConflict({ reason, exception }: Conflict): string {
  return exception === undefined ? reason : `${reason} (both guards accept ${exception})`;
}

export function reportForbidden(
  { diagnostics }: IntersectionContext,
  element: string,
  causes: readonly Conflict[],
): void {
  for (const cause of causes) {
    const location = cause.element === element ? "" : `at ${cause.element} `;
    const message = `forbidden, since ${location}${describeConflict(cause)}`;
    diagnostics.push({ severity: cause.exception ? "warning" : "information", element, message });
  }
}
