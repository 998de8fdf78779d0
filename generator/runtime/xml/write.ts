// Prints FHIR's JSON form as XML.

import { createIssue } from "../classes/invalid-input.ts";
import { iterateSourceTexts } from "../support/decimals.ts";
import type { FhirVersion } from "../support/fhir.ts";
import { MAX_DEPTH } from "../support/interruptions.ts";
import { EMPTY_ARRAY, isJson, type Json } from "../support/json.ts";
import { describeType, describeValue } from "../support/phrases.ts";
import type { Step } from "../support/scope.ts";
import { getSourceText, SOURCE_TEXTS } from "../support/source-text.ts";
import { TextError } from "../support/text-error.ts";
import { ValidationError, type Issue } from "../tables/issues.ts";
import { escapeAttribute } from "../support/xml-escapes.ts";
import { isAttribute, type JsonProperty, type XmlSchema } from "./schema.ts";
import { FHIR_NAMESPACE, parseXmlTree, XHTML_NAMESPACE } from "./tree.ts";

/** A character outside the `Char` production of XML 1.0, which not even a reference can express. */
const ILLEGAL_CHARACTER = /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u;
const NEEDS_INSPECTION = /[^ !#-%'-;=?-\ud7ff]/;

/** Joining lines early keeps the garbage collector's work linear for a large resource. */
const LINES_PER_CHUNK = 1024;

/** Unwraps an instance or a view, as `JSON.stringify` does. */
export function unwrapInstance(value: unknown): unknown {
  const isWrapper =
    isJson(value) && typeof value["toJSON"] === "function" && !(SOURCE_TEXTS in value);
  return isWrapper ? (value as { toJSON(): unknown }).toJSON() : value;
}

/** Throws a `ValidationError` for the first part of `resource` that XML cannot represent. */
export function printXml(
  resource: unknown,
  schema: XmlSchema,
  fhirVersion: FhirVersion,
  indent: number,
): string {
  return new XmlWriter(schema, fhirVersion, indent).writeRoot(resource);
}

class XmlWriter {
  private readonly schema: XmlSchema;
  private readonly fhirVersion: FhirVersion;
  private readonly indentation: string;
  private readonly separator: string;
  /** The location of the current value, for errors. */
  private readonly location: Step[] = [];
  private rootType = "Resource";
  private depth = 0;
  private readonly chunks: string[] = [];
  /** The lines since the last chunk. */
  private lines: string[] = [];

  constructor(schema: XmlSchema, fhirVersion: FhirVersion, indent: number) {
    this.schema = schema;
    this.fhirVersion = fhirVersion;
    // The same range as in `JSON.stringify`.
    this.indentation = " ".repeat(Math.min(Math.max(indent, 0), 10));
    this.separator = this.indentation && "\n";
  }

  writeRoot(resource: unknown): string {
    this.writeResource(resource);
    return [...this.chunks, ...this.lines].join(this.separator);
  }

  private writeResource(value: unknown): void {
    const resource = this.requireObject(value);
    const type = resource["resourceType"];
    if (typeof type !== "string" || !this.schema.hasResourceType(type))
      this.fail(
        `expected a resourceType of FHIR ${this.fhirVersion}, found ${describeValue(type)}`,
      );
    if (this.depth === 0) this.rootType = type;
    this.writeElement(
      type,
      this.depth === 0 ? ` xmlns="${FHIR_NAMESPACE}"` : "",
      resource,
      type,
      true,
    );
  }

  /** Writes the element `tag`, with the properties of `object` as its attributes and children. */
  private writeElement(
    tag: string,
    valueAttribute: string,
    object: Json,
    owner: string,
    isResource = false,
  ): void {
    let attributes = "";
    const children: { name: string; property: JsonProperty }[] = [];
    let isSorted = true;
    for (const key of Object.keys(object)) {
      if (object[key] === undefined || (isResource && key === "resourceType")) continue;
      this.location.push(key);
      const name = key[0] === "_" ? key.slice(1) : key;
      const property = this.schema.findProperty(owner, name);
      if (!property)
        this.fail(
          `expected an element of ${owner} in FHIR ${this.fhirVersion}, found an unknown property`,
        );
      if (!isResource && isAttribute(owner, name)) {
        if (name !== key) this.fail(`XML cannot represent it, because ${name} is an attribute`);
        attributes += ` ${name}="${this.formatString(object[key])}"`;
      } else if (name !== key && !isPrimitive(property)) {
        this.fail(
          `XML cannot represent it, because ${name} is not a primitive with a value attribute`,
        );
      } else if (name === key || object[name] === undefined) {
        isSorted &&= property.order >= (children[children.length - 1]?.property.order ?? 0);
        children.push({ name, property });
      }
      this.location.pop();
    }
    this.writeLine(`<${tag}${attributes}${valueAttribute}${children.length > 0 ? ">" : "/>"}`);
    if (children.length === 0) return;
    if (!isSorted) children.sort((left, right) => left.property.order - right.property.order);
    this.depth++;
    for (const { name, property } of children) this.writeProperty(object, name, property);
    this.depth--;
    this.writeLine(`</${tag}>`);
  }

  private writeProperty(object: Json, name: string, property: JsonProperty): void {
    const { location } = this;
    const extension = isPrimitive(property) ? object[`_${name}`] : undefined;
    if (property.repeats) {
      const values = this.requireArray(object[name], name);
      const extensions =
        extension === undefined ? EMPTY_ARRAY : this.requireArray(extension, `_${name}`);
      location.push(name, 0);
      for (let index = 0; index < Math.max(values.length, extensions.length); index++) {
        location[location.length - 1] = index;
        this.writeItem(name, property, values, index, extensions[index]);
      }
      location.pop();
    } else {
      location.push(name);
      this.writeItem(name, property, object, name, extension);
    }
    location.pop();
  }

  /** Writes `container[key]`. `extension` is its primitive extension (`_name`). */
  private writeItem(
    name: string,
    { kind, owner }: JsonProperty,
    container: object,
    key: Step,
    extension: unknown,
  ): void {
    const value = (container as Json)[key];
    if (kind === "object") return this.writeElement(name, "", this.requireObject(value), owner);
    if (kind === "xhtml") return this.writeLine(this.formatNarrative(value));
    if (kind === "resource") {
      this.writeLine(`<${name}>`);
      this.depth++;
      this.writeResource(value);
      this.depth--;
      return this.writeLine(`</${name}>`);
    }
    const hasExtension = extension !== undefined && extension !== null;
    const isAbsent = hasExtension && (value === undefined || value === null);
    const attribute = isAbsent
      ? ""
      : ` value="${this.formatPrimitive(value, kind, container, key)}"`;
    if (!hasExtension) return this.writeLine(`<${name}${attribute}/>`);
    this.location[this.location.lastIndexOf(name)] = `_${name}`;
    const object = this.requireObject(extension);
    if (Object.values(object).every((member) => member === undefined))
      this.fail("expected an id or an extension, found an empty object");
    this.writeElement(name, attribute, object, "Element");
    this.location[this.location.lastIndexOf(`_${name}`)] = name;
  }

  private writeLine(markup: string): void {
    if (this.depth >= MAX_DEPTH)
      this.fail(`the resource nests deeper than the limit of ${MAX_DEPTH} levels`, "limit");
    this.lines.push(this.indentation ? this.indentation.repeat(this.depth) + markup : markup);
    if (this.lines.length < LINES_PER_CHUNK) return;
    this.chunks.push(this.lines.join(this.separator));
    this.lines = [];
  }

  private formatPrimitive(
    value: unknown,
    kind: JsonProperty["kind"],
    container: object,
    key: Step,
  ): string {
    if (kind === "string") return this.formatString(value);
    if (kind === "boolean")
      return typeof value === "boolean"
        ? String(value)
        : this.fail(`expected a boolean, found ${describeType(value)}`);
    // The result of `decimal()`, whose string is its source text.
    if (value instanceof Number) return this.formatString(String(value));
    if (typeof value !== "number") this.fail(`expected a number, found ${describeType(value)}`);
    const sourceText = getSourceText(container, key);
    if (sourceText !== undefined) return sourceText;
    if (!Number.isFinite(value)) this.fail(`expected a finite number, found ${value}`);
    // STU3 allows no exponent.
    const plainText =
      this.fhirVersion === "3.0" && [...iterateSourceTexts(value)].find((text) => !/e/i.test(text));
    return plainText || String(value);
  }

  private formatString(value: unknown): string {
    if (typeof value !== "string") this.fail(`expected a string, found ${describeType(value)}`);
    if (!NEEDS_INSPECTION.test(value)) return value;
    this.checkCharacters(value);
    return escapeAttribute(value);
  }

  /** The markup is parsed first, so that it cannot add elements to the resource. */
  private formatNarrative(value: unknown): string {
    if (typeof value !== "string") this.fail(`expected a string, found ${describeType(value)}`);
    this.checkCharacters(value);
    try {
      const { name, prefix, source } = parseXmlTree(value, MAX_DEPTH - this.depth);
      if (name === "div" && prefix === "" && source === value.trim()) return source;
    } catch (error) {
      if (!(error instanceof TextError)) throw error;
      this.fail(`expected well-formed XHTML, found an error at ${error.message}`);
    }
    return this.fail(`expected one <div xmlns="${XHTML_NAMESPACE}"> with nothing around it`);
  }

  private checkCharacters(text: string): void {
    const charCode = ILLEGAL_CHARACTER.exec(text)?.[0].charCodeAt(0);
    if (charCode === undefined) return;
    this.fail(
      `XML cannot represent the character U+${charCode.toString(16).toUpperCase().padStart(4, "0")}`,
    );
  }

  private requireObject(value: unknown): Json {
    const object = unwrapInstance(value);
    const isObject = isJson(object) && !(value instanceof Number);
    return isObject ? object : this.fail(`expected an object, found ${describeType(object)}`);
  }

  private requireArray(value: unknown, key: string): readonly unknown[] {
    if (value === undefined) return EMPTY_ARRAY;
    if (Array.isArray(value) && value.length > 0) return value;
    this.location.push(key);
    return this.fail(`expected an array with at least one item, found ${describeType(value)}`);
  }

  private fail(message: string, kind: Issue["kind"] = "structure"): never {
    throw new ValidationError([createIssue(this.rootType, this.location, kind, message)]);
  }
}

function isPrimitive({ kind }: JsonProperty): boolean {
  return kind !== "object" && kind !== "resource" && kind !== "xhtml";
}
