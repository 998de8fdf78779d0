import { getProperty, type Json } from "../support/json.ts";
import type { Scope } from "../support/scope.ts";
import type {
  ConformanceResult,
  Context,
  FhirType,
  LinkedDefinition,
  RuleLocation,
} from "../tables/context.ts";
import type { ConformanceSubject } from "../tables/messages.ts";
import type { Check, DefinitionSource } from "../tables/tables.ts";

/** The allowed profiles by resource type. An empty array allows any resource of that type. */
export type ProfilesByType = ReadonlyMap<unknown, readonly LinkedDefinition[]>;

export function groupProfiles(
  sources: readonly (DefinitionSource | string)[],
  context: Context,
): ProfilesByType {
  const candidates = new Map<unknown, LinkedDefinition[]>();
  for (const source of sources) {
    if (typeof source === "string") continue;
    const profile = context.linkDefinition(source);
    candidates.set(profile.type.name, [...(candidates.get(profile.type.name) ?? []), profile]);
  }
  for (const source of sources) if (typeof source === "string") candidates.set(source, []);
  return candidates;
}

/** `value` is the `Scope` of a resource, unless `subject` is "value". */
export function checkAnyProfile(
  profiles: readonly LinkedDefinition[],
  subject: ConformanceSubject,
  value: unknown,
  context: Context,
  location: RuleLocation,
  primitiveExtension?: Json,
): void {
  const sole = profiles.length === 1 && subject !== "value" ? profiles[0] : undefined;
  if (sole && context.isCollecting) {
    context.checkConformance(value, sole);
    context.explainFailure(value as Scope, sole, (later) =>
      findConforming(profiles, subject, value, later, location),
    );
    return;
  }
  const profile = findConforming(profiles, subject, value, context, location, primitiveExtension);
  if (profile && context.isCollecting) context.checkConformance(value, profile, primitiveExtension);
}

/** Returns the first of `profiles` that `value` conforms to, or reports an error. */
function findConforming(
  profiles: readonly LinkedDefinition[],
  subject: ConformanceSubject,
  value: unknown,
  context: Context,
  location: RuleLocation,
  primitiveExtension?: Json,
): LinkedDefinition | undefined {
  let failures: [LinkedDefinition, ConformanceResult][] | undefined;
  for (const profile of profiles) {
    const result = context.testConformance(value, profile, primitiveExtension);
    if (result === true) return profile;
    (failures ??= []).push([profile, result]);
  }
  if (failures) {
    const message = context.messages?.formatProfileError(subject, failures, context);
    context.reportError(location, "profile", message);
  }
  return undefined;
}

export function createProfileCheck(
  sources: readonly (DefinitionSource | string)[],
  type: FhirType,
): Check {
  if (!type.isResource) {
    let profiles: LinkedDefinition[] | undefined;
    return (value, context, primitiveExtension, location) => {
      profiles ??= [...groupProfiles(sources, context).values()].flat();
      checkAnyProfile(profiles, "value", value, context, location, primitiveExtension);
    };
  }
  let candidates: ProfilesByType | undefined;
  return (value, context, _primitiveExtension, location) => {
    candidates ??= groupProfiles(sources, context);
    const resourceType = getProperty(value, "resourceType");
    const profiles = candidates.get(resourceType) ?? candidates.get("Resource");
    const scope = context.scope.findChild(value);
    if (profiles === undefined) {
      const allowed = candidates.keys();
      const message = context.messages?.formatTypeError(resourceType, allowed, context.release);
      context.reportError(location, "structure", message);
    } else if (scope && profiles[0]) {
      if (context.isCollecting && profiles.length === 1)
        context.checkConformance(scope, profiles[0]);
      else checkAnyProfile(profiles, "resource", scope, context, location);
    }
  };
}
