// The slices of a choice: https://hl7.org/fhir/R5/elementdefinition.html#typesx

import type { ElementType } from "../packages/definitions/resources.ts";
import type { SnapshotContext } from "./context.ts";
import type { Branch } from "./differential-tree.ts";
import { getVariantName, isChoice, listVariants, type TreeNode } from "./element-tree.ts";
import { resolveContentReference } from "./expand-children.ts";
import {
  createSlice,
  findSlice,
  isDeclared,
  isForbidden,
  labelNode,
  resolveSlice,
  type BranchLocation,
} from "./slices.ts";

/** Whether `branch` only forbids a type that has already been removed from its choice. */
export function forbidsRemovedVariant(
  branch: Branch,
  { parent }: BranchLocation,
  context: SnapshotContext,
): boolean {
  if (!isForbidden(branch) || branch.elements.some(({ min }) => min)) return false;
  return parent.children.filter(isChoice).some((choice) => {
    const isSlice = branch.name === choice.name || `${branch.name}[x]` === choice.name;
    const original =
      resolveContentReference(`#${choice.element.base?.path}`, context) ?? choice.origin;
    const [declared, ...others] = branch.elements.flatMap(({ type }) => type ?? []);
    const byType =
      declared && others.length === 0 ? getVariantName(choice, declared.code) : undefined;
    const variant = isSlice ? (byType ?? branch.sliceName) : branch.name;
    const wasAllowed = original.element.type?.some(
      ({ code }) => getVariantName(choice, code) === variant,
    );
    return wasAllowed && !listVariants(choice).includes(variant ?? "");
  });
}

/** Resolves `value[x]:name`. A string result is an error message. */
export function resolveNamedSlice(
  choice: TreeNode,
  branch: Branch,
  location: BranchLocation,
  context: SnapshotContext,
): TreeNode | string {
  const existing = findSlice(choice, branch);
  if (existing) return existing;
  const { sliceName = "" } = branch;
  if (sliceName.includes("/")) return resolveSlice(choice, branch, location, context);
  const { type: types = [], slicing } = choice.element;
  const variantType = types.find(({ code }) => getVariantName(choice, code) === sliceName);
  if (variantType) return findTypeSlice(choice, variantType) ?? addTypeSlice(choice, variantType);

  const stem = getVariantName(choice);
  const isLikeVariant = sliceName.startsWith(stem) && sliceName !== stem;
  const isAlone = location.siblings.every(
    (other) => other === branch || other.name !== branch.name || !other.sliceName,
  );
  if (!slicing && isAlone && !isLikeVariant) return labelNode(choice, branch, location);
  const declared = branch.elements.find(({ type }) => type)?.type ?? (isLikeVariant ? [] : types);
  const [type, ...others] = types.filter(({ code }) =>
    declared.some((other) => other.code === code),
  );
  if (type && others.length === 0) return addFreelyNamedSlice(choice, type, sliceName, context);
  return `the slice must be for one of the types that the base allows: ${listVariants(choice).join(", ")}`;
}

/** Resolves a path such as `valueQuantity`. */
export function resolveShorthandSlice(
  choice: TreeNode,
  type: ElementType,
  branch: Branch,
  { parent, siblings }: BranchLocation,
  context: SnapshotContext,
): TreeNode | string {
  const existing = findSlice(choice, branch) ?? findTypeSlice(choice, type);
  if (existing) return existing;
  const { sliceName = branch.name } = branch;
  if (choice.element.slicing && isDeclared(branch) && sliceName !== branch.name) {
    return addFreelyNamedSlice(choice, type, sliceName, context);
  }
  const names = [choice.name, ...listVariants(choice)];
  const isAlone =
    choice.slices.length === 0 &&
    siblings.every(
      (other) => other === branch || other.isOnlyShared || !names.includes(other.name),
    );
  const isInSlice =
    parent.element.sliceName !== undefined && !parent.isExpanded && !branch.isOnlyShared;
  // In STU3 the path narrows the choice. Since R4 the reference tools read it so only in a slice.
  if (isAlone && (isStu3(context) || isInSlice)) {
    choice.element = { ...choice.element, type: [type] };
    return choice;
  }
  return addTypeSlice(choice, type, { isShorthand: true });
}

function addFreelyNamedSlice(
  choice: TreeNode,
  type: ElementType,
  sliceName: string,
  context: SnapshotContext,
): TreeNode | string {
  const { slicing } = choice.element;
  const isByType = slicing && (slicing.discriminator ?? []).every((item) => item.type === "type");
  if (isByType && !isStu3(context)) {
    return `the slice for type ${String(type.code)} must be named ${getVariantName(choice, type.code)}`;
  }
  const slice = addTypeSlice(choice, type);
  slice.element = { ...slice.element, sliceName };
  return slice;
}

function addTypeSlice(
  choice: TreeNode,
  type: ElementType,
  flags: Pick<TreeNode, "isShorthand"> = {},
): TreeNode {
  const { element } = choice.origin;
  const children = element.type?.length === 1 ? choice.origin.children : [];
  const origin = { element: { ...element, type: [type] }, children };
  const slice = { ...createSlice(choice, origin, getVariantName(choice, type.code)), ...flags };
  const min = choice.element.type?.length === 1 ? (element.min ?? 0) : 0;
  slice.element = { ...slice.element, min };
  choice.slices.push(slice);
  return slice;
}

function findTypeSlice(choice: TreeNode, { code }: ElementType): TreeNode | undefined {
  return choice.slices.find(({ element }) => element.type?.every((type) => type.code === code));
}

function isStu3({ definition }: SnapshotContext): boolean {
  return definition.package.fhirVersion === "3.0";
}
