import type { FhirVersion } from "../support/fhir.ts";
import type { Questionnaires } from "./questionnaires.ts";
import type { IssueKind, RuleSettings, Severity } from "./rules.ts";
import type { DefinitionSource } from "./tables.ts";

export interface Issue {
  /** Only an error makes a value invalid. */
  severity: Severity;
  /** `unchecked` names a rule that could not be checked; only the `rules` option makes it an error. */
  kind: IssueKind;
  /** Such as `MedicationRequest.note[1].text`. */
  path: string;
  /** `path` as keys from the root: `["note", 1, "text"]`. */
  location: (string | number)[];
  /** `path` as FHIRPath, if that differs: `Observation.value.ofType(Quantity)`. */
  fhirPath?: string;
  /** What was expected and what was found. It quotes no names, free text or attachments. */
  message: string;
  /** The canonical URL of the definition that declares the rule. */
  profile: string;
  /** The id of the element in that definition. */
  element: string;
  /** The key of an invariant, or of another rule that the `rules` option can change. */
  key?: string;
  /** The FHIRPath expression of a violated invariant. */
  expression?: string;
  /** The item of a Questionnaire that the issue is about, even if the response lacks it. */
  linkId?: string;
  /** The path of another reported error, of which this issue is only a consequence. */
  followsFrom?: string;
  /** The bounds of a violated count or limit, for custom messages. */
  bounds?: {
    of: "items" | "characters" | "decimal places" | "bytes" | "value";
    /** A number, or for a value the profile's limit, such as a date or a Quantity. */
    min?: unknown;
    max?: unknown;
    /** The count that was found. A value is never quoted. */
    found?: number;
  };
}

export type ValidationResult<Value> =
  { valid: true; value: Value; issues: Issue[] } | { valid: false; issues: Issue[] };

export interface Options<RequiresValues extends boolean = boolean> {
  /** Overrides the severity of rules: `{ "dom-6": "off", "unknown-extension": "error" }`. */
  rules?: RuleSettings | undefined;
  /** The definitions to check against instead of the output's. It adds two kinds of warning. */
  registry?: GuardRegistry | undefined;
  /**
   * Rejects a required primitive that has only an extension, and null in an array of primitives. It is
   * true by default wherever a value is narrowed to its type, and false in `create` and the registry.
   */
  requireValues?: RequiresValues | undefined;
  /** Returns the target of an external reference, or undefined if unknown. */
  resolve?: ((reference: string) => unknown) | undefined;
  /** Tests membership in a value set that cannot be enumerated. Returns undefined if unknown. */
  memberOf?:
    | ((coding: { system?: string; code: string }, valueSetUrl: string) => boolean | undefined)
    | undefined;
}

export interface Registry extends GuardRegistry {
  /** Takes `url` or `url|version`. */
  get(url: string): RegisteredProfile | undefined;
  /** Checks a resource against its base type, `profile`, and those in `meta.profile`. */
  validate(resource: unknown, options?: RegistryOptions): ValidationResult<unknown>;
}

/** The part of a registry that guards call. */
export interface GuardRegistry {
  /** Internal. */
  readonly "~guards": {
    find(url: string, fhirVersion: FhirVersion): DefinitionSource | undefined;
    findType(name: string, fhirVersion: FhirVersion): DefinitionSource | undefined;
    readonly questionnaires: Questionnaires | undefined;
    readonly terminology: unknown;
    /** Returns URLs among which are those of the modifier extensions. */
    listModifierCandidates(fhirVersion: FhirVersion): readonly string[];
    /** Reports why the registry has no rules for `url`. Returns false if it reports nothing. */
    explainExtension(url: string, context: unknown, location: unknown): boolean;
    /** Checks the profiles in `meta.profile`, and implied profiles. */
    checkClaims(context: unknown, location: unknown): void;
    findCodeCheck(
      system: string,
      fhirVersion: FhirVersion,
    ): { check(code: string, coding: unknown, context: unknown, location: unknown): void }["check"];
    checkExtensible(value: unknown, url: string, context: unknown, location: unknown): void;
  };
}

export interface RegistryOptions extends Omit<Options, "registry"> {
  profile?: string | undefined;
  fhirVersion?: FhirVersion | undefined;
}

export interface RegisteredProfile {
  readonly url: string;
  readonly version: string | undefined;
  readonly name: string;
  readonly type: string;
  readonly fhirVersion: FhirVersion;
  is(value: unknown, options?: Options | number): boolean;
  validate(value: unknown, options?: Options): ValidationResult<unknown>;
}

const SHOWN_ERRORS = 10;

/** Thrown for a value that does not conform to its profile. */
export class ValidationError extends Error {
  override readonly name = "ValidationError";
  /** All issues, including warnings. */
  readonly issues: Issue[];

  constructor(issues: Issue[]) {
    const errors = issues.filter((issue) => issue.severity === "error" && !issue.followsFrom);
    const lines = errors
      .slice(0, SHOWN_ERRORS)
      .map(({ path, message }) => (path ? `${path}: ${message}` : message));
    if (errors.length > SHOWN_ERRORS) lines.push(`and ${errors.length - SHOWN_ERRORS} more`);
    super(lines.join("\n"));
    this.issues = issues;
  }
}
