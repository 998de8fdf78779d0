// SUSHI and the IG Publisher allow a few of R5's resources in guides for R4 and R4B.

import type { FhirVersion } from "../../runtime/tooling.ts";

const R5_TYPES: readonly unknown[] = [
  "ActorDefinition",
  "Requirements",
  "SubscriptionTopic",
  "TestPlan",
];

export function isR5Type(type: unknown): boolean {
  return R5_TYPES.includes(type);
}

/** Returns the FHIR version of a profile of `type` in a guide for `guideVersion`. */
export function getProfileVersion(type: unknown, guideVersion: FhirVersion): FhirVersion {
  const isMissing =
    guideVersion === "4.0" || (guideVersion === "4.3" && type !== "SubscriptionTopic");
  return isMissing && isR5Type(type) ? "5.0" : guideVersion;
}
