import type { FhirVersion } from "../support/fhir.ts";
import type { Packed } from "./packed.ts";
import type { ByName, CodeSource } from "./tables.ts";

/** One version of a code system. */
export interface CodeSystemTable {
  readonly version?: string;
  /** `unlisted` is any content for which a code missing from `concepts` may still be valid. */
  readonly content: "complete" | "fragment" | "supplement" | "unlisted";
  readonly isCaseInsensitive?: boolean;
  /** Tab-separated rows of code, display and designations. */
  readonly concepts: readonly string[];
}

export interface Terminology {
  /** There is no `WarningTable`: concepts are bare codes, and `findExtensible` returns nothing. */
  readonly omitsWarnings?: boolean;
  /** Returns all available versions. */
  findCodeSystems(url: string, fhirVersion: FhirVersion): readonly CodeSystemTable[];
  isValueSet(url: string, fhirVersion: FhirVersion): boolean;
  /** Returns the value sets that `url` resolves to in extensible bindings. */
  findExtensible(url: string, fhirVersion: FhirVersion): readonly CodeSource[];
  /** Whether the specification is known to have no code system with this URL. */
  isNotInSpecification?(url: string, fhirVersion: FhirVersion): boolean;
}

/** The terminology of the specification, or of an output's guides, for one FHIR version. */
export interface TerminologyTable {
  /**
   * One front-coded row for each version of a code system, with the tab-separated URL, `content`,
   * version, flags, and the `abbreviateValueSet` of each value set that equals it, space-separated.
   * The flag "i" means that the codes ignore case, and "b" that the row uses the next of `bases`.
   */
  readonly headers: Packed;
  /**
   * For each header its sorted codes, front-coded and followed by an empty string. A later version
   * lists only the codes that it adds to or removes from the version before it.
   */
  readonly codes: Packed;
  /** Value sets that a guard bundles anyway. Each is the version before a code system's first. */
  readonly bases?: readonly CodeSource[];
  /** By URL, the version and the codes. An entry without codes hides that of a later table. */
  readonly otherValueSets?: () => ByName<readonly [version: string, codes?: CodeSource]>;
  /** The sorted URLs of the value sets that `isHl7ValueSetUrl` does not match, front-coded. */
  readonly valueSets: Packed;
}

/** The part of a `TerminologyTable` that only warnings need, so that guards do not bundle it. */
export interface WarningTable {
  /** By URL and aligned with the sorted codes: the texts of each code, with a tab between them. */
  readonly displays: ByName<readonly (() => Packed)[]>;
  readonly extensible: ByName<readonly CodeSource[]>;
}

/** Returns the URLs that HL7 would give to a value set with all codes of `system`. */
function listUsualUrls(system: string): string[] {
  const name = system.slice(system.lastIndexOf("/") + 1);
  return ["hl7.org/fhir", "terminology.hl7.org"].map((base) => `http://${base}/ValueSet/${name}`);
}

/** Returns `url|version`, with a digit for a usual `url`, and without the code system's version. */
export function abbreviateValueSet(
  url: string,
  version: string,
  system: string,
  systemVersion: string,
): string {
  const index = listUsualUrls(system).indexOf(url);
  return `${index < 0 ? url : index}${version === systemVersion ? "" : `|${version}`}`;
}

/** Inverts `abbreviateValueSet`. */
export function expandValueSet(
  text: string,
  system: string,
  systemVersion: string,
): [url: string, version: string] {
  const [url = "", version = systemVersion] = text.split("|");
  return [listUsualUrls(system)[Number(url)] ?? url, version];
}

/** HL7 reserves these paths for value sets, so URLs that start with them need no table. */
export function isHl7ValueSetUrl(url: string): boolean {
  return /^http:\/\/(?:hl7\.org\/fhir|terminology\.hl7\.org)\/ValueSet\//.test(url);
}
