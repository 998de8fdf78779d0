import type { SnapshotContext } from "./context.ts";
import type { Branch } from "./differential-tree.ts";
import {
  createNode,
  getVariantName,
  isChoice,
  listVariants,
  type TreeNode,
} from "./element-tree.ts";
import { resolveSlice, type BranchLocation } from "./slices.ts";
import { resolveNamedSlice, resolveShorthandSlice } from "./type-slices.ts";

/** Finds or adds the child or slice for `branch`. A string result is an error message. */
export function locate(
  branch: Branch,
  location: BranchLocation,
  context: SnapshotContext,
): TreeNode | string {
  const { parent } = location;
  const child = findChild(parent, branch.name);
  if (child && branch.sliceName === undefined) return child;
  if (child)
    return (isChoice(child) ? resolveNamedSlice : resolveSlice)(child, branch, location, context);
  for (const choice of parent.children.filter(isChoice)) {
    const type = choice.element.type?.find(
      ({ code }) => getVariantName(choice, code) === branch.name,
    );
    if (type) return resolveShorthandSlice(choice, type, branch, location, context);
  }
  const [declared] = branch.elements;
  if (!declared || context.definition.resource.derivation !== "specialization") {
    return describeMissing(parent, branch);
  }
  const { path, min = 0, max = "*" } = declared;
  const element = { path, min, max, base: { path, min, max } };
  const added = { ...createNode(branch.name, element), isNew: true };
  parent.children.push(added);
  return added;
}

export function findChild(parent: TreeNode, name: string): TreeNode | undefined {
  return (
    parent.children.find((child) => child.name === name) ??
    parent.children.find((child) => child.name === `${name}[x]`)
  );
}

function describeMissing(parent: TreeNode, { id, name }: Branch): string {
  const parentId = id.slice(0, id.lastIndexOf(`.${name}`));
  const message = `the base has no element ${name} in ${parentId}`;
  const choice = parent.children.find(
    (child) => isChoice(child) && name.startsWith(child.name.slice(0, -3)),
  );
  if (choice) return `${message}; ${choice.name} allows ${listVariants(choice).join(", ")}`;
  const [variant, ...others] = isChoice(parent) ? listVariants(parent) : [];
  if (others.length > 0) {
    return `${message}, which has several types; name one of them, as in ${String(variant)}.${name}`;
  }
  const names = parent.children.map((child) => child.name).join(", ");
  return names ? `${message}, which has ${names}` : message;
}
