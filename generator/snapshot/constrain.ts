import type {
  ElementBinding,
  ElementDefinition,
  ElementType,
  Extension,
} from "../packages/definitions/resources.ts";
import { deduplicate } from "../util/collections.ts";
import type { SnapshotContext } from "./context.ts";
import { omitKeys, parseMax, type TreeNode } from "./element-tree.ts";
import { findProfileNode } from "./expand-children.ts";
import { findBaseType } from "./types.ts";

export function constrain(
  node: TreeNode,
  declared: ElementDefinition,
  context: SnapshotContext,
): void {
  const extensionRoot = findNewExtensionRoot(node.element, declared, context);
  const inherited = extensionRoot
    ? mergeExtensionRoot(node.element, extensionRoot, context)
    : node.element;
  const replaced = Object.keys(inherited).filter((name) => isReplacedBy(name, declared));
  // A content reference has no type. Differentials restate its target's, which only a profile adds to.
  const declaredTypes = (declared.type ?? []).filter(
    ({ profile }) => inherited.contentReference === undefined || profile !== undefined,
  );
  const types = mergeTypes(inherited.type ?? [], declaredTypes, context);
  node.element = {
    ...omitKeys(inherited, ...replaced),
    ...omitKeys(declared, "base", "sliceName", "type"),
    ...(types.length > 0 && { type: types }),
    ...(declared.slicing && { slicing: { ...inherited.slicing, ...declared.slicing } }),
    ...(declared.binding && {
      binding: mergeBinding(inherited.binding, declared.binding, context),
    }),
    ...(declared.extension && {
      extension: mergeExtensions(inherited.extension, declared.extension),
    }),
    ...(declared.constraint && { constraint: mergeConstraints(inherited, declared, context) }),
    ...mergeText(inherited, declared),
  };
  limitMax(node, extensionRoot?.max);
}

/** Lowers the `max` of `node` to a limit that is already implied. */
export function limitMax(node: TreeNode, max: string | undefined): void {
  const { min = 0, max: currentMax } = node.element;
  if (max !== undefined && parseMax(max) < parseMax(currentMax) && parseMax(max) >= min) {
    node.element = { ...node.element, max };
  }
}

/** `patternCoding` replaces `patternCodeableConcept`: an element has one value of each kind. */
function isReplacedBy(name: string, declared: ElementDefinition): boolean {
  const kind = /^(?:fixed|pattern|minValue|maxValue)/.exec(name)?.[0];
  return kind !== undefined && Object.keys(declared).some((other) => other.startsWith(kind));
}

function findNewExtensionRoot(
  element: ElementDefinition,
  declared: ElementDefinition,
  context: SnapshotContext,
): ElementDefinition | undefined {
  const [type, ...others] = declared.type ?? [];
  if (type?.code !== "Extension" || others.length > 0) return undefined;
  const isNew = type.profile?.join() !== element.type?.[0]?.profile?.join();
  return isNew ? findProfileNode(type, context)?.element : undefined;
}

/** An element with an extension profile takes its description from that profile's `root`. */
function mergeExtensionRoot(
  element: ElementDefinition,
  root: ElementDefinition,
  context: SnapshotContext,
): ElementDefinition {
  const { short, definition, isModifier } = root;
  return {
    ...element,
    ...(short !== undefined && { short }),
    ...(definition !== undefined && { definition }),
    ...(isModifier && { isModifier }),
    constraint: mergeConstraints(element, root, context),
  };
}

/** Omits the types that the base does not allow, which have been reported. */
function mergeTypes(
  allowed: readonly ElementType[],
  declared: readonly ElementType[],
  context: SnapshotContext,
): ElementType[] {
  if (allowed.length === 0) return [...declared];
  return declared.flatMap((type) => {
    const baseType = findBaseType(type, allowed, context);
    return baseType ? [mergeType(baseType, type)] : [];
  });
}

/** A type that is redeclared without its profiles or targets keeps them. */
function mergeType(baseType: ElementType, type: ElementType): ElementType {
  if (type.code !== undefined && baseType.code !== type.code) return type;
  const { _profile: profileExtensions, _targetProfile: targetExtensions, ...rest } = baseType;
  return {
    ...rest,
    ...(profileExtensions && !type.profile && { _profile: profileExtensions }),
    ...(targetExtensions && !type.targetProfile && { _targetProfile: targetExtensions }),
    ...type,
    ...(type.extension && { extension: mergeExtensions(baseType.extension, type.extension) }),
  };
}

function mergeBinding(
  inherited: ElementBinding | undefined,
  declared: ElementBinding,
  { definition }: SnapshotContext,
): ElementBinding {
  const additional = [...(inherited?.additional ?? []), ...(declared.additional ?? [])];
  return {
    ...inherited,
    ...declared,
    // A derived profile does not contain the value set.
    ...(declared.valueSet?.startsWith("#") && {
      valueSet: definition.resource.url + declared.valueSet,
    }),
    ...(declared.extension && {
      extension: mergeExtensions(inherited?.extension, declared.extension),
    }),
    ...(declared.additional && { additional: deduplicate(additional) }),
  };
}

/** A simple extension replaces the one with its URL. Complex ones, such as obligations, accumulate. */
function mergeExtensions(
  inherited: readonly Extension[] = [],
  declared: readonly Extension[],
): Extension[] {
  const replaced = new Set(declared.filter(({ extension }) => !extension).map(({ url }) => url));
  return deduplicate([...inherited.filter(({ url }) => !replaced.has(url)), ...declared]);
}

function mergeConstraints(
  { constraint: inherited = [] }: ElementDefinition,
  { constraint: declared = [] }: ElementDefinition,
  { definition }: SnapshotContext,
): NonNullable<ElementDefinition["constraint"]> {
  const added = declared.filter(
    ({ key, expression }) =>
      !inherited.some(
        (other) => other.key === key && other.expression === (expression ?? other.expression),
      ),
  );
  return [...inherited, ...added.map((rule) => ({ source: definition.resource.url, ...rule }))];
}

/** Text that starts with an ellipsis continues the base's. */
function mergeText(
  inherited: ElementDefinition,
  { definition }: ElementDefinition,
): { definition?: string } {
  if (!definition?.startsWith("...")) return {};
  return { definition: `${inherited.definition ?? ""} ${definition.slice(3).trim()}`.trim() };
}
