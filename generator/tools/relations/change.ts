/**
 * `narrows`: something that was valid may now be invalid, which breaks code that writes it.
 * `widens`: something that was invalid may now be valid, which breaks code that reads it.
 */
export type Effect = "narrows" | "widens" | "both" | "none";

export type Aspect =
  | "element"
  | "min"
  | "max"
  | "type"
  | "target"
  | "value"
  | "limit"
  | "binding"
  | "slicing"
  | "invariant"
  | "context"
  | "mustSupport"
  | "isModifier"
  | "text"
  | "name";

export interface Change {
  /** The element id on the right side, or on the left side if the element was removed. */
  readonly element: string;
  readonly aspect: Aspect;
  /** Identifies the rule if `aspect` has several: `short`, `maxLength`, an invariant key. */
  readonly rule?: string;
  /** Null if the side has no such rule. */
  readonly left: unknown;
  readonly right: unknown;
  readonly effect: Effect;
  /** For a binding: the enumerable codes that differ, each as `system|code`. */
  readonly codes?: { readonly gained: readonly string[]; readonly lost: readonly string[] };
  /** Set if the change originates in another definition. */
  readonly cause?: Cause;
}

export interface Cause {
  /** A parent, type profile, extension, target or value set. */
  readonly url: string;
  /** The element id in that definition. If absent, the change summarizes the whole definition. */
  readonly element?: string;
}
