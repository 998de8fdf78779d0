import { findElementError, parseCrossVersionUrl, type FhirVersion } from "../../runtime/tooling.ts";
import { splitCanonical } from "../definitions/canonical.ts";
import { summarize, type EntryIndex, type IndexEntry } from "../definitions/definition-index.ts";
import type { DefinitionType } from "../definitions/definition-schema.ts";
import type { ConformanceResource } from "../definitions/resources.ts";
import { findElement, isResourceElement } from "./cross-version-elements.ts";
import { deriveExtension, deriveValueSet } from "./cross-version-extension.ts";
import { getVersionMap } from "./cross-version-map.ts";
import type { Workspace } from "./workspace.ts";

type GetCore = Workspace["getCore"];
type Deriver = () => ConformanceResource;

/** Derives, on demand, the extensions that represent elements of `source` in `target`. */
export function createCrossVersionIndex(
  source: FhirVersion,
  target: FhirVersion,
  getCore: GetCore,
): EntryIndex {
  const entries = new Map<string, IndexEntry>();
  function findDeriver(type: DefinitionType, url: string): Deriver | undefined {
    // Only the bindings of these extensions request `url|fhirVersion`.
    if (type === "ValueSet" && url.endsWith(`|${source}`)) {
      const valueSet = getCore(source).findValueSet(splitCanonical(url).url);
      if (valueSet?.package.role === "core")
        return () => deriveValueSet(valueSet.resource, valueSet.package);
    }
    const parsed = type === "StructureDefinition" ? parseCrossVersionUrl(url) : undefined;
    const element = parsed?.source === source && findElement(getCore(source), parsed.path);
    if (!element || isResourceElement(element)) return undefined;
    return () =>
      deriveExtension(url, element, {
        source: getCore(source),
        target: getCore(target),
        map: getVersionMap(source, target),
      });
  }
  return {
    find(type, url) {
      const derive = findDeriver(type, url);
      if (derive === undefined) return [];
      const entry = entries.getOrInsertComputed(url, () => {
        const { name, version } = getCore(source);
        const resource = derive();
        return { ...summarize(resource), file: `${name}#${version}`, read: () => resource };
      });
      return [entry];
    },
    listUrls: () => [],
    listStructures: () => [],
  };
}

/** Returns the reason why the cross-version extension `url` can have no definition. */
export function findCrossVersionError(url: string, getCore: GetCore): string | undefined {
  const parsed = parseCrossVersionUrl(url);
  if (parsed === undefined) return undefined;
  const { source, path } = parsed;
  const element = findElement(getCore(source), path);
  return findElementError(element && { isResource: isResourceElement(element) }, source);
}
