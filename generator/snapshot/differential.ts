import type { ElementDefinition } from "../packages/definitions/resources.ts";
import { checkDuplicates, listConflicts } from "./conflicts.ts";
import { constrain } from "./constrain.ts";
import { toError, type SnapshotContext, type SnapshotProblem } from "./context.ts";
import { buildBranches, type Branch } from "./differential-tree.ts";
import { copyNode, flatten, getTree, type TreeNode } from "./element-tree.ts";
import {
  addChildrenOfNarrowedType,
  expandChildren,
  findDeclaredProfile,
  findProfileNode,
} from "./expand-children.ts";
import { finalize } from "./finish.ts";
import { findChild, locate } from "./locate.ts";
import { adaptSharedRules, mergeSharedRules } from "./shared-rules.ts";
import type { BranchLocation } from "./slices.ts";
import { forbidsRemovedVariant } from "./type-slices.ts";

interface Pass extends Pick<BranchLocation, "typeProfileNode" | "isInMissingProfile"> {
  readonly root: TreeNode;
  readonly context: SnapshotContext;
}

/** The result is meaningless once an error has been reported. */
export function applyDifferential(
  baseSnapshot: readonly ElementDefinition[],
  context: SnapshotContext,
): ElementDefinition[] {
  const { type, derivation, differential } = context.definition.resource;
  const baseRoot = getTree(baseSnapshot);
  if (!baseRoot) {
    const message = "the snapshot of the base is malformed: an element lacks its parent";
    context.report(type, toError(message));
    return [];
  }
  const branches = buildBranches(differential?.element ?? []);
  const name = branches[0]?.name ?? type.replace(/.*\//, "");
  const root = {
    ...copyNode(baseRoot),
    ...(derivation === "specialization" && { name, isNew: true }),
  };
  for (const branch of branches) {
    if (branch.name !== root.name) {
      reportBranch(branch, `the path must start with ${root.name}`, context);
    } else {
      apply(branch, root, { root, context, typeProfileNode: undefined, isInMissingProfile: false });
    }
  }
  finalize(root, root.name, context);
  return flatten(root);
}

function apply(branch: Branch, node: TreeNode, pass: Pass): void {
  const { context } = pass;
  for (const shared of branch.sharedRules ?? [])
    constrain(node, adaptSharedRules(shared, node, context), context);
  const report = (problem: SnapshotProblem): void => context.report(branch.id, problem);
  checkDuplicates(branch.elements).forEach(report);
  for (const declared of branch.elements) {
    listConflicts(node, declared, context).forEach(report);
    constrain(node, declared, context);
  }
  if (branch.branches.length > 0) applyBranches(branch.branches, node, pass);
}

function applyBranches(siblings: readonly Branch[], parent: TreeNode, parentPass: Pass): void {
  const { root, context } = parentPass;
  expandChildren(parent, root, context);
  if (siblings.some(({ name }) => !findChild(parent, name)))
    addChildrenOfNarrowedType(parent, context);
  const typeProfileNode =
    (parent.isExpanded ? undefined : findDeclaredProfile(parent, context)) ??
    parentPass.typeProfileNode;
  const isInMissingProfile =
    parentPass.isInMissingProfile ||
    !!parent.element.type?.some((type) => type.profile && !findProfileNode(type, context));
  const location = { parent, siblings, typeProfileNode, isInMissingProfile };
  for (const branch of sortBranches(siblings, parent, context)) {
    const node = locate(branch, location, context);
    if (typeof node === "string") {
      if (!branch.isOnlyShared && !forbidsRemovedVariant(branch, location, context))
        reportBranch(branch, node, context);
      continue;
    }
    const sliced = parent.children.includes(node)
      ? undefined
      : siblings.find(({ name, sliceName }) => name === node.name && sliceName === undefined);
    const branches = mergeSharedRules(branch.branches, sliced?.branches ?? []);
    const profileChild = typeProfileNode && findChild(typeProfileNode, node.name);
    const pass = { root, context, isInMissingProfile, typeProfileNode: profileChild };
    apply({ ...branch, branches }, node, pass);
  }
}

/** An element comes before its slices, and a slice before its re-slices. */
function sortBranches(
  branches: readonly Branch[],
  parent: TreeNode,
  context: SnapshotContext,
): Branch[] {
  const addsElements = context.definition.resource.derivation === "specialization";
  const rank = ({ name, sliceName }: Branch): number =>
    sliceName?.split("/").length ?? (addsElements || findChild(parent, name) ? 0 : 1);
  return branches.toSorted((a, b) => rank(a) - rank(b));
}

function reportBranch(branch: Branch, message: string, context: SnapshotContext): void {
  const [first] = branch.branches;
  if (branch.elements.length > 0 || !first) context.report(branch.id, toError(message));
  else reportBranch(first, message, context);
}
