import type { ElementDefinition } from "../packages/definitions/resources.ts";
import { getLastSegment, nestSnapshot, type NestedElement } from "./nest.ts";

/** An element of a snapshot under construction. Its position determines its id and path. */
export interface TreeNode {
  readonly name: string;
  element: ElementDefinition;
  children: TreeNode[];
  /** Re-slices are listed here too, after the slice that they divide. */
  slices: TreeNode[];
  /** The state before the differential; for a new slice, that of the sliced element. */
  readonly origin: NodeOrigin;
  /** The differential adds this node, as a slice or as an element of a new type. */
  readonly isNew?: boolean;
  /** The differential reaches this type slice by a path such as `valueQuantity`. */
  readonly isShorthand?: boolean;
  isExpanded?: boolean;
}

export interface NodeOrigin {
  readonly element: ElementDefinition;
  readonly children: readonly TreeNode[];
}

export function createNode(name: string, element: ElementDefinition): TreeNode {
  return { name, element, children: [], slices: [], origin: { element, children: [] } };
}

const trees = new WeakMap<readonly ElementDefinition[], TreeNode | undefined>();

/** The result is cached, so callers must copy it. Undefined if an element lacks its parent. */
export function getTree(snapshot: readonly ElementDefinition[]): TreeNode | undefined {
  return trees.getOrInsertComputed(snapshot, () => {
    const { root, orphans } = nestSnapshot(snapshot);
    return root && orphans.length === 0 ? toTreeNode(root) : undefined;
  });
}

function toTreeNode({ element: published, children }: NestedElement): TreeNode {
  const { path, min = 0, max = "*", base = { path, min, max } } = published;
  // STU3 renames `value[x]` to `valueQuantity`.
  const name = getLastSegment(base.path.endsWith("[x]") ? base : published);
  const node = createNode(name, published.base ? published : { ...published, base });
  for (const child of children) attach(toTreeNode(child), node);
  return node;
}

function attach(node: TreeNode, parent: TreeNode): void {
  const sliced = parent.children.find(({ name }) => name === node.name);
  const { sliceName, path, base } = node.element;
  if (sliced) {
    node.element = { ...node.element, sliceName: sliceName ?? getLastSegment({ path }) };
    sliced.slices.push(node);
  } else if (sliceName !== undefined && base && isExtensionList(node)) {
    // Early snapshots list extension slices without the element that they slice.
    const list = { path, base, min: 0, max: "*", type: [{ code: "Extension" }] };
    parent.children.push({ ...createNode(node.name, list), slices: [node] });
  } else {
    parent.children.push(node);
  }
}

/** `node` becomes the `origin` of the copy, and must not be mutated afterwards. */
export function copyNode(node: TreeNode): TreeNode {
  const [children, slices] = [node.children.map(copyNode), node.slices.map(copyNode)];
  return { name: node.name, element: node.element, children, slices, origin: node };
}

export function flatten(node: TreeNode, parentId = "", parentPath = ""): ElementDefinition[] {
  const { sliceName } = node.element;
  const path = parentPath + node.name;
  const id = parentId + node.name + (parentId && sliceName !== undefined ? `:${sliceName}` : "");
  return [
    { ...node.element, id, path },
    ...node.children.flatMap((child) => flatten(child, `${id}.`, `${path}.`)),
    ...node.slices.flatMap((slice) => flatten(slice, parentId, parentPath)),
  ];
}

export function isChoice({ name }: TreeNode): boolean {
  return name.endsWith("[x]");
}

export function isExtensionList({ name }: TreeNode): boolean {
  return name === "extension" || name === "modifierExtension";
}

/** For example, `value[x]` and `string` return `valueString`. */
export function getVariantName(choice: TreeNode, code = ""): string {
  return choice.name.slice(0, -3) + code.charAt(0).toUpperCase() + code.slice(1);
}

export function listVariants(choice: TreeNode): string[] {
  return choice.element.type?.map(({ code }) => getVariantName(choice, code)) ?? [];
}

export function parseMax(max: string | undefined): number {
  return max === undefined || max === "*" ? Infinity : Number(max);
}

export function omitKeys(element: ElementDefinition, ...names: string[]): ElementDefinition {
  const kept = Object.entries(element).filter(([name]) => !names.includes(name));
  return { ...Object.fromEntries(kept), path: element.path };
}
