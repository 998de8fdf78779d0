import type { ValueSlot, ValueType } from "../classes/json-types.ts";
import { TypeChecker } from "../classes/type-checker.ts";
import { getItems, getProperty, type Json } from "../support/json.ts";
import { ValidationError } from "../tables/issues.ts";
import { BundleIndex } from "./bundle-index.ts";
import { registerEntries } from "./bundle-support.ts";
import { createBundleError, requireBundle } from "./entries.ts";

/** Undeclared elements are present too. Use `XProfile.view` to type them. */
export interface DocumentResource extends Json {
  readonly resourceType?: string;
  readonly id?: string;
  readonly text?: DocumentNarrative;
}

export interface DocumentNarrative {
  readonly status?: string;
  readonly div?: string;
}

export interface DocumentConcept {
  readonly coding?: readonly {
    readonly system?: string;
    readonly code?: string;
    readonly display?: string;
  }[];
  readonly text?: string;
}

export interface DocumentLink extends Json {
  readonly reference?: string;
  readonly display?: string;
}

export interface DocumentComposition extends DocumentResource {
  readonly title?: string;
  readonly status?: string;
  readonly date?: string;
}

export interface DocumentSection extends Json {
  readonly title: string | undefined;
  readonly code: DocumentConcept | undefined;
  readonly text: DocumentNarrative | undefined;
  readonly emptyReason: DocumentConcept | undefined;
  readonly sections: readonly DocumentSection[];
  /** One for each reference of the section. `resource` is undefined if the Bundle lacks it. */
  readonly entries: readonly {
    readonly reference: DocumentLink;
    readonly resource: DocumentResource | undefined;
  }[];
}

export interface DocumentReader {
  readonly composition: DocumentComposition;
  readonly sections: readonly DocumentSection[];
  /** The entry or contained resource that a Reference within the document points at. */
  resolve(reference: unknown): DocumentResource | undefined;
}

/**
 * Reads the Composition and sections of any document, valid or not. Throws a `ValidationError` if
 * `value` is no Bundle with a Composition, or on reading a member of the wrong JSON type.
 */
export function readDocument(value: unknown): DocumentReader {
  const bundle = requireBundle(value);
  const index = new BundleIndex(bundle);
  const [first] = index.listByType("Composition");
  if (!first) throw createBundleError("structure", ["entry"], "expected a Composition, found none");
  registerEntries(bundle);
  const types = (documentTypes ??= buildDocumentTypes());
  const check = (resource: Json, type: ValueType): Json =>
    new TypeChecker(resource, { type, findResourceType: () => type }).readRoot() as Json;
  const resolve = (reference: unknown): Json | undefined => {
    const target = index.follow(reference, true)?.value;
    return target && check(target, types.resource);
  };
  const readSections = (parent: Json): DocumentSection[] =>
    (getItems(parent["section"]) as Json[]).map((section) => {
      const keys = new Set(["title", "code", "text", "emptyReason", ...Object.keys(section)]);
      const members = [...keys]
        .filter((key) => key !== "section" && key !== "entry")
        .map((key) => [key, () => section[key]]);
      return readMembers({
        ...Object.fromEntries(members),
        sections: () => readSections(section),
        entries: () => getItems(section["entry"]).map((reference) => readEntry(reference)),
      }) as DocumentSection;
    });
  const readEntry = (reference: unknown): Json =>
    readMembers({
      reference: () => reference,
      resource: () => (getProperty(reference, "reference") ? resolve(reference) : undefined),
    });
  const composition = check(first.value, types.composition);
  return readMembers({
    composition: () => composition,
    sections: () => readSections(composition),
    resolve: () => resolve,
  }) as unknown as DocumentReader;
}

/** Calls each of `readers`. A `ValidationError` is deferred until that member is read. */
function readMembers(readers: Readonly<Record<string, () => unknown>>): Json {
  const object = {};
  for (const [key, read] of Object.entries(readers)) {
    try {
      const descriptor = { value: read(), enumerable: true, writable: true, configurable: true };
      Object.defineProperty(object, key, descriptor);
    } catch (error) {
      if (!(error instanceof ValidationError)) throw error;
      Object.defineProperty(object, key, { get: read, enumerable: true });
    }
  }
  return object;
}

let documentTypes: { resource: ValueType; composition: ValueType } | undefined;

/** The members of the interfaces above, which all FHIR versions have in common. */
function buildDocumentTypes(): { resource: ValueType; composition: ValueType } {
  const define = (name: string, members: Record<string, ValueType | [ValueType]>): ValueType => ({
    name,
    slots: new Map(Object.entries(members).map(([key, type]) => [key, toSlot(type)])),
  });
  const toSlot = (type: ValueType | [ValueType]): ValueSlot => ({
    type: Array.isArray(type) ? type[0] : type,
    member: { table: { isList: Array.isArray(type) } },
  });
  const string = { name: "string", primitive: true, slots: new Map() };
  const text = define("Narrative", { status: string, div: string });
  const coding = define("Coding", { system: string, code: string, display: string });
  const concept = define("CodeableConcept", { coding: [coding], text: string });
  const entry: [ValueType] = [define("Reference", { reference: string, display: string })];
  const section = define("Composition.section", {
    title: string,
    code: concept,
    text,
    emptyReason: concept,
    entry,
  });
  (section.slots as Map<string, unknown>).set("section", toSlot([section]));
  const common = { resourceType: string, id: string, text };
  const header = { ...common, title: string, status: string, date: string };
  const composition = define("Composition", { ...header, section: [section] });
  return { resource: define("DomainResource", common), composition };
}
