import type { ElementDefinition } from "../../generator/packages/definitions/resources.ts";
import type { FhirVersion } from "../../generator/packages/lookup/workspace.ts";
import { getSnapshot } from "../../generator/snapshot/snapshot.ts";
import {
  createElements,
  createProfile as buildTypedProfile,
  toCoreUrl,
  toTestUrl,
} from "../support/definitions.ts";
import { loadResources } from "./load.ts";

export { toCoreUrl, toTestUrl };

export type Rules = Record<string, object>;

export function buildProfile(id: string, rules: Rules | object[], overrides: object = {}) {
  const element = Array.isArray(rules) ? (rules as { path: string }[]) : createElements(rules);
  const type = element[0]!.path.replace(/\..*/, "");
  return buildTypedProfile(id, type, {}, { differential: { element }, ...overrides });
}

export const deriveProfile = (id: string, base: string, rules: Rules) =>
  buildProfile(id, rules, { baseDefinition: toTestUrl(base) });

/** Loads `profiles` and returns the last. */
export async function loadLast(profiles: { id: string }[], fhirVersion?: FhirVersion) {
  const { structures } = await loadResources(profiles, fhirVersion);
  return structures.find(({ resource }) => resource.url === toTestUrl(profiles.at(-1)!.id))!;
}

/** The last profile's snapshot, by element id. */
export async function loadElements(profiles: { id: string }[], fhirVersion?: FhirVersion) {
  const snapshot = getSnapshot(await loadLast(profiles, fhirVersion));
  return Object.fromEntries(snapshot.map((element) => [element.id!, element]));
}

export const listTypeCodes = (element: ElementDefinition | undefined) =>
  element?.type?.map(({ code }) => code);

export const buildSlicing = (path: string, rules = "open") => ({
  slicing: { discriminator: [{ type: "value", path }], rules },
});

export const buildType = (code: string, profileUrl?: string) => ({
  type: [{ code, ...(profileUrl && { profile: [profileUrl] }) }],
});
