import type { FhirVersion } from "../support/fhir.ts";
import type { Json } from "../support/json.ts";
import type { Scope, Step } from "../support/scope.ts";
import type { Environment } from "./environment.ts";
import type { Issue, Options } from "./issues.ts";
import type { Messages } from "./messages.ts";
import type { KeyedRule } from "./rules.ts";
import type { DefinitionSource, ProfileRules } from "./tables.ts";

export interface FhirRelease {
  readonly version: FhirVersion;
  readonly resourceTypes: ReadonlySet<unknown>;
}

export interface FhirType {
  readonly name: string;
  /** `name` and the names of the type's ancestors. */
  readonly names: ReadonlySet<unknown>;
  readonly isResource: boolean;
  /** Undefined for a complex type. */
  readonly primitive: object | undefined;
}

/** The definition that declares a rule, and the type of the values that the rule applies to. */
export interface RuleLocation {
  readonly profile: string;
  readonly element: string;
  readonly type: FhirType;
  /** Whether the values have an extensible binding. */
  readonly isExtensible?: boolean;
}

/** A profile, or a base type, for which `rules` is undefined. */
export interface LinkedDefinition {
  readonly type: FhirType;
  readonly location: RuleLocation;
  readonly rules: ProfileRules | undefined;
  readonly ancestors: readonly LinkedDefinition[];
}

/** Whether a value conforms to a profile. An `Issue` is a failure with its reason. */
export type ConformanceResult = boolean | Issue;

/** `cause` is an error elsewhere from which this issue follows. */
export interface IssueDetails extends Pick<Issue, "message" | "expression" | "bounds" | "linkId"> {
  cause?: ConformanceResult | undefined;
  /** The issue probably follows from an unidentified error, so it is listed last. */
  isConsequence?: boolean;
}

/** Undefined in a guard, which builds no messages. */
export type Message = string | IssueDetails | undefined;

export interface Context extends Environment {
  readonly options: Options;
  readonly release: FhirRelease;
  /** The resource that contains the current value. */
  readonly scope: Scope;
  /** The keys from `scope` to the current value. A check must pop the steps that it pushes. */
  readonly path: Step[];
  /** True to collect every issue; false to stop at the first error. */
  readonly isCollecting: boolean;
  readonly isStopped: boolean;
  /** Whether warnings and unchecked rules are collected or may be raised to errors. */
  readonly reportsWarnings: boolean;
  /** Undefined in a guard. */
  readonly messages: Messages | undefined;
  /** Why the current invariant or discriminator cannot be evaluated. */
  indeterminateReason: string | undefined;
  extension: Json | undefined;
  /** The `_name` object of the primitive that is being matched against slices. */
  primitiveExtension: Json | undefined;
  /** Why the current item fails a discriminator's profile although it has that profile's type. */
  failure: ConformanceResult | undefined;

  /** Reports an error that no option can lower. `subpath` is relative to the current value. */
  reportError(
    location: RuleLocation,
    kind: Issue["kind"],
    message: Message,
    ...subpath: Step[]
  ): void;
  /** Reports a violation of `rule` with the severity that the `rules` option sets. */
  report(rule: KeyedRule, location: RuleLocation, message: Message, ...subpath: Step[]): void;
  /** Whether `report` would have any effect. Expensive checks call it first. */
  isEnabled(rule: KeyedRule): boolean;
  getSeverity(rule: KeyedRule): Issue["severity"] | "off";
  reportUnchecked(location: RuleLocation, message: Message, ...subpath: Step[]): void;
  reportUncheckedInvariant(key: string, location: RuleLocation, message: Message): void;
  /** Reports a valueless primitive (valid FHIR). `breaksType`: the TypeScript type needs a value. */
  reportMissingValue(
    location: RuleLocation,
    message: Message,
    breaksType: boolean,
    ...subpath: Step[]
  ): void;

  resolveReference(reference: string): Scope | undefined;
  /** Creates a context at the root of `scope`, whose errors do not stop this context. */
  createChildContext(scope: Scope): Context;
  linkDefinition(source: DefinitionSource): LinkedDefinition;
  findProfile(url: string): LinkedDefinition | undefined;

  /** Reports nothing. `subject` is the current value, or the `Scope` of a resource. */
  testConformance(
    subject: unknown,
    definition: LinkedDefinition,
    primitiveExtension?: Json,
  ): ConformanceResult;
  /** Like `testConformance`, but reports the issues of `subject`. */
  checkConformance(subject: unknown, definition: LinkedDefinition, primitiveExtension?: Json): void;
  /**
   * Calls `explain` with a context at the current value, unless `checkConformance` shows that
   * `target` conforms to `definition`. That saves a valid target its second pass.
   */
  explainFailure(
    target: Scope,
    definition: LinkedDefinition,
    explain: (context: Context) => unknown,
  ): void;
}
