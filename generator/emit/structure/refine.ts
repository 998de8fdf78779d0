import { isAbstractResource } from "../../model/model.ts";
import {
  findExtensionUrl,
  findTargetElement,
  getBaseType,
  getPropertyName,
  isPrimitive,
  isSlicedByChoiceType,
} from "../../model/navigate.ts";
import type { ElementNode, ElementTypeRef, Profile, ProfileRef } from "../../model/profile.ts";
import type { SymbolTable } from "../symbol-table.ts";
import { intersectValue, matchesUnion } from "./assignable.ts";
import { createElementValue, createValue, getPlainStructure } from "./base-types.ts";
import { findClosedCodes, findRequiredCodes } from "./codes.ts";
import { applyBinding, narrowTargets, narrowToJson, requireField, requirePath } from "./narrow.ts";
import { hasNewRemarks } from "./remarks.ts";
import { getBaseChain, isPlain, isSameList, patchNode, replaceFields } from "./structure.ts";
import type { Field, FieldValue, Structure, StructureSlice, UnionMember } from "./structure.ts";

interface RefineContext {
  /** The profile whose structure is being built. */
  readonly owner: Profile;
  /** The profile that defines the elements. Differs from `owner` for an inlined element. */
  readonly source: Profile;
  /** The enclosing inlined elements, for cycle detection. */
  readonly inlined: readonly ElementNode[];
}

export class Structures {
  readonly #symbols: SymbolTable;
  readonly #roots = new Map<Profile, Structure>();
  readonly #building = new Set<Structure>();

  constructor(symbols: SymbolTable) {
    this.#symbols = symbols;
  }

  /** For a profile of a primitive type, returns the JSON primitive without its `_name`. */
  getValue(profile: Profile): FieldValue {
    if (profile.kind !== "primitive") return createValue(profile.type, this.getRoot(profile));
    return this.#applyRules(createValue(profile.type), profile.root, createContext(profile));
  }

  getRoot(profile: Profile): Structure {
    const cached = this.#roots.get(profile);
    if (cached) return cached;
    const parent = this.#findGeneratedParent(profile);
    const base = parent ? this.getRoot(parent) : getPlainStructure(getBaseType(profile));
    let fields: Structure["fields"] | undefined;
    const build = (): Structure["fields"] => {
      this.#building.add(root);
      const value = createValue(profile.type, base);
      const { structure = base } = this.#applyRules(value, profile.root, createContext(profile));
      this.#building.delete(root);
      return structure.fields;
    };
    const root: Structure = {
      fhirName: base.fhirName,
      fhirVersion: base.fhirVersion,
      base,
      owner: profile,
      isRoot: true,
      // Lazy, because profiles can be mutually recursive.
      get fields() {
        return (fields ??= build());
      },
    };
    this.#roots.set(profile, root);
    return root;
  }

  #findGeneratedParent({ isBase, parent }: Profile): Profile | undefined {
    if (isBase || parent === undefined) return undefined;
    return this.#symbols.findProfile(parent) ? parent : this.#findGeneratedParent(parent);
  }

  readonly #isReady = (structure: Structure): boolean =>
    !getBaseChain(structure).some((ancestor) => this.#building.has(ancestor));

  #refineValue(
    start: FieldValue,
    element: ElementNode,
    types: readonly ElementTypeRef[],
    context: RefineContext,
  ): FieldValue {
    const typed = this.#applyTypeProfiles(narrowTargets(start, types[0]), element, types, context);
    return intersectValue(this.#applyRules(typed, element, context), start, this.#isReady);
  }

  #applyRules(start: FieldValue, element: ElementNode, context: RefineContext): FieldValue {
    let value = start;
    if (value.structure && element.children.length > 0) {
      const structure = this.#applyChildren(value.structure, element, context);
      value = patchNode(value, { structure });
    }
    const codeSet = findClosedCodes(element, value.type);
    if (codeSet) value = applyBinding(value, codeSet, context.owner);
    value = this.#applyCodingBinding(value, element);
    for (const declared of [element.pattern, element.fixed]) {
      const isForThisType =
        !element.isChoice || declared?.suffix.toLowerCase() === value.type.toLowerCase();
      if (declared && isForThisType)
        value = narrowToJson(value, declared.value, declared === element.fixed, context.owner);
    }
    return value;
  }

  #applyCodingBinding(value: FieldValue, element: ElementNode): FieldValue {
    if (value.type !== "Coding" && value.type !== "CodeableConcept") return value;
    const boundTo = findRequiredCodes(element, value.type);
    return boundTo && this.#symbols.findCodeSet(boundTo) ? patchNode(value, { boundTo }) : value;
  }

  #applyTypeProfiles(
    value: FieldValue,
    element: ElementNode,
    types: readonly ElementTypeRef[],
    context: RefineContext,
  ): FieldValue {
    const refs = element.contentReference ? [element.contentReference] : (types[0]?.profiles ?? []);
    const [ref] = refs.length === 1 && types.length <= 1 ? refs : [];
    const isPrimitiveValue = isPrimitive({ code: value.type });
    if (ref && !ref.isBase && (ref.elementId !== undefined || isPrimitiveValue)) {
      return this.#inlineProfile(value, ref, context);
    }
    if (element.contentReference || isPrimitiveValue) return value;
    // A profile inherited from the base type, such as SimpleQuantity, is not applied here.
    const inherited =
      context.owner.isBase || element.children.length > 0 ? [] : element.base?.types;
    const isOwn = ({ url }: ProfileRef): boolean =>
      !inherited?.some(({ profiles }) => profiles.some((other) => other.url === url));
    if (value.type !== "Resource" && !types.some(({ profiles }) => profiles.some(isOwn)))
      return value;
    const union = this.#listAlternatives(value, types);
    if (union === undefined) return value;
    const [first] = union;
    if (union.length === 1 && typeof first === "object" && this.#isReady(first)) {
      const isNarrower = value.structure && getBaseChain(value.structure).includes(first);
      if (isNarrower) return value;
      return this.#applyCodingBinding({ ...value, structure: first }, first.owner?.root ?? element);
    }
    if (matchesUnion(value, union, this.#isReady)) return value;
    const narrowed = { ...createValue(value.type), unions: [union] };
    const others = value.unions.filter((other) => !matchesUnion(narrowed, other, this.#isReady));
    return { ...value, unions: [union, ...others] };
  }

  /** Undefined if `types` do not narrow `value`. */
  #listAlternatives(
    value: FieldValue,
    types: readonly ElementTypeRef[],
  ): UnionMember[] | undefined {
    const isResource = value.type === "Resource";
    const toResourceType = (type: string | undefined): string | undefined =>
      isResource && !isAbstractResource(type) ? type : undefined;
    const toAlternative = (ref: ProfileRef): UnionMember | undefined => {
      const profile = ref.isBase || ref.elementId !== undefined ? undefined : ref.profile;
      if (isResource && profile && profile.kind !== "resource") return undefined;
      const isUsable =
        profile !== undefined &&
        this.#symbols.findProfile(profile) !== undefined &&
        (isResource ? toResourceType(profile.type) !== undefined : profile.type === value.type);
      const root = isUsable ? this.getRoot(profile) : undefined;
      const version = types[0]?.definition.fhirVersion;
      return root?.fhirVersion === version ? root : toResourceType(ref.type);
    };
    const alternatives = types.flatMap(({ code, profiles }) =>
      profiles.length === 0
        ? [toResourceType(code)]
        : profiles.map((ref) => toAlternative(ref) ?? toResourceType(code)),
    );
    const resolved = alternatives.filter((alternative) => alternative !== undefined);
    return resolved.length > 0 && resolved.length === alternatives.length
      ? [...new Set(resolved)]
      : undefined;
  }

  /** Inlines the rules of `ref`, whose target has no structure to reference. */
  #inlineProfile(value: FieldValue, ref: ProfileRef, context: RefineContext): FieldValue {
    const element = findTargetElement(ref);
    if (!ref.profile || !element || context.inlined.includes(element)) return value;
    const inlined = [...context.inlined, element];
    return this.#applyRules(value, element, { ...context, source: ref.profile, inlined });
  }

  #applyChildren(
    structure: Structure,
    { children }: ElementNode,
    context: RefineContext,
  ): Structure {
    const fields: Field[] = [];
    for (const child of children) {
      const plain = structure.fields.get(child.name)?.definition ?? child.base ?? child;
      const properties = plain.isChoice
        ? plain.types.map((type) => getPropertyName(plain, type))
        : [child.name];
      for (const property of properties) {
        const field = structure.fields.get(property);
        if (field) fields.push(...this.#applyElement(field, structure, child, context));
      }
    }
    return replaceFields(structure, fields, context.owner);
  }

  /** Returns `field` narrowed by `element`, and its primitive extension (`_name`) if any. */
  #applyElement(
    field: Field,
    structure: Structure,
    element: ElementNode,
    context: RefineContext,
  ): Field[] {
    const extension = structure.fields.get(`_${field.property}`);
    const isDropped =
      field.definition.isChoice && !element.types.some(({ code }) => code === field.value.type);
    if (element.max === 0 || field.max === 0 || isDropped) {
      const docElement = element.max === 0 && field.max > 0 ? element : field.docElement;
      const forbidden = patchNode(field, { min: 0, max: 0, docElement });
      return extension ? [forbidden, patchNode(extension, { min: 0, max: 0 })] : [forbidden];
    }
    const elements = [element, ...listScalarSlices(element, field.value.type)];
    let refined = field;
    for (const node of elements) refined = this.#refineField(refined, node, context);
    const isDeclared = context.owner.isBase && isDeclaredByBase(structure, field);
    const documented = isDeclared ? patchNode(refined, { docElement: element }) : refined;
    if (extension === undefined) return [documented];
    return [documented, this.#refinePrimitiveExtension(extension, elements, refined, context)];
  }

  #refineField(start: Field, element: ElementNode, context: RefineContext): Field {
    const { definition } = start;
    const types = element.types.filter(
      ({ code }) => !definition.isChoice || code === start.value.type,
    );
    const value = this.#refineValue(start.value, element, types, context);
    const hasValue = element.limits.forbidsValue !== true;
    const counted = hasValue ? requireField(start, element.min) : start;
    let field = patchNode(counted, { value, max: Math.min(start.max, element.max) });
    if (definition.isList) field = this.#applySlices(field, start, element, context);
    const hasNewBounds = field.min !== start.min || field.max !== start.max;
    return hasNewBounds || hasNewRemarks(element, start.docElement ?? definition, definition)
      ? { ...field, docElement: element }
      : field;
  }

  #refinePrimitiveExtension(
    start: Field,
    elements: readonly ElementNode[],
    primitive: Field,
    context: RefineContext,
  ): Field {
    let { structure } = start.value;
    if (structure === undefined) return start;
    for (const element of elements) {
      const profiles = element.types.find(({ code }) => code === primitive.value.type)?.profiles;
      const inlined = profiles?.length === 1 ? profiles[0]?.profile : undefined;
      if (inlined) {
        structure = this.#applyChildren(structure, inlined.root, { ...context, source: inlined });
      }
      structure = this.#applyChildren(structure, element, context);
    }
    const field = patchNode(start, { value: patchNode(start.value, { structure }) });
    if (primitive.min === 0 || primitive.definition.isChoice) return field;
    const hasRequired = [...structure.fields.values()].some((child) => child.min > 0);
    return hasRequired ? requireField(field) : field;
  }

  /** `before` is the parent profile's field. `field` already has the other rules of `element`. */
  #applySlices(field: Field, before: Field, element: ElementNode, context: RefineContext): Field {
    const inherited = before.slicing?.slices ?? [];
    if (inherited.length + element.slices.length === 0) return field;
    const slices = new Map(inherited.map((slice) => [slice.name, slice]));
    const add = (
      node: ElementNode,
      parent: ElementNode,
      item: FieldValue,
      isItemNew: boolean,
    ): void => {
      const name = node.sliceName ?? "";
      const old = slices.get(name);
      const start = old && !isItemNew ? old.value : item;
      const refined = this.#refineSlice(start, node, parent.slicing ? parent : element, context);
      const value = old ? intersectValue(refined, old.value, this.#isReady) : refined;
      const oldExtension = old?.primitiveExtension;
      const primitiveExtension = this.#refineSliceExtension(
        oldExtension,
        node,
        value.type,
        context,
      );
      const isSame =
        old?.value === value &&
        oldExtension === primitiveExtension &&
        isSameSlice(old.element, node);
      const slice = { name, element: node, sliced: parent, value, primitiveExtension };
      slices.set(name, isSame ? old : slice);
      for (const reslice of node.slices) add(reslice, node, value, old?.value !== value);
    };
    const isItemNew = field.value !== before.value;
    for (const slice of element.slices) add(slice, element, field.value, isItemNew);

    const merged = [...slices.values()].map((slice) =>
      patchNode(slice, { value: intersectValue(slice.value, field.value, this.#isReady) }),
    );
    const min = element.slices.reduce((sum, slice) => sum + slice.min, 0);
    const closedNames = listClosedNames(element, min >= field.max, before.slicing?.closedNames);
    const max = closedNames ? sumMaxCounts(merged, closedNames) : Infinity;
    const isSame =
      isSameList(merged, inherited) &&
      closedNames?.length === before.slicing?.closedNames?.length &&
      (element.slices.length === 0 ||
        element.slicing?.ordered === before.slicing?.element.slicing?.ordered);
    const origin = element.slices.length === 0 ? before.slicing : undefined;
    const profile = origin?.profile ?? context.source;
    const sliced = origin?.element ?? element;
    return patchNode(requireField(field, min), {
      max: Math.min(field.max, max),
      slicing: isSame ? before.slicing : { profile, element: sliced, slices: merged, closedNames },
    });
  }

  #refineSliceExtension(
    inherited: Structure | undefined,
    slice: ElementNode,
    type: string,
    context: RefineContext,
  ): Structure | undefined {
    const start =
      isPrimitive({ code: type }) && (inherited ?? createElementValue(context.owner).structure);
    const structure = start && this.#applyChildren(start, slice, context);
    return structure && !isPlain(structure) ? structure : undefined;
  }

  #refineSlice(
    start: FieldValue,
    slice: ElementNode,
    sliced: ElementNode,
    context: RefineContext,
  ): FieldValue {
    let value = this.#refineValue(start, slice, slice.types, context);
    const url = findExtensionUrl(slice);
    if (url !== undefined) value = narrowToJson(value, { url }, false, context.owner);
    for (const { type, path } of sliced.slicing?.discriminators ?? []) {
      if (type === "value" || type === "pattern") {
        value = requirePath(value, path.replace(/^\$this\./, "").split("."), context.owner);
      }
    }
    // Returns `start` if the slice only repeats its fixed or pattern value.
    return value.structure === start.structure && value.structure && value.unions === start.unions
      ? patchNode(start, { ...value, hasDeclaredValue: start.hasDeclaredValue })
      : value;
  }
}

function createContext(profile: Profile): RefineContext {
  return { owner: profile, source: profile, inlined: [] };
}

/** The slices that constrain a non-array `element`: a choice variant, or a required slice. */
function listScalarSlices(element: ElementNode, type: string): ElementNode[] {
  if (element.isList) return [];
  if (!isSlicedByChoiceType(element)) return element.slices.filter((slice) => slice.min > 0);
  return element.slices.filter((slice) => slice.types.some(({ code }) => code === type));
}

/** A base resource redeclares its own elements, and those that @types/fhir types too loosely. */
function isDeclaredByBase(structure: Structure, { definition, value }: Field): boolean {
  if (value.type === "Resource") return true;
  const [type] = definition.types;
  // The STU3 declarations accept a single reference for an array with several target types.
  if (structure.fhirVersion === "3.0" && definition.isList && type?.code === "Reference")
    return true;
  const isInherited = /^(id|meta|implicitRules|language|text|(modifierE|e)xtension)$/;
  return definition.id.split(".").length === 2 && !isInherited.test(definition.name);
}

function isSameSlice(before: ElementNode, after: ElementNode): boolean {
  return (
    before.min === after.min && before.max === after.max && !hasNewRemarks(after, before, before)
  );
}

function listClosedNames(
  element: ElementNode,
  isFull: boolean,
  inherited: readonly string[] | undefined,
): readonly string[] | undefined {
  if (element.slices.length === 0) return inherited;
  if (!isFull && element.slicing?.rules !== "closed" && inherited === undefined) return undefined;
  return element.slices
    .filter((slice) => (isFull ? slice.min : slice.max) > 0)
    .map((slice) => slice.sliceName ?? "")
    .filter((name) => inherited?.includes(name) ?? true);
}

function sumMaxCounts(slices: readonly StructureSlice[], names: readonly string[]): number {
  const included = slices.filter(({ name }) => names.includes(name));
  return included.reduce((sum, { element }) => sum + element.max, 0);
}
