import type { Json } from "../support/json.ts";
import { isTxt1Violation, scanXhtml, type XhtmlError } from "../support/xhtml/scanner.ts";

function hasNoError(html: string, isError: (error: XhtmlError) => boolean): boolean {
  let isValid = true;
  scanXhtml(html, { reportError: (error) => void (isValid &&= !isError(error)) });
  return isValid;
}

/** `htmlChecks()`: only allowed elements, attributes and entities, under any root. */
export function isBasicHtml(html: unknown): boolean | undefined {
  if (typeof html !== "string") return undefined;
  return hasNoError(html, (error) => error !== "root" && isTxt1Violation(error));
}

/** txt-1, where a profile redeclares it. For Narrative itself, `checks/narrative/` reports it. */
export function hasBasicMarkup(focus: Json): boolean {
  const html = focus["value"];
  return typeof html === "string" && hasNoError(html, isTxt1Violation);
}

function matchesEntirely(pattern: RegExp, text: string): boolean {
  for (let start = 0; start < text.length; start = pattern.lastIndex) {
    pattern.lastIndex = start;
    if (!pattern.test(text) || pattern.lastIndex === start) return false;
  }
  return true;
}

const BLANK =
  /(?:[ \t\r\n]+|<(?:(?!img\b|!--|!\[)[^"'>]*(?:(?:"[^"]*"|'[^']*')[^"'>]*)*>|!--[^]*?-->|!\[CDATA\[[^]*?]]>)){1,1000}/y;

/** txt-2: some text that is not whitespace, or an image. */
export function hasVisibleContent(focus: Json): boolean {
  const html = focus["value"];
  return typeof html === "string" && !matchesEntirely(BLANK, html);
}
