// The slow path for one element: its count, slices, extensions and primitive extension (`_name`).

import type { Node } from "../link/nodes.ts";
import { findProperty, type Children, type Property } from "../link/properties.ts";
import { EMPTY_ARRAY, getItems, getProperty, isJson, type Json } from "../support/json.ts";
import { checkContainedIds } from "./embedded.ts";
import { applyDefinition } from "./extensions.ts";
import { assignSlices } from "./slicing.ts";
import { checkProperties, checkValue } from "./walk.ts";
import type { Walker } from "./walker.ts";

/** `host` is the node of `owner`. */
export function checkElement(owner: Json, property: Property, host: Node, context: Walker): void {
  const { key, extensionKey, isList, node, forbiddenBy, element } = property;
  const primitiveExtension = extensionKey && owner[extensionKey];
  // A value that has a `_name` is checked when the walk reaches that key.
  if (primitiveExtension !== undefined && property.name === key) return;
  if (forbiddenBy) {
    const allowed = element.max === 0 ? [] : forbiddenBy.rules.only;
    const message = context.messages?.formatForbiddenChoice(key, allowed);
    return context.reportError(forbiddenBy.getLocation(node.type), "structure", message, key);
  }
  const value = owner[key];
  const values = readItems(value, key, property, context);
  const primitiveExtensions = readItems(primitiveExtension, property.name, property, context);
  const count = Math.max(values.length, primitiveExtensions.length);
  if (count === 0) return;
  const { min, max, location } = element;
  if (count < min || count > max) {
    const message = context.messages?.formatCountError(min, max, count);
    context.reportError(location, "cardinality", message, key);
  }
  if (value === undefined && element.isNeeded) {
    const message = context.messages?.ONLY_EXTENSIONS;
    context.reportMissingValue(location, message, !expectsAbsence(element), key);
  }
  const nodes =
    property.slicings.length > 0
      ? assignSlices(property, values, primitiveExtensions, context)
      : undefined;
  const { path } = context;
  const last = path.push(key);
  if (isList) path.push(0);
  for (let index = 0; index < count && !context.isStopped; index++) {
    if (isList) path[last] = index;
    let item = index < values.length ? values[index] : undefined;
    let itemExtension = index < primitiveExtensions.length ? primitiveExtensions[index] : undefined;
    let itemNode = nodes?.[index] ?? node;
    if (isList && extensionKey !== undefined) {
      // Null aligns the two arrays, and is valid only if the other has an item at that index.
      const isPadded =
        item === null ? isJson(itemExtension) : itemExtension === null && item !== undefined;
      if (isPadded) {
        if (item !== null) path[last - 1] = extensionKey;
        context.reportMissingValue(node.location, context.messages?.NULL_PADDING, item === null);
        path[last - 1] = key;
        item ??= undefined;
        itemExtension ??= undefined;
      } else if (item === undefined && itemExtension === undefined) item = null;
    } else if (property.isExtensionArray && isJson(item)) {
      itemNode = applyDefinition(item, itemNode, owner, host, context);
    }
    checkValue(item, itemExtension, itemNode, context);
  }
  path.pop();
  if (isList) path.pop();
  if (node.isEmbedded && key === "contained") checkContainedIds(values, node, context);
}

function readItems(
  value: unknown,
  key: string,
  { isList, node }: Property,
  context: Walker,
): readonly unknown[] {
  if (value === undefined) return EMPTY_ARRAY;
  if (!isList) return [value];
  const items = getItems(value);
  if (items.length === 0)
    context.reportMalformed(node, context.messages?.formatArrayError(value), key);
  return items;
}

/** The children of a primitive are in its `_name` object, so the path is redirected there. */
export function checkPrimitiveExtension(
  primitiveExtension: unknown,
  hasValue: boolean,
  node: Node,
  children: Children,
  context: Walker,
): void {
  const { path } = context;
  const { slot } = node;
  const isResourceId = slot?.key === "id" && slot.owner.isResource;
  if (isResourceId && getProperty(primitiveExtension, "extension") !== undefined)
    context.reportMalformed(node, context.messages?.EXTENDED_ID);
  const last = path.length - (typeof path.at(-1) === "number" ? 2 : 1);
  const key = path[last];
  if (key !== undefined) path[last] = `_${key}`;
  if (primitiveExtension === undefined) reportMissing({}, children, context);
  else if (isJson(primitiveExtension))
    checkProperties(primitiveExtension, children, node, context, hasValue);
  else context.reportMalformed(node, context.messages?.formatElementError(primitiveExtension));
  if (key !== undefined) path[last] = key;
}

function isPresent(owner: Json, key: string): boolean {
  return owner[key] !== undefined || owner[`_${key}`] !== undefined;
}

export function reportMissing(owner: Json, children: Children, context: Walker): void {
  for (const { member, isNeeded, min, max, location } of children.elements) {
    if (!isNeeded || context.isStopped || member.keys.some((key) => isPresent(owner, key)))
      continue;
    if (min > 0) {
      const message = context.messages?.formatCountError(min, max, 0);
      context.reportError(location, "cardinality", message, member.name);
    }
    const property = findProperty(children, member.keys[0] ?? "");
    if (property) assignSlices(property, EMPTY_ARRAY, EMPTY_ARRAY, context);
  }
}

/** For a property whose bit is already set, possibly by its own primitive extension. */
export function reportSecondChoice(
  owner: Json,
  { name, key, element: { member, location, layers } }: Property,
  context: Walker,
): void {
  if (layers[0] && member.keys.some((other) => other !== key && isPresent(owner, other))) {
    const message = context.messages?.formatSecondChoice(name, member);
    context.reportError(location, "cardinality", message, member.name);
  }
}

/**
 * Whether the TypeScript type lets a required primitive have only extensions: it is one of several
 * variants of a choice, or each layer that requires it slices `extension`. See `isRequiredByType`.
 */
export function expectsAbsence({ member, layers }: Property["element"]): boolean {
  const variants = member.keys.filter((key) =>
    layers.every(({ rules }) => rules.only?.includes(key) ?? true),
  );
  if (variants.length > 1) return true;
  const requiring = layers.filter(({ rules }) => rules.min);
  return (
    !member.table.isRequired &&
    requiring.length > 0 &&
    requiring.every(({ rules }) => rules.elements?.["extension"]?.slices !== undefined)
  );
}
