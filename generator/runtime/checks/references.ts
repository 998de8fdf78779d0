import { isJson } from "../support/json.ts";
import { formatOneOf } from "../support/phrases.ts";
import type { Scope } from "../support/scope.ts";
import type { Context, FhirRelease, LinkedDefinition, RuleLocation } from "../tables/context.ts";
import type { Check, DefinitionSource } from "../tables/tables.ts";
import { checkAnyProfile, groupProfiles, type ProfilesByType } from "./profiles.ts";

/** The Reference in a Reference or a CodeableReference. */
export function unwrapReference(value: unknown): unknown {
  const nested = isJson(value) ? value["reference"] : undefined;
  return isJson(nested) ? nested : value;
}

/** The URL in a Reference, or a canonical itself. */
export function getReferenceUrl(reference: unknown): string | undefined {
  const url = isJson(reference) ? reference["reference"] : reference;
  return typeof url === "string" ? url : undefined;
}

/** Returns the resource type in `Reference.reference`. `likelyType` is valid, and saves a lookup. */
export function getLiteralType(
  url: unknown,
  { resourceTypes }: FhirRelease,
  likelyType?: unknown,
): string | undefined {
  if (typeof url !== "string") return undefined;
  let start = 0;
  let end = url.indexOf("/");
  if (end < 0 || url.includes("?")) return undefined;
  // The type precedes the id, which is the last segment except for `_history/<version>`.
  for (let next = url.indexOf("/", end + 1); next >= 0; next = url.indexOf("/", end + 1)) {
    if (url.startsWith("_history/", next + 1)) break;
    start = end + 1;
    end = next;
  }
  const hasLikelyLength = typeof likelyType === "string" && likelyType.length === end - start;
  if (hasLikelyLength && url.startsWith(likelyType, start)) return likelyType;
  const type = url.slice(start, end);
  return resourceTypes.has(type) ? type : undefined;
}

/** The resource type in `Reference.type`. Any other URL there names a logical model. */
export function getDeclaredType(reference: unknown): string | undefined {
  const type = isJson(reference) ? reference["type"] : undefined;
  if (typeof type !== "string") return undefined;
  return /^(?:http:\/\/hl7\.org\/fhir\/StructureDefinition\/)?([^:]*)$/.exec(type)?.[1];
}

/** The targets that one layer allows. */
export interface TargetRule {
  readonly sources: readonly (DefinitionSource | string)[];
  readonly location: RuleLocation;
}

/** The requirements of one layer on a target of one type. */
interface TargetRequirement {
  /** Undefined if the layer does not allow the type. */
  readonly profiles: readonly LinkedDefinition[] | undefined;
  /** An unavailable target leaves rules unchecked. */
  readonly isOpen: boolean;
  readonly candidates: ProfilesByType;
  readonly location: RuleLocation;
}

/** One check for the target rules of all layers, so that a reference is resolved once. */
export function createTargetCheck(rules: readonly TargetRule[]): Check {
  // Most references of one element have the same target type, which then needs no lookup.
  let lastType: unknown;
  let lastRequirements: readonly TargetRequirement[] | undefined;
  let byType: Map<unknown, readonly TargetRequirement[]> | undefined;
  return (value, context, _element, ruleLocation) => {
    const { messages, release } = context;
    // Reading a property of objects of many shapes is slow, so the usual case reads it once.
    const member = isJson(value) ? value["reference"] : undefined;
    const reference = isJson(member) ? member : value;
    const url = typeof member === "string" ? member : getReferenceUrl(reference);
    const target = url === undefined ? undefined : context.resolveReference(url);
    const literal = getLiteralType(isJson(reference) && url, release, lastType);
    const type = resolveTargetType(reference, target, literal, context, ruleLocation);
    let requirements = type === lastType ? lastRequirements : byType?.get(type);
    requirements ??= listRequirements(type, rules, context);
    if (
      requirements !== lastRequirements &&
      (type === undefined || release.resourceTypes.has(type))
    )
      (byType ??= new Map()).set((lastType = type), (lastRequirements = requirements));
    for (const { profiles, isOpen, candidates, location } of requirements) {
      if (type !== undefined && profiles === undefined) {
        const message = messages?.formatTargetError(type, candidates.keys(), release);
        context.reportError(location, "reference", message);
      } else if (target) {
        if (profiles?.[0] && !context.scope.container.bundle?.isCheckedSeparately(target))
          checkAnyProfile(profiles, "target", target, context, location);
      } else if (isOpen && context.reportsWarnings && url !== undefined && url[0] !== "#") {
        context.reportUnchecked(location, messages?.UNCHECKED_TARGET);
      }
    }
  };
}

/** Omits a layer that allows `type` unconditionally, or whose requirement a later one implies. */
function listRequirements(
  type: unknown,
  rules: readonly TargetRule[],
  context: Context,
): TargetRequirement[] {
  const requirements = rules.map(({ sources, location }): TargetRequirement => {
    const candidates = groupProfiles(sources, context);
    const profiles =
      type === undefined ? undefined : (candidates.get(type) ?? candidates.get("Resource"));
    const isOpen = profiles ? haveRules(profiles) : [...candidates.values()].some(haveRules);
    return { profiles, isOpen, candidates, location };
  });
  return requirements.filter(({ profiles }, index) => {
    const isDerived = (derived: LinkedDefinition): boolean =>
      [derived, ...derived.ancestors].some((profile) => profiles?.includes(profile));
    const isIncluded = requirements
      .slice(index + 1)
      .some((later) => later.profiles?.[0] && later.profiles.every(isDerived));
    return profiles?.length !== 0 && !isIncluded;
  });
}

function haveRules(profiles: readonly LinkedDefinition[]): boolean {
  return profiles.length > 0 && profiles.every(({ rules }) => rules);
}

/** Returns the type from `target`, the URL (`literal`) or `Reference.type`, and reports a conflict. */
function resolveTargetType(
  reference: unknown,
  target: Scope | undefined,
  literal: string | undefined,
  context: Context,
  location: RuleLocation,
): unknown {
  const declared = getDeclaredType(reference);
  const type = target?.type ?? literal ?? declared;
  const other = literal !== undefined && literal !== type ? literal : declared;
  if (other !== undefined && other !== type) {
    const message = context.messages?.formatTypeConflict(other, type, context.release);
    context.reportError(location, "reference", message);
  }
  return type;
}

type ReferenceAggregation = "contained" | "referenced" | "bundled";

export function aggregation(...modes: readonly ReferenceAggregation[]): Check {
  return (value, context, _element, location) => {
    const url = getReferenceUrl(unwrapReference(value));
    if (url === undefined) return;
    const { scope } = context;
    const isBundled = scope.find(url) !== undefined || scope.isUpdatedInTransaction(url);
    const actual = url[0] === "#" ? "contained" : isBundled ? "bundled" : "referenced";
    if (modes.includes(actual) || (actual === "bundled" && modes.includes("referenced"))) return;
    // From R5, `bundled` does not constrain a resource that is not in a Bundle.
    const isExempt = context.release.version === "5.0" && scope.container.entry === undefined;
    if (isExempt && actual === "referenced" && modes.includes("bundled")) return;
    const description = actual === "referenced" ? "neither contained nor bundled" : actual;
    const message = `expected a target that is ${formatOneOf(modes)}, found one that is ${description}`;
    context.reportError(location, "reference", message);
  };
}

/** Whether a reference must, or must not, name a version of its target. */
export function versioning(rule: "specific" | "independent"): Check {
  return (value, context, _element, location) => {
    const url = getReferenceUrl(unwrapReference(value));
    if (url === undefined || url[0] === "#") return;
    const isSpecific = url.includes(typeof value === "string" ? "|" : "/_history/");
    if (isSpecific === (rule === "specific")) return;
    const message = `expected a version-${rule} reference, found one ${isSpecific ? "with" : "without"} a version`;
    context.reportError(location, "reference", message);
  };
}
