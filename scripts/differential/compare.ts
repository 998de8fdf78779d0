// Compares our validation results with the reference validator's.

import type { Issue, Registry } from "../../generator/index.ts";
import type { Example } from "./guides.ts";
import type { ReferenceError } from "./reference.ts";
import { getReferenceResponses } from "./response-cache.ts";
import { findOfflineLimitation } from "./scope.ts";

export interface Case extends Example {
  readonly kind: string;
  readonly path: string;
}

export interface Comparison extends Case {
  readonly ourErrors: readonly Issue[];
  readonly javaErrors: readonly ReferenceError[];
  /** Set if Java accepts only because it has no terminology server; describes the missed error. */
  readonly blindSpot: string | undefined;
  /** The failure message, if Java returned no result. */
  readonly crash: string | undefined;
}

export async function compareWithReference(
  cases: readonly Case[],
  registry: Registry,
): Promise<Comparison[]> {
  const responses = await getReferenceResponses(
    cases.map(({ resource, profile }) => ({ json: JSON.stringify(resource), profile })),
  );
  return cases.map((testCase, index) => {
    const { resource, profile } = testCase;
    const { errors = [], crash } = responses[index] ?? {};
    if (registry.get(profile) === undefined)
      throw new Error(`Profile ${profile} is not in any loaded package`);
    const { issues } = registry.validate(resource, { profile });
    const ourErrors = issues.filter(({ severity }) => severity === "error");
    const [cause] = ourErrors;
    return {
      ...testCase,
      ourErrors,
      javaErrors: errors,
      blindSpot: cause && errors.length === 0 ? findOfflineLimitation(cause) : undefined,
      crash,
    };
  });
}

export function isConclusive({ blindSpot, crash }: Comparison): boolean {
  return crash === undefined && blindSpot === undefined;
}

export function isAcceptedByJava({ javaErrors, crash }: Comparison): boolean {
  return crash === undefined && javaErrors.length === 0;
}

export function isAcceptedByProfilegen({ ourErrors }: Comparison): boolean {
  return ourErrors.length === 0;
}
