// Converts the references from `referenceTo` whose target is a contained resource.

import { linkOnce } from "../support/caches.ts";
import { getItems, getProperty, isJson, type Json } from "../support/json.ts";
import { unwrap } from "../support/proxies.ts";
import { getNamedSlices, type ValueTable } from "./class-table.ts";
import { getJson } from "./copy.ts";
import { collectLinks } from "./links.ts";
import { findTarget } from "./targets.ts";
import { isMutable, type Mutable } from "./tree.ts";

/** The contained resources of one root. Each is a copy, and `referenceTo` may get its original. */
export class ContainedResources {
  private originals: WeakMap<object, Json> | undefined = undefined;

  /**
   * `copy` is the unmodified copy of `input`, which is a resource or the input of `create`. Returns
   * the contained resources of `copy`, including those under the name of a slice.
   */
  addCopies(copy: unknown, input: unknown, table: ValueTable): unknown[] {
    const resources: unknown[] = [];
    for (const key of linkOnce(table, "contained", () => listContainedKeys(table))) {
      if (getProperty(copy, key) === undefined) continue;
      const originals = [unwrap(getProperty(unwrap(input), key))].flat();
      for (const [index, resource] of [getProperty(copy, key)].flat().entries()) {
        this.addCopy(resource, originals[index]);
        resources.push(resource);
      }
    }
    return resources;
  }

  addCopy(copy: unknown, input: unknown): void {
    const original = unwrap(getJson(input));
    if (isJson(copy) && isJson(original)) (this.originals ??= new WeakMap()).set(copy, original);
  }

  /** Rewrites each such reference in `root` as `#id`. A target without an id gets the UUID of its URL. */
  linkReferences(root: unknown, resources = getItems(getProperty(root, "contained"))): void {
    if (resources.length === 0) return;
    const byUrl = new Map<string, Mutable>();
    for (const resource of resources.filter(isMutable)) {
      for (const candidate of [resource, this.originals?.get(resource)]) {
        const target = candidate && findTarget(candidate);
        if (target && !byUrl.has(target.url)) byUrl.set(target.url, resource);
      }
    }
    for (const link of byUrl.size > 0 ? collectLinks(root) : []) {
      const resource = byUrl.get(link.url);
      if (resource) link.rewrite(`#${(resource["id"] ||= link.url.replace("urn:uuid:", ""))}`);
    }
  }
}

function listContainedKeys(table: ValueTable): string[] {
  const slices = [...getNamedSlices(table)].filter(([, { list }]) => list.property === "contained");
  return ["contained", ...slices.map(([name]) => name)];
}
