import { linkOnce } from "../support/caches.ts";
import { CORE_URL, type FhirVersion } from "../support/fhir.ts";
import { quote } from "../support/phrases.ts";
import type { Context, RuleLocation } from "../tables/context.ts";
import { UNCHECKED } from "../tables/rules.ts";

export interface AbsentExtensions {
  /** Returns the URLs, without `CORE_URL`, of extensions that were available but not generated. */
  readonly listOmitted?: () => readonly string[];
  /** Returns why no extension can have `url`, if that is known. */
  readonly findError?: (url: string, fhirVersion: FhirVersion) => string | undefined;
}

export const CROSS_VERSION_URL =
  /^http:\/\/hl7\.org\/fhir\/\d\.\d\/StructureDefinition\/extension-/;

export function isCrossVersionUrl(url: string): boolean {
  return CROSS_VERSION_URL.test(url);
}

/** Reports why the registry has no rules for `url`. Returns false if `url` may be misspelt. */
export function explainExtension(
  url: string,
  { listOmitted, findError }: AbsentExtensions,
  context: Context,
  location: RuleLocation,
): boolean {
  const error = findError?.(url, context.release.version);
  if (error) {
    const message = `the extension cannot be used: ${error}`;
    context.reportError(location, "extension", message, "url");
    return true;
  }
  const list = context.reportsWarnings ? listOmitted : undefined;
  if (list === undefined) return false;
  const name = url.startsWith(CORE_URL) ? url.slice(CORE_URL.length) : url;
  if (!linkOnce(list, "", () => new Set(list())).has(name)) return false;
  const subject = `the extension ${quote(url)}`;
  const message = context.messages?.formatUnchecked(subject, "its definition was not generated");
  context.report(UNCHECKED, location, message);
  return true;
}
