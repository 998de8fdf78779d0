// The limits that HL7's extensions put on attachments and quantities. The reference validator
// checks only the size, so the others are warnings.

import { getProperty, isJson } from "../support/json.ts";
import { describeValue, formatOneOf } from "../support/phrases.ts";
import { countBase64Bytes } from "../support/primitives.ts";
import type { KeyedRule } from "../tables/rules.ts";
import type { Check, CodeSource } from "../tables/tables.ts";
import { linkCodes } from "./bindings.ts";

const MIME_TYPE: KeyedRule = { key: "mime-type", kind: "binding", severity: "warning" };
const ALLOWED_UNITS: KeyedRule = { key: "allowed-units", kind: "binding", severity: "warning" };

/** For an Attachment or a base64Binary. */
export function maxSize(max: number): Check {
  return (value, context, _element, location) => {
    const data = isJson(value) ? value["data"] : value;
    // In R5 the size is a string.
    const actual =
      typeof data === "string" ? countBase64Bytes(data) : Number(getProperty(value, "size"));
    if (actual > max) {
      const message = `expected at most ${max} bytes, found ${actual}`;
      const bounds = { of: "bytes", max, found: actual } as const;
      context.reportError(location, "range", { message, bounds });
    } else if (Number.isNaN(actual) && getProperty(value, "url") !== undefined) {
      const reason = "the attachment has neither data nor a size";
      const message = context.messages?.formatUnchecked("the greatest size", reason);
      context.reportUnchecked(location, message);
    }
  };
}

/** `allowed` may end in a wildcard, as `image/*` does. */
export function matchesMimeType(contentType: unknown, allowed: string): boolean {
  const start = allowed.toLowerCase().replace(/\*(?:\/\*)?$/, "");
  return typeof contentType === "string" && contentType.toLowerCase().startsWith(start);
}

export function mimeTypes(...allowed: readonly string[]): Check {
  return (attachment, context, _element, location) => {
    const actual = getProperty(attachment, "contentType");
    if (actual === undefined || allowed.some((type) => matchesMimeType(actual, type))) return;
    const message = `expected ${formatOneOf(allowed, "content type")}, found ${describeValue(actual, allowed)}`;
    context.report(MIME_TYPE, location, message, "contentType");
  };
}

export function allowedUnits(units: CodeSource): Check {
  return (quantity, context, _element, location) => {
    if (getProperty(quantity, "code") === undefined || !context.isEnabled(ALLOWED_UNITS)) return;
    const codes = linkCodes(units);
    const isAllowed = codes.has(quantity, context);
    if (isAllowed === undefined) {
      const message = context.messages?.formatUnchecked("the unit", codes.table.reason);
      context.reportUnchecked(location, message);
    } else if (!isAllowed) {
      const expected =
        codes.bareCodes.size > 0
          ? formatOneOf([...codes.bareCodes], "unit")
          : `a unit from ${codes.table.url}`;
      const message = `expected ${expected}, found ${describeValue(getProperty(quantity, "code"), codes.bareCodes)}`;
      context.report(ALLOWED_UNITS, location, message, "code");
    }
  };
}
