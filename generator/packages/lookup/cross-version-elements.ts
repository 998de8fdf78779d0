// Maps the elements of one FHIR version to the types, targets and value sets of another.

import { CORE_URL, type CarriedType, type SourceElement } from "../../runtime/tooling.ts";
import { splitCanonical } from "../definitions/canonical.ts";
import type { ElementDefinition, ElementType } from "../definitions/resources.ts";
import type { VersionMap } from "./cross-version-map.ts";
import type { FhirPackage } from "./workspace.ts";

/** `source` defines the element, and resources of `target` carry the extension. */
export interface Releases {
  readonly source: FhirPackage;
  readonly target: FhirPackage;
  readonly map: VersionMap;
}

/** Replacements for the primitive types that the target's extensions do not allow. */
const PRIMITIVE_FALLBACKS: Readonly<Record<string, string>> = {
  canonical: "uri",
  url: "uri",
  uuid: "uri",
  integer64: "string",
  xhtml: "string",
};

export interface MappedBinding {
  readonly strength: NonNullable<NonNullable<ElementDefinition["binding"]>["strength"]>;
  readonly valueSet: string;
}

export interface MappedElement extends SourceElement<MappedBinding> {
  readonly definition: ElementDefinition;
}

const elementIndexes = new WeakMap<object, Map<string, ElementDefinition>>();

/** Returns the elements of the type at the start of `path`, by their paths without `[x]`. */
function indexElements(core: FhirPackage, path: string): ReadonlyMap<string, ElementDefinition> {
  const [type] = path.split(".");
  const resource = core.findStructure(CORE_URL + type)?.resource;
  if (resource === undefined || resource.type !== type || resource.kind === "logical")
    return new Map();
  return elementIndexes.getOrInsertComputed(resource, () => {
    const index = new Map<string, ElementDefinition>();
    for (const element of resource.snapshot?.element ?? [])
      index.getOrInsert(getPlainPath(element), element);
    return index;
  });
}

export function getPlainPath({ path }: ElementDefinition): string {
  return path.replace("[x]", "");
}

export function findElement(core: FhirPackage, path: string): ElementDefinition | undefined {
  return indexElements(core, path).get(path);
}

/** Lists the elements whose content is that of the element at `path`. */
export function listContentReferences(core: FhirPackage, path: string): ElementDefinition[] {
  const elements = [...indexElements(core, path).values()];
  return elements.filter(({ contentReference }) => contentReference?.endsWith(`#${path}`));
}

export function isResourceElement({ type = [] }: ElementDefinition): boolean {
  return type.some(({ code }) => code === "Resource");
}

export function mapChildren(parentPath: string, releases: Releases): MappedElement[] {
  return [...indexElements(releases.source, parentPath)]
    .filter(([path]) => path.slice(0, path.lastIndexOf(".") + 1) === `${parentPath}.`)
    .map(([, child]) => mapElement(child, releases));
}

export function mapElement(definition: ElementDefinition, releases: Releases): MappedElement {
  const { min = 0, max = "*", contentReference, type } = definition;
  const { map } = releases;
  const path = getPlainPath(definition);
  const hasChildren =
    contentReference !== undefined ||
    !path.includes(".") ||
    /^(?:Backbone)?Element$/.test(type?.[0]?.code ?? "");
  return {
    definition,
    name: path.slice(path.lastIndexOf(".") + 1),
    min,
    max: max === "*" ? Infinity : Number(max),
    // Where the target has the modifier itself, the extension only adds a value to it.
    isModifier:
      map.modifiers.includes(path) ||
      (definition.isModifier === true && !findCounterpart(definition, releases)?.isModifier),
    isResource: isResourceElement(definition),
    types: hasChildren ? [] : mapTypes(listCarriedTypes(definition, releases), releases),
    binding: mapBinding(definition, releases),
    contentPath: contentReference?.replace(/^.*#/, ""),
    url: map.urls[path],
  };
}

function findCounterpart(
  { path }: ElementDefinition,
  { target, map }: Releases,
): ElementDefinition | undefined {
  const mapped = path.replace(/^\w+/, (type) => map.resources[type] ?? type);
  return findElement(target, mapped.replace("[x]", ""));
}

/** If the target's own element takes only some types of `element`, the extension is for the others. */
function listCarriedTypes(element: ElementDefinition, releases: Releases): readonly ElementType[] {
  const { type: types = [] } = element;
  const ownCodes = findCounterpart(element, releases)?.type?.map(({ code }) => code) ?? [];
  const carriedCodes = releases.map.types[getPlainPath(element)];
  const isCarried = (type: ElementType): boolean =>
    carriedCodes?.includes(type.code ?? "") ??
    !ownCodes.includes(findValueCode(type, releases.target) ?? type.code);
  const [only, ...others] = types;
  const isSplit =
    only?.code === "CodeableReference" &&
    others.length === 0 &&
    !findValueCode(only, releases.target);
  const variants = isSplit ? [{ code: "CodeableConcept" }, { ...only, code: "Reference" }] : types;
  const carried = variants.filter(isCarried);
  if (carried.length === 0) return carriedCodes ? types : variants;
  return carried.length < variants.length ? carried : types;
}

function findValueCode({ code = "string" }: ElementType, target: FhirPackage): string | undefined {
  if (code.startsWith("http://hl7.org/fhirpath/")) return "string";
  const allowed = findElement(target, "Extension.value")?.type ?? [];
  return allowed.some((type) => type.code === code) ? code : PRIMITIVE_FALLBACKS[code];
}

function mapTypes(types: readonly ElementType[], releases: Releases): CarriedType[] {
  const { target } = releases;
  const groups = Map.groupBy(types, (type) => findValueCode(type, target) ?? type.code ?? "");
  return [...groups].map(([code, group]) => {
    // STU3 repeats a type for each of its targets.
    const entries = group.filter((type) => type.code === code);
    const profiles = entries
      .flatMap((entry) => entry.profile ?? [])
      .filter((url) => target.findStructure(url));
    const targets = entries.flatMap((entry) => entry.targetProfile ?? []);
    return {
      code,
      isValue: findValueCode({ code }, target) === code,
      profiles: profiles.map((url) => url.replace(CORE_URL, "")),
      targets: [...new Set(targets.flatMap((url) => mapTarget(url, releases)))],
    };
  });
}

/** A resource that the target lacks is represented by a Basic. */
function mapTarget(url: string, { target, map }: Releases): string[] {
  const type = url.replace(CORE_URL, "");
  const types = [map.resources[type] ?? type, map.targets[type] ?? []].flat();
  const available = types.filter((name) => target.findStructure(CORE_URL + name));
  return available.length > 0 ? available : ["Basic"];
}

/** The value set is the source's, since its new codes may be why the extension is used. */
function mapBinding(
  { binding }: ElementDefinition,
  { source, map }: Releases,
): MappedBinding | undefined {
  const { strength, valueSet } = binding ?? {};
  if (strength === undefined || valueSet === undefined) return undefined;
  if (map.unbound.includes(splitCanonical(valueSet).url)) return undefined;
  return { strength, valueSet: pinCanonical(source, valueSet) };
}

/** Appends the FHIR version if `source` defines the value set. */
export function pinCanonical(source: FhirPackage, canonical: string): string {
  const { url } = splitCanonical(canonical);
  return source.findValueSet(url)?.package === source ? `${url}|${source.fhirVersion}` : url;
}
