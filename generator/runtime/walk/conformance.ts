// A resource is checked against a profile once per call. In a reference cycle, a check that is
// still running is assumed to pass, which ends the recursion.

import type { Node } from "../link/nodes.ts";
import type { LinkedProfile } from "../link/profiles.ts";
import { Interruption } from "../support/interruptions.ts";
import { appendItem, getProperty, type Json } from "../support/json.ts";
import type { Scope } from "../support/scope.ts";
import type { ConformanceResult } from "../tables/context.ts";
import type { ConformanceCheck, ValidationRun } from "./run.ts";
import { checkValue } from "./walk.ts";
import { Walker } from "./walker.ts";

const MAX_NESTED_CHECKS = 40;

/** Unwinds the call stack. `runAllChecks` then restarts the open checks one by one. */
class Unwind extends Interruption {}

export function testResource(
  scope: Scope,
  profile: LinkedProfile,
  run: ValidationRun,
): ConformanceResult {
  // Errors of the root are reported once, not at each reference to it.
  if (scope === run.root && profile === run.profile) return true;
  if (profile.rules === undefined && isShapeChecked(scope, profile, run)) return true;
  const { open } = run;
  const dependent = open.length > 0 ? open.at(-1) : undefined;
  let check = findCheck(scope, profile);
  if (check === undefined) {
    check = scope.conformanceChecks = {
      scope,
      profile,
      result: true,
      coversShape: false,
      isStale: false,
      dependents: undefined,
      previous: scope.conformanceChecks as ConformanceCheck | undefined,
    };
    if (open.push(check) - run.unwoundCount > MAX_NESTED_CHECKS) throw new Unwind();
    if (dependent) runInnermostCheck(run);
    else runAllChecks(run);
  }
  if (dependent && check.result === true)
    check.dependents = appendItem(check.dependents, dependent);
  return check.result;
}

/** The result for a derived profile is no substitute: guides replace bindings and discriminators. */
function findCheck(scope: Scope, profile: LinkedProfile): ConformanceCheck | undefined {
  let check = scope.conformanceChecks as ConformanceCheck | undefined;
  while (check && check.profile !== profile) check = check.previous;
  return check;
}

/** The shape of a resource in the input is checked once, separately, if its type is available. */
export function isShapeChecked(scope: Scope, { type }: LinkedProfile, run: ValidationRun): boolean {
  return !scope.isExternal && run.findType(type.name) !== undefined;
}

/** Whether a conformance check has shown the shape of `scope` to be valid, on no open assumption. */
export function hasValidShape(scope: Scope, run: ValidationRun): boolean {
  let check = scope.conformanceChecks as ConformanceCheck | undefined;
  while (check && !check.coversShape) check = check.previous;
  return check !== undefined && run.open.length === 0;
}

/** Returns when no check is open or stale. */
function runAllChecks(run: ValidationRun): void {
  const { open, stale } = run;
  for (let next = 0; open.length > 0 || next < stale.length;) {
    if (open.length === 0) open.push(stale[next++] as ConformanceCheck);
    run.unwoundCount = open.length - 1;
    try {
      runInnermostCheck(run);
    } catch (error) {
      if (!(error instanceof Unwind)) throw error;
    }
  }
  if (stale.length > 0) stale.length = 0;
}

function runInnermostCheck(run: ValidationRun): void {
  const { open } = run;
  const check = open.at(-1) as ConformanceCheck;
  const { scope, profile } = check;
  const hasShapePass = isShapeChecked(scope, profile, run);
  check.isStale = check.coversShape = false;
  // Most resources pass, and `checkEmbedded` can then skip its own walk. A failure may be due to
  // the shape alone, so the rules are tested again without it.
  const hasOwnType = profile.type.name === scope.type;
  if (hasShapePass && hasOwnType && scope.isShapePending && run.report === undefined) {
    scope.isShapePending = false;
    const walker = new Walker(run, scope, false);
    check.coversShape = testNode(scope.value, undefined, profile.fullNode, walker) === true;
  }
  const node = hasShapePass ? profile.rulesNode : profile.fullNode;
  check.result =
    check.coversShape || testNode(scope.value, undefined, node, new Walker(run, scope, false));
  open.pop();
  if (check.result === true) return;
  if (check.result) run.report?.recordFailure(check.result, scope, profile, run);
  // Only direct dependents are rechecked. If they still pass, nothing else changes.
  for (const dependent of check.dependents ?? []) {
    if (dependent.result !== true || dependent.isStale) continue;
    dependent.isStale = true;
    run.stale.push(dependent);
  }
}

export function testNode(
  value: unknown,
  element: Json | undefined,
  node: Node,
  walker: Walker,
): ConformanceResult {
  checkValue(value, element, node, walker);
  return !walker.isStopped || (walker.cause ?? false);
}

/** `isShapeUnknown`: the value may be of another type than the profile's. */
export function testValue(
  value: unknown,
  element: Json | undefined,
  profile: LinkedProfile,
  context: Walker,
  isShapeUnknown = false,
): ConformanceResult {
  const { type } = profile;
  if (!type.isResource) {
    const walker = context.createFork();
    walker.isOffPath ||= isShapeUnknown;
    return testNode(value, element, isShapeUnknown ? profile.fullNode : profile.rulesNode, walker);
  }
  const scope =
    getProperty(value, "resourceType") === type.name ? context.findScope(value) : undefined;
  return scope !== undefined && testResource(scope, profile, context.run);
}
