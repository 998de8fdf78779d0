import type { ElementDefinition } from "../packages/definitions/resources.ts";
import type { StructureSource } from "../packages/lookup/workspace.ts";
import { parseMax } from "../snapshot/element-tree.ts";
import { getLastSegment, nestSnapshot, type NestedElement } from "../snapshot/nest.ts";
import { DefinitionError, type Diagnostic } from "../util/diagnostics.ts";
import { findElementErrors } from "./element-errors.ts";
import {
  findExtensionText,
  isDeprecated,
  readBinding,
  readInvariants,
  readLimits,
  readTypedValue,
} from "./element-rules.ts";
import { readContentReference, readTypes } from "./element-types.ts";
import { findBaseType } from "./model.ts";
import {
  getChildren,
  getPathName,
  getPropertyName,
  isPrimitive,
  isSlicedByChoiceType,
} from "./navigate.ts";
import type { ElementNode, ElementTypeRef, ValueLimits } from "./profile.ts";
import { findLogicalSource, isLogicalType, JSON_TYPE } from "./logical-sources.ts";

interface TreeContext {
  readonly source: StructureSource;
  readonly report: (element: string, message: string) => void;
}

/** `base` is the root of the type that the snapshot constrains, and `type` the id of the root. */
export function buildTree(
  snapshot: readonly ElementDefinition[],
  source: StructureSource,
  base: ElementNode | undefined,
  type = source.resource.type,
): ElementNode {
  const problems: Diagnostic[] = [];
  const location = { file: source.file, profile: source.resource.url };
  const report = (element: string, message: string): void =>
    void problems.push({ severity: "error", ...location, element, message });
  const { root: entry = { element: { path: type }, children: [] }, orphans } =
    nestSnapshot(snapshot);
  for (const { id, path } of orphans)
    report(id ?? path, `the snapshot does not list ${path} under its parent element`);
  const root = buildNode(entry, type, base, { source, report });
  if (problems.length > 0) throw new DefinitionError(problems);
  return root;
}

function buildNode(
  entry: NestedElement,
  id: string,
  base: ElementNode | undefined,
  context: TreeContext,
): ElementNode {
  const { element } = entry;
  const { source } = context;
  if (base?.types[0]?.code === JSON_TYPE) {
    // Only the presence of an unchecked element can be constrained.
    const min = Math.min(element.min ?? base.min, 1);
    return { ...base, id, base, min, max: element.max === "0" ? 0 : 1 };
  }
  const name = base ? getPathName(base) : getLastSegment(entry.element);
  const isRoot = !element.path.includes(".");
  const max = element.max === undefined ? (base?.max ?? 1) : parseMax(element.max);
  const types = isRoot ? [] : narrowTypesByName(entry, base, readTypes(element, base, source));
  const node: ElementNode = {
    id,
    name: name.replace("[x]", ""),
    isChoice: name.endsWith("[x]"),
    sliceName: undefined,
    min: element.min ?? base?.min ?? 0,
    max,
    isList: base?.isList ?? (!isRoot && (max > 1 || (max === 0 && element.base?.max === "*"))),
    types,
    contentReference: readContentReference(element, base, source),
    base,
    children: [],
    slicing: element.slicing && {
      discriminators: element.slicing.discriminator ?? [],
      rules: element.slicing.rules ?? "open",
      ordered: element.slicing.ordered === true,
    },
    slices: [],
    fixed: readTypedValue(element, "fixed"),
    pattern: readTypedValue(element, "pattern"),
    binding: readBinding(element, source) ?? base?.binding,
    limits: readLimits(element),
    invariants: readInvariants(element),
    uncheckedReason: element.uncheckedReason,
    isOpen: element.isOpen,
    mustSupport: element.mustSupport === true,
    isUscdiRequirement: findExtensionText(element, "uscdi-requirement") === "true",
    isModifier: element.isModifier === true,
    isDeprecated: isDeprecated(element),
    short: element.short,
    definition: element.definition,
  };
  for (const error of base ? findElementErrors(node) : []) context.report(id, error);
  for (const { code = "" } of base?.types.some(({ code }) => isLogicalType(code))
    ? (element.type ?? [])
    : []) {
    if (!base?.types.some((type) => type.code === code))
      context.report(id, "it replaces a logical model by a subtype, which has another JSON form");
  }
  if (entry.children.length === 0) return node;
  if (base === undefined) {
    const buildChild = (child: NestedElement): ElementNode =>
      buildNode(child, `${id}.${getLastSegment(child.element)}`, undefined, context);
    return { ...node, children: entry.children.map(buildChild) };
  }
  const children = buildChildren(entry, id, getBaseChildren(node, base, context), context);
  const isOnPrimitive = isRoot
    ? isPrimitive({ code: id }) && source.resource.kind !== "logical"
    : types.length > 0 && types.every(isPrimitive);
  return isOnPrimitive ? mergeValueElement({ ...node, children }) : { ...node, children };
}

/** `valueQuantity`, as a path or as a slice name, narrows a choice to that type. */
function narrowTypesByName(
  entry: NestedElement,
  base: ElementNode | undefined,
  types: readonly ElementTypeRef[],
): readonly ElementTypeRef[] {
  if (!base?.isChoice) return types;
  const names = [getLastSegment(entry.element), entry.element.sliceName];
  const matching = types.filter((type) => names.includes(getPropertyName(base, type)));
  return matching.length > 0 ? matching : types;
}

function getBaseChildren(
  node: ElementNode,
  base: ElementNode,
  { source }: TreeContext,
): readonly ElementNode[] {
  if (base.children.length > 0 || base.contentReference) return getChildren(base);
  const [single] = node.types.length === 1 ? node.types : [];
  const [profile] =
    single?.code === "Resource" && single.profiles.length === 1 ? single.profiles : [];
  const resource =
    profile?.type === undefined ? undefined : findBaseType(source.package, profile.type);
  return resource?.root.children ?? getChildren(node);
}

function buildChildren(
  entry: NestedElement,
  id: string,
  bases: readonly ElementNode[],
  context: TreeContext,
): ElementNode[] {
  const groups = new Map<ElementNode, NestedElement[]>(bases.map((base) => [base, []]));
  const byName = new Map(bases.map((base) => [getPathName(base), base]));
  for (const childEntry of entry.children) {
    const name = getLastSegment(childEntry.element);
    const matchesName = (child: ElementNode): boolean =>
      child.isChoice && child.types.some((type) => getPropertyName(child, type) === name);
    const base = byName.get(name) ?? bases.find(matchesName);
    if (base) groups.get(base)?.push(childEntry);
    // A snapshot made for another FHIR version may list optional elements that cannot occur here.
    else if (childEntry.element.min !== 0 || findLogicalSource(context.source))
      context.report(`${id}.${name}`, `the base type has no element "${name}" here`);
  }
  return Array.from(groups, ([base, entries]) =>
    buildSlicedNode(entries, `${id}.${getPathName(base)}`, base, context),
  );
}

/** Builds one element from `entries`: the unsliced entry, if there is one, and then the slices. */
function buildSlicedNode(
  entries: readonly NestedElement[],
  id: string,
  base: ElementNode,
  context: TreeContext,
): ElementNode {
  const [first] = entries;
  const isRenamed = first !== undefined && getLastSegment(first.element) !== getPathName(base);
  const isNamed = isRenamed || first?.element.sliceName !== undefined;
  // Without `slicing`, a slice name is only a label. Extensions are always sliced, implicitly.
  const isOnlyEntry = entries.length === 1 && base.types[0]?.code !== "Extension";
  const head =
    !isNamed || isOnlyEntry || (first?.element.slicing && !isRenamed) ? first : undefined;
  const node = head
    ? buildNode(head, id, base, context)
    : { ...base, id, base, children: copyBaseChildren(base, id) };
  const slices = entries.slice(head ? 1 : 0).map((entry, index) => {
    const name = getLastSegment(entry.element);
    const sliceName =
      entry.element.sliceName ?? (name === getPathName(base) ? `slice${index + 1}` : name);
    return { ...buildNode(entry, `${id}:${sliceName}`, base, context), sliceName };
  });
  if (slices.length === 0) return node;
  // Type-specific paths without a `value[x]` entry list all the allowed types.
  const rules = isRenamed ? "closed" : "open";
  const slicing = node.slicing ?? { discriminators: [], rules, ordered: false };
  return narrowChoice({ ...node, slicing, slices: nestReslices(slices) });
}

function copyBaseChildren(base: ElementNode, id: string): ElementNode[] {
  return base.children.map((child) => {
    const childId = `${id}.${getPathName(child)}`;
    return { ...child, id: childId, base: child, children: copyBaseChildren(child, childId) };
  });
}

function nestReslices(slices: readonly ElementNode[], parent?: ElementNode): ElementNode[] {
  const findParent = (slice: ElementNode): ElementNode | undefined =>
    slices.findLast((other) => slice.sliceName?.startsWith(`${other.sliceName}/`));
  return slices
    .filter((slice) => findParent(slice) === parent)
    .map((slice) => ({ ...slice, slices: nestReslices(slices, slice) }));
}

/** Applies the constraints that the type slices of `choice` imply for the choice itself. */
function narrowChoice(choice: ElementNode): ElementNode {
  if (!isSlicedByChoiceType(choice)) return choice;
  const required = choice.slices.filter((slice) => slice.min > 0);
  const hasType = (slice: ElementNode, code: string): boolean =>
    slice.types.some((type) => type.code === code);
  const types = choice.types.filter(({ code }) => {
    const typeSlices = choice.slices.filter((slice) => hasType(slice, code));
    if (typeSlices.length === 0 && choice.slicing?.rules === "closed") return false;
    const isForbidden = typeSlices.some((slice) => slice.max === 0);
    return !isForbidden && required.every((slice) => hasType(slice, code));
  });
  const min = required.length > 0 ? 1 : choice.min;
  return { ...choice, min, max: types.length === 0 ? 0 : choice.max, types };
}

/** Moves the constraints on `birthDate.value` to `birthDate`: both apply to the JSON value. */
function mergeValueElement(primitive: ElementNode): ElementNode {
  const value = primitive.children.find((child) => child.name === "value");
  if (value === undefined) return primitive;
  const inherited = Object.values(value.base?.limits ?? {}).map((limit) => JSON.stringify(limit));
  const added = Object.entries(value.limits).filter(
    ([, limit]) => !inherited.includes(JSON.stringify(limit)),
  );
  const limits: ValueLimits = {
    ...primitive.limits,
    ...Object.fromEntries(added),
    ...(value.min > (value.base?.min ?? 0) && { mustHaveValue: true }),
    ...(value.max === 0 && { forbidsValue: true }),
  };
  return {
    ...primitive,
    children: primitive.children.filter((child) => child !== value),
    // Unlike a fixed primitive, a fixed `value` does not constrain the extensions.
    pattern: primitive.pattern ?? value.pattern ?? value.fixed,
    binding: primitive.binding ?? value.binding,
    limits,
    invariants: [...primitive.invariants, ...value.invariants],
  };
}
