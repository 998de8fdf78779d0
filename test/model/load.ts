import { getProfile } from "../../generator/model/model.ts";
import { walkElements } from "../../generator/model/navigate.ts";
import type { ElementNode, Profile } from "../../generator/model/profile.ts";
import type { FhirVersion } from "../../generator/packages/lookup/workspace.ts";
import { loadResources } from "../snapshot/load.ts";
import { createProfile, toCoreUrl, type Definition, type Rules } from "../support/definitions.ts";

const emptyWorkspace = await loadResources([createProfile("empty", "Basic", {})]);

export const getCoreProfile = (name: string, version: FhirVersion = "4.0") =>
  getProfile(emptyWorkspace.getCore(version).findStructure(toCoreUrl(name))!);

export async function loadSources(definitions: Definition[], version?: FhirVersion) {
  const { packages } = await loadResources(definitions, version);
  return definitions.map(({ url }) => packages[0]!.findStructure(url)!);
}

/** Builds the first of `definitions`, which may refer to the others. */
export const loadProfile = async (definitions: Definition[], version?: FhirVersion) =>
  getProfile((await loadSources(definitions, version))[0]!);

/** A profile whose snapshot has only the elements in `rules`, so that no generator corrects it. */
export function createSnapshot(id: string, type: string, rules: Rules) {
  const { differential, ...definition } = createProfile(id, type, { "": {}, ...rules });
  return { ...definition, snapshot: differential };
}

/** `path` is an element id without the type, such as `component:systolic.code`. */
export const getElement = ({ root }: Profile, path: string) =>
  walkElements(root).find(({ id }) => id === `${root.id}.${path}`)!;

export const listTypeCodes = ({ types }: ElementNode) => types.map(({ code }) => code);
