// Finds the cross-version extensions of `fhir-profilegen/core`.

import { getOrCompute, linkOnce } from "../../support/caches.ts";
import type { FhirVersion } from "../../support/fhir.ts";
import {
  findElementError,
  getExtensionName,
  parseCrossVersionUrl,
  planExtension,
} from "../../tables/cross-version.ts";
import { applyDelta, type Delta } from "../../tables/delta.ts";
import type { ByName, ProfileRules, ShapeSource } from "../../tables/tables.ts";
import type { RegistryEntry } from "../guard-registry.ts";
import { buildRules, type FindDefinition } from "./rules.ts";
import {
  parseElement,
  parseTree,
  printDictionary,
  type BoundElement,
  type TokenNode,
} from "./tokens.ts";

/** The elements of all FHIR versions, as extensions of one version carry them. */
export interface CrossVersionTable {
  readonly extension: ShapeSource;
  /** The base resources, whose tokens are the dictionary of `elements`. */
  readonly resources: () => ByName<ShapeSource>;
  readonly elements: Delta;
}

export class CrossVersionExtensions {
  /** Only URLs that name an element are keys, so instance data cannot grow it without bound. */
  private readonly entries = new Map<string, RegistryEntry>();
  private readonly getTable: () => CrossVersionTable;
  private readonly fhirVersion: FhirVersion;
  private readonly findDefinition: FindDefinition;

  constructor(
    getTable: () => CrossVersionTable,
    fhirVersion: FhirVersion,
    findDefinition: FindDefinition,
  ) {
    this.getTable = getTable;
    this.fhirVersion = fhirVersion;
    this.findDefinition = findDefinition;
  }

  findEntry(url: string): RegistryEntry | undefined {
    const { getTable, fhirVersion, findDefinition } = this;
    const parsed = parseCrossVersionUrl(url);
    if (parsed === undefined || parsed.source === fhirVersion) return undefined;
    const { source, path } = parsed;
    const root = findVersion(getTable, source);
    const element = findElement(root, path);
    if (element === undefined || element.isResource) return undefined;
    const listChildren = (parentPath: string): BoundElement[] =>
      findNode(root, parentPath)?.children?.map(parseElement) ?? [];
    const { isModifier } = element;
    const definition = (): ProfileRules => ({
      url,
      shape: getTable().extension,
      context: { elements: ["Element"], isModifier },
      ...buildRules(
        url,
        planExtension(element, path, source, listChildren),
        element,
        findDefinition,
      ),
    });
    const name = getExtensionName(source, path);
    const entry = { url, version: root?.name, name, type: "Extension", fhirVersion, definition };
    return getOrCompute(this.entries, url, () => entry);
  }

  /** Returns why no extension can have `url`, if it is that of a cross-version extension. */
  findError(url: string): string | undefined {
    const parsed = parseCrossVersionUrl(url);
    if (parsed === undefined) return undefined;
    const { source, path } = parsed;
    return findElementError(findElement(findVersion(this.getTable, source), path), source);
  }
}

/** Decodes the table on first use, which evaluates the shape of every base resource. */
function findVersion(
  getTable: () => CrossVersionTable,
  source: FhirVersion,
): TokenNode | undefined {
  const versions = linkOnce(getTable, "", () => {
    const { resources, elements } = getTable();
    return parseTree(applyDelta(printDictionary(resources()), elements));
  });
  return versions.find(({ name }) => name.startsWith(source));
}

function findElement(root: TokenNode | undefined, path: string): BoundElement | undefined {
  const node = findNode(root, path);
  return node && parseElement(node);
}

function findNode(root: TokenNode | undefined, path: string): TokenNode | undefined {
  return path
    .split(".")
    .reduce((parent, name) => parent?.children?.find((child) => child.name === name), root);
}
