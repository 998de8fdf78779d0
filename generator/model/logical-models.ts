// A logical model is built as a base type, which has only the structure of its JSON, and a profile
// of that type, which has all rules. The emitters and tools then treat it like any other profile.

import type { ElementDefinition, ElementType } from "../packages/definitions/resources.ts";
import type { StructureSource } from "../packages/lookup/workspace.ts";
import { listWithBases } from "../snapshot/context.ts";
import { omitKeys, parseMax } from "../snapshot/element-tree.ts";
import type { NestedElement } from "../snapshot/nest.ts";
import { DefinitionError } from "../util/diagnostics.ts";
import { buildTree } from "./element-nodes.ts";
import { getJsonTree } from "./logical-snapshot.ts";
import { CORE_URL, findBaseType } from "./model.ts";
import type { Profile } from "./profile.ts";
import { findLogicalSource } from "./logical-sources.ts";

const STRUCTURAL_KEYS = new Set(
  "path min max base short definition contentReference uncheckedReason isOpen".split(" "),
);

const baseTypes = new WeakMap<StructureSource, Profile>();

/** Returns the base type of the logical model `source`. Throws a `DefinitionError`. */
export function getLogicalBaseType(source: StructureSource): Profile {
  return baseTypes.getOrInsertComputed(source, () => {
    const tree = getJsonTree(source);
    const core = listWithBases(source).find(({ package: from }) => from.isEmbedded);
    const parent = core && findBaseType(source.package, core.resource.type);
    return {
      url: source.resource.url,
      version: source.resource.version,
      name: tree.element.path,
      title: undefined,
      description: undefined,
      type: source.resource.url,
      kind: "datatype",
      isBase: true,
      isLogical: true,
      isAbstract: false,
      fhirVersion: source.package.fhirVersion,
      parent: parent?.kind === "datatype" && parent.type !== "Base" ? parent : undefined,
      root: buildTree(listStructuralElements(tree, source), source, undefined, tree.element.path),
      imposedProfiles: [],
      contexts: [],
      contextInvariants: [],
      source,
    };
  });
}

/** Like `getLogicalBaseType`, but returns undefined if `source` cannot be built. */
export function findLogicalBaseType(source: StructureSource): Profile | undefined {
  try {
    return getLogicalBaseType(source);
  } catch (error) {
    if (error instanceof DefinitionError) return undefined;
    throw error;
  }
}

/** Returns the base types of the logical models that `model` specializes. */
export function listLogicalAncestors(model: Profile): Profile[] {
  return listWithBases(model.source)
    .slice(1)
    .filter((source) => findLogicalSource(source) === source)
    .flatMap((source) => findLogicalBaseType(source) ?? []);
}

/** Returns the snapshot of a logical model, or of a profile of one, in terms of its JSON form. */
export function getLogicalSnapshot(source: StructureSource): ElementDefinition[] {
  const flatten = ({ element, children }: NestedElement): ElementDefinition[] => [
    element,
    ...children.flatMap(flatten),
  ];
  return flatten(getJsonTree(source));
}

/** Omits slices, the children of data types, and all rules but types and minimal cardinalities. */
function listStructuralElements(
  { element, children }: NestedElement,
  source: StructureSource,
): ElementDefinition[] {
  const hasOwnChildren = element.isBackbone === true || !element.path.includes(".");
  const groups = Map.groupBy(hasOwnChildren ? children : [], (child) => child.element.path);
  const ruleKeys = Object.keys(element).filter((key) => !STRUCTURAL_KEYS.has(key));
  const maxima = [element.max, element.base?.max];
  const structural = {
    ...omitKeys(element, ...ruleKeys),
    min: Math.min(element.min ?? 0, 1),
    max: maxima.some((max = "1") => parseMax(max) > 1) ? "*" : "1",
    type: (element.type ?? []).map(({ code = "" }): ElementType => ({
      code: findCoreKind(code, source) === "resource" ? "Resource" : code,
    })),
  };
  return [
    structural,
    ...[...groups.values()].flatMap(([first]) => listStructuralElements(first, source)),
  ];
}

function findCoreKind(code: string, { package: from }: StructureSource): string | undefined {
  return from.core.findStructure(CORE_URL + code)?.resource.kind;
}
