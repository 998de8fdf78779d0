import { isAbstractResource } from "../../../model/model.ts";
import type { ElementTypeRef, ProfileRef } from "../../../model/profile.ts";
import { combineProfiles, type ExampleNode } from "./example-node.ts";

/** The type entries of a CodeableReference also apply to the Reference in it. */
export function listReferenceTypes(reference: ExampleNode): ElementTypeRef[] {
  const { parent, typeRefs } = reference;
  return parent?.type === "CodeableReference" ? [...parent.typeRefs, ...typeRefs] : typeRefs;
}

/** A target conforms to all profiles of one array. An empty array allows any resource. */
export function listTargetProfiles(reference: ExampleNode): ProfileRef[][] {
  const layers = listReferenceTypes(reference).map(({ targets }) => targets);
  const combinations = combineProfiles(layers.map((refs) => refs.filter(({ type }) => type)));
  // The URL of an unavailable profile often contains its type.
  const missing = layers.flat().flatMap(({ type, url }) => (type ? [] : url.toLowerCase()));
  // A member of an Observation is most often an Observation.
  const isMember = reference.member?.name === "hasMember";
  const scoreTarget = ([ref]: ProfileRef[]): number =>
    Number(
      isMember
        ? ref?.type === reference.resource.type
        : missing.some((url) => url.includes(String(ref?.type).toLowerCase())),
    );
  return combinations.sort((left, right) => scoreTarget(right) - scoreTarget(left));
}

/** Empty if any type is allowed. */
export function listTargetTypes(reference: ExampleNode): string[] {
  const types = listTargetProfiles(reference).flatMap(
    (refs) => refs.find(({ type }) => type && !isAbstractResource(type))?.type ?? [],
  );
  return [...new Set(types)];
}
