import type { Json } from "../../support/json.ts";
import { isTxt1Violation, scanXhtml, type XhtmlError } from "../../support/xhtml/scanner.ts";
import type { KeyedRule } from "../../tables/rules.ts";
import type { Check } from "../../tables/tables.ts";
import { hasAnchor } from "./anchors.ts";

export const NARRATIVE: KeyedRule = { key: "narrative", kind: "primitive", severity: "error" };
/** The reference validator's parser accepts unquoted attribute values. */
const LAX_SYNTAX: KeyedRule = { key: "narrative", kind: "primitive", severity: "warning" };
const TXT_1: KeyedRule = { key: "txt-1", kind: "invariant", severity: "error" };

/** Checks that `div` is well-formed XHTML whose links resolve. The same pass checks txt-1. */
export const checkNarrative: Check = (narrative, context, _element, location) => {
  const { div } = narrative as Json;
  if (typeof div !== "string" || div === "") return;
  // One misplaced tag causes many further errors, so each rule is reported once.
  const reported: KeyedRule[] = [];
  scanXhtml(div, {
    reportError(error: XhtmlError, offset: number, ...names: string[]): void {
      const rule = isTxt1Violation(error) ? TXT_1 : error === "syntax" ? LAX_SYNTAX : NARRATIVE;
      if (reported.includes(rule)) return;
      reported.push(rule);
      const message = context.messages?.formatXhtmlError(error, offset, names);
      context.report(rule, { ...location, element: "Narrative.div" }, message, "div");
    },
    // A Narrative that is checked on its own has no resource to search.
    hasTarget: (id, isImage) =>
      !context.resource || hasAnchor(id, context.scope, context, !isImage),
  });
};
