import {
  convertXml,
  getAttribute,
  listChildElements,
  parseXmlTree,
  TextError,
  type XmlElement,
  type FhirVersion,
} from "../../runtime/tooling.ts";
import type { Diagnostic } from "../../util/diagnostics.ts";
import { getProperty } from "../../util/json.ts";
import type { SourceFile } from "../archives/directory.ts";
import { asBuffer, decodeText } from "../formats/decode.ts";
import { createDefinitionSchema, peekRootName, type FindProperty } from "../formats/fhir-xml.ts";
import { asText, isObject, listObjects, type MutableJson } from "../formats/json-object.ts";
import { parseJson } from "../formats/parse-json.ts";
import { describeBytes, type ReadLimits } from "../formats/read-limits.ts";
import { toFhirVersion } from "../formats/versions.ts";
import type { PackageRequest } from "../remote/choose-version.ts";
import { isDefinitionType, type DefinitionType } from "./definition-schema.ts";

export interface RawDefinition {
  readonly type: DefinitionType;
  readonly json: MutableJson;
  readonly label: string;
}

/** Not validated on load: the validation of a response skips malformed parts. */
export interface RawQuestionnaire {
  readonly url: string;
  readonly version: string | undefined;
  readonly resource: MutableJson;
  readonly file: string;
}

export interface DocumentOptions {
  /** Undefined if each definition declares its own version. */
  readonly fhirVersion: FhirVersion | undefined;
  readonly limits: ReadLimits;
  readonly findProperty: FindProperty;
  /** The Bundles of a published package are not opened: they are examples or duplicate its files. */
  readonly isPublished: boolean;
  /** Returns the guide's canonical URL, for a definition that has an `id` and no `url`. */
  readonly findCanonical?: () => string | undefined;
}

export interface DefinitionDocument {
  readonly definitions: readonly RawDefinition[];
  /** `canonical`, `dependencies`, `globals` and `examples` (as `Type/id`) come from an ImplementationGuide. */
  readonly canonical?: string | undefined;
  readonly dependencies: readonly PackageRequest[];
  readonly globals: readonly { type: string; profile: string }[];
  readonly examples: readonly string[];
  readonly questionnaires: readonly RawQuestionnaire[];
  readonly operations: readonly LabelledResource[];
  readonly diagnostics: readonly Diagnostic[];
}

export interface LabelledResource {
  readonly json: MutableJson;
  readonly label: string;
}

const isRelevantType = (type: unknown): boolean =>
  isDefinitionType(type) ||
  type === "ImplementationGuide" ||
  type === "Questionnaire" ||
  type === "OperationDefinition";

const EMPTY_DOCUMENT: DefinitionDocument = {
  definitions: [],
  dependencies: [],
  globals: [],
  examples: [],
  questionnaires: [],
  operations: [],
  diagnostics: [],
};

/** Returns the `resourceType` of a JSON file if it is the first key. */
function peekResourceType(bytes: Uint8Array): string | undefined {
  return /^\s*\{\s*"resourceType"\s*:\s*"(\w+)"/.exec(
    asBuffer(bytes).toString("latin1", 0, 100),
  )?.[1];
}

export function readDocument(source: SourceFile, options: DocumentOptions): DefinitionDocument {
  const file = source.label;
  const reject = (diagnostic: Diagnostic): DefinitionDocument => ({
    ...EMPTY_DOCUMENT,
    diagnostics: [diagnostic],
  });
  if (source.size > options.limits.fileBytes) {
    const message = `The file (${source.size} bytes) is larger than the limit of ${describeBytes(options.limits.fileBytes)}.`;
    return reject({ severity: "error", file, message });
  }
  const diagnostics: Diagnostic[] = [];
  const bytes = source.read();
  const leadingType = options.isPublished ? peekResourceType(bytes) : undefined;
  if (leadingType !== undefined && !isRelevantType(leadingType)) return EMPTY_DOCUMENT;
  let text: string | undefined;
  try {
    text = decodeText(bytes);
    const resources = isXml(text)
      ? readXml(text, file, options, diagnostics)
      : readJson(text, file, options);
    // The entries of a Bundle are not resources of the guide.
    for (const { json, label } of resources) if (label === file) deriveUrl(json, options);
    const definitions = resources.flatMap(({ json, label }) => {
      const type = json["resourceType"];
      return isDefinitionType(type) ? { type, json, label } : [];
    });
    return {
      definitions,
      canonical: resources.map(readCanonical).find(Boolean),
      dependencies: resources.flatMap(listDependencies),
      globals: resources.flatMap(listGlobals),
      examples: resources.flatMap(listExampleReferences),
      questionnaires: resources.flatMap(listQuestionnaires),
      operations: resources.filter(({ json }) => json["resourceType"] === "OperationDefinition"),
      diagnostics,
    };
  } catch (error) {
    if (!(error instanceof TextError)) throw error;
    const format = text !== undefined && isXml(text) ? "XML" : "JSON";
    const problem = text === undefined ? "The file cannot be decoded" : `Malformed ${format}`;
    // The ASCII characters of an undecodable file still show its resource type and URL.
    text ??= asBuffer(bytes).toString("latin1").replaceAll("\0", "");
    return reject(describeMalformed(file, text, `${problem}: ${error.message}.`));
  }
}

/** Inspects `text`, since file extensions are unreliable. */
export function isXml(text: string): boolean {
  return /^\s*</.test(text);
}

/** Sets a missing `url` to `canonical/Type/id`, as the IG Publisher does. */
function deriveUrl(json: MutableJson, { findCanonical }: DocumentOptions): void {
  const id = (json["url"] ?? undefined) === undefined ? asText(json["id"]) : undefined;
  const canonical = id && findCanonical?.()?.replace(/\/$/, "");
  if (canonical) json["url"] = `${canonical}/${String(json["resourceType"])}/${id}`;
}

function readCanonical({ json }: LabelledResource): string | undefined {
  if (json["resourceType"] !== "ImplementationGuide") return undefined;
  return /^(.+)\/ImplementationGuide\/[^/]+$/.exec(asText(json["url"]) ?? "")?.[1];
}

function listDependencies({ json }: LabelledResource): PackageRequest[] {
  return listObjects(json["dependsOn"]).flatMap((dependency) => {
    const name = asText(dependency["packageId"]);
    return name ? { name, version: asText(dependency["version"]) ?? "latest" } : [];
  });
}

function listExampleReferences({ json }: LabelledResource): string[] {
  if (json["resourceType"] !== "ImplementationGuide") return [];
  // STU3 lists its resources by package.
  const resources = [json["definition"], ...listObjects(json["package"])].flatMap((group) =>
    listObjects(getProperty(group, "resource")),
  );
  return resources.flatMap((resource) => {
    const flags = ["example", "exampleBoolean", "exampleCanonical", "isExample"];
    const target = resource["reference"] ?? resource["sourceReference"];
    const reference = asText(getProperty(target, "reference"));
    return reference && flags.some((key) => resource[key]) ? reference : [];
  });
}

function listQuestionnaires({ json, label }: LabelledResource): RawQuestionnaire[] {
  const url = json["resourceType"] === "Questionnaire" ? asText(json["url"]) : undefined;
  return url ? [{ url, version: asText(json["version"]), resource: json, file: label }] : [];
}

function listGlobals({ json }: LabelledResource): DefinitionDocument["globals"] {
  return listObjects(json["global"]).flatMap((global) => {
    const [type, declared] = [asText(global["type"]), global["profile"]];
    // In STU3, `profile` is a Reference.
    const profile = asText(isObject(declared) ? declared["reference"] : declared);
    return type && profile ? { type, profile } : [];
  });
}

function readJson(text: string, file: string, options: DocumentOptions): LabelledResource[] {
  const select = (json: unknown, label: string): LabelledResource[] =>
    isObject(json) && isRelevantType(json["resourceType"]) ? [{ json, label }] : [];
  const root = parseJson(text, options.limits.depth);
  if (!isObject(root) || root["resourceType"] !== "Bundle") return select(root, file);
  return listObjects(options.isPublished ? [] : root["entry"]).flatMap((entry, index) =>
    select(entry["resource"], formatEntryLabel(file, index)),
  );
}

function readXml(
  text: string,
  file: string,
  options: DocumentOptions,
  diagnostics: Diagnostic[],
): LabelledResource[] {
  function convert(element: XmlElement, label: string): LabelledResource[] {
    if (!isRelevantType(element.name)) return [];
    const [declared] = listChildElements(element, "fhirVersion");
    const declaredVersion = (declared && getAttribute(declared, "value")) ?? "";
    const fhirVersion = options.fhirVersion ?? toFhirVersion(declaredVersion) ?? "4.0";
    const schema = createDefinitionSchema(fhirVersion, options.findProperty);
    const { resource, errors } = convertXml(element, schema);
    const [first, ...others] = errors.filter(({ kind }) => kind === "content");
    if (first) {
      const description = new TextError(first.reason, first.position).message;
      const more = others.length > 0 ? `, as is content at ${others.length} more positions` : "";
      const message = `Invalid FHIR XML: ${description}. This content is ignored${more}.`;
      diagnostics.push({ severity: "warning", file, message });
    }
    return [{ json: resource, label }];
  }

  const rootName = peekRootName(text);
  if (isRelevantType(rootName)) return convert(parseXmlTree(text, options.limits.depth), file);
  if (rootName !== "Bundle" || options.isPublished) return [];
  if (!definitionTypeName.test(text) && !/[<:](Questionnaire|OperationDefinition)[\s>]/.test(text))
    return [];
  return listChildElements(parseXmlTree(text, options.limits.depth), "entry").flatMap(
    (entry, index) =>
      listChildElements(entry, "resource")
        .flatMap((wrapper) => listChildElements(wrapper))
        .flatMap((resource) => convert(resource, formatEntryLabel(file, index))),
  );
}

function formatEntryLabel(file: string, index: number): string {
  return `${file}#entry[${index}]`;
}

const definitionTypeName = /["<:](StructureDefinition|ValueSet|CodeSystem)["\s>/]/;

function describeMalformed(file: string, text: string, message: string): Diagnostic {
  if (text.trim() === "") return { severity: "error", file, message: "The file is empty." };
  const namesType = isXml(text) || /"resourceType"\s*:\s*"\w+"/.test(text);
  if (namesType && !definitionTypeName.test(text)) return { severity: "warning", file, message };
  const profile = isXml(text)
    ? /<url\s+value="([^"\s]{1,500})"/.exec(text)?.[1]
    : findRootUrl(text);
  return { severity: "error", file, ...(profile === undefined ? {} : { profile }), message };
}

/** Skips the `url` of nested objects, such as extensions. */
function findRootUrl(text: string): string | undefined {
  const tokens = /"url"\s*:\s*"([^"\\\s]{1,500})"|\\.|["{}]/g;
  let depth = 0;
  let isInString = false;
  for (const [token, url] of text.matchAll(tokens)) {
    if (token === '"') isInString = !isInString;
    if (isInString) continue;
    if (url !== undefined && depth === 1) return url;
    depth += Number(token === "{") - Number(token === "}");
  }
  return undefined;
}
