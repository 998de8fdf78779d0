import type { ValueSet } from "../packages/definitions/resources.ts";
import type { Definition } from "../packages/lookup/workspace.ts";
import type { ValueSetSource } from "./sources.ts";

export interface Concept {
  readonly system: string;
  readonly code: string;
  readonly display: string | undefined;
}

/** A code system whose codes are validated by syntax instead of enumeration. */
export type Grammar = "language" | "mimeType" | "ucum" | "currency" | "country";

/** Codes of a value set that cannot be listed. */
export interface OpenPart {
  /** Undefined where even the code system is unknown, as with a missing value set. */
  readonly system: string | undefined;
  /** Set if the part is exactly the codes that this grammar accepts, so that none is unchecked. */
  readonly grammar: Grammar | undefined;
  /** A clause such as "code system http://loinc.org is not available". */
  readonly reason: string;
  /** Whether a value set was not found, which the user can fix by supplying a package. */
  readonly isMissing: boolean;
  /** Whether the part has only SNOMED CT expressions. `CodeSet` has `allowsExpressions` instead. */
  readonly isExpressionsOnly?: boolean;
}

/** The codes of a value set, fully enumerated if `open` is empty. One object per value set. */
export interface CodeSet {
  readonly url: string;
  /** Identifies the value set to a terminology server. Absent on a set combined from others. */
  readonly source?: ValueSetSource;
  /** Undefined when the value set was neither found nor fetched. */
  readonly definition: Definition<ValueSet> | undefined;
  /** Codes that are certainly in the set, in the order of their definitions. */
  readonly concepts: readonly Concept[];
  /** The systems among `concepts` whose codes match in any case. */
  readonly caseInsensitiveSystems: readonly string[];
  readonly open: readonly OpenPart[];
  /** Whether a SNOMED CT expression may be a member, even if every concept is in `concepts`. */
  readonly allowsExpressions?: boolean;
}
