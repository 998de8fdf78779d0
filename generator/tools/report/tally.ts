// The counts of a part of the input. They are plain data, so that a worker thread can return them.

import type { FhirVersion, Issue } from "../../runtime/tooling.ts";
import type { SupportedElement } from "./must-support.ts";
import type { SelectionReason } from "./profile-selection.ts";

export const MAX_LOCATION_COUNT = 5;

export interface SourceLocation {
  readonly file: string;
  /** Only in NDJSON. */
  readonly line?: number | undefined;
}

export interface ResourceCounts {
  resourceCount: number;
  invalidCount: number;
}

export interface ProfileTally extends ResourceCounts {
  readonly url: string;
  readonly version: string | undefined;
  readonly name: string;
  readonly type: string;
  readonly countsByReason: Record<SelectionReason, number>;
  readonly elements: readonly SupportedElement[];
  /** By index of `elements`. */
  readonly populatedCounts: number[];
}

export interface RuleTally extends Pick<Issue, "severity" | "kind" | "profile" | "element"> {
  readonly key: string | undefined;
  /** For the kind `unchecked`: an index of `UNCHECKED_CAUSES`. Otherwise -1. */
  readonly cause: number;
  resourceCount: number;
  readonly samples: RuleSample[];
}

export interface RuleSample {
  readonly location: SourceLocation;
  readonly type: string;
  readonly fhirVersion: FhirVersion;
  /** From the resource. An unknown key among the steps is instance data. */
  readonly steps: Issue["location"];
}

export interface Tally extends ResourceCounts {
  /** Lines and files that are not resources. `resourceCount` does not include them. */
  malformedCount: number;
  readonly malformedLocations: SourceLocation[];
  /** By FHIR version and canonical URL. */
  readonly profiles: Map<string, ProfileTally>;
  /** The resources without a profile, by type. */
  readonly unprofiled: Map<string, ResourceCounts>;
  readonly rules: Map<string, RuleTally>;
}

export function createTally(): Tally {
  return {
    resourceCount: 0,
    invalidCount: 0,
    malformedCount: 0,
    malformedLocations: [],
    profiles: new Map(),
    unprofiled: new Map(),
    rules: new Map(),
  };
}

/** Adds `part`, which follows `total` in the input. `total` takes ownership of its objects. */
export function mergeTally(total: Tally, part: Tally): void {
  addCounts(total, part);
  total.malformedCount += part.malformedCount;
  appendSamples(total.malformedLocations, part.malformedLocations);
  mergeMaps(total.unprofiled, part.unprofiled, addCounts);
  mergeMaps(total.profiles, part.profiles, (target, source) => {
    addCounts(target, source);
    for (const reason of ["claimed", "default", "inferred"] as const)
      target.countsByReason[reason] += source.countsByReason[reason];
    source.populatedCounts.forEach((count, index) => {
      target.populatedCounts[index] = (target.populatedCounts[index] ?? 0) + count;
    });
  });
  mergeMaps(total.rules, part.rules, (target, source) => {
    target.resourceCount += source.resourceCount;
    appendSamples(target.samples, source.samples);
  });
}

function addCounts(target: ResourceCounts, source: ResourceCounts): void {
  target.resourceCount += source.resourceCount;
  target.invalidCount += source.invalidCount;
}

function appendSamples<Sample>(target: Sample[], source: readonly Sample[]): void {
  target.push(...source.slice(0, MAX_LOCATION_COUNT - target.length));
}

function mergeMaps<Value>(
  target: Map<string, Value>,
  source: ReadonlyMap<string, Value>,
  merge: (target: Value, source: Value) => void,
): void {
  for (const [key, value] of source) {
    const existing = target.get(key);
    if (existing === undefined) target.set(key, value);
    else merge(existing, value);
  }
}
