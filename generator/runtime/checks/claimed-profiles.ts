import { isDomainResource } from "../support/fhir.ts";
import { getItems, getProperty } from "../support/json.ts";
import { describeValue } from "../support/phrases.ts";
import type { Context, LinkedDefinition, RuleLocation } from "../tables/context.ts";
import type { KeyedRule } from "../tables/rules.ts";

export const UNKNOWN_PROFILE: KeyedRule = {
  key: "unknown-profile",
  kind: "unchecked",
  severity: "warning",
};

export function isProfileFor({ type: { name }, rules }: LinkedDefinition, type: unknown): boolean {
  if (name === "DomainResource") return isDomainResource(type);
  return name === type || name === "Resource" || rules?.implementers?.includes(type) === true;
}

/** Checks the current resource against each profile in its `meta.profile`. */
export function checkClaims(
  context: Context,
  location: RuleLocation,
  findLoadError: (url: string) => string | undefined,
): void {
  const { scope } = context;
  const urls = getItems(getProperty(scope.value["meta"], "profile"));
  for (let index = 0; index < urls.length && !context.isStopped; index++) {
    const url = urls[index];
    if (typeof url !== "string") continue;
    const profile = context.findProfile(url);
    if (profile && isProfileFor(profile, scope.type)) {
      context.checkConformance(scope, profile);
      continue;
    }
    const subpath = ["meta", "profile", index];
    const error = profile
      ? `expected a profile of this type, found one of ${profile.type.name}`
      : findLoadError(url);
    if (error !== undefined) context.reportError(location, "profile", error, ...subpath);
    else {
      const message = `the profile is not known: its URL is ${describeValue(url)}`;
      context.report(UNKNOWN_PROFILE, location, message, ...subpath);
    }
  }
}
