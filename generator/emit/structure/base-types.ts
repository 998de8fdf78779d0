import { findBaseType, isAbstractResource } from "../../model/model.ts";
import {
  findTargetElement,
  getPropertyName,
  isLogicalRef,
  isPrimitive,
} from "../../model/navigate.ts";
import type { ElementNode, ElementTypeRef, Profile } from "../../model/profile.ts";
import { capitalize } from "../../util/strings.ts";
import { findClosedCodes, getLiterals, matchesFhirTypes } from "./codes.ts";
import type { Field, FieldValue, Structure } from "./structure.ts";
import { JSON_TYPE } from "../../model/logical-sources.ts";

const structures = new WeakMap<ElementNode, Structure>();

/** The structure of a base type or of its backbone `element`, as @types/fhir declares it. */
export function getPlainStructure(type: Profile, element = type.root): Structure {
  return structures.getOrInsertComputed(element, () => {
    let fields: Map<string, Field> | undefined;
    return {
      fhirName: type.isLogical
        ? `${type.url}#${element.id}`
        : element.id.split(".").map(capitalize).join(""),
      ...(type.isLogical && { logicalElement: element }),
      fhirVersion: type.fhirVersion,
      base: undefined,
      owner: undefined,
      isRoot: false,
      // Lazy, because base types are mutually recursive.
      get fields() {
        return (fields ??= new Map(
          element.children
            .flatMap((child) => buildFields(child, type))
            .map((field) => [field.property, field]),
        ));
      },
    };
  });
}

export function createValue(type: string, structure?: Structure): FieldValue {
  return {
    type,
    structure,
    unions: [],
    literals: undefined,
    codeSet: undefined,
    boundTo: undefined,
    targets: undefined,
    targetProfiles: [],
    hasDeclaredValue: false,
  };
}

export function createElementValue(profile: Profile): FieldValue {
  const element = findBaseType(profile.source.package, "Element");
  return createValue("Element", element && getPlainStructure(element));
}

/** Undefined if the reference allows any resource type, or a target profile is missing. */
export function listTargetTypes({ code, targets }: ElementTypeRef): string[] | undefined {
  if (code !== "Reference" && code !== "CodeableReference") return undefined;
  if (targets.some(isLogicalRef)) return undefined;
  const types = targets.flatMap(({ type }) =>
    type === undefined || isAbstractResource(type) ? [] : [type],
  );
  return types.length === 0 || types.length < targets.length ? undefined : [...new Set(types)];
}

function buildFields(element: ElementNode, profile: Profile): Field[] {
  const createField = (
    property: string,
    value: FieldValue,
    isPrimitiveExtension = false,
  ): Field => ({
    property,
    definition: element,
    docElement: undefined,
    isPrimitiveExtension,
    min: isPrimitiveExtension ? 0 : element.min,
    max: element.max,
    isTuple: false,
    value,
    contains: [],
    slicing: undefined,
  });
  const backbone = element.contentReference ? findTargetElement(element.contentReference) : element;
  if (backbone !== undefined && backbone.children.length > 0) {
    const value = createValue(
      "BackboneElement",
      getPlainStructure(element.contentReference?.profile ?? profile, backbone),
    );
    return [createField(element.name, value)];
  }
  return element.types.flatMap((type) => {
    const property = getPropertyName(element, type);
    if (type.code === "Resource" || type.code === JSON_TYPE)
      return [createField(property, createValue(type.code))];
    if (isPrimitive(type)) {
      return [
        createField(property, createPrimitiveValue(element, type, profile)),
        createField(`_${property}`, createElementValue(profile), true),
      ];
    }
    const value = createValue(type.code, getPlainStructure(type.definition));
    return [createField(property, { ...value, targets: listTargetTypes(type) })];
  });
}

function createPrimitiveValue(
  element: ElementNode,
  type: ElementTypeRef,
  profile: Profile,
): FieldValue {
  const value = createValue(type.code);
  // The STU3 declarations have no code unions.
  const codeSet = profile.fhirVersion === "3.0" ? undefined : findClosedCodes(element, type.code);
  return codeSet && matchesFhirTypes(element) && type.code === "code"
    ? { ...value, codeSet, literals: getLiterals(codeSet) }
    : value;
}
