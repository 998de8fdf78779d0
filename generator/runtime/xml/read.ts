// Converts an XML tree to FHIR's JSON form.

import { setMember } from "../classes/tree.ts";
import { getOrCompute } from "../support/caches.ts";
import { isDecimalText, setSourceText } from "../support/decimals.ts";
import { shorten } from "../support/phrases.ts";
import { TextError, type Position } from "../support/text-error.ts";
import { serializeElement } from "./markup.ts";
import { isAttribute, type JsonProperty, type XmlSchema } from "./schema.ts";
import { FHIR_NAMESPACE, getAttribute, listChildElements, type XmlElement } from "./tree.ts";

type ConvertedObject = Record<string, unknown>;

/** A violation of FHIR's XML format that is not visible in the JSON. */
export interface XmlFormatError {
  /** After an `order` error the JSON is complete. After a `content` error it lacks that content. */
  readonly kind: "order" | "content";
  /** The message without the position. */
  readonly reason: string;
  readonly position: Position;
}

export interface ConvertedResource {
  readonly resource: ConvertedObject;
  readonly errors: readonly XmlFormatError[];
}

interface Conversion {
  readonly schema: XmlSchema;
  readonly errors: XmlFormatError[];
}

/** The sibling elements with one name. */
interface Group {
  readonly property: JsonProperty;
  readonly items: XmlElement[];
}

/** Invalid content is kept for a guard to report. Throws `TextError` for XML that is not FHIR. */
export function convertXml(root: XmlElement, schema: XmlSchema): ConvertedResource {
  if (root.namespace !== FHIR_NAMESPACE)
    throw new TextError(`${formatTag(root)} lacks xmlns="${FHIR_NAMESPACE}"`, root);
  const errors: XmlFormatError[] = [];
  return { resource: readResource(root, { schema, errors }), errors };
}

/** Returns the values of `meta.profile`, which are the same in every FHIR version. */
export function listClaimedProfiles(root: XmlElement): string[] {
  return listChildElements(root, "meta")
    .flatMap((meta) => listChildElements(meta, "profile"))
    .flatMap((profile) => getAttribute(profile, "value") ?? []);
}

function readResource(element: XmlElement, conversion: Conversion): ConvertedObject {
  const { name } = element;
  const owner = conversion.schema.hasResourceType(name) ? name : "";
  return readObject(element, owner, "resource", conversion, { resourceType: name });
}

/** For the role `primitive`, returns the primitive extension (`_name`). */
function readObject(
  element: XmlElement,
  owner: string,
  role: "resource" | "object" | "primitive",
  conversion: Conversion,
  object: ConvertedObject = {},
): ConvertedObject {
  for (const { name, value } of element.attributes) {
    if (role !== "resource" && isAttribute(owner, name)) object[name] = value;
    else if (role !== "primitive" || name !== "value") reportAttribute(element, name, conversion);
  }
  checkText(element, conversion);

  const groups = new Map<string, Group>();
  let previous: XmlElement | undefined;
  let previousOrder = 0;
  for (const child of element.content) {
    if (typeof child === "string") continue;
    const { name } = child;
    const property = conversion.schema.findProperty(owner, name);
    if (child.namespace !== FHIR_NAMESPACE && property?.kind !== "xhtml") {
      reportNamespace(child, conversion);
      continue;
    }
    if (!property && /^(resourceType$|_[a-z])/.test(name)) {
      report(conversion, "content", child, "belongs to FHIR's JSON format only");
      continue;
    }
    if (role !== "resource" && isAttribute(owner, name)) {
      report(conversion, "order", child, `must be an attribute of ${formatTag(element)}`);
    } else if (property && previous && property.order < previousOrder) {
      report(conversion, "order", child, `must come before ${formatTag(previous)}`);
    }
    if (property) {
      previous = child;
      previousOrder = property.order;
    }
    getOrCompute(groups, name, () => ({
      property: chooseProperty(child, owner, property, conversion.schema),
      items: [],
    })).items.push(child);
  }
  groups.forEach((group, name) => readGroup(object, name, group, conversion));
  return object;
}

function chooseProperty(
  element: XmlElement,
  owner: string,
  property: JsonProperty | undefined,
  schema: XmlSchema,
): JsonProperty {
  if (property && matchesKind(element, property)) return property;
  for (const fallback of schema.listFallbacks?.(owner, element.name) ?? [])
    if (matchesKind(element, fallback)) return fallback;
  const kind = getAttribute(element, "value") === undefined ? "object" : "string";
  return { kind, owner: "Element", repeats: property?.repeats ?? false, order: 0 };
}

function matchesKind(element: XmlElement, { kind }: JsonProperty): boolean {
  if (kind === "xhtml") return true;
  if (kind === "object" || kind === "resource") return getAttribute(element, "value") === undefined;
  return element.content.every((child) => typeof child === "string" || child.name === "extension");
}

/** Sets `object[name]`, and for primitives `_name`. */
function readGroup(
  object: ConvertedObject,
  name: string,
  { property, items }: Group,
  conversion: Conversion,
): void {
  const { kind, owner } = property;
  const isList = property.repeats || items.length > 1;
  const setValues = (key: string, values: readonly unknown[]): void => {
    if (values.every((value) => value === null)) return;
    setMember(object, key, isList ? values : values[0]);
  };
  if (kind === "xhtml") return setValues(name, items.map(serializeElement));
  if (kind === "resource")
    return setValues(
      name,
      items.map((item) => readNestedResource(item, conversion)),
    );
  if (kind === "object")
    return setValues(
      name,
      items.map((item) => readObject(item, owner, "object", conversion)),
    );

  const extensions = items.map((item) => readPrimitiveExtension(item, conversion));
  const values: unknown[] = [];
  items.forEach((item, index) => {
    const text = getAttribute(item, "value") ?? (extensions[index] ? null : "");
    const value = text === null ? null : parsePrimitive(text, kind);
    values.push(value);
    if (typeof value === "number" && text !== null && isDecimalText(text))
      setSourceText(isList ? values : object, isList ? index : name, text);
  });
  setValues(name, values);
  if (extensions.some(Boolean)) setValues(`_${name}`, extensions);
}

function readPrimitiveExtension(
  element: XmlElement,
  conversion: Conversion,
): ConvertedObject | null {
  const { content, attributes } = element;
  if (content.length === 0 && attributes.length === 1 && attributes[0]?.name === "value")
    return null;
  const extension = readObject(element, "Element", "primitive", conversion);
  return Object.keys(extension).length > 0 ? extension : null;
}

function parsePrimitive(text: string, kind: JsonProperty["kind"]): unknown {
  if (kind === "boolean" && (text === "true" || text === "false")) return text === "true";
  if (kind === "decimal" && isDecimalText(text)) return Number(text);
  return kind === "integer" && /^[+-]?(0|[1-9]\d*)$/.test(text) ? Number(text) : text;
}

function readNestedResource(wrapper: XmlElement, conversion: Conversion): ConvertedObject {
  for (const { name } of wrapper.attributes) reportAttribute(wrapper, name, conversion);
  checkText(wrapper, conversion);
  const [resource, second] = listChildElements(wrapper);
  if (second)
    report(
      conversion,
      "content",
      second,
      `is a second resource in ${formatTag(wrapper)}, which takes one resource only`,
    );
  if (resource && resource.namespace !== FHIR_NAMESPACE) reportNamespace(resource, conversion);
  return resource?.namespace === FHIR_NAMESPACE ? readResource(resource, conversion) : {};
}

function checkText(element: XmlElement, conversion: Conversion): void {
  if (element.content.some((child) => typeof child === "string"))
    report(
      conversion,
      "content",
      element,
      'has text, but FHIR puts values in the attribute "value"',
    );
}

function reportAttribute(element: XmlElement, name: string, conversion: Conversion): void {
  report(conversion, "content", element, `takes no attribute "${shorten(name)}"`);
}

function reportNamespace(element: XmlElement, conversion: Conversion): void {
  report(conversion, "content", element, `is not in the namespace ${FHIR_NAMESPACE}`);
}

/** `predicate` follows the tag of `element` in the message. */
function report(
  { errors }: Conversion,
  kind: XmlFormatError["kind"],
  element: XmlElement,
  predicate: string,
): void {
  const { line, column } = element;
  errors.push({ kind, reason: `${formatTag(element)} ${predicate}`, position: { line, column } });
}

function formatTag({ name }: XmlElement): string {
  return `<${shorten(name)}>`;
}
