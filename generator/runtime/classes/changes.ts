import { getOrCompute } from "../support/caches.ts";
import { boxMember, hasSameSourceTexts, unboxDecimal } from "../support/decimals.ts";
import { isEqual } from "../support/equality.ts";
import { isJson, type Json } from "../support/json.ts";
import type { Mutable } from "./tree.ts";

/** For each object or array, the keys of the members that are reused from the old value. */
export type SharedMembers = WeakMap<object, Set<string>>;

/** A number without a source text equals the same number with any source text. */
export function isUnchanged(input: unknown, old: unknown): boolean {
  if (input instanceof Number)
    return old instanceof Number
      ? String(input) === String(old)
      : String(input) === JSON.stringify(old);
  const plain = old instanceof Number ? old.valueOf() : old;
  return isEqual(input, plain) && hasSameSourceTexts(input, plain);
}

/** A member that is shared by more items than this is ignored for pairing. */
const MAX_ITEMS_PER_MEMBER = 8;

/**
 * For each of `inputs`, returns the index of the item of `oldItems` that it updates, if any: the
 * one in `knownPairs`, else an equal one, else the one with the most members in common. The
 * remaining items are paired in order, if both sides have the same count.
 */
export function pairItems(
  inputs: readonly unknown[],
  oldItems: readonly unknown[],
  knownPairs: readonly (number | undefined)[] = [],
): (number | undefined)[] {
  // Every rule pairs a single item with a single old one.
  if (inputs.length === 0 || oldItems.length === 0 || inputs.length + oldItems.length === 2)
    return inputs.map(() => (oldItems.length > 0 ? 0 : undefined));
  const pairs = new Array<number | undefined>(inputs.length).fill(undefined);
  const unpaired = new Set(oldItems.keys());
  const pair = (index: number, oldIndex: number | undefined): void => {
    if (pairs[index] === undefined && oldIndex !== undefined && unpaired.delete(oldIndex))
      pairs[index] = oldIndex;
  };
  const listUnpaired = (): number[] =>
    [...inputs.keys()].filter((index) => pairs[index] === undefined);
  const indexBy = (listKeys: (item: unknown) => string[]): Map<string, number[]> => {
    const indexes = new Map<string, number[]>();
    for (const index of unpaired)
      for (const key of listKeys(oldItems[index])) getOrCompute(indexes, key, () => []).push(index);
    return indexes;
  };
  knownPairs.forEach((oldIndex, index) => pair(index, oldIndex));

  const byContent = indexBy((item) => [toKey(item)]);
  // `pop` takes constant time, unlike `shift`.
  for (const indexes of byContent.values()) indexes.reverse();
  for (const index of listUnpaired()) pair(index, byContent.get(toKey(inputs[index]))?.pop());

  const byMember = indexBy(listMemberKeys);
  const scored = listUnpaired().flatMap((index) => {
    const scores = new Map<number, number>();
    for (const key of listMemberKeys(inputs[index])) {
      const oldIndexes = byMember.get(key) ?? [];
      if (oldIndexes.length > MAX_ITEMS_PER_MEMBER) continue;
      for (const oldIndex of oldIndexes)
        scores.set(oldIndex, (scores.get(oldIndex) ?? 0) + 1 / oldIndexes.length);
    }
    return [...scores].map(([oldIndex, score]) => ({ index, oldIndex, score }));
  });
  for (const { index, oldIndex } of scored.sort((left, right) => right.score - left.score))
    pair(index, oldIndex);

  const [newIndexes, rest] = [listUnpaired(), [...unpaired]];
  if (newIndexes.length === rest.length)
    newIndexes.forEach((index, position) => pair(index, rest[position]));
  return pairs;
}

/** Returns the items of `inputs` that equal none of `oldItems`. */
export function listNewItems(inputs: readonly unknown[], oldItems: readonly unknown[]): unknown[] {
  if (inputs.length === 0) return [];
  const byContent = new Map<string, unknown[]>();
  for (const old of oldItems) getOrCompute(byContent, toKey(old), () => []).push(old);
  return inputs.filter(
    (item) => !byContent.get(toKey(item))?.some((old) => isUnchanged(item, old)),
  );
}

/** Equal values have the same key, whatever the order of their properties. */
function toKey(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(toKey)}]`;
  if (value instanceof Number) return String(value.valueOf());
  return isJson(value) ? `{${listMemberKeys(value).sort()}}` : String(JSON.stringify(value));
}

function listMemberKeys(value: unknown): string[] {
  const keys: string[] = [];
  for (const [key, member] of isJson(value) ? Object.entries(value) : []) {
    const isAbsent = member === undefined || (Array.isArray(member) && member.length === 0);
    if (!isAbsent) keys.push(`${key}:${toKey(member)}`);
  }
  return keys;
}

/**
 * Replaces each member of `copy` that equals its counterpart in `old` with that counterpart, at any
 * depth, and records it in `shared`. Such a member keeps its identity and its source text.
 */
export function reuseUnchanged(copy: unknown, old: unknown, shared: SharedMembers): void {
  const areArrays = Array.isArray(copy) && Array.isArray(old);
  if (!areArrays && !(isJson(copy) && isJson(old) && !(copy instanceof Number))) return;
  const pairs = areArrays ? pairItems(copy, old) : undefined;
  const keys = new Set<string>();
  shared.set(copy as object, keys);
  for (const key of Object.keys(copy as Json)) {
    const oldKey = pairs ? pairs[Number(key)] : key;
    if (oldKey === undefined || !Object.hasOwn(old as Json, oldKey)) continue;
    const [member, oldMember] = [boxMember(copy, key), boxMember(old, oldKey)];
    if (!isUnchanged(member, oldMember)) reuseUnchanged(member, oldMember, shared);
    else {
      (copy as Mutable)[key] = oldMember;
      unboxDecimal(copy, key);
      keys.add(key);
    }
  }
}
