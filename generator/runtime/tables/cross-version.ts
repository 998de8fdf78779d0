// Each element of a FHIR version has a URL under which the other versions carry it as an extension:
// https://hl7.org/fhir/R5/versions.html#extensions
// This module decides the structure of that extension. The generator prints it as a differential,
// and a generated registry as a rules table.

import type { FhirVersion } from "../support/fhir.ts";

/** A type that the extension of an element carries. `profiles` and `targets` omit `CORE_URL`. */
export interface CarriedType {
  readonly code: string;
  /** Whether `Extension.value` allows `code`. Any other type becomes sub-extensions. */
  readonly isValue: boolean;
  readonly profiles: readonly string[];
  readonly targets: readonly string[];
  /** The element's binding does not apply to this type. */
  readonly ignoresBinding?: boolean;
}

/** An element of the source version, with types and targets of the version that carries it. */
export interface SourceElement<Binding = unknown> {
  /** The last part of the path, without `[x]`. */
  readonly name: string;
  readonly min: number;
  readonly max: number;
  /** Whether the element's extension belongs in `modifierExtension`. */
  readonly isModifier: boolean;
  readonly isResource: boolean;
  /** Empty for a root, a backbone element and a content reference. */
  readonly types: readonly CarriedType[];
  readonly binding?: Binding | undefined;
  /** The path of the element that a content reference refers to. */
  readonly contentPath?: string | undefined;
  /** The URL of an existing extension that replaces the element's sub-extension. */
  readonly url?: string | undefined;
}

/** An extension or sub-extension. */
export interface ExtensionNode<Element> {
  /** Undefined for `_datatype`. */
  readonly element?: Element;
  readonly name: string;
  readonly url: string;
  readonly min: number;
  readonly max: number;
  /** Undefined for `_datatype`, and if the extension `url` has its own definition. */
  readonly content?: ExtensionContent<Element>;
  /** For `_datatype`: its fixed value. */
  readonly datatype?: string;
}

export interface ExtensionContent<Element> {
  readonly values: readonly CarriedType[];
  readonly parts: readonly ExtensionNode<Element>[];
  /** Whether the invariant of `getDatatypeInvariant` applies. */
  readonly requiresDatatype: boolean;
}

export const DATATYPE_URL = "http://hl7.org/fhir/StructureDefinition/_datatype";

export function getDatatypeInvariant(): { key: string; message: string; expression: string } {
  return {
    key: "cross-version-datatype",
    message: `Sub-extensions must include ${DATATYPE_URL}`,
    expression: `extension.empty() or extension('${DATATYPE_URL}').exists()`,
  };
}

export const RELEASE_NAMES: Readonly<Record<FhirVersion, string>> = {
  "3.0": "r3",
  "4.0": "r4",
  "4.3": "r4b",
  "5.0": "r5",
};

/** Such as `R5EncounterPlannedStartDate`. */
export function getExtensionName(source: FhirVersion, path: string): string {
  const stem = path.replace(/\.(.)/g, (_dot, letter: string) => letter.toUpperCase());
  return RELEASE_NAMES[source].toUpperCase() + stem;
}

export function getCrossVersionPrefix(source: FhirVersion): string {
  return `http://hl7.org/fhir/${source}/StructureDefinition/extension-`;
}

/** The `[x]` of a choice may be omitted or escaped in `url`. The returned `path` has none. */
export function parseCrossVersionUrl(
  url: string,
): { source: FhirVersion; path: string } | undefined {
  const [, source, path] =
    /^http:\/\/hl7\.org\/fhir\/(3\.0|4\.[03]|5\.0)\/StructureDefinition\/extension-(.*)/s.exec(
      url,
    ) ?? [];
  return path === undefined
    ? undefined
    : { source: source as FhirVersion, path: path.replace(/(?:\[x\]|%5Bx%5D)$/i, "") };
}

/** Returns why no extension can represent `element`, which is undefined if `source` lacks it. */
export function findElementError(
  element: Pick<SourceElement, "isResource"> | undefined,
  source: FhirVersion,
): string | undefined {
  if (element === undefined) return `FHIR ${source} has no such element`;
  return element.isResource ? "no extension can hold a resource" : undefined;
}

/** Returns the content of the extension for `root`, which is the element at `rootPath` in `source`. */
export function planExtension<Element extends SourceElement>(
  root: Element,
  rootPath: string,
  source: FhirVersion,
  listChildren: (path: string) => readonly Element[],
): ExtensionContent<Element> {
  type Node = ExtensionNode<Element>;

  function planPart(element: Element, parentPath: string): Node {
    const { name, min, max, contentPath } = element;
    // A content reference is the extension of the referenced element, which may be an ancestor.
    const url = contentPath ? getCrossVersionPrefix(source) + contentPath : element.url;
    if (url) return { element, name, url, min, max };
    const content = planContent(element, `${parentPath}.${name}`);
    return { element, name, url: name, min, max, content };
  }

  function planChildren(path: string, adapt = (child: Element): Element => child): Node[] {
    const parts = listChildren(path)
      .filter(
        ({ name, isResource }) => !isResource && !/^(?:id|(?:modifierE|e)xtension)$/.test(name),
      )
      .map((child) => planPart(adapt(child), path));
    // Content references to the same element have the same URL, so they are one slice.
    const byUrl = new Map<string, Node>();
    for (const part of parts) {
      const first = byUrl.get(part.url);
      const merged = first && { ...first, min: first.min + part.min, max: first.max + part.max };
      byUrl.set(part.url, merged ?? part);
    }
    return [...byUrl.values()];
  }

  function planDatatype(owner: Element, { code, targets }: CarriedType): Node[] {
    // The binding and the targets of `owner` apply to the two children of a CodeableReference.
    const adapt = (child: Element): Element => {
      if (code !== "CodeableReference") return child;
      if (child.name === "concept") return { ...child, binding: owner.binding };
      return { ...child, types: [{ code: "Reference", isValue: true, profiles: [], targets }] };
    };
    const parts = [
      { name: "_datatype", url: DATATYPE_URL, min: 1, max: 1, datatype: code },
      ...planChildren(code, adapt),
    ];
    // An extension has either a value or sub-extensions, so a choice can require none of these.
    return owner.types.length > 1 ? parts.map((part) => ({ ...part, min: 0 })) : parts;
  }

  function planContent(element: Element, path: string): ExtensionContent<Element> {
    const { types, contentPath = path } = element;
    const values = types.filter(({ isValue }) => isValue);
    const others = types.filter(({ isValue }) => !isValue);
    const planVariant = (type: CarriedType): Node => {
      const name = `value${type.code}`;
      return planPart({ ...element, name, min: 0, types: [type], url: undefined }, type.code);
    };
    const parts =
      types.length === 0
        ? planChildren(contentPath)
        : others.flatMap((type) =>
            others.length > 1 ? planVariant(type) : planDatatype(element, type),
          );
    return { values, parts, requiresDatatype: values.length > 0 && others.length === 1 };
  }

  return planContent(root, rootPath);
}
