import {
  CORE_URL,
  getDatatypeInvariant,
  getExtensionName,
  planExtension,
  RELEASE_NAMES,
  type CarriedType,
  type ExtensionContent,
  type ExtensionNode,
} from "../../runtime/tooling.ts";
import type {
  ConceptSet,
  ElementDefinition,
  ElementType,
  StructureDefinition,
  ValueSet,
} from "../definitions/resources.ts";
import {
  getPlainPath,
  listContentReferences,
  mapChildren,
  mapElement,
  pinCanonical,
  type MappedElement,
  type Releases,
} from "./cross-version-elements.ts";
import type { FhirPackage } from "./workspace.ts";

export function deriveExtension(
  url: string,
  definition: ElementDefinition,
  releases: Releases,
): StructureDefinition {
  const { source } = releases;
  const path = getPlainPath(definition);
  const release = getReleaseName(source);
  const element = mapElement(definition, releases);
  const content = planExtension(element, path, source.fhirVersion, (parentPath) =>
    mapChildren(parentPath, releases),
  );
  // The `max` of an extension also limits each slice of it, such as that of a content reference.
  const isRepeated = listContentReferences(source, path).some((other) => other.max === "*");
  const max = isRepeated ? Infinity : element.max;
  const { isModifier } = element;
  const root = { ...buildHead("Extension", { element, min: 0, max }), isModifier };
  return {
    resourceType: "StructureDefinition",
    url,
    version: source.version ?? source.fhirVersion,
    name: getExtensionName(source.fhirVersion, path),
    title: `${release} ${definition.path}`,
    description: `The element \`${definition.path}\` of FHIR ${release}, as a cross-version extension.`,
    kind: "complex-type",
    type: "Extension",
    baseDefinition: `${CORE_URL}Extension`,
    derivation: "constraint",
    // The element's parent may have another name here, or be an extension itself.
    context: [{ type: "element", expression: "Element" }],
    differential: { element: buildContent(root, url, content, element) },
  };
}

function toIds(id: string): Pick<ElementDefinition, "id" | "path"> {
  return { id, path: id.replace(/:[^.]*/g, "") };
}

function buildHead(
  id: string,
  { element, min, max }: Pick<ExtensionNode<MappedElement>, "element" | "min" | "max">,
): ElementDefinition {
  const { short, definition } = element?.definition ?? {};
  const texts = { ...(short && { short }), ...(definition && { definition }) };
  return { ...toIds(id), min, max: max === Infinity ? "*" : String(max), ...texts };
}

/** Returns `head`, which is an extension or sub-extension, and its descendants. */
function buildContent(
  head: ElementDefinition,
  url: string,
  { values, parts, requiresDatatype }: ExtensionContent<MappedElement>,
  { binding }: MappedElement,
): ElementDefinition[] {
  const { id = head.path } = head;
  const { key, message, expression } = getDatatypeInvariant();
  const invariant = { key, severity: "error", human: message, expression } as const;
  const slices = parts.flatMap((part) => buildSlice(id, part));
  const value =
    values.length > 0
      ? { min: parts.length > 0 ? 0 : 1, type: values.map(buildType), ...(binding && { binding }) }
      : { max: "0" };
  return [
    requiresDatatype ? { ...head, constraint: [invariant] } : head,
    ...(slices.length > 0 ? slices : [{ ...toIds(`${id}.extension`), max: "0" }]),
    { ...toIds(`${id}.url`), fixedUri: url },
    { ...toIds(`${id}.value[x]`), ...value },
  ];
}

function buildSlice(parentId: string, part: ExtensionNode<MappedElement>): ElementDefinition[] {
  const { name, url, element, content, datatype } = part;
  const id = `${parentId}.extension:${name}`;
  const head = { ...buildHead(id, part), sliceName: name };
  if (content && element) return buildContent(head, url, content, element);
  if (datatype === undefined) return [{ ...head, type: [{ code: "Extension", profile: [url] }] }];
  return [
    head,
    { ...toIds(`${id}.url`), fixedUri: url },
    { ...toIds(`${id}.value[x]`), min: 1, type: [{ code: "string" }], fixedString: datatype },
  ];
}

function buildType({ code, profiles, targets }: CarriedType): ElementType {
  return {
    code,
    ...(profiles.length > 0 && { profile: profiles.map((name) => CORE_URL + name) }),
    ...(targets.length > 0 && { targetProfile: targets.map((name) => CORE_URL + name) }),
  };
}

/** Prefixes the name, since the target's value set of that URL may be generated too. */
export function deriveValueSet(valueSet: ValueSet, source: FhirPackage): ValueSet {
  const { name, id, compose } = valueSet;
  const pinImports = (sets: readonly ConceptSet[] = []): ConceptSet[] =>
    sets.map((set) => ({
      ...set,
      ...(set.valueSet && { valueSet: set.valueSet.map((url) => pinCanonical(source, url)) }),
    }));
  const [include, exclude] = [pinImports(compose?.include), pinImports(compose?.exclude)];
  return {
    ...valueSet,
    name: `${getReleaseName(source)}-${name ?? id}`,
    ...(compose && { compose: { ...compose, include, exclude } }),
  };
}

function getReleaseName({ fhirVersion }: FhirPackage): string {
  return RELEASE_NAMES[fhirVersion].toUpperCase();
}
