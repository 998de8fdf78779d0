import { getItems, getProperty, isJson, type Json } from "../support/json.ts";
import { getSourceText } from "../support/source-text.ts";
import type { Environment } from "../tables/environment.ts";
import type { CodeSource } from "../tables/tables.ts";
import { append, checkDepth, getContainer, wrap, type Item, type Items } from "./items.ts";

function appendChild(results: Item[], parent: Item, name: string, type?: string): void {
  const container = getContainer(parent);
  const value = container?.[name];
  if (container === undefined || typeof value === "function") return;
  // Only primitive types, whose names start in lower case, have a primitive extension (`_name`).
  const mayBePrimitive = (type ?? "a") >= "a" && !isJson(Array.isArray(value) ? value[0] : value);
  const element = mayBePrimitive ? container[`_${name}`] : undefined;
  // The resource of a Bundle entry or a parameter is a scope of its own, unlike a contained one.
  const origin = name === "resource" ? undefined : parent.origin;
  append(results, value, type, element, origin, getSourceText(container, name, value));
}

export function getChild(items: Items, name: string, type?: string): Items {
  const results: Item[] = [];
  for (const item of items) appendChild(results, item, name, type);
  return results;
}

/** Returns the JSON name of a choice. `siblings` are other elements that start with `stem`. */
function findVariant(parent: Json, stem: string, siblings?: readonly string[]): string | undefined {
  for (const key in parent) {
    const name = key[0] === "_" ? key.slice(1) : key;
    if (name[0] !== stem[0] || !name.startsWith(stem)) continue;
    if (getProperty(parent, key) !== undefined && !siblings?.includes(name)) return name;
  }
  return undefined;
}

export function hasChoice(parent: unknown, stem: string, siblings?: readonly string[]): boolean {
  return isJson(parent) && findVariant(parent, stem, siblings) !== undefined;
}

export function getChoice(parent: unknown, stem: string, siblings?: readonly string[]): Items {
  return getChoices(wrap(parent, "Element"), stem, siblings);
}

export function getChoices(items: Items, stem: string, siblings?: readonly string[]): Items {
  const results: Item[] = [];
  for (const item of items) {
    const name = findVariant(getContainer(item) ?? {}, stem, siblings);
    if (name !== undefined) appendVariant(results, item, name, name.slice(stem.length));
  }
  return results;
}

function appendVariant(results: Item[], parent: Item, name: string, suffix: string): void {
  const isComplex = isJson(getContainer(parent)?.[name]);
  const type = isComplex ? suffix : suffix.charAt(0).toLowerCase() + suffix.slice(1);
  appendChild(results, parent, name, type);
}

export function narrowFocus(focus: Json, type: string): Json | undefined {
  return focus["type"] === type ? focus : undefined;
}

const TYPE_SUFFIX =
  /^(?:Base64Binary|Boolean|Canonical|Code|Date|DateTime|Decimal|Id|Instant|Integer|Integer64|Markdown|Oid|PositiveInt|String|Time|UnsignedInt|Uri|Url|Uuid|Address|Age|Annotation|Attachment|Availability|CodeableConcept|CodeableReference|Coding|ContactDetail|ContactPoint|Contributor|Count|DataRequirement|Distance|Dosage|Duration|Expression|ExtendedContactDetail|HumanName|Identifier|Meta|Money|ParameterDefinition|Period|Quantity|Range|Ratio|RatioRange|Reference|RelatedArtifact|SampledData|Signature|Timing|TriggerDefinition|UsageContext|VirtualServiceDetail)$/;

/** `getChild` for items of unknown type: `name` may be a choice, or a primitive's `value`. */
export function getMember(items: Items, name: string, mayBeChoice = false): Items {
  const results: Item[] = [];
  for (const item of items) {
    if (name === "value" && !isJson(item.value))
      append(results, item.value, undefined, undefined, undefined, item.sourceText);
    appendChild(results, item, name);
    const container = mayBeChoice && getContainer(item);
    if (!container || container[name] !== undefined) continue;
    for (const key of listElementNames(container)) {
      const suffix = key.startsWith(name) ? key.slice(name.length) : "";
      if (suffix && TYPE_SUFFIX.test(suffix) && !Array.isArray(container[key])) {
        appendVariant(results, item, key, suffix);
      }
    }
  }
  return results;
}

function listElementNames(container: Json): string[] {
  const names: string[] = [];
  for (const key in container) {
    if (getProperty(container, key) === undefined || key === "resourceType") continue;
    if (key[0] !== "_") names.push(key);
    else if (container[key.slice(1)] === undefined) names.push(key.slice(1));
  }
  return names;
}

export function children(items: Items): Items {
  const results: Item[] = [];
  for (const item of items) {
    for (const name of listElementNames(getContainer(item) ?? {})) appendChild(results, item, name);
  }
  return results;
}

export function descendants(items: Items): Items {
  const results: Item[] = [];
  const visit = (parents: Items, depth: number): void => {
    checkDepth(depth);
    for (const item of children(parents)) {
      results.push(item);
      if (getContainer(item)) visit([item], depth + 1);
    }
  };
  visit(items, 0);
  return results;
}

/** Omits descendants without children, which a following path step cannot match. */
export function listDescendantObjects(items: Items): Items {
  const results: Item[] = [];
  const visit = (value: unknown, depth: number): void => {
    if (typeof value !== "object" || value === null) return;
    checkDepth(depth);
    if (!isJson(value)) {
      for (const item of getItems(value)) visit(item, depth + 1);
      return;
    }
    if (depth > 0) results.push({ value, element: undefined, type: undefined, origin: undefined });
    for (const key in value) visit(getProperty(value, key), depth + 1);
  };
  for (const item of items) visit(getContainer(item), 0);
  return results;
}

/** A data type that is validated on its own has no `%resource` or `%rootResource`. */
export function getResource(env: Environment, name: "resource" | "rootResource"): Json | undefined {
  if (env[name] === undefined) env.markIndeterminate("it depends on the enclosing resource");
  return env[name];
}

/** `references` may contain References, CodeableReferences and URLs. */
export function resolve(references: Items, env: Environment): Items {
  const results: Item[] = [];
  for (const { value, origin } of references) {
    const reference = isJson(value) && isJson(value["reference"]) ? value["reference"] : value;
    const from = origin === env.resource ? undefined : origin;
    if (reference !== undefined) append(results, env.resolve(reference, from), "Resource");
  }
  return results;
}

export function memberOf(items: Items, codes: CodeSource, env: Environment): boolean | undefined {
  const value = items.length === 1 ? items[0]?.value : undefined;
  return value === undefined ? undefined : env.memberOf(value, codes);
}
