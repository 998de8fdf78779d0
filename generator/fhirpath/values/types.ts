import { findBaseType } from "../../model/model.ts";
import {
  getChildren,
  getInheritanceChain,
  getPropertyName,
  isPrimitive,
} from "../../model/navigate.ts";
import type { ElementNode, ElementTypeRef, Profile } from "../../model/profile.ts";
import type { FhirPackage } from "../../packages/lookup/workspace.ts";
import { isLogicalType } from "../../model/logical-sources.ts";
import { listLogicalAncestors } from "../../model/logical-models.ts";

export type TypeKind =
  | "string"
  | "boolean"
  | "integer"
  | "decimal"
  | "integer64"
  | "temporal"
  | "quantity"
  | "complex"
  | "unknown";

export interface IrType {
  /** The same as `Item.type` at run time: `dateTime`, `Patient`, `System.String`. */
  readonly name: string;
  readonly kind: TypeKind;
  /** Undefined for FHIRPath's system types and for unknown types. */
  readonly getDefinition?: () => Profile;
  /** The elements as the specification defines them, so that all profiles get the same code. */
  readonly getElements?: () => readonly ElementNode[];
}

function createSystemType(name: string, kind: TypeKind): IrType {
  return { name: `System.${name}`, kind };
}

export const SYSTEM = {
  String: createSystemType("String", "string"),
  Boolean: createSystemType("Boolean", "boolean"),
  Integer: createSystemType("Integer", "integer"),
  Decimal: createSystemType("Decimal", "decimal"),
  Date: createSystemType("Date", "temporal"),
  DateTime: createSystemType("DateTime", "temporal"),
  Time: createSystemType("Time", "temporal"),
  Quantity: createSystemType("Quantity", "quantity"),
} as const;

/** A named child of an item of unknown type. Choices and resources are typed at run time. */
export const UNKNOWN: IrType = { name: "unknown", kind: "unknown" };

/** A result of `children()` or `descendants()`, whose element name is unknown too. */
export const ANY_DESCENDANT: IrType = { name: "descendant", kind: "unknown" };

function getTypeKind(name: string): TypeKind {
  if (name === "boolean" || name === "decimal" || name === "integer64") return name;
  if (/^(?:integer|positiveInt|unsignedInt)$/.test(name)) return "integer";
  if (/^(?:date|dateTime|instant|time)$/.test(name)) return "temporal";
  if (/^(?:Quantity|Age|Count|Distance|Duration)$/.test(name)) return "quantity";
  return isPrimitive({ code: name }) ? "string" : "complex";
}

export function isScalar({ kind }: IrType): boolean {
  return kind !== "quantity" && kind !== "complex" && kind !== "unknown";
}

export function isFhirPrimitive(type: IrType): boolean {
  return isScalar(type) && type.getDefinition !== undefined;
}

export function mayLackValue(type: IrType): boolean {
  return isFhirPrimitive(type) || type.kind === "unknown";
}

export function isResource(type: IrType): boolean {
  return type.kind === "complex" && type.getDefinition?.().kind === "resource";
}

/** An abstract resource type, whose concrete type is only known from `resourceType`. */
export function isOpenResource(type: IrType): boolean {
  return /^\w*Resource$/.test(type.name) && type.getDefinition?.().isAbstract === true;
}

export function toIrType(definition: Profile): IrType {
  return {
    name: definition.isLogical ? definition.root.id : definition.type,
    kind: getTypeKind(definition.type),
    getDefinition: () => definition,
    getElements: () => definition.root.children,
  };
}

export function findType(fhirPackage: FhirPackage, name: string): IrType | undefined {
  const definition = findBaseType(fhirPackage, name);
  return definition && toIrType(definition);
}

function resolveType(element: ElementNode, type: ElementTypeRef): IrType {
  const isBackbone = type.code === "BackboneElement" || type.code === "Element";
  if (isLogicalType(type.code)) return toIrType(type.definition);
  return {
    name: type.code,
    kind: getTypeKind(type.code),
    getDefinition: () => type.definition,
    getElements: () =>
      isBackbone ? getChildren(element.base ?? element) : type.definition.root.children,
  };
}

/** `element` must not be a root. */
export function getElementTypes(element: ElementNode): IrType[] {
  if (element.contentReference === undefined) {
    return element.types.map((type) => resolveType(element, type));
  }
  const { profile } = element.contentReference;
  const backbone = profile && findType(profile.source.package, "BackboneElement");
  if (!backbone) return [UNKNOWN];
  return [{ ...backbone, getElements: () => getChildren(element.base ?? element) }];
}

export function listAncestorNames(type: IrType): string[] {
  const definition = type.getDefinition?.();
  if (definition === undefined) return [type.name];
  const models = definition.isLogical ? listLogicalAncestors(definition) : [];
  return [...getInheritanceChain(definition), ...models].map((profile) => toIrType(profile).name);
}

export interface TypeMember {
  /** The JSON property, or the stem of a choice. */
  readonly name: string;
  readonly types: readonly IrType[];
  readonly isList: boolean;
  readonly isChoice: boolean;
  /** For a choice: the other elements whose names start with its stem. */
  readonly siblings: readonly string[];
}

/** Also finds one variant of a choice by its JSON name, as the reference validator does. */
export function findMember(type: IrType, name: string): TypeMember | undefined {
  const elements = (type.getElements?.() ?? []).filter(
    (element) => element.types.length > 0 || element.contentReference,
  );
  const element = elements.find((candidate) => candidate.name === name);
  if (element) {
    const { isList, isChoice } = element;
    const siblings = elements
      .filter((other) => isChoice && other !== element && other.name.startsWith(name))
      .flatMap((other) =>
        other.isChoice ? other.types.map((ref) => getPropertyName(other, ref)) : [other.name],
      );
    return { name, types: getElementTypes(element), isList, isChoice, siblings };
  }
  for (const choice of elements) {
    if (!choice.isChoice || !name.startsWith(choice.name)) continue;
    const variant = choice.types.find((candidate) => getPropertyName(choice, candidate) === name);
    if (variant === undefined) continue;
    const types = [resolveType(choice, variant)];
    return { name, types, isList: false, isChoice: false, siblings: [] };
  }
  return undefined;
}

/** Backbone elements share a name, so they are compared by their elements. */
export function deduplicateTypes(types: readonly IrType[]): IrType[] {
  const isSame = (a: IrType, b: IrType): boolean =>
    a === b ||
    (a.name === b.name && (a.kind !== "complex" || a.getElements?.() === b.getElements?.()));
  return types.filter((type, index) => types.findIndex((other) => isSame(type, other)) === index);
}

/** The names that some version of FHIR gives to a choice element. */
export const CHOICE_NAMES: ReadonlySet<string> = new Set(
  `abatement actor additive address age allowed amount answer artifact asNeeded author binding born
  bounds characteristic chargeItem citeAs code collected concentration content cost coverage created
  date deceased defaultValue definingSubstance definition detail diagnosis dose doseNumber due
  duration effective endpoint entity event eventTiming example fastingStatus fixed generatedBy
  identified indication initial instance instances instantiates instruction item legallyBinding link
  location manufacturer maxValue measureScore medication minValue minimumVolume module multipleBirth
  name network notDoneReason occurence occurred occurrence offset onBehalfOf onset p
  participantEffective pattern performed period presentation probability procedure product quantity
  rate reason reported scheduled sequence seriesDoses serviced source sourceScope start statusReason
  strength structureProfile studyEffective subject substance substanceDefinition target targetItem
  targetScope time timing topic used value valueSet versionAlgorithm what when who`.split(/\s+/),
);
