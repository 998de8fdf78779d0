// Finds and rewrites the URLs through which a resource can point at a contained resource or an entry.

import { stripFragment } from "../checks/bundle/references.ts";
import { getProperty, type Json } from "../support/json.ts";
import { isUriProperty } from "../support/uri-properties.ts";
import { scanXhtml, type Attributes } from "../support/xhtml/scanner.ts";
import { escapeAttribute } from "../support/xml-escapes.ts";
import { isMutable, type Mutable } from "./tree.ts";

export interface Link {
  /** The name of the JSON property, or of the attribute in a narrative. */
  readonly property: string;
  /** The URL when it was collected, without its fragment. */
  readonly url: string;
  /** Replaces the URL in the resource, and keeps the fragment. */
  rewrite(newUrl: string): void;
}

/** The lookahead excludes text content, where a `<` precedes the next `>`. */
const LINK_ATTRIBUTE = /(?<=\s(?:href|src)\s*=\s*["'])[^"'#<]+(?=[^<]*>)/g;

/** Skips nested Bundles, whose references resolve internally. */
export function collectLinks(value: unknown, links: Link[] = []): Link[] {
  if (Array.isArray(value)) for (const item of value) collectLinks(item, links);
  if (!isMutable(value) || value["resourceType"] === "Bundle") return links;
  for (const [property, member] of Object.entries(value)) {
    if (property === "div" && typeof member === "string") collectNarrativeLinks(value, links);
    if (property !== "fullUrl" && isUriProperty(property)) collectUris(value, property, links);
    collectLinks(member, links);
  }
  return links;
}

function collectUris(object: Mutable, property: string, links: Link[]): void {
  const member = object[property];
  const items: unknown[] = Array.isArray(member) ? member : [member];
  for (const [index, text] of items.entries()) {
    if (typeof text !== "string" || !/^[^#]*[:/]/.test(text)) continue;
    const url = stripFragment(text);
    const rewrite = (newUrl: string): void => {
      items[index] = newUrl + text.slice(url.length);
      if (items !== member) object[property] = items[index];
    };
    links.push({ property, url, rewrite });
  }
}

function collectNarrativeLinks(narrative: Mutable, links: Link[]): void {
  const original = narrative["div"] as string;
  if (!/\s(?:href|src)\s*=/.test(original)) return;
  const newUrls = new Map<string, string>();
  const visitNode = (_depth: number, _name?: string, attributes?: Attributes): void => {
    for (const property of ["href", "src"]) {
      const url = stripFragment(attributes?.get(property) ?? "");
      const rewrite = (newUrl: string): void => {
        if (newUrl === url) return;
        // The attribute may be in single quotes.
        newUrls.set(url, escapeAttribute(newUrl).replaceAll("'", "&#39;"));
        narrative["div"] = original.replace(LINK_ATTRIBUTE, (old) => newUrls.get(old) ?? old);
      };
      if (url !== "") links.push({ property, url, rewrite });
    }
  };
  scanXhtml(original, { visitNode });
}

/** Whether `link` names `entry` by its canonical URL, which is the same on every server. */
export function isCanonicalLink({ property, url }: Link, entry: Json): boolean {
  return property !== "reference" && getProperty(entry["resource"], "url") === url;
}

/** False for an element of type uuid or oid. */
export function acceptsRelativeUrl({ property }: Link): boolean {
  return !/(?:Uu|O|^u)id$/.test(property);
}
