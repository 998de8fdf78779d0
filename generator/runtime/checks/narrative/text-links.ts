// The extension textLink, which links parts of a narrative to the data that they show.

import { getItems, getMember, getProperty, type Json } from "../../support/json.ts";
import type { Scope } from "../../support/scope.ts";
import type { Context } from "../../tables/context.ts";
import type { Check } from "../../tables/tables.ts";
import { getTypeAndId } from "../bundle/entries.ts";
import { listEntryScopes } from "../bundle/references.ts";
import { collectAnchors } from "./anchors.ts";
import { NARRATIVE } from "./markup.ts";

function getHostNarrative({ scope, path }: Context): unknown {
  return path.slice(0, -2).reduce<unknown>(getMember, scope.value);
}

function collectDivAnchors(narrative: object): ReadonlySet<unknown> {
  return collectAnchors({ div: getProperty(narrative, "div") });
}

function indexEntries(bundle: Scope): Map<unknown, Scope> {
  return new Map(
    listEntryScopes(bundle.value, bundle).map((entry) => [getTypeAndId(entry.value), entry]),
  );
}

/** Returns undefined if the target's resource is unavailable. */
function hasData(data: string, context: Context): boolean | undefined {
  const [url = "", id] = data.split("#");
  const { container } = context.scope;
  const bundle = container.entry && container.parent;
  const target =
    url === ""
      ? container
      : (container.find(url) ?? (bundle && context.memoize(bundle, indexEntries).get(url)));
  if (target === undefined) return bundle ? false : undefined;
  return !id || context.memoize(target.value, collectAnchors).has(id);
}

export const checkTextLink: Check = (extension, context, _element, location) => {
  const narrative = getHostNarrative(context);
  // The extension may be checked on its own.
  if (context.resource === undefined || typeof getProperty(narrative, "div") !== "string") return;
  getItems(getProperty(extension, "extension")).forEach((part, index) => {
    const [url, id, data] = ["url", "valueString", "valueUri"].map((key) => getProperty(part, key));
    const report = (message: string): void =>
      context.report(NARRATIVE, location, message, "extension", index);
    const reportUnchecked = (rule: string, reason: string): void => {
      const message = context.messages?.formatUnchecked(rule, reason);
      context.reportUnchecked(location, message, "extension", index);
    };
    if (url === "htmlid" && typeof id === "string") {
      if (!context.memoize(narrative as Json, collectDivAnchors).has(id))
        report("expected each htmlid as an id in the narrative, found one that is not");
    } else if (url === "data" && typeof data === "string") {
      const isFound = hasData(data, context);
      if (isFound === undefined) reportUnchecked("the target", "its resource is not available");
      else if (!isFound) report("expected the link to lead to data, found none");
    } else if (url === "selector") reportUnchecked("the selector", "it is FHIRPath in an instance");
  });
};
