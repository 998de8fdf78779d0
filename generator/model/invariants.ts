import { CORE_URL } from "./model.ts";
import { findTargetElement, getInheritanceChain } from "./navigate.ts";
import type { ElementNode, Invariant, Profile } from "./profile.ts";

/** Lists the invariants that the base element and the type of `element` already check. */
function listInheritedInvariants(element: ElementNode, profile: Profile): Invariant[] {
  const content = element.contentReference && findTargetElement(element.contentReference);
  const [single] = element.types.length === 1 ? element.types : [];
  const type = element === profile.root ? (profile.isBase ? profile.parent : profile) : undefined;
  const hasInvariants = element.invariants.some(({ key }) => key !== "ele-1");
  const types = [type, hasInvariants ? single?.definition : undefined];
  const ancestors = types.flatMap((base) => (base ? getInheritanceChain(base) : []));
  return [
    ...(element.base?.invariants ?? []),
    ...(content?.invariants ?? []),
    ...ancestors.flatMap(({ isBase, root }) => (isBase ? root.invariants : [])),
  ];
}

// Tools copy the core invariants into snapshots, sometimes with a different expression.
function isCopy(invariant: Invariant, inherited: Invariant): boolean {
  if (invariant.key !== inherited.key || invariant.severity !== inherited.severity) return false;
  const isFromCore = invariant.source?.startsWith(CORE_URL) ?? invariant.human === inherited.human;
  return isFromCore || invariant.expression === inherited.expression;
}

/** Lists the invariants of `element` that are not inherited. */
export function listOwnInvariants(element: ElementNode, profile: Profile): Invariant[] {
  // The runtime checks ele-1 as part of every shape, and txt-1 while it reads a narrative.
  const isDiv = profile.isBase && element.id === "Narrative.div";
  const candidates = element.invariants.filter(
    ({ key }) => key !== "ele-1" && !(isDiv && key === "txt-1"),
  );
  if (candidates.length === 0) return [];
  const invariants = listInheritedInvariants(element, profile);
  const inheritedCount = invariants.length;
  for (const invariant of candidates) {
    if (!invariants.some((other) => isCopy(invariant, other))) invariants.push(invariant);
  }
  return invariants.slice(inheritedCount);
}
