import { formatCanonical } from "../packages/definitions/canonical.ts";
import type {
  CodeSystem,
  ConceptSet,
  ConformanceResource,
  ValueSet,
} from "../packages/definitions/resources.ts";
import { findEmbeddedRole } from "../packages/discovery/embedded-releases.ts";
import type { Definition } from "../packages/lookup/workspace.ts";
import { isComplete } from "./code-system-index.ts";

type ReferringDefinition = Definition<ConformanceResource>;

const containedCache = new WeakMap<ReferringDefinition, Map<ValueSet, Definition<ValueSet>>>();
const containers = new WeakMap<ReferringDefinition, ReferringDefinition>();

/** `canonical` is `url`, `url|version`, `#id` within `from`, or `url#id` within another definition. */
export function findValueSet(
  canonical: string,
  from: ReferringDefinition,
): Definition<ValueSet> | undefined {
  const owner = containers.get(from) ?? from;
  const [url = "", id] = canonical.split("#");
  if (url === "") return findContained(owner, (valueSet) => valueSet.id === id);
  const match =
    findContained(owner, (valueSet) => valueSet.url === canonical) ??
    from.package.findValueSet(canonical);
  if (match || id === undefined) return match;
  const container = from.package.findStructure(url) ?? from.package.findValueSet(url);
  return container && findContained(container, (valueSet) => valueSet.id === id);
}

export function findCodeSystem(
  system: string,
  { version, concept, filter }: ConceptSet,
  from: ReferringDefinition,
): CodeSystem | undefined {
  const contained = (containers.get(from) ?? from).resource.contained
    ?.filter((resource) => resource.resourceType === "CodeSystem")
    .find(({ url, id }) => url === system || `#${String(id)}` === system);
  if (contained) return contained;
  const canonical = formatCanonical({ url: system, version });
  // Listed codes are valid in any version, which only supplies displays: report no substitution.
  const isAnyVersion = concept && !filter && from.package.needsSubstitute("CodeSystem", canonical);
  return from.package.findCodeSystem(isAnyVersion ? system : canonical)?.resource;
}

/** Whether `codeSystem` is certainly the complete version against which `from` was authored. */
export function isPublishedWith(
  codeSystem: CodeSystem,
  { version }: ConceptSet,
  from: ReferringDefinition,
): boolean {
  const match = from.package.findCodeSystem(codeSystem.url);
  // HL7's own packages keep value sets that name codes of earlier releases.
  const isInSamePackage =
    match?.resource === codeSystem &&
    match.package === from.package &&
    !findEmbeddedRole(from.package.name);
  const isWhole = isComplete(codeSystem) && !codeSystem.compositional;
  return isInSamePackage && isWhole && (version === undefined || version === codeSystem.version);
}

/** Whether a value set takes codes from a definition of which only another version is available. */
export function usesMissingVersion({ resource, package: from }: Definition<ValueSet>): boolean {
  const { include = [], exclude = [] } = resource.compose ?? {};
  return [...include, ...exclude].some(({ system: url, version, concept, valueSet = [] }) => {
    const isListed = url === undefined || concept !== undefined;
    if (!isListed && from.needsSubstitute("CodeSystem", formatCanonical({ url, version })))
      return true;
    return valueSet.some((canonical) => from.needsSubstitute("ValueSet", canonical));
  });
}

function findContained(
  container: ReferringDefinition,
  matches: (valueSet: ValueSet) => boolean,
): Definition<ValueSet> | undefined {
  const valueSet = container.resource.contained
    ?.filter((resource) => resource.resourceType === "ValueSet")
    .find(matches);
  if (!valueSet) return undefined;
  const cache = containedCache.getOrInsertComputed(container, () => new Map());
  return cache.getOrInsertComputed(valueSet, () => {
    // A contained value set need not have a URL of its own.
    const hasUrl = valueSet.url && !valueSet.url.startsWith("#");
    const url = hasUrl ? valueSet.url : `${container.resource.url}#${String(valueSet.id)}`;
    const resource = { ...valueSet, url };
    const definition = { resource, file: container.file, package: container.package };
    containers.set(definition, container);
    return definition;
  });
}
