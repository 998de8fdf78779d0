import type { BundleSupport } from "../classes/class-table.ts";
import { registerBundle, SiblingEntries } from "../classes/sibling-entries.ts";
import { getItems, getProperty, isJson, type Json } from "../support/json.ts";
import { Scope } from "../support/scope.ts";
import { BundleIndex } from "./bundle-index.ts";
import { gatherEntries } from "./gather.ts";

export function registerEntries(bundle: unknown): void {
  if (!isJson(bundle)) return;
  let index: BundleIndex | undefined;
  let indexedCount = 0;
  const getIndex = (): BundleIndex => {
    const { length } = getItems(bundle["entry"]);
    if (!index || length !== indexedCount)
      [index, indexedCount] = [new BundleIndex(bundle), length];
    return index;
  };
  for (const entry of getItems(bundle["entry"])) {
    const resource = getProperty(entry, "resource");
    registerBundle(resource, () => (value) => {
      const current = getIndex();
      const siblings = new SiblingEntries(
        (url, from) => current.findInDocument(url, current.findScope(from))?.value,
      );
      const scope = new Scope(value, false, undefined, [], entry as Json);
      return siblings.attach(scope, resource as Json);
    });
  }
}

export const BUNDLE_SUPPORT: BundleSupport = { gather: gatherEntries, registerEntries };
