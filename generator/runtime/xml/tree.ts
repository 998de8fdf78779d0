import { getPosition, TextError, type Position } from "../support/text-error.ts";
import { loadSaxes } from "./load-parser.cts";

export const FHIR_NAMESPACE = "http://hl7.org/fhir";
export const XHTML_NAMESPACE = "http://www.w3.org/1999/xhtml";
const SCHEMA_INSTANCE_NAMESPACE = "http://www.w3.org/2001/XMLSchema-instance";
const XMLNS_NAMESPACE = "http://www.w3.org/2000/xmlns/";

/** Validation needs about 800 bytes of memory per element. */
const MAX_ELEMENT_COUNT = 2_000_000;

export interface XmlAttribute {
  /** With its prefix. */
  readonly name: string;
  readonly prefix: string;
  readonly uri: string;
  readonly value: string;
}

/** `line` and `column` are those of the end of the element's name. */
export interface XmlElement extends Position {
  readonly name: string;
  readonly prefix: string;
  readonly namespace: string;
  /** Without namespace declarations and `xsi:` attributes. */
  readonly attributes: readonly XmlAttribute[];
  /** Without comments. In the FHIR namespace, also without text that is only white space. */
  readonly content: (XmlElement | string)[];
  /** The source text, if the element declares XHTML as the default namespace. */
  source: string | undefined;
}

/** Throws `TextError`. FHIR forbids document types, so no entity is ever expanded or fetched. */
export function parseXmlTree(text: string, maxDepth: number): XmlElement {
  checkElementCount(text);
  const { SaxesParser } = loadSaxes();
  const parser = new SaxesParser({ xmlns: true, defaultXMLVersion: "1.0", forceXMLVersion: true });
  const createError = (reason: string): TextError =>
    new TextError(reason, { line: parser.line, column: Math.max(parser.column, 1) });
  const ancestors: XmlElement[] = [];
  const sourceOffsets: number[] = [];
  let root: XmlElement | undefined;
  let [line, column] = [1, 1];
  const appendText = (characters: string): void => {
    const parent = ancestors[ancestors.length - 1];
    if (parent?.namespace !== FHIR_NAMESPACE || /[^ \t\r\n]/.test(characters))
      parent?.content.push(characters);
  };

  // With a seventh handler, V8 turns `parser` into a dictionary, which makes it four times as slow.
  parser.on("doctype", () => {
    throw createError("FHIR allows no DOCTYPE");
  });
  parser.on("opentagstart", () => {
    line = parser.line;
    column = Math.max(parser.column, 1);
    if (ancestors.length === maxDepth)
      throw createError(`the XML nests deeper than the limit of ${maxDepth} levels`);
  });
  parser.on("opentag", (tag) => {
    const attributes: XmlAttribute[] = [];
    for (const key in tag.attributes) {
      const attribute = tag.attributes[key] as XmlAttribute;
      if (attribute.uri !== XMLNS_NAMESPACE && attribute.uri !== SCHEMA_INSTANCE_NAMESPACE)
        attributes.push(attribute);
    }
    const { local: name, prefix, uri: namespace } = tag;
    const element = {
      name,
      prefix,
      namespace,
      attributes,
      content: [],
      line,
      column,
      source: undefined,
    };
    if (tag.ns[""] === XHTML_NAMESPACE)
      sourceOffsets.push(text.lastIndexOf("<", parser.position - 1));
    ancestors[ancestors.length - 1]?.content.push(element);
    root ??= element;
    ancestors.push(element);
  });
  parser.on("closetag", (tag) => {
    const element = ancestors.pop() as XmlElement;
    if (tag.ns[""] === XHTML_NAMESPACE)
      element.source = text.slice(sourceOffsets.pop(), parser.position);
  });
  parser.on("text", appendText);
  parser.on("cdata", appendText);
  try {
    parser.write(text).close();
  } catch (error) {
    // The parser's messages start with the position. What follows another colon is an excerpt.
    const reason = /^\d+:\d+: (.*?)(: |\.?$)/s.exec((error as Error).message)?.[1];
    throw reason === undefined ? error : createError(reason);
  }
  if (!root) throw createError("the XML has no root element");
  return root;
}

/** Runs before the tree is allocated. Also counts comments, which is accurate enough for a limit. */
function checkElementCount(text: string): void {
  if (text.length < MAX_ELEMENT_COUNT * "<a/>".length) return;
  let count = 0;
  for (let offset = text.indexOf("<"); offset >= 0; offset = text.indexOf("<", offset + 1)) {
    if (text[offset + 1] === "/" || ++count <= MAX_ELEMENT_COUNT) continue;
    const limit = `${MAX_ELEMENT_COUNT.toLocaleString("en-US")} XML elements`;
    throw new TextError(
      `the resource has more than the limit of ${limit}`,
      getPosition(text, offset),
    );
  }
}

export function listChildElements({ content }: XmlElement, name?: string): XmlElement[] {
  return content.filter(
    (child): child is XmlElement =>
      typeof child !== "string" && (name === undefined || child.name === name),
  );
}

export function getAttribute({ attributes }: XmlElement, name: string): string | undefined {
  for (const attribute of attributes) if (attribute.name === name) return attribute.value;
  return undefined;
}
