import { toWarning, type SnapshotContext } from "./context.ts";
import type { Branch } from "./differential-tree.ts";
import {
  copyNode,
  isExtensionList,
  omitKeys,
  type NodeOrigin,
  type TreeNode,
} from "./element-tree.ts";
import { inheritChildren } from "./expand-children.ts";

export interface BranchLocation {
  readonly parent: TreeNode;
  readonly siblings: readonly Branch[];
  /** The parent's counterpart in a type profile whose children are not in the snapshot. */
  readonly typeProfileNode: TreeNode | undefined;
  /** Within a type profile that is not available, and may define slices and slicings. */
  readonly isInMissingProfile: boolean;
}

/** Finds or adds the slice that `branch` names. A string result is an error message. */
export function resolveSlice(
  sliced: TreeNode,
  branch: Branch,
  location: BranchLocation,
  context: SnapshotContext,
): TreeNode | string {
  const existing = findSlice(sliced, branch) ?? inheritSlice(sliced, branch, location);
  if (existing) return existing;
  const { sliceName = "" } = branch;
  const dividedName = sliceName.slice(0, Math.max(0, sliceName.lastIndexOf("/")));
  const divided = sliced.slices.find(({ element }) => element.sliceName === dividedName);
  if (divided) {
    inheritChildren(divided, context);
    return addReslice(sliced, divided, sliceName);
  }
  if (sliced.origin.element.slicing?.rules === "closed" && !isForbidden(branch)) {
    const names = sliced.slices.map(({ element }) => element.sliceName).join(", ");
    // A base may close a slicing and leave it to its profiles to define the slices.
    if (names) return `the base closes the slicing, so no slice can be added to ${names}`;
  }
  if (sliced.element.slicing || isExtensionList(sliced) || location.isInMissingProfile) {
    if (branch.elements.length === 0 && !branch.isOnlyShared && !location.isInMissingProfile) {
      context.report(branch.id, toWarning("ids refer to this slice, but no element declares it"));
    }
    const slice = createSlice(sliced, sliced.origin, sliceName);
    sliced.slices.push(slice);
    return slice;
  }
  return labelNode(sliced, branch, location);
}

/** Without slicing, a slice name is only a label for the element itself. */
export function labelNode(
  node: TreeNode,
  branch: Branch,
  { siblings }: BranchLocation,
): TreeNode | string {
  const { name, sliceName } = branch;
  if (siblings.some((other) => other !== branch && other.name === name && other.sliceName)) {
    return `${name} has several slices but no slicing that distinguishes them`;
  }
  if (sliceName && isDeclared(branch)) node.element = { ...node.element, sliceName };
  return node;
}

export function findSlice(sliced: TreeNode, branch: Branch): TreeNode | undefined {
  if (branch.sliceName === undefined) return undefined;
  const candidates = [...sliced.slices, sliced];
  const exact = candidates.find(({ element }) => element.sliceName === branch.sliceName);
  if (exact || isDeclared(branch)) return exact;
  // The name comes from an id, which STU3 writes in lower case.
  return candidates.find(({ element }) => element.sliceName?.toLowerCase() === branch.sliceName);
}

/** Copies the slicing, and the slice if there is one, from the parent's type profile. */
function inheritSlice(
  sliced: TreeNode,
  branch: Branch,
  { typeProfileNode }: BranchLocation,
): TreeNode | undefined {
  const counterpart = typeProfileNode?.children.find(({ name }) => name === sliced.name);
  const slicing = counterpart?.element.slicing;
  if (!slicing) return undefined;
  sliced.element = { slicing, ...sliced.element };
  const slice = findSlice(counterpart, branch);
  if (!slice) return undefined;
  sliced.slices.push(copyNode(slice));
  return sliced.slices.at(-1);
}

export function isDeclared({ elements, sharedRules = [] }: Branch): boolean {
  return [...elements, ...sharedRules].some(({ sliceName }) => sliceName !== undefined);
}

export function isForbidden({ elements }: Branch): boolean {
  return elements.some(({ max }) => max === "0");
}

function addReslice(sliced: TreeNode, divided: TreeNode, sliceName: string): TreeNode {
  const slice = createSlice(sliced, divided, sliceName);
  const prefix = `${String(divided.element.sliceName)}/`;
  const last = sliced.slices.findLastIndex(
    (other) => other === divided || other.element.sliceName?.startsWith(prefix),
  );
  sliced.slices.splice(last + 1, 0, slice);
  return slice;
}

/** `expandChildren` adds the children later, because they depend on the slice's type. */
export function createSlice(sliced: TreeNode, source: NodeOrigin, sliceName: string): TreeNode {
  const { name, isNew } = sliced;
  // An element that a new type adds has its type and children only from the differential.
  const origin = isNew && source === sliced.origin ? { ...sliced } : source;
  const element = { ...omitKeys(origin.element, "slicing"), sliceName, min: 0 };
  return { name, element, children: [], slices: [], origin, isNew: true };
}
