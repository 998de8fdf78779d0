// Native implementations of core invariants: see `REPAIRS` in the compiler.

import { getItems, getProperty, isJson, type Json } from "../support/json.ts";
import { getSourceText } from "../support/source-text.ts";
import type { Environment } from "../tables/environment.ts";
import { checkDepth } from "./items.ts";
import { getResource } from "./navigation.ts";
import { compareQuantities, UCUM } from "./quantity.ts";

// No definitions are available here, so the property name distinguishes free text from a URI.
const FREE_TEXT = /^(?:display|text|title|name|code|value|description|comment)$|String$|Markdown$/;
const NARRATIVE_LINK = /\s(?:href|src)\s*=\s*["'](#[^"'<]*)/g;

function hasLocalLink(
  value: unknown,
  name: string,
  test: (link: string) => boolean,
  depth: number,
): boolean {
  if (typeof value === "string") {
    if (value[0] === "#") return !FREE_TEXT.test(name) && test(value);
    if (name !== "div") return false;
    for (const [, link = ""] of value.matchAll(NARRATIVE_LINK))
      if (link !== "#" && test(link)) return true;
    return false;
  }
  checkDepth(depth);
  if (Array.isArray(value)) {
    for (const item of value) if (hasLocalLink(item, name, test, depth + 1)) return true;
  } else if (isJson(value)) {
    for (const key in value)
      if (hasLocalLink(getProperty(value, key), key, test, depth + 1)) return true;
  }
  return false;
}

/** dom-3: something else refers to each contained resource, or it refers to its container. */
export function areContainedReferenced(focus: Json): boolean {
  if (focus["contained"] === undefined) return true;
  const contained = getItems(focus["contained"]);
  const formatLink = (resource: unknown): string => {
    const id = getProperty(resource, "id");
    return typeof id === "string" ? `#${id}` : "";
  };
  const unlinked = new Set(contained.map(formatLink));
  const markLinked = (link: string): boolean => unlinked.delete(link) && unlinked.size === 0;
  // Search the narrative and the contained resources last: they are large, and rarely needed.
  for (const key in focus) {
    if (
      key !== "contained" &&
      key !== "text" &&
      hasLocalLink(getProperty(focus, key), key, markLinked, 0)
    )
      return true;
  }
  if (hasLocalLink(focus["text"], "text", markLinked, 0)) return true;
  const linkTargets = contained.filter((resource) => {
    const selfLink = formatLink(resource);
    let refersBack = false;
    const visitLink = (link: string): boolean => {
      refersBack ||= link === "#";
      return link !== selfLink && markLinked(link);
    };
    hasLocalLink(resource, "", visitLink, 0);
    return !refersBack;
  });
  return linkTargets.every((resource) => !unlinked.has(formatLink(resource)));
}

/** dom-6 */
export function hasNarrative(focus: Json, env: Environment): boolean {
  return env.resource !== env.rootResource || getProperty(focus["text"], "div") !== undefined;
}

/** ref-1 before R4B, which does not restrict a bare `#`. */
export function hasLocalTarget(focus: Json, env: Environment): boolean {
  const reference = focus["reference"];
  if (typeof reference !== "string" || reference[0] !== "#" || reference === "#") return true;
  const container = getResource(env, "rootResource");
  if (container === undefined) return false;
  return env.memoize(container, collectContainedIds).has(reference.slice(1));
}

/** ref-1 from R4B, where only a contained resource may refer to its container. */
export function hasLocalTargetOrContainer(focus: Json, env: Environment): boolean {
  if (focus["reference"] !== "#") return hasLocalTarget(focus, env);
  return getResource(env, "rootResource") !== env.resource;
}

function collectContainedIds({ contained }: Json): ReadonlySet<unknown> {
  return new Set(getItems(contained).map((resource) => getProperty(resource, "id")));
}

/** rng-2 before R5 */
export function isRangeAscending({ low, high }: Json, env: Environment): boolean {
  if (low === undefined || high === undefined) return true;
  const order = compareQuantities(low, high);
  if (order !== undefined) return order <= 0;
  if (getProperty(low, "value") !== undefined && getProperty(high, "value") !== undefined) {
    env.markIndeterminate("the units cannot be compared");
  }
  return false;
}

/** cnt-3 */
export function isCountIntegral(focus: Json): boolean {
  const { value, system, code } = focus;
  return (
    ((code ?? focus["_code"]) !== undefined || (value ?? focus["_value"]) === undefined) &&
    ((system ?? focus["_system"]) === undefined || system === UCUM) &&
    ((code ?? focus["_code"]) === undefined || code === "1") &&
    (typeof value !== "number" || !(getSourceText(focus, "value") ?? `${value}`).includes("."))
  );
}
