// The entries of a search set must match their mode and the search in the `self` link.

import { getItems, getProperty, isJson, type Json } from "../../support/json.ts";
import { describeValue, formatOneOf } from "../../support/phrases.ts";
import type { Context, FhirRelease, RuleLocation } from "../../tables/context.ts";
import type { KeyedRule } from "../../tables/rules.ts";
import { listLinkUrls } from "./links.ts";

const SEARCH_SET: KeyedRule = { key: "search-set", kind: "structure", severity: "error" };

/** Returns an empty array if the `self` link names no type. */
function listSearchedTypes(bundle: Json, { resourceTypes }: FhirRelease): unknown[] {
  const [self] = listLinkUrls(bundle, "self");
  if (typeof self !== "string") return [];
  const last = self.split("?")[0]?.split("/").pop();
  if (resourceTypes.has(last)) return [last];
  const listed = (self.match(/[?&]_type=[^&]*/g) ?? []).flatMap((part) => part.split(/[=,]|%2C/i));
  return [...new Set(listed)].filter((type) => resourceTypes.has(type));
}

export function checkSearchSet(bundle: Json, context: Context, location: RuleLocation): void {
  const types = listSearchedTypes(bundle, context.release);
  getItems(bundle["entry"]).forEach((entry, index) => {
    if (!isJson(entry)) return;
    const { resource, search } = entry;
    const report = (rule: KeyedRule, message: string, ...subpath: string[]): void =>
      context.report(rule, location, message, "entry", index, "resource", ...subpath);
    if (resource === undefined)
      report(SEARCH_SET, "expected a resource in each entry of a search set, found none");
    if (!isJson(resource)) return;
    const { resourceType: type, id } = resource;
    const mode = getProperty(search, "mode");
    const describeType = (): string => describeValue(type, context.release.resourceTypes);
    if (mode === "outcome" && type !== "OperationOutcome") {
      const expected = "an OperationOutcome under the mode outcome";
      report(SEARCH_SET, `expected ${expected}, found ${describeType()}`);
    }
    const isResult = mode === "match" || mode === "include";
    if (!isResult && (mode !== undefined || type === "OperationOutcome")) return;
    // Without a mode, the entry may be there for any reason.
    const rule: KeyedRule = isResult ? SEARCH_SET : { ...SEARCH_SET, severity: "warning" };
    if (id === undefined)
      report(rule, "expected an id on the result of a search, found none", "id");
    if (mode === "include" || types.length === 0 || types.includes(type)) return;
    const expected = formatOneOf(types, "searched type");
    report(rule, `expected ${expected} as a match, found ${describeType()}`);
  });
}
