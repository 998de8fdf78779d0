// Bundle entries, which a class accepts as resources and collects by following references.

import { getScope } from "../structure/accessors.ts";
import type { FieldValue, Structure, StructureSlice } from "../structure/structure.ts";
import type { InputRequirement } from "./requirements.ts";

export function isEntry({ structure }: Pick<FieldValue, "structure">): boolean {
  return structure?.fhirName === "BundleEntry";
}

/** Bundle invariants require these resources first, so slicings rarely declare that order. */
export function isHeadEntry({ element, value }: StructureSlice): boolean {
  const resource = isEntry(value) && value.structure?.fields.get("resource")?.value;
  if (!resource || element.max !== 1) return false;
  const [union = []] = resource.structure ? [[resource.structure]] : resource.unions;
  const types = union.map((member) => (typeof member === "string" ? member : member.fhirName));
  return types.length > 0 && types.every((type) => /^(Composition|MessageHeader)$/.test(type));
}

/** The keys of a Bundle's checks that concern entries, except the first entry's requirement. */
export function listEntryChecks(structure: Structure): string[] {
  if (structure.fhirName !== "Bundle") return [];
  const slices = getScope(structure).accessors.filter(({ slice }) => isEntry(slice.value));
  const collected = slices.filter(({ slice }) => slice.element.min > 0 && !isHeadEntry(slice));
  return [
    "entry",
    ...slices.map(({ name }) => name),
    ...collected.map(({ name }) => `entry:${name}`),
  ];
}

/** Any entry except the first may be collected from references, so an input may omit it. */
export function omitCollected(
  requirement: InputRequirement,
  structure: Structure,
): InputRequirement {
  if (structure.fhirName !== "Bundle" || requirement.property !== "entry") return requirement;
  const entries = getScope(structure).accessors.filter(({ slice }) => isEntry(slice.value));
  const heads = entries.filter(({ slice }) => slice.element.min > 0 && isHeadEntry(slice));
  const names = (heads.length > 0 ? heads : entries).map(({ name }) => name);
  return { ...requirement, names, needsAll: false };
}
