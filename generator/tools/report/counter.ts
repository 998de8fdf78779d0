// Counts validated documents into a `Tally`.

import { SliceMatcher, type FhirVersion, type Issue, type Options } from "../../runtime/tooling.ts";
import type { JsonObject } from "../../util/json.ts";
import { MustSupport, type ResourceLookup } from "./must-support.ts";
import type { ResourceProfile, SelectedResource } from "./profile-selection.ts";
import {
  createTally,
  MAX_LOCATION_COUNT,
  type ProfileTally,
  type ResourceCounts,
  type RuleTally,
  type SourceLocation,
  type Tally,
} from "./tally.ts";
import { classifyUnchecked } from "./unchecked-causes.ts";

export interface ValidatedDocument extends SourceLocation {
  readonly issues: readonly Issue[];
  /** Undefined if the document is not a resource. */
  readonly selection?: SelectedResource | undefined;
  readonly fhirVersion?: FhirVersion | undefined;
}

interface DocumentState {
  readonly location: SourceLocation;
  readonly fhirVersion: FhirVersion;
  readonly root: JsonObject;
  matcher: SliceMatcher | undefined;
}

interface RuleCounter {
  readonly tally: RuleTally;
  /** The number of the last resource that was counted, so that each counts once. */
  lastResource: number;
}

/** The length of `["entry", index, "resource"]`. */
const ENTRY_STEP_COUNT = 3;
const MAX_CACHED_MESSAGES = 1000;

const supportCache = new WeakMap<ResourceProfile, MustSupport>();
const causeCache = new Map<string, number>();

export class DocumentCounter {
  readonly tally: Tally = createTally();
  readonly #options: Options;
  readonly #profiles = new Map<ResourceProfile, ProfileTally>();
  /** By element id. A lookup by all fields would build and hash a long string for each issue. */
  readonly #rules = new Map<string, RuleCounter[]>();

  /** `options` are those of the validation, which slice assignment depends on. */
  constructor(options: Options) {
    this.#options = options;
  }

  addDocument({ file, line, issues, selection, fhirVersion }: ValidatedDocument): void {
    const location = line === undefined ? { file } : { file, line };
    if (selection && fhirVersion) {
      const document = { location, fhirVersion, root: selection.resource, matcher: undefined };
      return this.#addResource(selection, [], issues, document);
    }
    if (this.tally.malformedCount++ < MAX_LOCATION_COUNT)
      this.tally.malformedLocations.push(location);
  }

  /** `path` has the resources from below the root to `selected`. `issues` include its entries'. */
  #addResource(
    selected: SelectedResource,
    path: readonly JsonObject[],
    issues: readonly Issue[],
    document: DocumentState,
  ): void {
    const { tally } = this;
    const { type, profiles, entries } = selected;
    const offset = path.length * ENTRY_STEP_COUNT;
    const isInvalid = issues.some(({ severity }) => severity === "error");
    countResource(tally, isInvalid);
    if (profiles.length === 0)
      countResource(
        tally.unprofiled.getOrInsert(type, { resourceCount: 0, invalidCount: 0 }),
        isInvalid,
      );
    for (const profile of profiles) this.#addCoverage(selected, profile, path, isInvalid, document);

    const entryIssues = entries.map((): Issue[] => []);
    for (const issue of issues) {
      const { location } = issue;
      const index = Number(location[offset + 1]);
      const isInEntry =
        location[offset] === "entry" && location[offset + 2] === "resource" && entries[index];
      if (isInEntry) entryIssues[index]?.push(issue);
      else if (issue.followsFrom === undefined) this.#addIssue(issue, type, offset, document);
    }
    entries.forEach((entry, index) => {
      if (entry)
        this.#addResource(entry, [...path, entry.resource], entryIssues[index] ?? [], document);
    });
  }

  #addCoverage(
    { resource, reason }: SelectedResource,
    profile: ResourceProfile,
    path: readonly JsonObject[],
    isInvalid: boolean,
    document: DocumentState,
  ): void {
    const { model, definition, canonical } = profile;
    const support = supportCache.getOrInsertComputed(
      profile,
      () => new MustSupport(model.root, definition),
    );
    const { elements } = support;
    const counts = this.#profiles.getOrInsertComputed(profile, () =>
      this.tally.profiles.getOrInsert(`${canonical} ${model.fhirVersion}`, {
        url: model.url,
        version: model.version,
        name: model.name,
        type: model.type,
        resourceCount: 0,
        invalidCount: 0,
        countsByReason: { claimed: 0, default: 0, inferred: 0 },
        elements,
        populatedCounts: elements.map(() => 0),
      }),
    );
    countResource(counts, isInvalid);
    counts.countsByReason[reason] += 1;
    const getMatcher = (): SliceMatcher =>
      (document.matcher ??= new SliceMatcher(definition, document.root, this.#options));
    const lookup: ResourceLookup = {
      matchItems: (slices, items, primitiveExtensions) =>
        getMatcher().matchItems(slices, path, items, primitiveExtensions),
      findTargetType: (reference) => getMatcher().findTargetType(path, reference),
    };
    support.countPopulated(resource, lookup, counts.populatedCounts);
  }

  #addIssue(issue: Issue, type: string, offset: number, document: DocumentState): void {
    const counter = this.#getRuleCounter(issue);
    if (counter.lastResource === this.tally.resourceCount) return;
    counter.lastResource = this.tally.resourceCount;
    if (counter.tally.resourceCount++ >= MAX_LOCATION_COUNT) return;
    const { location, fhirVersion } = document;
    counter.tally.samples.push({
      location,
      type,
      fhirVersion,
      steps: issue.location.slice(offset),
    });
  }

  #getRuleCounter(issue: Issue): RuleCounter {
    const { severity, kind, profile, element, key } = issue;
    const cause = kind === "unchecked" ? getCause(issue) : -1;
    const counters = this.#rules.getOrInsertComputed(element, () => []);
    for (const counter of counters) {
      const { tally } = counter;
      const isSameRule = tally.key === key && tally.kind === kind && tally.profile === profile;
      if (isSameRule && tally.severity === severity && tally.cause === cause) return counter;
    }
    const tally = { severity, kind, profile, element, key, cause, resourceCount: 0, samples: [] };
    this.tally.rules.set(JSON.stringify([profile, element, kind, key, severity, cause]), tally);
    const counter = { tally, lastResource: -1 };
    counters.push(counter);
    return counter;
  }
}

function countResource(counts: ResourceCounts, isInvalid: boolean): void {
  counts.resourceCount += 1;
  if (isInvalid) counts.invalidCount += 1;
}

function getCause(issue: Issue): number {
  if (causeCache.size >= MAX_CACHED_MESSAGES) causeCache.clear();
  // Such a key determines the cause, and is shorter to hash than the message.
  const cacheKey = issue.key?.startsWith("unknown-") ? issue.key : issue.message;
  return causeCache.getOrInsertComputed(cacheKey, () => classifyUnchecked(issue));
}
