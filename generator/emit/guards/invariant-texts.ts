// The messages of the invariants that every guard has. They are separate from the tests, so that
// `isX`, which reports nothing, does not bundle them.

import type { Ref } from "../../code/code.ts";
import { getCoreModules } from "../../code/entry-points.ts";
import { CORE_URL } from "../../model/model.ts";
import type { Profile } from "../../model/profile.ts";
import type { FhirVersion } from "../../runtime/tooling.ts";

export function getInvariantTextsRef(version: FhirVersion): Ref {
  return { module: getCoreModules(version).core, name: "getInvariantTexts" };
}

/** An extension can contain nearly any data type, so each guard includes them all. */
export function isInEveryGuard({ isBase, isLogical, kind, type, url }: Profile): boolean {
  if (isLogical) return false;
  if (url === `${CORE_URL}SimpleQuantity`) return true;
  return isBase && (kind !== "resource" || type === "DomainResource");
}
