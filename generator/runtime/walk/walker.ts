import { isMember, linkCodes } from "../checks/bindings.ts";
import type { Node } from "../link/nodes.ts";
import { linkProfile, type LinkedProfile } from "../link/profiles.ts";
import { getProperty, isJson, type Json } from "../support/json.ts";
import { Scope, type Step } from "../support/scope.ts";
import type { ConformanceResult, FhirRelease, Message, RuleLocation } from "../tables/context.ts";
import type { Issue, Options } from "../tables/issues.ts";
import { resolveSeverity, UNCHECKED, type KeyedRule } from "../tables/rules.ts";
import type { CodeSource, DefinitionSource } from "../tables/tables.ts";
import { isShapeChecked, testResource, testValue } from "./conformance.ts";
import type { WalkContext, WalkMessages } from "./reporter.ts";
import type { ValidationRun } from "./run.ts";
import { checkValue } from "./walk.ts";

/**
 * One walk over one resource. It either collects every issue into the report, or stops at the first
 * error, as guards and conformance tests do.
 */
export class Walker implements WalkContext {
  readonly run: ValidationRun;
  readonly release: FhirRelease;
  readonly scope: Scope;
  readonly isCollecting: boolean;
  readonly reportsWarnings: boolean;
  readonly path: Step[];
  readonly messages: WalkMessages | undefined;
  /** An error occurred while `isCollecting` is false. */
  isStopped = false;
  /** The error that stopped the walker, if the run has a report. */
  cause: Issue | undefined = undefined;
  indeterminateReason: string | undefined = undefined;
  extension: Json | undefined = undefined;
  isOffPath = false;
  primitiveExtension: Json | undefined = undefined;
  failure: ConformanceResult | undefined = undefined;

  constructor(run: ValidationRun, scope: Scope, isCollecting: boolean, path: Step[] = []) {
    this.run = run;
    this.release = run.release;
    this.scope = scope;
    this.isCollecting = isCollecting;
    this.reportsWarnings = isCollecting || run.raisesRules;
    this.path = path;
    this.messages = run.report?.messages;
  }

  get options(): Options {
    return this.run.options;
  }

  get isOutgoing(): boolean {
    return this.run.options["~isOutgoing"] === true;
  }

  /** Creates a walker at the current value, whose errors do not stop this one. */
  createFork(path = this.path): Walker {
    const walker = new Walker(this.run, this.scope, false, path);
    walker.isOffPath = this.isOffPath;
    return walker;
  }

  createChildContext(scope: Scope): Walker {
    return new Walker(this.run, scope, false);
  }

  reportError(
    location: RuleLocation,
    kind: Issue["kind"],
    message: Message,
    ...subpath: Step[]
  ): void {
    this.recordIssue("error", location, kind, message, subpath);
  }

  /** Reports a structure error, unless `node` leaves the shape to another node. */
  reportMalformed(node: Node, message: Message, ...subpath: Step[]): void {
    if (node.checksShape) this.reportError(node.location, "structure", message, ...subpath);
  }

  report(rule: KeyedRule, location: RuleLocation, message: Message, ...subpath: Step[]): void {
    const severity = this.getSeverity(rule);
    if (severity !== "off")
      this.recordIssue(severity, location, rule.kind, message, subpath, rule.key);
  }

  isEnabled(rule: KeyedRule): boolean {
    const severity = this.getSeverity(rule);
    return severity === "error" || (this.isCollecting && severity !== "off");
  }

  getSeverity(rule: KeyedRule): Issue["severity"] | "off" {
    const { rules } = this.run;
    return rules === undefined ? rule.severity : resolveSeverity(rule, rules);
  }

  reportUnchecked(location: RuleLocation, message: Message, ...subpath: Step[]): void {
    if (this.reportsWarnings) this.report(UNCHECKED, location, message, ...subpath);
  }

  reportUncheckedInvariant(key: string, location: RuleLocation, message: Message): void {
    const { rules } = this.run;
    // The invariant's own setting is the severity of a violation, and none is known here.
    const severity = rules?.[key] === "off" ? "off" : this.getSeverity(UNCHECKED);
    if (severity !== "off") this.recordIssue(severity, location, "unchecked", message, [], key);
  }

  reportMissingValue(
    location: RuleLocation,
    message: Message,
    breaksType: boolean,
    ...subpath: Step[]
  ): void {
    const severity = breaksType && this.run.options.requireValues ? "error" : "warning";
    this.recordIssue(severity, location, "primitive", message, subpath);
  }

  recordIssue(
    severity: Issue["severity"],
    location: RuleLocation,
    kind: Issue["kind"],
    message: Message,
    subpath: readonly Step[],
    key?: string,
  ): void {
    const isError = severity === "error";
    if (!isError && !this.isCollecting) return;
    const { report } = this.run;
    const issue = report?.createIssue(severity, location, kind, message, this, subpath, key);
    if (issue && this.isCollecting) report?.add(issue);
    else if (isError) this.stop(issue);
  }

  stop(cause: Issue | undefined): void {
    this.cause ??= cause;
    this.isStopped = true;
  }

  get resource(): Json | undefined {
    const isResource = this.scope.type !== undefined || this.run.profile.type.isLogical;
    return isResource ? this.scope.value : undefined;
  }

  get rootResource(): Json | undefined {
    return this.resource && this.scope.container.value;
  }

  resolve(reference: unknown, from?: Json): Json | undefined {
    const url = isJson(reference) ? reference["reference"] : reference;
    if (isJson(url)) return this.resolve(url, from);
    if (typeof url !== "string") return undefined;
    const target = this.run.resolve(url, (from && this.findScope(from)) ?? this.scope);
    if (target) (this.run.resolved ??= new Map()).set(target.value, target);
    else if (url[0] !== "#") this.markIndeterminate("a reference points outside what is known");
    return target?.value;
  }

  findScope(value: unknown): Scope | undefined {
    if (value === this.scope.value) return this.scope;
    if (getProperty(value, "resourceType") === undefined) return undefined;
    const { container } = this.scope;
    if (value === container.value) return container;
    return (
      this.scope.findChild(value) ?? this.run.resolved?.get(value) ?? container.findChild(value)
    );
  }

  resolveReference(reference: string): Scope | undefined {
    return this.run.resolve(reference, this.scope);
  }

  linkDefinition(source: DefinitionSource): LinkedProfile {
    return linkProfile(source);
  }

  findProfile(url: string): LinkedProfile | undefined {
    return this.run.findProfile(url);
  }

  testConformance(
    subject: unknown,
    profile: LinkedProfile,
    primitiveExtension?: Json,
  ): ConformanceResult {
    return subject instanceof Scope
      ? testResource(subject, profile, this.run)
      : testValue(subject, primitiveExtension, profile, this);
  }

  checkConformance(subject: unknown, profile: LinkedProfile, primitiveExtension?: Json): void {
    if (!(subject instanceof Scope))
      checkValue(subject, primitiveExtension, profile.rulesNode, this);
    else if (this.isCollecting) this.run.report?.queue.add(subject, profile, this.run);
    else {
      const result = testResource(subject, profile, this.run);
      if (result !== true) this.stop(result || undefined);
    }
  }

  explainFailure(
    target: Scope,
    profile: LinkedProfile,
    explain: (context: Walker) => unknown,
  ): void {
    if (!isShapeChecked(target, profile, this.run)) return void explain(this);
    const later = new Walker(this.run, this.scope, true, this.path.slice());
    this.run.report?.queue.explanations.push(() => explain(later));
  }

  conformsTo(value: unknown, definition: DefinitionSource): boolean {
    return testValue(value, undefined, linkProfile(definition), this, true) === true;
  }

  memberOf(value: unknown, valueSet: CodeSource): boolean | undefined {
    return isMember(value, linkCodes(valueSet), this);
  }

  memoize<Part extends object, Result>(part: Part, compute: (part: Part) => Result): Result {
    return this.run.memoize(part, compute);
  }

  markIndeterminate(reason: string): void {
    this.indeterminateReason = reason;
  }
}
