// The `request.url` of an entry must name the type and id of its resource, as in a RESTful request.

import { getItems, getProperty, type Json } from "../../support/json.ts";
import type { Context, RuleLocation } from "../../tables/context.ts";
import type { KeyedRule } from "../../tables/rules.ts";

const REQUEST_URL: KeyedRule = { key: "request-url", kind: "structure", severity: "error" };

/** The body of a PATCH, an operation or a search is not the resource that the URL names. */
export function findRequestUrlError(entry: unknown): string | undefined {
  const [request, resource] = ["request", "resource"].map((key) => getProperty(entry, key));
  const [method, url] = ["method", "url"].map((key) => getProperty(request, key));
  const type = getProperty(resource, "resourceType");
  if (!type || typeof url !== "string" || (method !== "PUT" && method !== "POST")) return undefined;
  const [path = "", query] = url.split("?");
  const [last = "", previous = ""] = path
    .replace(/\/(?:_history\/[^/]*)?$/, "")
    .split("/")
    .reverse();
  if (/^(?:[$_]|%24)/.test(last)) return undefined;
  if (previous !== type && last !== type) {
    return /(?:^|\/)[A-Z][a-z]/.test(`${previous}/${last}`)
      ? "expected a URL with the type of the resource, found another type"
      : undefined;
  }
  const id = getProperty(resource, "id");
  if (method === "POST" || (previous === type ? last === id : query)) return undefined;
  return `expected a PUT to the id of the resource or to a condition, found ${id ? "another URL" : "a resource without an id"}`;
}

export function checkRequestUrls(bundle: Json, context: Context, location: RuleLocation): void {
  getItems(bundle["entry"]).forEach((entry, index) => {
    const error = findRequestUrlError(entry);
    if (error) context.report(REQUEST_URL, location, error, "entry", index, "request", "url");
  });
}
