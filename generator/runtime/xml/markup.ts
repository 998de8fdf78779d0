import { escapeAttribute, escapeCharacter } from "../support/xml-escapes.ts";
import type { XmlElement } from "./tree.ts";

/** Returns `element` as a standalone document: its source text, unless that depends on a prefix. */
export function serializeElement(element: XmlElement): string {
  return element.source === undefined || hasPrefix(element)
    ? printElement(element, "")
    : element.source;
}

function hasPrefix({ prefix, attributes, content }: XmlElement): boolean {
  return (
    prefix !== "" ||
    attributes.some((attribute) => attribute.prefix !== "" && attribute.prefix !== "xml") ||
    content.some((child) => typeof child !== "string" && hasPrefix(child))
  );
}

function printElement(element: XmlElement, parentNamespace: string): string {
  const { name, namespace, content } = element;
  const attributes = new Map(namespace === parentNamespace ? [] : [["xmlns", namespace]]);
  for (const attribute of element.attributes) {
    const { prefix, uri } = attribute;
    if (prefix !== "" && prefix !== "xml") attributes.set(`xmlns:${prefix}`, uri);
    attributes.set(attribute.name, attribute.value);
  }
  const start = [...attributes]
    .map(([key, value]) => ` ${key}="${escapeAttribute(value)}"`)
    .join("");
  const children = content.map((child) =>
    typeof child === "string"
      ? child.replace(/[&<>\r]/g, escapeCharacter)
      : printElement(child, namespace),
  );
  if (children.length === 0) return `<${name}${start}/>`;
  return `<${name}${start}>${children.join("")}</${name}>`;
}
