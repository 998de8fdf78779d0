import { explainExtension, type AbsentExtensions } from "../checks/absent-extensions.ts";
import { checkClaims } from "../checks/claimed-profiles.ts";
import { checkExtensible, createCodeCheck } from "../checks/code-systems.ts";
import { checkImpliedProfiles, type GlobalProfile } from "../checks/implied-profiles.ts";
import { CORE_URL, type FhirVersion } from "../support/fhir.ts";
import { cacheByUrl } from "../support/url-cache.ts";
import type { Context, RuleLocation } from "../tables/context.ts";
import type { GuardRegistry } from "../tables/issues.ts";
import type { Questionnaires } from "../tables/questionnaires.ts";
import type { DefinitionSource } from "../tables/tables.ts";
import type { Terminology } from "../tables/terminology.ts";

export interface RegistryEntry {
  readonly url: string;
  readonly version?: string | undefined;
  readonly name: string;
  readonly type: string;
  readonly fhirVersion: FhirVersion;
  readonly definition: DefinitionSource;
}

/** A profile that cannot be built. Without a `version`, it matches every version. */
export interface BrokenEntry {
  readonly url: string;
  readonly version?: string | undefined;
  readonly fhirVersion?: FhirVersion | undefined;
  readonly error: string;
}

export type ProfileEntry = RegistryEntry | BrokenEntry;

export interface RegistryIndex {
  /**
   * In order of precedence. The result may include other versions than those requested, and may end
   * with the first entry that has them.
   */
  findEntries(
    url: string,
    fhirVersion: FhirVersion | undefined,
    profileVersion: string | undefined,
  ): readonly ProfileEntry[];
  /** The FHIR version of a resource that names no profile. */
  getDefaultVersion(): FhirVersion;
  readonly listModifierCandidates: GuardRegistry["~guards"]["listModifierCandidates"];
  readonly terminology: Terminology;
  readonly extensions: AbsentExtensions;
  readonly globals: readonly GlobalProfile[] | undefined;
  readonly questionnaires: Questionnaires | undefined;
}

function findEntry(
  source: RegistryIndex,
  canonical: string,
  fhirVersion?: FhirVersion,
): ProfileEntry | undefined {
  const barIndex = canonical.indexOf("|");
  const url = barIndex < 0 ? canonical : canonical.slice(0, barIndex);
  const expected = barIndex < 0 ? undefined : canonical.slice(barIndex + 1);
  let entries = source.findEntries(url, fhirVersion, expected);
  if (fhirVersion)
    entries = entries.filter((entry) => (entry.fhirVersion ?? fhirVersion) === fhirVersion);
  if (expected !== undefined) {
    const exact = entries.filter(({ version }) => version === expected);
    entries =
      exact.length > 0
        ? exact
        : entries.filter((entry) => entry.version?.startsWith(`${expected}.`) ?? "error" in entry);
  }
  return entries.find((entry) => entry.fhirVersion === source.getDefaultVersion()) ?? entries[0];
}

export function findProfile(
  source: RegistryIndex,
  canonical: string,
  fhirVersion?: FhirVersion,
): RegistryEntry | undefined {
  const entry = findEntry(source, canonical, fhirVersion);
  return entry && "error" in entry ? undefined : entry;
}

/** `Extension.url` allows no version, so any version finds the definition, and the walk reports it. */
function findForInstance(
  source: RegistryIndex,
  canonical: string,
  fhirVersion: FhirVersion,
): RegistryEntry | undefined {
  const [url = ""] = canonical.split("|", 1);
  const latest = findProfile(source, url, fhirVersion);
  const isLatest = url === canonical || latest?.type === "Extension";
  return isLatest ? latest : findProfile(source, canonical, fhirVersion);
}

export function explainBrokenProfile(source: RegistryIndex, canonical: string): string | undefined {
  const entry = findEntry(source, canonical);
  return entry && "error" in entry
    ? `the profile ${entry.url} cannot be built: ${entry.error}`
    : undefined;
}

export function createGuardRegistry(source: RegistryIndex): GuardRegistry {
  const explainBroken = (url: string): string | undefined => explainBrokenProfile(source, url);
  const { globals = [] } = source;

  return {
    "~guards": {
      find: cacheByUrl((url, fhirVersion) => findForInstance(source, url, fhirVersion)?.definition),
      findType: cacheByUrl(
        (name, fhirVersion) => findProfile(source, CORE_URL + name, fhirVersion)?.definition,
      ),
      questionnaires: source.questionnaires,
      terminology: source.terminology,
      listModifierCandidates: source.listModifierCandidates,
      checkClaims(context: Context, location: RuleLocation): void {
        checkClaims(context, location, explainBroken);
        checkImpliedProfiles(globals, context, location);
      },
      explainExtension: (url, context: Context, location: RuleLocation) =>
        explainExtension(url, source.extensions, context, location),
      findCodeCheck: cacheByUrl((system, fhirVersion) =>
        createCodeCheck(system, source.terminology, fhirVersion),
      ),
      checkExtensible: (value, url, context: Context, location: RuleLocation) =>
        checkExtensible(value, url, source.terminology, context, location),
    },
  };
}
