// Items are compared by string keys, so these functions run in linear time.

import { getProperty, isJson } from "../support/json.ts";
import { serializeCanonical } from "./equality.ts";
import { fail, select, type Item, type Items } from "./items.ts";
import { parseDateTime, toUtcFields } from "./temporal.ts";
import { isTemporal } from "./type-tests.ts";

function computeKey(item: Item): string {
  const { value } = item;
  if (value === undefined || isJson(value)) return `\0${serializeCanonical(value ?? item.element)}`;
  const text = String(value);
  const dateTime = isTemporal(item) && parseDateTime(text);
  return dateTime && dateTime.zone ? `\0${toUtcFields(dateTime).join()}` : text;
}

/** Equal values have the same hash, which is much cheaper to compute than their key. */
function computeHash(value: unknown): number {
  if (typeof value === "string")
    return value.length * 127 + (value.charCodeAt(value.length - 1) | 0);
  let hash = 0;
  if (Array.isArray(value)) for (const item of value) hash = (hash * 31 + computeHash(item)) | 0;
  else if (isJson(value))
    for (const key in value) hash = (hash + key.length * computeHash(getProperty(value, key))) | 0;
  return hash;
}

function createDistinctFilter(): (item: Item) => boolean {
  const seen = new Set<string>();
  // An object's key is computed only on a hash collision.
  const unkeyed = new Map<number, Item | undefined>();
  return (item) => {
    if (isJson(item.value ?? item.element)) {
      const hash = computeHash(item.value ?? item.element);
      const isNew = !unkeyed.has(hash);
      const collision = unkeyed.get(hash);
      unkeyed.set(hash, isNew ? item : undefined);
      if (isNew) return true;
      if (collision) seen.add(computeKey(collision));
    }
    return seen.size < seen.add(computeKey(item)).size;
  };
}

export function distinct(items: Items): Items {
  return items.length < 2 ? items : items.filter(createDistinctFilter());
}

export function isDistinct(items: Items): boolean {
  return items.length < 2 || items.every(createDistinctFilter());
}

export function union(left: Items, right: Items): Items {
  return distinct(left.concat(right));
}

export function intersect(left: Items, right: Items): Items {
  // If no hashes match, which is usual for objects, no keys are needed.
  const hashes = new Set(right.map(({ value, element }) => computeHash(value ?? element)));
  if (left.every(({ value }) => isJson(value) && !hashes.has(computeHash(value)))) return [];
  const keys = new Set(right.map(computeKey));
  return left.filter((item) => keys.delete(computeKey(item)));
}

export function exclude(left: Items, right: Items): Items {
  const keys = new Set(right.map(computeKey));
  return left.filter((item) => !keys.has(computeKey(item)));
}

export function isSubset(part: Items, whole: Items): boolean {
  return exclude(part, whole).length === 0;
}

// A projection that computes values can produce new items forever.
const MAX_ROUNDS = 10_000;
const MAX_ITEMS = 1_000_000;

export function repeat(items: Items, project: (item: Item) => Items): Items {
  const isNew = createDistinctFilter();
  const results: Item[] = [];
  let latest = items;
  for (let round = 0; latest.length > 0; round++) {
    if (round > MAX_ROUNDS || results.length > MAX_ITEMS)
      fail(`repeat() exceeds ${MAX_ROUNDS} rounds or ${MAX_ITEMS} items`);
    latest = select(latest, project).filter(isNew);
    for (const item of latest) results.push(item);
  }
  return results;
}
