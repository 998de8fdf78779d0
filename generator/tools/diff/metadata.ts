import type { Profile } from "../../model/profile.ts";
import { splitCanonical } from "../../packages/definitions/canonical.ts";
import { isEqual } from "../../runtime/tooling.ts";
import { getProperty } from "../../util/json.ts";
import { mapSides, type Sides } from "../relations/effect.ts";
import type { MetadataChange } from "./report.ts";

const FIELDS = `url version name title status experimental date publisher description purpose
  copyright jurisdiction fhirVersion kind abstract type baseDefinition`.split(/\s+/);

/** The IG build sets the package version on every definition, so a source file's is stale. */
export function getVersion({ source, version }: Profile): string | undefined {
  return source.package.version ?? version;
}

function getFieldValue(profile: Profile, name: string): unknown {
  if (name === "version") return getVersion(profile);
  if (name === "fhirVersion") return profile.fhirVersion;
  const value = getProperty(profile.source.resource, name);
  if (name === "abstract" || name === "experimental") return value === true;
  return name === "baseDefinition" && typeof value === "string" ? splitCanonical(value).url : value;
}

export function compareMetadata(profiles: Sides<Profile>): MetadataChange[] {
  return FIELDS.flatMap((name) => {
    const [left, right] = mapSides(profiles, (profile) => getFieldValue(profile, name) ?? null);
    return isEqual(left, right) ? [] : [{ field: name, left, right }];
  });
}

/** Every release changes these. */
export function isVersionOrDate({ field }: MetadataChange): boolean {
  return field === "version" || field === "date";
}
