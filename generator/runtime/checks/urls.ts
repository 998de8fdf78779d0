import type { KeyedRule } from "../tables/rules.ts";
import type { Check } from "../tables/tables.ts";
import { hasAnchor } from "./narrative/anchors.ts";

/** A reference whose target must be available, and is not. */
export const DANGLING: KeyedRule = {
  key: "dangling-reference",
  kind: "reference",
  severity: "error",
};

export const REFERENCE_FORM: KeyedRule = {
  key: "reference-form",
  kind: "reference",
  severity: "error",
};

/** The canonical `#id` must resolve within its own resource. */
export const checkLocalCanonical: Check = (url, context, _element, location) => {
  if (typeof url !== "string" || url[0] !== "#" || url === "#" || !context.resource) return;
  if (!hasAnchor(url.slice(1), context.scope, context, false))
    context.report(DANGLING, location, context.messages?.MISSING_ANCHOR);
};

/** Whether `url` is a conditional reference, such as `Patient?name=a`, with a malformed query. */
export function hasMalformedQuery(url: string): boolean {
  const query = /^[A-Za-z]+\?(.*)/.exec(url)?.[1];
  const parameters = query?.replace(/&$/, "").split("&") ?? [];
  return parameters.some((parameter) => !/^[\w.:%-]+=/.test(parameter));
}
