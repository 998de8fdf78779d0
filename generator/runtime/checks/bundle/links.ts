import { getItems, getProperty, type Json } from "../../support/json.ts";
import { isAbsolute } from "../../support/primitives.ts";
import type { Context, RuleLocation } from "../../tables/context.ts";
import type { KeyedRule } from "../../tables/rules.ts";
import { getTypeAndId } from "./entries.ts";

const BUNDLE_LINK: KeyedRule = { key: "bundle-link", kind: "structure", severity: "error" };
/** The specification does not forbid a paging link in any type of Bundle. */
const UNPAGED_LINK: KeyedRule = { key: "bundle-link", kind: "structure", severity: "warning" };

export function listLinkUrls(bundle: Json, relation: string): unknown[] {
  return getItems(bundle["link"])
    .filter((link) => getProperty(link, "relation") === relation)
    .map((link) => getProperty(link, "url"));
}

export function checkLinks(bundle: Json, context: Context, location: RuleLocation): void {
  const { type } = bundle;
  const seen = new Set<string>();
  let addresses: Set<unknown> | undefined;
  getItems(bundle["link"]).forEach((link, index) => {
    const [relation, url] = [getProperty(link, "relation"), getProperty(link, "url")];
    const report = (message: string, name: string, rule = BUNDLE_LINK): void =>
      context.report(rule, location, message, "link", index, name);
    if (relation === "stylesheet" && type === "document" && typeof url === "string") {
      addresses ??= new Set(
        getItems(bundle["entry"]).map((entry) => getTypeAndId(getProperty(entry, "resource"))),
      );
      if (!isAbsolute(url) && !addresses.has(url))
        report(`expected the document to hold its stylesheet, found no entry with that URL`, "url");
    }
    if (typeof relation !== "string" || !/^(?:self|first|previous|next|last)$/.test(relation))
      return;
    if (relation !== "self" && type !== "searchset" && type !== "history")
      report(
        `expected a ${relation} link only in a searchset or a history, found one in another type of Bundle`,
        "relation",
        UNPAGED_LINK,
      );
    else if (seen.has(relation))
      report(`expected at most one ${relation} link, found another`, "relation");
    seen.add(relation);
  });
}
