// Registry entries for profiles that cannot be built, so that a claim to one is an error.

import type { StructureSource } from "../packages/lookup/workspace.ts";
import type { BrokenEntry } from "../runtime/tooling.ts";
import { isError, type Diagnostic } from "../util/diagnostics.ts";
import { walkElements } from "./navigate.ts";
import type { Profile } from "./profile.ts";

/** Reports the first error in `diagnostics`, without its file path, which differs between machines. */
export function toBrokenEntries(
  url: string,
  diagnostics: readonly Diagnostic[],
  source?: StructureSource,
): BrokenEntry[] {
  const first = diagnostics.find(isError);
  if (!first) return [];
  const error = [first.element, first.message].filter(Boolean).join(": ");
  const version = source?.resource.version;
  return [{ url, version, fhirVersion: source?.package.fhirVersion, error }];
}

/** Lists the type and target profiles that `profiles` refer to and that cannot be built. */
export function listBrokenReferences(profiles: Iterable<Profile>): BrokenEntry[] {
  const broken = new Map<string, BrokenEntry>();
  for (const { root, isBase } of profiles) {
    for (const { types } of isBase ? [] : walkElements(root)) {
      for (const ref of types.flatMap((type) => [...type.profiles, ...type.targets])) {
        if (ref.isBase || ref.type === undefined || ref.profile) continue;
        broken.set(ref.url, { url: ref.url, error: "its definition is broken" });
      }
    }
  }
  return [...broken.values()];
}
