// The state of one call of a guard. Nothing outlives the call.

import { linkProfile, type LinkedProfile } from "../link/profiles.ts";
import type { LinkedRelease } from "../link/types.ts";
import { getOrCompute } from "../support/caches.ts";
import { invokeCallback } from "../support/interruptions.ts";
import { isJson, type Json } from "../support/json.ts";
import { Scope } from "../support/scope.ts";
import type { ConformanceResult } from "../tables/context.ts";
import type { Options } from "../tables/issues.ts";
import { checkSettings, type RuleSettings } from "../tables/rules.ts";
import type { Reporter } from "./reporter.ts";

/** The check of one resource against one profile. */
export interface ConformanceCheck {
  readonly scope: Scope;
  readonly profile: LinkedProfile;
  result: ConformanceResult;
  /** It has passed in a walk that also checked the shape of the resource. */
  coversShape: boolean;
  /** The check passed on an assumption that proved false, and is queued to run again. */
  isStale: boolean;
  /** The checks that assumed that this one passes. */
  dependents: ConformanceCheck[] | undefined;
  /** The previous check of the same resource. */
  readonly previous: ConformanceCheck | undefined;
}

/** The internal options of the generated classes. */
export interface ScopedOptions extends Options {
  /** See `Environment.isOutgoing`. */
  readonly "~isOutgoing"?: boolean;
  /** Returns the scope of `value` in a Bundle that is not the input. */
  readonly "~scope"?: ((value: Json) => Scope) | undefined;
}

export class ValidationRun {
  readonly profile: LinkedProfile;
  readonly release: LinkedRelease;
  readonly options: ScopedOptions;
  readonly rules: RuleSettings | undefined;
  /** Whether `rules` sets any rule to "error". */
  readonly raisesRules: boolean;
  readonly root: Scope;
  /** Undefined in a guard, which returns only a boolean. */
  readonly report: Reporter | undefined;
  /** The conformance checks in progress, outermost first. */
  readonly open: ConformanceCheck[] = [];
  /** The number of `open` checks that are no longer on the call stack. */
  unwoundCount = 0;
  readonly stale: ConformanceCheck[] = [];
  /** The targets that invariants have resolved, for chained `resolve()` calls. */
  resolved: Map<unknown, Scope> | undefined = undefined;
  private computed: Map<unknown, Map<object, unknown>> | undefined = undefined;
  private externals: Map<string, Scope | undefined> | undefined = undefined;

  constructor(profile: LinkedProfile, value: unknown, options: ScopedOptions, report?: Reporter) {
    this.profile = profile;
    this.release = profile.type.release;
    this.options = options;
    this.rules = options.rules;
    this.raisesRules = this.rules !== undefined && checkSettings(this.rules);
    const root = isJson(value) ? value : {};
    this.root = options["~scope"]?.(root) ?? new Scope(root, false);
    this.report = report;
  }

  resolve(reference: string, from: Scope): Scope | undefined {
    const target = from.find(reference);
    const { resolve } = this.options;
    if (target || resolve === undefined || reference[0] === "#") return target;
    this.externals ??= new Map();
    if (!this.externals.has(reference)) {
      const resource = invokeCallback(() => resolve(reference));
      this.externals.set(reference, isJson(resource) ? new Scope(resource, true) : undefined);
    }
    return this.externals.get(reference);
  }

  memoize<Part extends object, Result>(part: Part, compute: (part: Part) => Result): Result {
    const results = getOrCompute((this.computed ??= new Map()), compute, () => new Map());
    return getOrCompute(results, part, () => compute(part));
  }

  findExtension(url: string): LinkedProfile | undefined {
    return this.findProfile(url) ?? this.profile.dependencies.get(url);
  }

  findType(name: string): LinkedProfile | undefined {
    const source = this.options.registry?.["~guards"].findType(name, this.release.version);
    return source ? linkProfile(source) : this.profile.dependencies.get(name);
  }

  findProfile(url: string): LinkedProfile | undefined {
    const source = this.options.registry?.["~guards"].find(url, this.release.version);
    return source && linkProfile(source);
  }
}
