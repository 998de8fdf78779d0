// The rules that an extension has because of its URL, in whichever array it is.

import { linkProfile, type LinkedProfile } from "../link/profiles.ts";
import type { Property } from "../link/properties.ts";
import type { LinkedRelease } from "../link/types.ts";
import { getOrCompute } from "../support/caches.ts";
import type { GuardRegistry } from "../tables/issues.ts";
import { allOf, ANY, anyOf, constrainProperty, enumerate, ifThen, not } from "./keywords.ts";
import { requireProperties, type SchemaDefinitions, type Schema } from "./keywords.ts";

/** The extensions that a document defines for its slices and roots. */
export class KnownExtensions {
  private readonly definitions: SchemaDefinitions;
  private readonly registry: GuardRegistry["~guards"] | undefined;
  /** By URL, the names of the definitions of each version. */
  private readonly byRelease = new Map<LinkedRelease, Map<string, Set<string>>>();

  constructor(definitions: SchemaDefinitions, registry: GuardRegistry | undefined) {
    this.definitions = definitions;
    this.registry = registry?.["~guards"];
  }

  add(url: string, release: LinkedRelease, { $ref = "" }: Schema): void {
    getOrCompute(this.getNames(release), url, () => new Set()).add($ref);
  }

  /** Returns the constraints on each item of `property`, if that is an array of extensions. */
  convertItem({ isExtensionArray, key, slot }: Property): Schema {
    if (!isExtensionArray) return ANY;
    const { release } = slot.owner;
    const known = this.defineKnown(release);
    const items = key === "extension" ? allOf(known, this.defineNonModifier(release)) : known;
    // Only a part of an extension has a relative URL.
    if (slot.owner.name === "Extension") return items;
    return allOf(items, constrainProperty("url", { type: "string", pattern: ":" }));
  }

  /** Fills in the definitions that `convertItem` has referred to. */
  complete(defineProfile: (profile: LinkedProfile) => Schema): void {
    for (const [release, namesByUrl] of this.byRelease) {
      // Outside a slice, a guard takes the registry's version. Defining it may append more URLs.
      for (const url of namesByUrl.keys()) {
        const profile = this.findProfile(url, release);
        if (profile) defineProfile(profile);
      }
      const cases = [...namesByUrl].map(([url, names]) =>
        ifThen(
          requireProperties({ url: { const: url } }),
          anyOf(...[...names].map(($ref) => ({ $ref }))),
        ),
      );
      const schema = allOf(requireProperties({ url: ANY }), ...cases);
      this.definitions.schemas.set(this.defineKnown(release).$ref ?? "", schema);
    }
  }

  private getNames(release: LinkedRelease): Map<string, Set<string>> {
    return getOrCompute(this.byRelease, release, () => new Map());
  }

  private findProfile(url: string, { version }: LinkedRelease): LinkedProfile | undefined {
    const source = this.registry?.find(url, version);
    return source && linkProfile(source);
  }

  private defineKnown(release: LinkedRelease): Schema {
    return this.definitions.define(this.getNames(release), "KnownExtension", () => ANY);
  }

  private defineNonModifier(release: LinkedRelease): Schema {
    return this.definitions.define(release, "NonModifierExtension", () => {
      const urls = (this.registry?.listModifierCandidates(release.version) ?? []).filter(
        (url) => this.findProfile(url, release)?.rules?.context?.isModifier,
      );
      return constrainProperty("url", not(enumerate(urls.sort())));
    });
  }
}
