import type { Profile } from "../../model/profile.ts";
import type { Structure } from "../structure/structure.ts";
import { listRequiredSlices } from "./defaults.ts";
import { listInvariantUrls } from "./invariant-urls.ts";

/** The URL that `create` adds to `meta.profile`, versioned if required. Undefined if forbidden. */
export function findProfileUrl(profile: Profile, root: Structure): string | undefined {
  const { kind, isBase, url } = profile;
  const meta = root.fields.get("meta");
  const list = meta?.value.structure?.fields.get("profile");
  if (kind !== "resource" || isBase || !meta || !list || meta.max === 0) return undefined;
  const required = listRequiredSlices(list);
  const slices = [...required, ...(list.slicing?.slices ?? [])].filter(
    (slice) => slice.element.max > 0,
  );
  const declared = [...slices, list]
    .flatMap(({ value }) => value.literals ?? [])
    .map(String)
    .find((canonical) => canonical.split("|")[0] === url);
  if (declared !== undefined && list.max > 0) return declared;
  const isOpen = list.value.literals === undefined && list.slicing?.closedNames === undefined;
  return isOpen && required.length < list.max ? listInvariantUrls(profile)[0] : undefined;
}

/** The URLs of ancestors that `create` also adds, because an inherited invariant requires them. */
export function listAncestorUrls(profile: Profile): readonly string[] {
  return profile.kind === "resource" && !profile.isBase ? listInvariantUrls(profile).slice(1) : [];
}
