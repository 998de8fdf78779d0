import { visitObjects } from "../../support/objects.ts";
import type { Scope } from "../../support/scope.ts";
import type { Environment } from "../../tables/environment.ts";

const ANCHOR = /\s(?:id|name)\s*=\s*["']([^"'<]*)/g;

/** The targets of a `#fragment`: resource and element ids, and ids and names in narratives. */
export function collectAnchors(resource: object): ReadonlySet<unknown> {
  const anchors = new Set<unknown>();
  visitObjects(resource, ({ id, div }) => {
    if (id !== undefined) anchors.add(id);
    if (typeof div !== "string") return true;
    for (let match; (match = ANCHOR.exec(div));) anchors.add(match[1]);
    return true;
  });
  return anchors;
}

/** Searches the resource with its contained resources and, if `inBundles`, enclosing Bundles. */
export function hasAnchor(
  id: string,
  { container }: Scope,
  env: Environment,
  inBundles: boolean,
): boolean {
  if (env.memoize(container.value, collectAnchors).has(id)) return true;
  const bundle = inBundles && container.entry && container.parent;
  return bundle ? hasAnchor(id, bundle, env, true) : false;
}
