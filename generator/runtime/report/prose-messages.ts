// The messages of the rules in the specification's prose that nearly every guard has.

import { describeValue } from "../support/phrases.ts";
import { isTxt1Violation, type XhtmlError } from "../support/xhtml/scanner.ts";
import { findElementRules, XHTML } from "../support/xhtml/vocabulary.ts";
import type { IssueDetails } from "../tables/context.ts";

/** The elements and attributes of HTML that a narrative may not have. */
const OTHER_HTML_NAMES =
  /^(?:applet|article|aside|audio|base|body|button|canvas|center|del|details|embed|figure|font|footer|form|frame|head|header|html|iframe|input|ins|label|link|main|mark|meta|nav|object|s|script|section|select|strike|style|svg|textarea|title|u|video|alt|bgcolor|border|color|face|height|href|name|src|target|type|xmlns(?::xlink)?|xlink:href|on(?:blur|change|click|error|focus|load|mouse(?:over|out)|submit))$/i;

/** Any other name may be text that only looks like a tag, such as an address in angle brackets. */
function isHtmlName(name: string): boolean {
  const isAttribute = ["a", "table", "img"].some((element) =>
    findElementRules(element)?.attributes.includes(name),
  );
  const isElement = findElementRules(name.toLowerCase()) !== undefined;
  return isAttribute || isElement || OTHER_HTML_NAMES.test(name);
}

function describeXhtmlError(error: XhtmlError, name = "", other = ""): string {
  const texts: Record<XhtmlError, string> = {
    root: `a div in the namespace ${XHTML} as the root, found something else`,
    markup: "a whole tag or comment, or &lt; for the character, found a < that starts neither",
    entity:
      "&amp;, &lt;, &gt;, &quot;, &apos; or the number of a character, such as &#160; for &nbsp;, found another &",
    element: `an element that FHIR allows in a narrative, found <${name}>`,
    attribute: `an attribute that FHIR allows on <${other}>, found ${name}`,
    script: `no active content, found a script in ${name}`,
    syntax: `the attribute ${name} once, with a value in quotes that has no <, found it otherwise`,
    unclosed: `</${name}> or <${name}/>, found that element still open`,
    unopened: `an element to close, found </${name}> after all are closed`,
    outside: "nothing after the root div, found more content",
    namespace: `the namespace of XHTML, found <${name}> in another`,
    content: /^(?:[bh]r|img|area)$/.test(name)
      ? `<${name}/>, since XHTML closes every element, found <${name}> left open`
      : `no text directly in <${name}>, found content there`,
    nesting: `elements to nest as XHTML allows, found <${name}> in <${other}>`,
    url: `a well-formed URL in <${name}>, found one that is empty, malformed or needs escaping`,
    scheme: "a link that a browser can follow, found a urn: or cid: URL",
    anchor: "an id or an anchor that matches the link, found none",
  };
  return texts[error];
}

export function formatXhtmlError(
  error: XhtmlError,
  offset: number,
  names: readonly string[],
): IssueDetails {
  const text = describeXhtmlError(error, ...names.map((name) => (isHtmlName(name) ? name : "…")));
  const message = `expected ${text} (at character ${offset + 1})`;
  return isTxt1Violation(error)
    ? { message: `txt-1: ${message}`, expression: "htmlChecks()" }
    : { message };
}

export function formatSizeError(declared: number, actual: number): IssueDetails {
  return {
    message: `expected the ${declared} bytes that size states, found ${actual} in data`,
    bounds: { of: "bytes", min: declared, max: declared, found: actual },
  };
}

export const WRONG_HASH = "expected the SHA-1 hash of the data, in base64, found another value";

export const REPEATED_ELEMENT_ID =
  "expected an id that no other element of the resource has, found this one again";

export function formatSystemError(system: string): string {
  return `expected an absolute URI that starts with http:, https: or urn:, found ${describeValue(system)}`;
}

export const MISSING_ANCHOR = "expected an id or an anchor that matches the link, found none";

export const REPEATED_LABEL = "expected each security label once, found this one again";

export const MALFORMED_QUERY =
  "expected a conditional reference such as Patient?identifier=123, found a malformed query";

export const NO_UUID =
  "expected a UUID in lower case under the system of RFC 4122, found another value";
