// Maps each URL from `referenceTo` to its resource. Nothing is written to the resource or the
// reference, and a target is retained only as long as something refers to it.

import { appendItem, type Json } from "../support/json.ts";
import type { Issue } from "../tables/issues.ts";

export interface Target {
  readonly url: string;
  readonly resource: Json;
  instance: { validate(): { valid: boolean; issues: Issue[] } } | undefined;
}

const UUID_URLS = /urn:uuid:[\da-f-]{36}/g;

const MIN_SWEEP_SIZE = 1000;

let byResource: WeakMap<object, Target> | undefined;
let byUrl: Map<unknown, WeakRef<Target>> | undefined;
/** A strong reference to each target from every object that contains its URL. */
let retainers: WeakMap<object, Target[]> | undefined;
let nextSweep = MIN_SWEEP_SIZE;

export function findTargetByUrl(url: unknown): Target | undefined {
  return byUrl?.get(url)?.deref();
}

export function findTarget(resource: object): Target | undefined {
  return byResource?.get(resource);
}

export function ensureTarget(resource: Json): Target {
  const existing = findTarget(resource);
  if (existing) return existing;
  const target = { url: createUuidUrl(), resource, instance: undefined };
  (byResource ??= new WeakMap()).set(resource, target);
  (byUrl ??= new Map()).set(target.url, new WeakRef(target));
  if (byUrl.size >= nextSweep) {
    for (const [url, weak] of byUrl) if (!weak.deref()) byUrl.delete(url);
    nextSweep = MIN_SWEEP_SIZE + 2 * byUrl.size;
  }
  return target;
}

/** Retains the target of each URL in the string members of `container`, and in its string arrays. */
export function retainTargets<Container extends Json>(container: Container): Container {
  if (byUrl === undefined) return container;
  let targets: Target[] | undefined;
  for (const key in container) {
    const member: unknown = container[key];
    if (!Array.isArray(member)) targets = appendTargets(targets, key, member);
    else for (const item of member) targets = appendTargets(targets, key, item);
  }
  if (targets) (retainers ??= new WeakMap()).set(container, targets);
  return container;
}

function appendTargets(
  targets: Target[] | undefined,
  key: string,
  text: unknown,
): Target[] | undefined {
  if (typeof text !== "string" || (key !== "div" && !text.startsWith("urn:uuid:"))) return targets;
  for (const url of text.match(UUID_URLS) ?? []) {
    const target = findTargetByUrl(url);
    if (target) targets = appendItem(targets, target);
  }
  return targets;
}

/**
 * Returns a random UUID whose last 8 digits are a checksum, for `isTargetUrl`.
 * `crypto.randomUUID` is unavailable on plain HTTP pages.
 */
export function createUuidUrl(): string {
  const random = crypto.getRandomValues(new Uint8Array(28));
  const prefix = "xxxxxxxx-xxxx-4xxx-yxxx-xxxx".replace(/[xy]/g, (letter, index: number) => {
    const digit = (random[index] ?? 0) % 16;
    return (letter === "x" ? digit : 8 + (digit % 4)).toString(16);
  });
  return appendChecksum(`urn:uuid:${prefix}`);
}

/** Recognizes a URL from `createUuidUrl`, even after its target was garbage-collected. */
export function isTargetUrl(url: string): boolean {
  return url.startsWith("urn:uuid:") && appendChecksum(url.slice(0, -8)) === url;
}

function appendChecksum(text: string): string {
  const checksum = [...text].reduce((sum, digit) => (sum * 31 + digit.charCodeAt(0)) >>> 0, 0);
  return text + checksum.toString(16).padStart(8, "0");
}
