// An embedded resource must conform to each profile in its `meta.profile`. A document states this for
// the target profiles that it mentions, since JSON Schema cannot follow a reference to its target.

import type { Layer } from "../link/layers.ts";
import { linkProfile, type LinkedProfile } from "../link/profiles.ts";
import type { LinkedRelease } from "../link/types.ts";
import { getOrCompute } from "../support/caches.ts";
import type { GuardRegistry } from "../tables/issues.ts";
import { allOf, ANY, ifThen, requireItems, requireProperties } from "./keywords.ts";
import type { SchemaDefinitions, Schema } from "./keywords.ts";

export class ClaimedProfiles {
  private readonly definitions: SchemaDefinitions;
  private readonly registry: GuardRegistry | undefined;
  private readonly urlsByRelease = new Map<LinkedRelease, Set<string>>();

  constructor(definitions: SchemaDefinitions, registry: GuardRegistry | undefined) {
    this.definitions = definitions;
    this.registry = registry;
  }

  add(layers: readonly Layer[]): void {
    const sources = layers.flatMap(({ rules: { targets = [], profiles = [] } }) => [
      ...targets,
      ...profiles,
    ]);
    for (const { rules, type } of sources
      .filter((source) => typeof source !== "string")
      .map(linkProfile))
      if (rules && type.isResource) this.getUrls(type.release).add(rules.url);
  }

  /** Returns the constraint on an embedded resource, whose definition `complete` fills in. */
  defineKnown(release: LinkedRelease): Schema {
    return this.definitions.define(this.getUrls(release), "ClaimedProfiles", () => ANY);
  }

  complete(defineProfile: (profile: LinkedProfile) => Schema): void {
    for (const [release, urls] of this.urlsByRelease) {
      const cases: Schema[] = [];
      // Defining a profile may append more URLs.
      for (const url of urls) {
        const source = this.registry?.["~guards"].find(url, release.version);
        if (source === undefined) continue;
        const meta = requireProperties({ profile: requireItems({ const: url }) });
        cases.push(ifThen(requireProperties({ meta }), defineProfile(linkProfile(source))));
      }
      this.definitions.schemas.set(this.defineKnown(release).$ref ?? "", allOf(...cases));
    }
  }

  private getUrls(release: LinkedRelease): Set<string> {
    return getOrCompute(this.urlsByRelease, release, () => new Set());
  }
}
