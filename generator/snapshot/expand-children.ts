// A snapshot lists the children of a data type only where the differential constrains them.

import type { ElementType } from "../packages/definitions/resources.ts";
import { findTypeDefinition, type SnapshotContext } from "./context.ts";
import { copyNode, getTree, omitKeys, type TreeNode } from "./element-tree.ts";
import { getFhirType } from "./types.ts";

const profileElement = "http://hl7.org/fhir/StructureDefinition/elementdefinition-profile-element";

export function expandChildren(node: TreeNode, root: TreeNode, context: SnapshotContext): void {
  inheritChildren(node, context);
  if (node.children.length > 0) return;
  const { contentReference, constraint = [] } = node.element;
  const source =
    contentReference === undefined
      ? findTypeSource(node, context)
      : resolveContentReference(contentReference, context, root);
  if (!source) return;
  node.children = source.children.map(copyNode);
  node.isExpanded = true;
  if (contentReference !== undefined) {
    node.element = {
      ...omitKeys(node.element, "contentReference"),
      type: node.element.type ?? source.element.type ?? [],
    };
  } else if (!node.origin.element.type && source.element.constraint) {
    // A backbone element that a new type defines has the invariants of its kind.
    node.element = { ...node.element, constraint: [...source.element.constraint, ...constraint] };
  }
}

/** The base may have expanded `Resource`, or a choice, before the type was narrowed. */
export function addChildrenOfNarrowedType(node: TreeNode, context: SnapshotContext): void {
  const ofType = findTypeSource(node, context)?.children ?? [];
  const childrenByName = new Map(node.children.map((child) => [child.name, child]));
  const isWider = [...childrenByName.keys()].every((name) =>
    ofType.some((child) => child.name === name),
  );
  if (isWider)
    node.children = ofType.map((child) => childrenByName.get(child.name) ?? copyNode(child));
}

function findTypeSource({ element }: TreeNode, context: SnapshotContext): TreeNode | undefined {
  const [type, ...others] = element.type ?? [];
  if (!type) return undefined;
  const code = others.every((other) => other.code === type.code) ? getFhirType(type) : "Element";
  const profile = others.length === 0 ? findProfileNode(type, context) : undefined;
  // A published snapshot need not repeat a backbone element's children in its slices.
  const isBackbone = others.length === 0 && (code === "BackboneElement" || code === "Element");
  const backbone =
    isBackbone && element.base
      ? resolveContentReference(`#${element.base.path}`, context)
      : undefined;
  return profile ?? (backbone?.children.length ? backbone : findTypeNode(code, context));
}

/** A new slice starts with the children of what it divides, unless its own profile has them. */
export function inheritChildren(node: TreeNode, context: SnapshotContext): void {
  if (node.children.length > 0 || node.origin.children.length === 0) return;
  if (node.isNew && findDeclaredProfile(node, context)) return;
  node.children = node.origin.children.map(copyNode);
}

/** Returns the type profile that the differential assigns to the element, if it is available. */
export function findDeclaredProfile(
  { element, origin }: TreeNode,
  context: SnapshotContext,
): TreeNode | undefined {
  const [type, ...others] = element.type ?? [];
  const isOwn = type?.profile?.join() !== origin.element.type?.[0]?.profile?.join();
  return type && others.length === 0 && isOwn ? findProfileNode(type, context) : undefined;
}

/** Returns the element that the only profile of `type` refers to, if it is available. */
export function findProfileNode(type: ElementType, context: SnapshotContext): TreeNode | undefined {
  const [canonical, ...others] = type.profile ?? [];
  if (canonical === undefined || others.length > 0) return undefined;
  const profile = context.definition.package.findStructure(canonical);
  const snapshot = profile && context.findSnapshot(profile);
  const root = snapshot && getTree(snapshot);
  const id = type._profile?.[0]?.extension?.find(({ url }) => url === profileElement);
  return root && typeof id?.["valueString"] === "string" ? findById(root, id["valueString"]) : root;
}

function findTypeNode(code: string, context: SnapshotContext): TreeNode | undefined {
  const definition = findTypeDefinition(code, context);
  const snapshot = definition && context.findSnapshot(definition);
  return snapshot && getTree(snapshot);
}

/** Resolves to the base type's element, without profile rules. `root` is a type being defined. */
export function resolveContentReference(
  reference: string,
  context: SnapshotContext,
  root?: TreeNode,
): TreeNode | undefined {
  const id = reference.slice(reference.indexOf("#") + 1).replace(/:[^.]*/g, "");
  const url = reference.slice(0, Math.max(0, reference.indexOf("#")));
  const owner =
    findTypeNode(id.replace(/\..*/, ""), context) ??
    (url ? findTypeNode(url, context) : undefined) ??
    root;
  return owner && findById(owner, id);
}

function findById(root: TreeNode, id: string): TreeNode | undefined {
  let node: TreeNode | undefined = root;
  for (const segment of id.split(".").slice(1)) {
    const [name, sliceName] = segment.split(":");
    node = node?.children.find((child) => child.name === name);
    if (sliceName !== undefined) {
      node = node?.slices.find(({ element }) => element.sliceName === sliceName);
    }
  }
  return node;
}
