// Selects the profiles of a resource: those that it claims, else the default or inferred ones.

import { getProfile, listConcreteTypes, listResourceTypes } from "../../model/model.ts";
import { findProfileSources } from "../../model/profile-sources.ts";
import type { Profile } from "../../model/profile.ts";
import { formatCanonical } from "../../packages/definitions/canonical.ts";
import type { FhirVersion, Workspace } from "../../packages/lookup/workspace.ts";
import type { DefinitionSource, Registry } from "../../runtime/tooling.ts";
import { getItems, getProperty, isJson, type JsonObject } from "../../util/json.ts";
import { createInference } from "./profile-inference.ts";

export interface ResourceProfile {
  readonly canonical: string;
  readonly model: Profile;
  readonly definition: DefinitionSource;
  /** The resource types that it applies to. `Resource` means any. */
  readonly types: readonly string[];
}

export type SelectionReason = "claimed" | "default" | "inferred";

/** The root of a document, or the resource of a Bundle entry. */
export interface SelectedResource {
  readonly resource: JsonObject;
  readonly type: string;
  readonly profiles: readonly ResourceProfile[];
  readonly reason: SelectionReason;
  /** For a Bundle, by entry index. An entry without a known type of resource is undefined. */
  readonly entries: readonly (SelectedResource | undefined)[];
}

export class ProfileSelector {
  /** The profiles for resources that claim none. */
  readonly candidates: readonly ResourceProfile[];
  readonly #registry: Registry;
  readonly #workspace: Workspace;
  readonly #reason: SelectionReason;
  readonly #profiles = new Map<DefinitionSource, ResourceProfile | undefined>();
  readonly #resourceTypes = new Map<FhirVersion, ReadonlySet<string>>();
  readonly #choosers = new Map<string, (resource: JsonObject) => readonly ResourceProfile[]>();

  /** Without `defaults`, which are canonical URLs, it infers from the profiles of the inputs. */
  constructor(registry: Registry, workspace: Workspace, defaults: readonly string[] | undefined) {
    this.#registry = registry;
    this.#workspace = workspace;
    this.#reason = defaults ? "default" : "inferred";
    const canonicals =
      defaults ??
      workspace.structures.flatMap(({ resource: { url, kind, abstract } }) =>
        kind === "resource" && !abstract ? url : [],
      );
    this.candidates = [...new Set(canonicals.flatMap((url) => this.findCandidate(url) ?? []))];
  }

  /** Returns undefined unless `canonical` is a profile of a resource. */
  findCandidate(canonical: string): ResourceProfile | undefined {
    const fhirVersion = this.#registry.get(canonical)?.fhirVersion;
    return fhirVersion && this.#findProfile(canonical, fhirVersion);
  }

  /** The FHIR version of the candidates for `type`. `preferred` takes precedence among several. */
  findVersion(type: unknown, preferred: FhirVersion): FhirVersion {
    let version: FhirVersion | undefined;
    for (const profile of this.candidates) {
      if (!appliesTo(profile, type)) continue;
      if (profile.model.fhirVersion === preferred) return preferred;
      version ??= profile.model.fhirVersion;
    }
    return version ?? preferred;
  }

  /** Returns undefined unless `resource` has a `resourceType` of `fhirVersion`. */
  selectProfiles(resource: unknown, fhirVersion: FhirVersion): SelectedResource | undefined {
    const type = getProperty(resource, "resourceType");
    if (!isJson(resource) || typeof type !== "string") return undefined;
    const types = this.#resourceTypes.getOrInsertComputed(
      fhirVersion,
      () => new Set(listResourceTypes(this.#workspace.getCore(fhirVersion))),
    );
    if (!types.has(type)) return undefined;
    const claimed: ResourceProfile[] = [];
    for (const url of getItems(getProperty(resource["meta"], "profile"))) {
      const profile = typeof url === "string" ? this.#findProfile(url, fhirVersion) : undefined;
      if (profile && appliesTo(profile, type) && !claimed.includes(profile)) claimed.push(profile);
    }
    const entries = getItems(type === "Bundle" ? resource["entry"] : undefined).map((entry) =>
      this.selectProfiles(getProperty(entry, "resource"), fhirVersion),
    );
    if (claimed.length > 0)
      return { resource, type, profiles: claimed, reason: "claimed", entries };
    const choose = this.#choosers.getOrInsertComputed(`${fhirVersion} ${type}`, () => {
      const profiles = this.candidates.filter(
        (profile) => profile.model.fhirVersion === fhirVersion && appliesTo(profile, type),
      );
      return this.#reason === "default" ? () => profiles : createInference(profiles);
    });
    return { resource, type, profiles: choose(resource), reason: this.#reason, entries };
  }

  /** Returns undefined for a base type, and for a profile that is unknown or broken. */
  #findProfile(canonical: string, fhirVersion: FhirVersion): ResourceProfile | undefined {
    const guards = this.#registry["~guards"];
    const definition = guards.find(canonical, fhirVersion);
    if (definition === undefined) return undefined;
    return this.#profiles.getOrInsertComputed(definition, () => {
      const [url = ""] = canonical.split("|");
      const source = findProfileSources(url, this.#workspace, fhirVersion, fhirVersion).find(
        ({ resource }) => guards.find(formatCanonical(resource), fhirVersion) === definition,
      );
      const model = source && getProfile(source);
      if (model?.kind !== "resource" || model.isBase) return undefined;
      const types = listConcreteTypes({ type: model.type, profile: model });
      return { canonical: formatCanonical(model), model, definition, types };
    });
  }
}

function appliesTo({ types }: ResourceProfile, type: unknown): boolean {
  return types.some((name) => name === type || name === "Resource");
}
