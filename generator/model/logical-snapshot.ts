// Rewrites the snapshot of a logical model so that it describes JSON the way FHIR's own types do.
// An element whose JSON form FHIR cannot express gets `JSON_TYPE` and an `uncheckedReason`.

import type { ElementDefinition, ElementType } from "../packages/definitions/resources.ts";
import type { StructureSource } from "../packages/lookup/workspace.ts";
import { CORE_URL } from "../runtime/tooling.ts";
import { listWithBases } from "../snapshot/context.ts";
import { omitKeys, parseMax } from "../snapshot/element-tree.ts";
import { getLastSegment, nestSnapshot, type NestedElement } from "../snapshot/nest.ts";
import { getSnapshot } from "../snapshot/snapshot.ts";
import { getFhirType } from "../snapshot/types.ts";
import { DefinitionError } from "../util/diagnostics.ts";
import { capitalize } from "../util/strings.ts";
import { findExtensionText } from "./element-rules.ts";
import { findLogicalSource, isLogicalType, JSON_TYPE } from "./logical-sources.ts";
import { getTypeSuffix } from "./navigate.ts";

/** Tooling extensions that change the JSON type of an element, unless they have a default value. */
const STRUCTURAL_EXTENSIONS =
  /^http:\/\/hl7\.org\/fhir\/.*\/(json-(?:property-key|nullable|empty-behavior|primitive-choice)|type-specifier)$/;
/** Tooling extensions that change the format of a string. */
const FORMAT_EXTENSIONS = ["implied-string-prefix", "elementdefinition-date-format"];
const BACKBONE_TYPES = new Set(["Base", "Element", "BackboneElement"]);
/** The runtime identifies these FHIR types by name. */
const RESERVED_NAMES = new Set(["Resource", "DomainResource", "Element", "Extension"]);

interface ResolvedType {
  readonly type: ElementType;
  readonly definition: StructureSource;
  readonly root: NestedElement;
}

/** Returns undefined if the snapshot of `source` cannot be computed or is malformed. */
export function findSnapshotRoot(source: StructureSource): NestedElement | undefined {
  return roots.getOrInsertComputed(source, () => {
    try {
      const { root, orphans } = nestSnapshot(getSnapshot(source));
      return orphans.length === 0 ? root : undefined;
    } catch (error) {
      if (error instanceof DefinitionError) return undefined;
      throw error;
    }
  });
}

const roots = new WeakMap<StructureSource, NestedElement | undefined>();

/** Returns the rewritten snapshot of a logical model, or of a profile of one. */
export function getJsonTree(source: StructureSource): NestedElement {
  getSnapshot(source);
  const root = findSnapshotRoot(source);
  const model = findLogicalSource(source) ?? source;
  const modelRoot = findSnapshotRoot(model);
  if (root === undefined || modelRoot === undefined) {
    const { url, type } = source.resource;
    const message = `the snapshot of ${root ? model.resource.url : url} is missing or lists an element without its parent`;
    const location = { file: source.file, profile: url, element: type };
    throw new DefinitionError([{ severity: "error", ...location, message }]);
  }
  const path = getRootName(modelRoot);
  const tree = rewriteParent({ ...root.element, path, type: [] }, root.children, source);
  if (model.resource.kind === "resource" && !model.resource.abstract) {
    const resourceType = { type: [{ code: "string" }], fixedString: modelRoot.element.path };
    const element = { path: `${path}.resourceType`, min: 1, max: "1", ...resourceType };
    tree.children.unshift({ element, children: [] });
  }
  const isOpen = allowsNamedElements(model, modelRoot);
  return { ...tree, element: { ...tree.element, isOpen } };
}

function getRootName({ element: { path } }: NestedElement): string {
  return RESERVED_NAMES.has(path) ? `${path}Model` : path;
}

export function getJsonName(element: ElementDefinition): string {
  const name = findExtensionText(element, "json-name", "elementdefinition-json-name");
  return name ?? getLastSegment(element);
}

function hasNamedElementStyle(owner: Parameters<typeof findExtensionText>[0]): boolean {
  const style = findExtensionText(owner, "extension-style", "elementdefinition-extension-style");
  return style === "named-elements";
}

function allowsNamedElements(model: StructureSource, root: NestedElement): boolean {
  return [root.element, ...listWithBases(model).map(({ resource }) => resource)].some(
    hasNamedElementStyle,
  );
}

function rewriteParent(
  element: ElementDefinition,
  entries: readonly NestedElement[],
  source: StructureSource,
): NestedElement {
  const reasons = element.uncheckedReason ? [element.uncheckedReason] : [];
  const children = entries.flatMap((entry) => {
    const name = getJsonName(entry.element);
    if (name.includes(".") || name.startsWith("_") || name in Object.prototype) {
      const location = { file: source.file, profile: source.resource.url };
      const message = `the JSON name "${name}" starts with an underscore, contains a dot or is a member of every object`;
      const diagnostic = { ...location, element: entry.element.path, message };
      throw new DefinitionError([{ severity: "error", ...diagnostic }]);
    }
    const path = `${element.path}.${name}`;
    if (!isIrregularChoice(entry.element, source)) return [rewriteElement(entry, path, source)];
    if (entry.element.sliceName !== undefined) return [];
    reasons.push(`the cardinality and rules of the choice ${name} apply to several properties`);
    return splitChoice(entry, path, source);
  });
  const uncheckedReason = reasons.join("; ");
  return { element: { ...element, ...(uncheckedReason && { uncheckedReason }) }, children };
}

function findStructuralExtension({ extension = [] }: ElementDefinition): string | undefined {
  return extension
    .filter((item) => item["valueBoolean"] !== false && item["valueCode"] !== "absent")
    .map(({ url }) => STRUCTURAL_EXTENSIONS.exec(url)?.[1])
    .find((id) => id !== undefined);
}

function isRepeating({ max = "1", base }: ElementDefinition): boolean {
  return parseMax(max) > 1 || parseMax(base?.max ?? "1") > 1;
}

/** A choice of FHIR never repeats, and has only concrete data types. */
function isIrregularChoice(element: ElementDefinition, source: StructureSource): boolean {
  if (!element.path.endsWith("[x]") || findStructuralExtension(element)) return false;
  const isRegular = (type: ElementType): boolean => {
    const resolved = resolveType(type, source);
    return resolved !== undefined && !isResource(resolved) && !isUnspecified(resolved);
  };
  return isRepeating(element) || !(element.type ?? []).every(isRegular);
}

/** Returns an optional element for each JSON property of the choice. */
function splitChoice(
  { element }: NestedElement,
  path: string,
  source: StructureSource,
): NestedElement[] {
  const shared = { ...omitKeys(element, "slicing", "constraint"), min: 0 };
  const bySuffix = Map.groupBy(element.type ?? [], (type) => getTypeSuffix(getFhirType(type)));
  return Array.from(bySuffix, ([suffix, type]) => {
    const variantPath = path.replace(/\[x\]$/, capitalize(suffix));
    const variant = { ...shared, path: variantPath, type };
    return rewriteElement({ element: variant, children: [] }, variantPath, source);
  });
}

function resolveType(type: ElementType, source: StructureSource): ResolvedType | undefined {
  const code = getFhirType(type);
  const from = source.package;
  const named = isLogicalType(code)
    ? from.findStructure(code)
    : (from.core.findStructure(CORE_URL + code) ??
      from.findStructure(source.resource.url.replace(/[^/]*$/, () => code)));
  if (named === undefined) return undefined;
  const model = findLogicalSource(named);
  const definition = model ?? from.core.findStructure(CORE_URL + named.resource.type);
  const root = definition && findSnapshotRoot(definition);
  if (!definition || !root || (!model && definition.resource.kind === "logical")) return undefined;
  const profile =
    type.profile ?? (model || named !== definition ? [named.resource.url] : undefined);
  const resolvedCode = model ? model.resource.url : definition.resource.type;
  return { type: { ...type, code: resolvedCode, ...(profile && { profile }) }, definition, root };
}

function isResource({ type, definition }: ResolvedType): boolean {
  return definition.resource.kind === "resource" && !isLogicalType(type.code ?? "");
}

/** Whether a value may have elements that the definition of its type does not list. */
function isUnspecified(resolved: ResolvedType): boolean {
  const { definition, root } = resolved;
  if (isResource(resolved)) return false;
  return definition.resource.abstract === true || allowsNamedElements(definition, root);
}

/** Returns `url#id` with the id that the referenced element has after rewriting. */
function resolveContentReference(reference: string, source: StructureSource): string | undefined {
  const [url = "", id = ""] = reference.split("#");
  const [rootName, ...names] = id.split(".");
  const declared = url === "" ? undefined : source.package.findStructure(url);
  const owner = [...(declared ? [declared] : []), ...listWithBases(source)]
    .map(findLogicalSource)
    .find((model) => model && findSnapshotRoot(model)?.element.path === rootName);
  let target = owner && findSnapshotRoot(owner);
  if (!owner || !target) return undefined;
  const path = [getRootName(target)];
  for (const name of names) {
    target = target.children.find(({ element }) => getLastSegment(element) === name);
    if (!target || findStructuralExtension(target.element)) return undefined;
    path.push(getJsonName(target.element));
  }
  return target.children.length > 0 ? `${owner.resource.url}#${path.join(".")}` : undefined;
}

function createUncheckedElement(
  element: ElementDefinition,
  path: string,
  uncheckedReason: string,
): NestedElement {
  const { short, definition, sliceName, min = 0, max } = element;
  const unchecked = {
    path: path.replace(/\[x\]$/, ""),
    min: Math.min(min, 1),
    max: max === "0" ? max : "1",
    type: [{ code: JSON_TYPE }],
    ...(short && { short }),
    ...(definition && { definition }),
    ...(sliceName && { sliceName }),
    uncheckedReason,
  };
  return { element: unchecked, children: [] };
}

function rewriteElement(
  { element: declared, children }: NestedElement,
  path: string,
  source: StructureSource,
): NestedElement {
  const element = { ...declared, path };
  const leaveUnchecked = (reason: string): NestedElement =>
    createUncheckedElement(element, path, reason);
  const extension = findStructuralExtension(element);
  if (extension) return leaveUnchecked(`the extension ${extension} defines its JSON form`);
  if (element.contentReference !== undefined && children.length === 0) {
    const contentReference = resolveContentReference(element.contentReference, source);
    return contentReference === undefined
      ? leaveUnchecked(`its contentReference ${element.contentReference} was not found`)
      : { element: { ...element, contentReference, type: [] }, children: [] };
  }
  const declaredTypes = element.type?.length ? element.type : [{ code: "Element" }];
  const types: ResolvedType[] = [];
  for (const type of declaredTypes) {
    const resolved = resolveType(type, source);
    if (resolved) types.push(resolved);
    else if (children.length === 0 || !BACKBONE_TYPES.has(type.code ?? ""))
      return leaveUnchecked(`its type ${getFhirType(type)} is missing or cannot be built`);
  }
  const [first] = types;
  const isChoice = path.endsWith("[x]");
  const codes = new Set(types.map(({ type }) => type.code));
  if (!isChoice && codes.size > 1 && !types.every(isResource))
    return leaveUnchecked("it has several types, and is not a choice");
  const isInherited = (child: NestedElement): boolean =>
    first?.root.children.some((other) => isSameElement(child.element, other.element)) ?? false;
  const isBackbone = !isChoice && !(first && isResource(first)) && !children.every(isInherited);
  if (isBackbone || first === undefined) {
    const code = first?.type.code === "BackboneElement" ? "BackboneElement" : "Element";
    const constraint = [...(element.constraint ?? []), ...(first?.root.element.constraint ?? [])];
    const isOpen =
      hasNamedElementStyle(element) ||
      (!!first && allowsNamedElements(first.definition, first.root));
    const backbone = { ...omitKeys(element, "contentReference"), type: [{ code }], constraint };
    return rewriteParent({ ...backbone, isOpen, isBackbone: true }, children, source);
  }
  if (hasNamedElementStyle(element) || types.some(isUnspecified))
    return leaveUnchecked("its type is abstract or allows named elements");
  const format = FORMAT_EXTENSIONS.find((id) => findExtensionText(element, id) !== undefined);
  if (format) {
    const unchecked = createUncheckedElement(
      element,
      path,
      `the extension ${format} defines its format`,
    );
    if (isChoice) return unchecked;
    const { min = 0, max = "1" } = element;
    return {
      element: { ...unchecked.element, min, max, type: [{ code: "string" }] },
      children: [],
    };
  }
  return rewriteParent({ ...element, type: types.map(({ type }) => type) }, children, source);
}

/** A snapshot may name a choice by one of its JSON properties, such as `valueString`. */
function isSameElement(element: ElementDefinition, inherited: ElementDefinition): boolean {
  const [name, inheritedName] = [getLastSegment(element), getLastSegment(inherited)];
  const getVariantName = (type: ElementType): string =>
    inheritedName.replace("[x]", capitalize(getTypeSuffix(getFhirType(type))));
  return name === inheritedName || (inherited.type ?? []).map(getVariantName).includes(name);
}
