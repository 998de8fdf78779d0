// Lets a guard check one resource as an entry of a Bundle that is not part of its input.

import { getOrCompute } from "../support/caches.ts";
import { isJson, type Json } from "../support/json.ts";
import { Scope } from "../support/scope.ts";
import type { Options } from "../tables/issues.ts";
import type { ScopedOptions } from "../walk/run.ts";
import { findTargetByUrl } from "./targets.ts";

type ResolveReference = (reference: string, from: Json) => Json | undefined;

export class SiblingEntries {
  private readonly scopes = new Map<Json, Scope>();
  private readonly find: ResolveReference;

  constructor(find: ResolveReference) {
    this.find = find;
  }

  getScope(resource: Json): Scope {
    return getOrCompute(this.scopes, resource, () =>
      this.attach(new Scope(resource, true), resource),
    );
  }

  /**
   * Makes `scope` resolve references as `resource` does. With `checksTargets`, direct targets must
   * conform to their target profiles; indirect targets never need to.
   */
  attach(scope: Scope, resource: Json, checksTargets = false): Scope {
    scope.bundle = {
      find: (reference) => {
        const target = this.find(reference, resource);
        return target && this.getScope(target);
      },
      isCheckedSeparately: (target) => !checksTargets && this.scopes.get(target.value) === target,
    };
    return scope;
  }
}

/** Returns `options` with which a guard resolves the URLs from `referenceTo`. */
export function addTargetScope(options: Options | undefined): ScopedOptions {
  return { ...options, "~scope": createTargetScope, "~isOutgoing": true };
}

function createTargetScope(value: Json): Scope {
  const siblings = new SiblingEntries((url) => findTargetByUrl(url)?.resource);
  return siblings.attach(new Scope(value, false), value, true);
}

type ScopeFactory = NonNullable<ScopedOptions["~scope"]>;

let scopeFactories: WeakMap<object, () => ScopeFactory> | undefined;

/** Records the Bundle of `resource`, for a later `parse` or `view` of the resource alone. */
export function registerBundle(resource: unknown, getFactory: () => ScopeFactory): void {
  if (isJson(resource)) (scopeFactories ??= new WeakMap()).set(resource, getFactory);
}

export function addBundleScope(
  resource: unknown,
  options: ScopedOptions | undefined,
): ScopedOptions | undefined {
  const getFactory = options?.["~scope"] ? undefined : scopeFactories?.get(resource as object);
  return getFactory ? { ...options, "~scope": getFactory() } : options;
}

export function inheritScope(options: Options, previous: ScopedOptions | undefined): ScopedOptions {
  return { ...options, "~scope": previous?.["~scope"] };
}
