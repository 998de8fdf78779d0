// The single pass over a value. Most properties take a fast path that allocates nothing.

import { reportInvariant, testInvariant, type LinkedInvariant } from "../checks/invariants.ts";
import type { LinkedRule, Node } from "../link/nodes.ts";
import {
  findProperty,
  type Children,
  type Predecessor,
  type Property,
} from "../link/properties.ts";
import { ALWAYS } from "../link/triggers.ts";
import { MAX_DEPTH, MaxDepthError } from "../support/interruptions.ts";
import { EMPTY_ARRAY, isJson, type Json } from "../support/json.ts";
import { isCode, isString, isUri } from "../support/primitives.ts";
import { findSourceText, getSourceText } from "../support/source-text.ts";
import type { KeyedRule } from "../tables/rules.ts";
import type { Check } from "../tables/tables.ts";
import {
  checkElement,
  checkPrimitiveExtension,
  reportMissing,
  reportSecondChoice,
} from "./elements.ts";
import { checkEmbedded } from "./embedded.ts";
import { applyDefinition } from "./extensions.ts";
import { assignSlices } from "./slicing.ts";
import type { Walker } from "./walker.ts";

const ELE_1: KeyedRule = { key: "ele-1", kind: "invariant", severity: "error" };

/** The triggers of a value whose properties were not visited. */
const ALL_TRIGGERS = -1;

/** Checks `value`, which is at `context.path`. `primitiveExtension` is a primitive's `_name`. */
export function checkValue(
  value: unknown,
  primitiveExtension: unknown,
  node: Node,
  context: Walker,
): void {
  const { primitive, children } = node;
  if (primitive !== undefined) {
    const sourceText = findSourceText(context, value);
    if (value !== undefined && !primitive.test(value, context.release.version, sourceText)) {
      const kind = typeof value === "object" ? "structure" : "primitive";
      if (node.checksShape) {
        const message = context.messages?.formatPrimitiveError(value, node.type, sourceText);
        context.reportError(node.location, kind, message);
      }
      return;
    }
    if (children !== undefined && (primitiveExtension !== undefined || children.needed !== 0)) {
      checkPrimitiveExtension(primitiveExtension, value !== undefined, node, children, context);
    }
  } else if (node.isEmbedded && isJson(value)) checkEmbedded(value, node, context);
  else return checkObject(value, children, node.rules, node, context);
  const element = isJson(primitiveExtension) ? primitiveExtension : undefined;
  checkRules(value, element, ALL_TRIGGERS, node.rules, node, context);
}

/** `rules` equals `node.rules`; a caller may have it without loading `node`. */
function checkRules(
  value: unknown,
  element: Json | undefined,
  triggers: number,
  rules: LinkedRule | undefined,
  node: Node,
  context: Walker,
): void {
  if (rules !== undefined) checkChain(value, element, triggers, rules, node, context);
  if (context.reportsWarnings)
    checkChain(value, element, triggers, node.advisoryRules, node, context);
}

function checkChain(
  value: unknown,
  element: Json | undefined,
  triggers: number,
  first: LinkedRule | undefined,
  node: Node,
  context: Walker,
): void {
  let rule = first;
  for (; rule && !context.isStopped; rule = triggers & rule.laterTriggers ? rule.next : undefined) {
    if ((triggers & rule.triggers) === 0) continue;
    const { check, test } = rule;
    if (test === undefined) (check as Check)(value, context, element, rule.location);
    else {
      const focus = rule.isWrapped
        ? { value, element, type: node.type.name, sourceText: findSourceText(context, value) }
        : value;
      if (!testInvariant(test, focus, context))
        reportInvariant(rule.invariant as LinkedInvariant, context, rule.location);
    }
  }
}

function checkObject(
  object: unknown,
  children: Children | undefined,
  rules: LinkedRule | undefined,
  node: Node,
  context: Walker,
): void {
  if (!isJson(object))
    return context.reportMalformed(node, context.messages?.formatObjectError(object, node.type));
  const triggers = children
    ? checkProperties(object, children, node, context, false)
    : ALL_TRIGGERS;
  if (triggers !== 0) checkRules(object, undefined, triggers, rules, node, context);
}

/** Returns the triggers of the object's properties, or 0 if its rules must be skipped. */
export function checkProperties(
  object: Json,
  children: Children,
  node: Node,
  context: Walker,
  allowsOnlyId: boolean,
): number {
  const { path } = context;
  if (path.length > MAX_DEPTH) throw new MaxDepthError();
  // Calling `Object.getPrototypeOf` on every object would cost several percent.
  if (children.checksShape && object["constructor"] !== Object)
    checkPrototypes(object, children, context);
  let keyCount = 0;
  let seen = 0;
  let triggers = ALWAYS;
  let previous: Predecessor = children;
  // `object[key]` becomes slow for all objects after one from which a key has been deleted.
  const values = Object.values(object);
  let index = 0;
  for (const key in object) {
    // Inherited keys enumerate last.
    const isOwn = index < values.length;
    const value = isOwn ? values[index++] : object[key];
    if (value === undefined) continue;
    if (!isOwn) context.reportMalformed(node, context.messages?.INHERITED, key);
    keyCount++;
    // Objects of one type mostly have the same key order, and a prediction is cheaper than a lookup.
    let property: Property | undefined = previous.next;
    if (property === undefined || property.name !== key) {
      if (key === "resourceType" && children.type.isResource) continue;
      property = previous.next = resolveProperty(key, children, context);
      if (context.isStopped) return 0;
      if (property === undefined) continue;
    }
    previous = property;
    if ((seen & property.bit) !== 0) reportSecondChoice(object, property, context);
    seen |= property.bit;
    triggers |= property.trigger;
    switch (property.fastPath) {
      case "free":
        continue;
      case "string":
        if (isString(value)) continue;
        break;
      case "code":
        if (isCode(value)) continue;
        break;
      case "uri":
        if (isUri(value)) continue;
        break;
      case "primitive":
        if (property.test?.(value, context.release.version, getSourceText(object, key, value)))
          continue;
        break;
      case "listed":
        if (property.validValues.includes(value)) continue;
        break;
      case "primitives":
        if (isValidArray(value, property) && areValidItems(value, property, context)) continue;
        break;
      case "value":
        if (object[property.extensionKey as string] !== undefined) continue;
      // falls through
      case "resource":
        path.push(key);
        checkValue(value, undefined, property.node, context);
        path.pop();
        if (context.isStopped) return 0;
        continue;
      case "object":
        path.push(key);
        checkObject(value, property.children, property.rules, property.node, context);
        path.pop();
        if (context.isStopped) return 0;
        continue;
      case "objects":
        if (!isValidArray(value, property)) break;
        checkObjects(value, property, context);
        if (context.isStopped) return 0;
        continue;
      case "varied":
        if (!isValidArray(value, property)) break;
        checkSlicedObjects(value, property, object, node, context);
        if (context.isStopped) return 0;
        continue;
    }
    checkElement(object, property, node, context);
    if (context.isStopped) return 0;
  }
  if ((seen & children.needed) !== children.needed) reportMissing(object, children, context);
  const isEmpty =
    keyCount < 2 && !hasContent(object, keyCount, node, children, allowsOnlyId, context);
  return isEmpty ? 0 : triggers;
}

/** `JSON.stringify` and copying drop an element that an object only inherits, as from a getter. */
function checkPrototypes(object: Json, { type }: Children, context: Walker): void {
  // The last prototype is `Object.prototype`, of this realm or of another.
  let prototype = Object.getPrototypeOf(object);
  for (; prototype; prototype = Object.getPrototypeOf(prototype)) {
    if (Object.hasOwn(prototype, "isPrototypeOf")) return;
    for (const key of Object.getOwnPropertyNames(prototype)) {
      const isElement = key === "resourceType" || type.slots.has(key.replace(/^_/, ""));
      if (!isElement || Object.hasOwn(object, key)) continue;
      if (object[key] !== undefined && typeof object[key] !== "function")
        context.reportError(type.location, "structure", context.messages?.INHERITED, key);
    }
  }
}

function resolveProperty(key: string, children: Children, context: Walker): Property | undefined {
  const { type, checksShape } = children;
  const property = findProperty(children, key);
  if (property === undefined && checksShape && !type.isOpen) {
    const message = context.messages?.formatUnknownKey(key, type);
    context.reportError(type.location, "structure", message, key);
  }
  return property;
}

function checkObjects(
  items: readonly unknown[],
  { name, children, rules, node }: Property,
  context: Walker,
): void {
  const { path } = context;
  const last = path.push(name, 0) - 1;
  for (let index = 0; index < items.length && !context.isStopped; index++) {
    path[last] = index;
    checkObject(items[index], children, rules, node, context);
  }
  path.pop();
  path.pop();
}

function checkSlicedObjects(
  items: readonly unknown[],
  property: Property,
  owner: Json,
  host: Node,
  context: Walker,
): void {
  const nodes = property.slicings[0] && assignSlices(property, items, EMPTY_ARRAY, context);
  const { path } = context;
  const last = path.push(property.name, 0) - 1;
  for (let index = 0; index < items.length && !context.isStopped; index++) {
    path[last] = index;
    const item = items[index];
    let node = nodes?.[index] ?? property.node;
    if (property.isExtensionArray && isJson(item))
      node = applyDefinition(item, node, owner, host, context);
    checkObject(item, node.children, node.rules, node, context);
  }
  path.pop();
  path.pop();
}

function isValidArray(value: unknown, { max }: Property): value is unknown[] {
  return Array.isArray(value) && value.length > 0 && value.length <= max;
}

function areValidItems(
  items: readonly unknown[],
  { test }: Property,
  { release }: Walker,
): boolean {
  let index = 0;
  while (index < items.length && test?.(items[index], release.version, getSourceText(items, index)))
    index++;
  return index === items.length;
}

function hasContent(
  object: Json,
  keyCount: number,
  node: Node,
  { checksShape, type }: Children,
  allowsOnlyId: boolean,
  context: Walker,
): boolean {
  if (!checksShape || type.isResource) return true;
  if (keyCount === 0) context.reportMalformed(node, context.messages?.formatEmptyError(object));
  else if (!allowsOnlyId && object["id"] !== undefined && type.names.has("Element")) {
    context.report(ELE_1, node.location, context.messages?.ONLY_AN_ID);
  }
  return keyCount > 0;
}
