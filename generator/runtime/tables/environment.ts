import type { Json } from "../support/json.ts";
import type { CodeSource, DefinitionSource } from "./tables.ts";

/** The interface between a compiled invariant and the validation that runs it. */
export interface Environment {
  /** `%resource`: the nearest resource. Undefined when a data type is checked on its own. */
  readonly resource: Json | undefined;
  /** `%rootResource`: the container of a contained resource, else the same as `resource`. */
  readonly rootResource: Json | undefined;
  /** `%extension`, in the context invariant of an extension. */
  readonly extension: Json | undefined;
  /**
   * Returns the target of a Reference or URL, or marks the invariant indeterminate if the target is
   * unavailable. `from` is a previously resolved resource that contains `reference`.
   */
  resolve(reference: unknown, from?: Json): Json | undefined;
  conformsTo(value: unknown, definition: DefinitionSource): boolean;
  /** `value` is a code, Coding, Quantity or CodeableConcept. Undefined means indeterminate. */
  memberOf(value: unknown, valueSet: CodeSource): boolean | undefined;
  /** Returns `compute(part)`, cached by both arguments for one validation. */
  memoize<Part extends object, Result>(part: Part, compute: (part: Part) => Result): Result;
  /** The value will be serialized, so a number without source text has that of `JSON.stringify`. */
  readonly isOutgoing?: boolean;
  /** Marks the result as dependent on unknown data: a failure is then reported as unchecked. */
  markIndeterminate(reason: string): void;
}

/**
 * A compiled invariant, which returns true if satisfied. `focus` is the JSON object of a complex
 * element. For a primitive or a choice it is `{ value, element, type, sourceText }`: the JSON
 * value, its `_name` object, the FHIR type's name, and a number's source text if known.
 */
export type InvariantTest = (focus: Json, env: Environment) => boolean;
