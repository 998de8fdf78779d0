// The properties of an object: their cardinalities, choices, slices and primitive extensions.

import { CROSS_VERSION_URL } from "../checks/absent-extensions.ts";
import {
  findProperty,
  type Children,
  type CountedElement,
  type Property,
} from "../link/properties.ts";
import type { Node } from "../link/nodes.ts";
import type { Options } from "../tables/issues.ts";
import { expectsAbsence } from "../walk/elements.ts";
import type { KnownExtensions } from "./extensions.ts";
import { allOf, allowAtMostOne, ANY, anyOf, constrainProperty, enumerate } from "./keywords.ts";
import { ifThen, isAny, NEVER, not, requireAnyKey, requireItems } from "./keywords.ts";
import { requireProperties, type Schema } from "./keywords.ts";
import { convertSlicings, type SlicingContext } from "./slicings.ts";
import { listDeclarations } from "./values.ts";

export interface ElementContext extends SlicingContext {
  /** The options of the guard. */
  readonly options: Options;
  readonly extensions: KnownExtensions;
  /** Converts the `_name` object of the primitive `node`. */
  convertPrimitiveExtension(node: Node): Schema;
}

/** Returns the JSON properties that `element` allows, without their `_name`. */
export function listAllowedProperties(element: CountedElement, children: Children): Property[] {
  if (element.max === 0) return [];
  const isAllowed = (key: string): boolean =>
    element.layers.every(({ rules }) => rules.only?.includes(key) ?? true);
  return element.member.keys.filter(isAllowed).flatMap((key) => findProperty(children, key) ?? []);
}

/** With `children.checksShape` the object is closed. Otherwise it only narrows the base type. */
export function convertChildren(children: Children, context: ElementContext): Schema {
  const { type, checksShape } = children;
  const properties = new Map<string, Schema>();
  const required: string[] = [];
  const constraints: Schema[] = [];
  if (checksShape && type.isResource) {
    properties.set("resourceType", { type: "string", const: type.name });
    required.push("resourceType");
  }
  for (const element of children.elements) {
    if (element.layers.length === 0) continue;
    const allowed = listAllowedProperties(element, children);
    for (const property of allowed) {
      for (const [key, schema] of convertProperty(property, context))
        if (checksShape || !isAny(schema)) properties.set(key, schema);
      constraints.push(convertPairRules(property, context));
    }
    if (checksShape) {
      constraints.push(
        allowAtMostOne(allowed.map((property) => requireAnyKey(listKeys(property)))),
      );
    } else if (!element.isNeeded) {
      // For a needed element this is implied, since the base type allows only one variant.
      for (const key of element.member.keys) {
        if (allowed.some((property) => property.key === key)) continue;
        properties.set(key, NEVER);
        if (type.slots.get(key)?.type.primitive) properties.set(`_${key}`, NEVER);
      }
    }
    if (!element.isNeeded) continue;
    const needsValue = context.options.requireValues && element.min > 0 && !expectsAbsence(element);
    const keys = allowed.flatMap((property) => (needsValue ? [property.key] : listKeys(property)));
    if (keys.length === 1) required.push(...keys);
    else constraints.push(requireAnyKey(keys));
  }
  const object: Schema = {
    type: "object",
    ...((checksShape || properties.size > 0) && { properties: Object.fromEntries(properties) }),
    ...(required.length > 0 && { required }),
    ...(checksShape && !children.type.isOpen && { additionalProperties: false }),
    ...(checksShape && required.length === 0 && { minProperties: 1 }),
  };
  const schema = allOf(object, ...constraints);
  return Object.keys(schema).length > 1 ? schema : ANY;
}

function listKeys({ key, extensionKey }: Property): string[] {
  return extensionKey ? [key, extensionKey] : [key];
}

function convertProperty(property: Property, context: ElementContext): [string, Schema][] {
  const { key, extensionKey, isList, node, element } = property;
  const slicings = convertSlicings(property, context);
  const item = allOf(
    context.convertNode(node),
    context.extensions.convertItem(property),
    ...slicings.item,
  );
  const convertList = (items: Schema, allowsNull: boolean, min: number): Schema => {
    const minItems = Math.max(min, Number(node.checksShape));
    const keywords = {
      ...(!isAny(items) && { items: allowsNull ? anyOf(items, { type: "null" }) : items }),
      ...(minItems > 0 && { minItems }),
      ...(element.max < Infinity && { maxItems: element.max }),
    };
    return isAny(keywords) ? ANY : { type: "array", ...keywords };
  };
  if (extensionKey === undefined)
    return [[key, allOf(isList ? convertList(item, false, element.min) : item, ...slicings.value)]];
  const isResourceId = key === "id" && property.slot.owner.isResource && node.checksShape;
  const primitiveExtension = allOf(
    context.convertPrimitiveExtension(node),
    isResourceId ? not(requireAnyKey(["extension"])) : ANY,
  );
  const value = isList ? convertList(item, !context.options.requireValues, 0) : item;
  return [
    [key, allOf(value, ...slicings.value)],
    [extensionKey, isList ? convertList(primitiveExtension, true, 0) : primitiveExtension],
  ];
}

/** The rules that relate a primitive to its `_name`. */
function convertPairRules(property: Property, { options }: ElementContext): Schema {
  const { key, extensionKey, isList, node, element } = property;
  if (extensionKey === undefined) return ANY;
  const [hasValue, hasExtension] = [requireAnyKey([key]), requireAnyKey([extensionKey])];
  if (isList) {
    const count = requireItems(ANY, element.min);
    const lists = [key, extensionKey].map((name) => requireProperties({ [name]: count }));
    const isPadded = requireProperties({ [key]: requireItems({ type: "null" }) });
    return allOf(
      element.min > 1 ? anyOf(...lists) : ANY,
      node.checksShape && !options.requireValues ? ifThen(isPadded, hasExtension) : ANY,
    );
  }
  const hasRequiredChild = node.children?.elements.some(({ isNeeded }) => isNeeded);
  const isFixed = node.layers.some(({ rules }) => rules.fixed !== undefined);
  const requireValueOr = (url: Schema): Schema => {
    const substitute = requireProperties({ extension: requireItems(requireProperties({ url })) });
    return anyOf(hasValue, constrainProperty(extensionKey, substitute));
  };
  const rules = listDeclarations(node.layers).map((declaration): Schema => {
    if (declaration[0] === "valueForbidden") return not(hasValue);
    if (declaration[0] === "valueRequired") return requireValueOr(enumerate(declaration[1]));
    const requiresCode = declaration[0] === "binding" && declaration[2];
    return requiresCode
      ? requireValueOr({ type: "string", pattern: CROSS_VERSION_URL.source })
      : ANY;
  });
  const isExtended = requireProperties({
    [key]: ANY,
    [extensionKey]: requireAnyKey(["extension"]),
  });
  return allOf(
    hasRequiredChild ? ifThen(hasValue, hasExtension) : ANY,
    isFixed ? not(isExtended) : ANY,
    ...rules,
  );
}
