// Chooses canonical URLs that resolve to the same definitions outside their packages.

import { tryGetProfile } from "../../model/model.ts";
import type { Profile, ProfileRef } from "../../model/profile.ts";
import { formatCanonical } from "../../packages/definitions/canonical.ts";
import type { ConceptSet } from "../../packages/definitions/resources.ts";
import type { FhirPackage } from "../../packages/lookup/workspace.ts";
import type { CodeSet } from "../../terminology/code-set.ts";
import { getCodeSet } from "../../terminology/expand.ts";
import { isCombined, isSameSet } from "../relations/code-sets.ts";
import { toProfileRef } from "../relations/element.ts";
import { Implication } from "../relations/implication.ts";

export class CanonicalResolver {
  readonly contained: object[] = [];
  readonly referenced = new Set<Profile>();
  /** The URLs shared by different definitions with the same version. */
  readonly ambiguous = new Set<string>();
  readonly #packages: readonly FhirPackage[];
  readonly #implication: Implication;
  readonly #containedIds = new Map<string, string>();

  /** The result will resolve URLs through `packages`, in an order that is not yet known. */
  constructor(packages: readonly FhirPackage[], implication: Implication) {
    this.#implication = implication;
    this.#packages = packages;
  }

  /** Appends a version only if the URL alone is ambiguous. */
  getProfileUrl({ url, isBase, profile }: ProfileRef): string {
    if (isBase || profile === undefined) return url;
    this.referenced.add(profile);
    const canonical = this.findCanonical(profile);
    if (canonical === undefined) this.ambiguous.add(url);
    return canonical ?? url;
  }

  /** Returns undefined if no canonical URL is guaranteed to resolve to `profile`. */
  findCanonical(profile: Profile): string | undefined {
    const ref = toProfileRef(profile);
    const resolvesToTarget = (canonical: string, allowsEquivalent: boolean): boolean =>
      this.#packages.every((from) => {
        const source = from.findStructure(canonical) ?? profile.source;
        if (source === profile.source || !allowsEquivalent) return source === profile.source;
        const resolved = tryGetProfile(source);
        if (resolved instanceof Error) return false;
        return this.#implication.areSameProfile(ref, toProfileRef(resolved));
      });
    if (resolvesToTarget(profile.url, false)) return profile.url;
    const versioned = formatCanonical(profile);
    return resolvesToTarget(versioned, true) ? versioned : undefined;
  }

  getValueSetUrl(codes: CodeSet): string {
    if (isCombined(codes)) {
      const imports = codes.united?.map((part) => ({ valueSet: [this.getValueSetUrl(part)] }));
      return this.#addContained({ include: imports ?? toConceptSets(codes) });
    }
    const { definition } = codes;
    if (definition === undefined) return codes.url;
    const { resource } = definition;
    const resolvesToTarget = (canonical: string): boolean =>
      definition.package.findValueSet(canonical) !== undefined &&
      this.#packages.every((from) => {
        const resolved = from.findValueSet(canonical) ?? definition;
        return resolved === definition || isSameSet(codes, getCodeSet(canonical, resolved));
      });
    const canonical = [resource.url, formatCanonical(resource)].find(resolvesToTarget);
    if (canonical !== undefined) return canonical;
    const isListed = codes.open.length === 0 && codes.concepts.length > 0;
    return this.#addContained(isListed ? { include: toConceptSets(codes) } : resource.compose);
  }

  #addContained(compose: object | undefined): string {
    const key = JSON.stringify(compose) ?? "";
    let id = this.#containedIds.get(key);
    if (id === undefined) {
      this.#containedIds.set(key, (id = `codes-${this.contained.length + 1}`));
      this.contained.push({ resourceType: "ValueSet", id, status: "draft", compose });
    }
    return `#${id}`;
  }
}

function toConceptSets({ concepts }: CodeSet): ConceptSet[] {
  return [...new Set(concepts.map(({ system }) => system))].map((system) => ({
    system,
    concept: concepts
      .filter((concept) => concept.system === system)
      .map(({ code, display }) => ({ code, ...(display !== undefined && { display }) })),
  }));
}
