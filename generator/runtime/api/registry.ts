import { CORE_URL, type ByVersion, type FhirVersion } from "../support/fhir.ts";
import { getItems, getProperty } from "../support/json.ts";
import { describeValue, quote } from "../support/phrases.ts";
import { cacheByUrl } from "../support/url-cache.ts";
import type { WithDefaults } from "../tables/defaults.ts";
import type { Options, RegisteredProfile, Registry, ValidationResult } from "../tables/issues.ts";
import type { InvariantTexts } from "../tables/tables.ts";
import {
  createGuardRegistry,
  explainBrokenProfile,
  findProfile,
  type RegistryEntry,
  type RegistryIndex,
} from "./guard-registry.ts";
import { isValid, validate } from "./guards.ts";

export interface RegistrySource extends RegistryIndex {
  readonly withDefaults: WithDefaults;
  readonly invariantTexts: ByVersion<InvariantTexts>;
}

/** `preferred` if it has a profile in `claims`, and otherwise the version of the first known one. */
export function findClaimedVersion(
  registry: Registry,
  claims: readonly unknown[],
  preferred: FhirVersion | undefined,
): FhirVersion | undefined {
  let claimed: FhirVersion | undefined;
  for (const url of claims) {
    // Core URLs are the same in every FHIR version, so they do not identify one.
    if (typeof url !== "string" || url.startsWith(CORE_URL)) continue;
    if (preferred && registry["~guards"].find(url, preferred)) return preferred;
    claimed ??= registry.get(url)?.fhirVersion;
  }
  return claimed;
}

export function createRegistry(source: RegistrySource): Registry {
  const findEntry = cacheByUrl((canonical, fhirVersion: FhirVersion | undefined) =>
    findProfile(source, canonical, fhirVersion),
  ) as (canonical: string, fhirVersion?: FhirVersion) => RegistryEntry | undefined;

  // A registry narrows no value to a type, so it accepts all that FHIR allows.
  const resolveOptions = (options: Options | number | undefined): Options => {
    const callerOptions = (typeof options === "object" && options) || {};
    return source.withDefaults({
      registry,
      ...callerOptions,
      requireValues: callerOptions.requireValues ?? false,
    });
  };

  // `invariantTexts` covers every FHIR version that has an entry.
  const getTexts = ({ fhirVersion }: RegistryEntry): InvariantTexts =>
    source.invariantTexts[fhirVersion] as InvariantTexts;

  const registry: Registry = {
    get(url): RegisteredProfile | undefined {
      const entry = findEntry(url);
      if (entry === undefined) return undefined;
      const { definition, name, type, version, fhirVersion } = entry;
      return {
        url: entry.url,
        version,
        name,
        type,
        fhirVersion,
        is: (value, options) => isValid(definition, value, resolveOptions(options)),
        validate: (value, options) =>
          validate(definition, value, resolveOptions(options), getTexts(entry)),
      };
    },
    validate(resource, { profile, fhirVersion, ...options } = {}): ValidationResult<unknown> {
      const type = getProperty(resource, "resourceType");
      const typeName =
        typeof type === "string" && /^[A-Za-z]{1,64}$/.test(type) ? type : "Resource";
      const claims = getItems(getProperty(getProperty(resource, "meta"), "profile"));
      const version =
        findClaimedVersion(registry, claims, fhirVersion) ??
        fhirVersion ??
        source.getDefaultVersion();
      const entry =
        profile === undefined
          ? findEntry(CORE_URL + typeName, version)
          : (findEntry(profile, version) ?? findEntry(profile));
      if (entry && (profile !== undefined || entry.type === type)) {
        const resolved = resolveOptions({ ...options, registry });
        return validate(entry.definition, resource, resolved, getTexts(entry));
      }
      const kind = profile === undefined ? "structure" : "profile";
      const message =
        profile === undefined
          ? `expected a resourceType that the registry has for FHIR ${version}, found ${describeValue(type)}`
          : (explainBrokenProfile(source, profile) ??
            `expected a profile that the registry has, found ${quote(profile)}`);
      // An unknown `resourceType` is instance data.
      const rootName = findEntry(CORE_URL + typeName) ? typeName : "Resource";
      const origin = { profile: profile ?? CORE_URL + rootName, element: rootName };
      return {
        valid: false,
        issues: [{ severity: "error", kind, message, path: rootName, location: [], ...origin }],
      };
    },
    ...createGuardRegistry(source),
  };
  return registry;
}
