// Derives the constraints that an element's slices and children imply, once all are known.

import type { ElementSlicing, ElementType } from "../packages/definitions/resources.ts";
import { limitMax } from "./constrain.ts";
import { toError, type SnapshotContext } from "./context.ts";
import { isChoice, isExtensionList, parseMax, type TreeNode } from "./element-tree.ts";
import { inheritChildren } from "./expand-children.ts";

const byUrl: ElementSlicing = {
  discriminator: [{ type: "value", path: "url" }],
  ordered: false,
  rules: "open",
};

export function finalize(node: TreeNode, id: string, context: SnapshotContext): void {
  inheritChildren(node, context);
  for (const child of node.children) finalize(child, `${id}.${child.name}`, context);
  for (const slice of node.slices) {
    if (slice.isNew) limitMax(slice, node.element.max);
    finalize(slice, `${id}:${getSliceName(slice)}`, context);
  }
  forbidAlternatives(node);
  if (node.slices.length === 0 || ![node, ...node.slices].some(isChanged)) return;
  if (isChoice(node)) finalizeChoice(node, id, context);
  else finalizeArray(node, id, context);
}

function finalizeArray(node: TreeNode, id: string, context: SnapshotContext): void {
  const { min = 0, max = "*", slicing } = node.element;
  const slicesMin = node.slices
    .filter((slice) => !getSliceName(slice).includes("/"))
    .reduce((sum, { element }) => sum + (element.min ?? 0), 0);
  // The specification's own extensions put required slices under a `max` of 0.
  if (slicesMin > parseMax(max) && max !== "0") {
    context.report(id, toError(`the slices require ${slicesMin} items, but max is ${max}`));
  }
  if (isExtensionList(node) && (!slicing || slicing === node.origin.element.slicing)) {
    const total = max === "0" ? min : Math.max(min, slicesMin);
    node.element = { ...node.element, slicing: slicing ?? byUrl, min: total };
  }
}

function finalizeChoice(node: TreeNode, id: string, context: SnapshotContext): void {
  const possible = node.slices.filter(({ element }) => element.max !== "0");
  const required = possible.find(({ element }) => (element.min ?? 0) > 0);
  const excluded = possible.find(
    (slice) => slice.isNew && !required?.element.type?.some((type) => hasType(slice, type)),
  );
  if (required && excluded) {
    const message = `slice ${getSliceName(required)} is required, so ${getSliceName(excluded)} can never occur`;
    context.report(id, toError(message));
  }

  // Paths such as `valueString` list the allowed types in STU3, and still do in an extension.
  const isListing =
    possible.some((slice) => slice.isShorthand) &&
    !node.origin.element.slicing &&
    (context.definition.package.fhirVersion === "3.0" ||
      node.element.base?.path === "Extension.value[x]");
  const isSliced = (type: ElementType): boolean =>
    node.slices.some((slice) => hasType(slice, type));
  const declared = node.element.type ?? [];
  const remaining = declared.filter((type) => {
    if (required) return hasType(required, type);
    return isSliced(type) ? possible.some((slice) => hasType(slice, type)) : !isListing;
  });
  const types = remaining.length > 0 ? remaining : declared;
  const { discriminator = [{ type: "type", path: "$this" }], rules } = node.element.slicing ?? {};
  const isClosed =
    [rules, node.origin.element.slicing?.rules].includes("closed") || types.every(isSliced);
  node.element = {
    ...node.element,
    ...(required && { min: 1 }),
    type: types,
    slicing: { discriminator, ordered: false, rules: isClosed ? "closed" : "open" },
  };
  const isObsolete = (slice: TreeNode): boolean => !declared.some((type) => hasType(slice, type));
  node.slices.sort((a, b) => Number(isObsolete(a)) - Number(isObsolete(b)));
}

/** Logical models write a choice as `(a | b).count() = 1`. Requiring one child rules out the rest. */
function forbidAlternatives({ element, children }: TreeNode): void {
  for (const { expression = "", severity } of element.constraint ?? []) {
    const names = /^\(([\w |]+)\)\.count\(\) = 1$/.exec(expression)?.[1]?.split("|");
    if (!names || severity === "warning") continue;
    const group = children.filter(({ name }) => names.some((other) => other.trim() === name));
    const optional = group.filter((child) => !child.element.min);
    if (optional.length < group.length) for (const child of optional) limitMax(child, "0");
  }
}

function hasType({ element }: TreeNode, { code }: ElementType): boolean {
  return !!element.type?.some((type) => type.code === code);
}

function isChanged({ element, origin }: TreeNode): boolean {
  return element !== origin.element;
}

function getSliceName({ element }: TreeNode): string {
  return element.sliceName ?? "";
}
