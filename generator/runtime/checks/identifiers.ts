// Rules that the specification states in prose, and that the reference validator enforces.

import type { Json } from "../support/json.ts";
import { isAbsolute, PRIMITIVES } from "../support/primitives.ts";
import type { Check } from "../tables/tables.ts";
import { hasMalformedQuery, REFERENCE_FORM } from "./urls.ts";

/** The system of identifiers that are absolute URIs. */
export const URI_SYSTEM = "urn:ietf:rfc:3986";

export const checkIdentifier: Check = (identifier, context, _element, location) => {
  const { system, value } = identifier as Json;
  if (typeof system === "string" && system !== "" && !isAbsolute(system)) {
    const message = context.messages?.formatRelativeUri(system);
    context.reportError(location, "primitive", message, "system");
  } else if (system === URI_SYSTEM && typeof value === "string" && !isAbsolute(value)) {
    context.reportError(location, "primitive", context.messages?.RELATIVE_IDENTIFIER, "value");
  } else if (system === "https://tools.ietf.org/html/rfc4122" && typeof value === "string") {
    if (!PRIMITIVES.uri.test(value.replace(/^(?:urn:uuid:)?/, "urn:uuid:")))
      context.reportError(location, "primitive", context.messages?.NO_UUID, "value");
  }
};

const PLAIN_URL = /^[^ \t-\r?]*$/;

export const checkReferenceUrl: Check = (reference, context, _element, location) => {
  const url = (reference as Json)["reference"];
  if (typeof url !== "string" || PLAIN_URL.test(url)) return;
  if (/[ \t-\r]/.test(url))
    context.reportError(location, "reference", context.messages?.MALFORMED_URL, "reference");
  else if (hasMalformedQuery(url))
    context.report(REFERENCE_FORM, location, context.messages?.MALFORMED_QUERY, "reference");
};
