// Scans a narrative in one pass and reports errors to a listener. It recovers from an error
// wherever it can, so that a disabled rule does not hide other errors.

import { skipCommonMarkup } from "./fast-path.ts";
import { isScript, isWellFormedUrl } from "./urls.ts";
import { findElementRules, XHTML, type ElementRules } from "./vocabulary.ts";

/** The errors that violate txt-1, which lists the markup allowed in a narrative. */
const FORBIDDEN = ["root", "markup", "entity", "element", "attribute", "script"] as const;

export type XhtmlError =
  | (typeof FORBIDDEN)[number]
  | "syntax"
  | "unclosed"
  | "unopened"
  | "outside"
  | "namespace"
  | "content"
  | "nesting"
  | "url"
  | "scheme"
  | "anchor";

export function isTxt1Violation(error: XhtmlError): boolean {
  return (FORBIDDEN as readonly XhtmlError[]).includes(error);
}

export type Attributes = ReadonlyMap<string, string>;

export interface Listener {
  /** `offset` is that of the tag or text. `names` are the elements and attributes involved. */
  reportError?(error: XhtmlError, offset: number, ...names: string[]): void;
  /** Whether the target of a link or an image, `#id`, exists. */
  hasTarget?(id: string, isImage: boolean): boolean;
  /** Called for each element, and without `name` for non-blank text. The root has `depth` 0. */
  visitNode?(depth: number, name?: string, attributes?: Attributes): void;
}

interface OpenElement {
  /** The qualified name, with any prefix. */
  readonly tag: string;
  readonly name: string;
  readonly rules: ElementRules | undefined;
  /** The descendants that it or an ancestor forbids. */
  readonly excluded: readonly string[];
  /** The namespace declarations to restore when it is closed. */
  readonly shadowed: [string, string | undefined][];
}

const COMMON_ROOT =
  /<div xmlns="http:\/\/www\.w3\.org\/1999\/xhtml"(?: xml:lang="[\w-]*")?(?: lang="[\w-]*")?>/y;
const TOKEN =
  /([^<]+)|<([\w:.-]+)|<\/([\w:.-]+)\s*>|<(?:!--(?!DOCTYPE)[^]*?--|!\[CDATA\[[^]*?]]|\?[^>]*)>/y;
const ATTRIBUTE = /\s*(\/?)>|\s+([\w:.-]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s"'<>]+)))?/y;
const ENTITIES = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };
const ENTITY = /&(?:(amp|lt|gt|quot|apos);|#(\d+|x[\da-fA-F]+);)?/g;

function isXmlCharacter(code: number): boolean {
  if (code < 32) return code === 9 || code === 10 || code === 13;
  return code < 0xd800 || (code > 0xdfff && code < 0xfffe) || (code > 0xffff && code < 0x110000);
}

/** Compiling the fast path takes 15 ms, so the first narratives of a process are scanned without it. */
const FAST_PATH_THRESHOLD = 50_000;
let totalLength = 0;

function allowsFastPath(listener: Listener): boolean {
  return listener.visitNode === undefined && totalLength > FAST_PATH_THRESHOLD;
}

export function scanXhtml(html: string, listener: Listener): void {
  if (totalLength <= FAST_PATH_THRESHOLD) totalLength += html.length;
  let offset = (COMMON_ROOT.lastIndex = 0);
  if (allowsFastPath(listener) && COMMON_ROOT.test(html)) {
    offset = skipCommonMarkup(html, COMMON_ROOT.lastIndex, "div");
    if (html.slice(offset) === "</div>") return;
  }
  new Scanner(html, listener).scan(offset);
}

class Scanner {
  private readonly html: string;
  private readonly listener: Listener;
  private readonly open: OpenElement[] = [];
  /** By the attribute that declares them. */
  private readonly namespaces = new Map<string, string | undefined>();
  private hasRoot = false;
  /** The offset of the current tag or text. */
  private start = 0;
  private offset = 0;

  constructor(html: string, listener: Listener) {
    this.html = html;
    this.listener = listener;
  }

  /** The fast path has already checked the text before `startOffset`. */
  scan(startOffset: number): void {
    const { html, open, listener } = this;
    if (startOffset > 0) this.openElement("div", new Map([["xmlns", XHTML]]));
    for (this.offset = startOffset; (this.start = this.offset) < html.length;) {
      const token = this.read(TOKEN);
      if (token === null) return this.reportError("markup");
      const [, text, opening, closing] = token;
      const enclosing = open.at(-1);
      if (closing !== undefined) this.closeElement(closing);
      else if (enclosing?.rules?.children?.length === 0)
        this.reportError("content", enclosing.name);
      if (text !== undefined) this.checkText(text, enclosing);
      else if (opening !== undefined && !this.readTag(opening)) return this.reportError("markup");

      const parent = open.at(-1);
      const isUnrestricted =
        parent?.excluded.length === 0 && this.namespaces.get("xmlns") === XHTML;
      const usesFastPath = isUnrestricted && text === undefined && allowsFastPath(listener);
      if (usesFastPath && !html.startsWith("</", this.offset))
        this.offset = skipCommonMarkup(html, this.offset, parent.name);
    }
    const unclosed = open.pop();
    if (unclosed) this.reportError("unclosed", unclosed.tag);
    else if (!this.hasRoot) this.reportError("root");
  }

  private read(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.offset;
    const match = pattern.exec(this.html);
    if (match) this.offset = pattern.lastIndex;
    return match;
  }

  private reportError(error: XhtmlError, ...names: string[]): void {
    this.listener.reportError?.(error, this.start, ...names);
  }

  private decode(text: string): string {
    if (!text.includes("&")) return text;
    return text.replace(ENTITY, (match, name?: keyof typeof ENTITIES, number?: string) => {
      if (name) return ENTITIES[name];
      const code = Number(`0${number}`);
      if (isXmlCharacter(code)) return String.fromCodePoint(code);
      this.reportError("entity");
      return match;
    });
  }

  private checkText(text: string, parent: OpenElement | undefined): void {
    if (!/[^ \t\r\n]/.test(this.decode(text))) return;
    this.listener.visitNode?.(this.open.length);
    if (parent === undefined) this.reportError(this.hasRoot ? "outside" : "root");
    else if (parent.rules?.children?.length) this.reportError("content", parent.name);
  }

  private readTag(tag: string): boolean {
    const attributes = new Map<string, string>();
    for (let match; (match = this.read(ATTRIBUTE));) {
      const [, slash, name, double, single, bare] = match;
      if (name === undefined) {
        this.openElement(tag, attributes);
        if (slash) this.closeElement(tag);
        return true;
      }
      const quoted = double ?? single;
      const value = this.decode(quoted ?? bare ?? "");
      if (quoted === undefined || quoted.includes("<") || attributes.has(name))
        this.reportError("syntax", name);
      if (/^(?:href|src|cite|longdesc)$/.test(name) && isScript(value))
        this.reportError("script", name);
      attributes.set(name, value);
    }
    return false;
  }

  private openElement(tag: string, attributes: Attributes): void {
    const { open, namespaces } = this;
    const colon = tag.indexOf(":");
    const name = tag.slice(colon + 1);
    const rules = findElementRules(name);
    const parent = open.at(-1);
    const shadowed: OpenElement["shadowed"] = [];
    if (rules === undefined) this.reportError("element", name);
    attributes.forEach((value, key) => {
      if (key === "xmlns" || key.startsWith("xmlns:")) {
        shadowed.push([key, namespaces.get(key)]);
        namespaces.set(key, value);
      } else if (rules?.attributes.includes(key) === false)
        this.reportError("attribute", key, name);
    });
    const isXhtml = namespaces.get(colon < 0 ? "xmlns" : `xmlns:${tag.slice(0, colon)}`) === XHTML;
    if (parent) {
      if (!isXhtml) this.reportError("namespace", name);
      this.checkNesting(name, rules, parent);
    } else if (this.hasRoot) this.reportError("outside");
    else if (name !== "div" || !isXhtml) this.reportError("root");
    this.hasRoot = true;
    if (name === "a" || name === "img")
      this.checkUrl(attributes.get(name === "a" ? "href" : "src"), name);
    this.listener.visitNode?.(open.length, name, attributes);

    const inherited = parent?.excluded ?? [];
    const declared = rules?.excluded ?? [];
    const excluded = inherited[0] ? [...new Set([...inherited, ...declared])] : declared;
    open.push({ tag, name, rules, excluded, shadowed });
  }

  private checkNesting(name: string, rules: ElementRules | undefined, parent: OpenElement): void {
    const allows = (names: readonly string[] | undefined, tag: string): boolean =>
      !names?.[0] || names.includes(tag);
    if (
      parent.excluded.includes(name) ||
      !allows(parent.rules?.children, name) ||
      !allows(rules?.parents, parent.name)
    )
      this.reportError("nesting", name, parent.name);
  }

  private checkUrl(url: string | undefined, name: string): void {
    if (url === undefined || isScript(url)) return;
    const isImage = name === "img";
    if (!isWellFormedUrl(url)) this.reportError("url", name);
    else if (!isImage && /^(?:urn|cid):/.test(url)) this.reportError("scheme");
    else if (url[0] === "#" && (isImage || url !== "#")) {
      if (this.listener.hasTarget?.(url.slice(1), isImage) === false)
        this.reportError("anchor", url);
    }
  }

  private closeElement(tag: string): void {
    const element = this.open.pop();
    if (element === undefined) return this.reportError("unopened", tag);
    if (element.tag !== tag) this.reportError("unclosed", element.tag);
    for (const [key, namespace] of element.shadowed) this.namespaces.set(key, namespace);
  }
}
