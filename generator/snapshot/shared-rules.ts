// A differential's rules for all items of an array are repeated in the slices that it mentions.

import type { ElementDefinition } from "../packages/definitions/resources.ts";
import { listConflicts } from "./conflicts.ts";
import type { SnapshotContext } from "./context.ts";
import type { Branch } from "./differential-tree.ts";
import { omitKeys, parseMax, type TreeNode } from "./element-tree.ts";

export function mergeSharedRules(
  sliceBranches: readonly Branch[],
  shared: readonly Branch[],
): Branch[] {
  const joined = shared.map((source): Branch => {
    const branch = sliceBranches.find((other) => isSameElement(other, source));
    const ownRules = branch?.sharedRules ?? [];
    return {
      ...(branch ?? { ...source, elements: [], isOnlyShared: true }),
      sharedRules: [...(source.sharedRules ?? []), ...source.elements, ...ownRules],
      branches: mergeSharedRules(branch?.branches ?? [], source.branches),
    };
  });
  const unshared = sliceBranches.filter((own) => !shared.some((item) => isSameElement(own, item)));
  return [...joined, ...unshared];
}

function isSameElement(a: Branch, b: Branch): boolean {
  return a.name === b.name && a.sliceName === b.sliceName;
}

/** Omits rules that the slice may have in a stricter form. The sliced element enforces them anyway. */
export function adaptSharedRules(
  declared: ElementDefinition,
  node: TreeNode,
  context: SnapshotContext,
): ElementDefinition {
  const { min: ownMin = 0, max: ownMax = "*", binding, type } = node.element;
  const min = Math.max(declared.min ?? 0, ownMin);
  const max =
    declared.max !== undefined && parseMax(declared.max) < parseMax(ownMax) ? declared.max : ownMax;
  const omittedKeys = [
    ...(binding?.strength === "required" ? ["binding"] : []),
    ...(type?.some(({ profile }) => profile) ? ["type"] : []),
  ];
  const rules = omitKeys(declared, "min", "max", ...omittedKeys);
  const compatible =
    listConflicts(node, rules, context).length > 0 ? { path: declared.path } : rules;
  return min > parseMax(max) ? compatible : { ...compatible, min, max };
}
