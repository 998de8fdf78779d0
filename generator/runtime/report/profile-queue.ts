// `validateX` defers the check of a resource against a profile, which bounds the stack depth.

import type { LinkedProfile } from "../link/profiles.ts";
import { appendItem } from "../support/json.ts";
import type { Scope } from "../support/scope.ts";
import type { DeferredChecks } from "../walk/reporter.ts";
import type { ValidationRun } from "../walk/run.ts";

interface QueuedCheck {
  readonly scope: Scope;
  readonly profile: LinkedProfile;
  isPending: boolean;
}

export class ProfileQueue implements DeferredChecks {
  readonly explanations: (() => unknown)[] = [];
  private readonly checks: QueuedCheck[] = [];
  private byScope: Map<Scope, QueuedCheck[]> | undefined = undefined;
  private nextIndex = 0;

  add(scope: Scope, profile: LinkedProfile, run: ValidationRun): void {
    const isCovered = scope === run.root && profile === run.profile;
    if (isCovered || !profile.rules || scope.isExternal) return;
    const earlier = (this.byScope ??= new Map<Scope, QueuedCheck[]>()).get(scope);
    if (earlier?.some((check) => check.profile === profile)) return;
    const check = { scope, profile, isPending: true };
    this.byScope.set(scope, appendItem(earlier, check));
    this.checks.push(check);
  }

  takeProfile(scope: Scope): LinkedProfile | undefined {
    const check = this.byScope
      ?.get(scope)
      ?.find(({ isPending, profile }) => isPending && profile.type.name === scope.type);
    if (check) check.isPending = false;
    return check?.profile;
  }

  /** Removes and returns the oldest pending check. */
  takeNext(): QueuedCheck | undefined {
    while (this.nextIndex < this.checks.length) {
      const check = this.checks[this.nextIndex++] as QueuedCheck;
      if (!check.isPending) continue;
      check.isPending = false;
      return check;
    }
    return undefined;
  }
}
