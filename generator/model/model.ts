import { splitCanonical } from "../packages/definitions/canonical.ts";
import type { ExtensionContext, StructureDefinition } from "../packages/definitions/resources.ts";
import type { FhirPackage, StructureSource } from "../packages/lookup/workspace.ts";
import { CORE_URL, isDomainResource } from "../runtime/tooling.ts";
import { getSnapshot } from "../snapshot/snapshot.ts";
import { DefinitionError } from "../util/diagnostics.ts";
import { MAX_CHAIN_LENGTH, memoize } from "../util/memo.ts";
import { buildTree } from "./element-nodes.ts";
import { listExtensionTexts } from "./element-rules.ts";
import type { Profile, ProfileRef } from "./profile.ts";
import { findLogicalBaseType, getLogicalBaseType, getLogicalSnapshot } from "./logical-models.ts";
import { findLogicalSource, isLogicalType } from "./logical-sources.ts";

export { CORE_URL };

const profileCache = new WeakMap<StructureSource, Profile | DefinitionError>();

/** Throws a `DefinitionError` if the definition is broken. */
export function getProfile(source: StructureSource): Profile {
  const profile = tryGetProfile(source);
  if (profile instanceof DefinitionError) throw profile;
  return profile;
}

export function tryGetProfile(source: StructureSource): Profile | DefinitionError {
  return profileCache.getOrInsertComputed(source, () => {
    try {
      return buildProfile(source);
    } catch (error) {
      if (error instanceof DefinitionError) return error;
      throw error;
    }
  });
}

/** Finds the core definition of `typeName` in the FHIR version of `from`, or a logical model. */
export function findBaseType(from: FhirPackage, typeName: string): Profile | undefined {
  if (isLogicalType(typeName)) {
    const named = from.findStructure(typeName);
    const model = named && findLogicalSource(named);
    return model && findLogicalBaseType(model);
  }
  const source = from.core.findStructure(CORE_URL + typeName);
  return source && definesType(source.resource) ? findValidProfile(source) : undefined;
}

export function listResourceTypes(from: FhirPackage): string[] {
  return from.core
    .listStructures()
    .filter((entry) => entry.kind === "resource" && !entry.abstract && definesType(entry))
    .map((entry) => entry.type)
    .sort();
}

export function isAbstractResource(type: string | undefined): boolean {
  return /^(?:Domain|Canonical|Metadata)?Resource$/.test(type ?? "");
}

/** Returns the types that a resource with this profile may have. `Resource` means any. */
export function listConcreteTypes(ref: Pick<ProfileRef, "type" | "profile">): string[] {
  const { type = "Resource" } = ref;
  if (!isAbstractResource(type)) return [type];
  const from = type === "Resource" ? undefined : ref.profile?.source.package;
  if (from === undefined) return ["Resource"];
  return listResourceTypes(from).filter((name) =>
    type === "DomainResource" ? isDomainResource(name) : hasInterface(name, type, from),
  );
}

/** R5's CanonicalResource and MetadataResource are interfaces, not base types. */
function hasInterface(type: string, name: string, from: FhirPackage): boolean {
  const definition = from.core.findStructure(CORE_URL + type)?.resource;
  return listExtensionTexts(definition, "structuredefinition-implements")
    .map((url) => url.slice(CORE_URL.length))
    .some((implemented) => implemented === name || hasInterface(implemented, name, from));
}

export function createProfileRef(
  canonical: string,
  from: StructureSource,
  elementId?: string,
): ProfileRef {
  const [address = "", fragment] = canonical.split("#");
  const { url } = splitCanonical(address);
  const findSource = memoize(() =>
    address === "" ? undefined : from.package.findStructure(address),
  );
  // Most targets are core resource types, whose `type` is known without reading the definition.
  const typeName = url.startsWith(CORE_URL) ? url.slice(CORE_URL.length) : "";
  const isCoreType = getCoreTypeNames(from.package.core).has(typeName);
  return {
    url: url || canonical,
    elementId: elementId ?? fragment,
    isBase: isCoreType,
    get type() {
      return isCoreType ? typeName : findSource()?.resource.type;
    },
    get profile() {
      return isCoreType ? findBaseType(from.package, typeName) : findValidProfile(findSource());
    },
  };
}

const typeNames = new WeakMap<FhirPackage, ReadonlySet<string>>();

function getCoreTypeNames(core: FhirPackage): ReadonlySet<string> {
  return typeNames.getOrInsertComputed(core, () => {
    const types = core.listStructures().filter(definesType);
    return new Set(types.map((entry) => entry.type));
  });
}

function findValidProfile(source: StructureSource | undefined): Profile | undefined {
  const profile = source && tryGetProfile(source);
  return profile instanceof DefinitionError ? undefined : profile;
}

export function definesType({ url, type }: Pick<StructureDefinition, "url" | "type">): boolean {
  return url === CORE_URL + type;
}

function buildProfile(source: StructureSource): Profile {
  const { resource } = source;
  const isBase = definesType(resource);
  const model = findLogicalSource(source);
  const type = model
    ? getLogicalBaseType(model)
    : isBase
      ? undefined
      : findBaseType(source.package, resource.type);
  if (!isBase && type === undefined) {
    const message = `"${resource.type}" is not a type of FHIR ${source.package.fhirVersion}`;
    const location = { file: source.file, profile: resource.url, element: resource.type };
    throw new DefinitionError([{ severity: "error", ...location, message }]);
  }
  const findParent = memoize(() => resolveParent(source, type));
  return {
    url: resource.url,
    version: resource.version,
    name: resource.name ?? resource.id ?? resource.url.split("/").at(-1) ?? resource.type,
    title: resource.title,
    description: resource.description,
    type: model?.resource.url ?? resource.type,
    kind: type ? (type.type === "Extension" ? "extension" : type.kind) : KINDS[resource.kind],
    isBase,
    isLogical: model !== undefined,
    isAbstract: resource.abstract === true,
    fhirVersion: source.package.fhirVersion,
    get parent() {
      return findParent();
    },
    root: buildTree(
      (model ? getLogicalSnapshot : getSnapshot)(source),
      source,
      type?.root,
      model && type?.root.id,
    ),
    imposedProfiles: listExtensionTexts(resource, "structuredefinition-imposeProfile"),
    contexts: readContexts(source),
    contextInvariants: resource.contextInvariant ?? [],
    source,
  };
}

/** Elements on which the core definitions use an extension outside its published context. */
const UNPUBLISHED_CONTEXTS = new Map([[`${CORE_URL}regex`, "ElementDefinition.type"]]);

function readContexts({ resource, package: from }: StructureSource): ExtensionContext[] {
  // The contexts of the core definition stay valid if HL7's extension pack has changed them.
  const original =
    resource.context && from.core.findStructure(`${resource.url}|${from.core.version}`);
  const unpublished = UNPUBLISHED_CONTEXTS.get(resource.url);
  const definitions = new Set([resource, original?.resource]);
  const contexts = [...definitions].flatMap((definition) => definition?.context ?? []);
  return [
    ...contexts.flatMap(({ type, expression }): ExtensionContext | ExtensionContext[] =>
      type === "element"
        ? expression.split(",").map((path) => ({ type, expression: path.trim() }))
        : { type, expression },
    ),
    ...(unpublished ? [{ type: "element", expression: unpublished } as const] : []),
  ];
}

const KINDS = {
  resource: "resource",
  "complex-type": "datatype",
  "primitive-type": "primitive",
  logical: "datatype",
} as const;

function resolveParent(source: StructureSource, type: Profile | undefined): Profile | undefined {
  const findBase = ({ resource, package: from }: StructureSource): StructureSource | undefined =>
    resource.baseDefinition === undefined ? undefined : from.findStructure(resource.baseDefinition);
  // A published snapshot is used regardless of its bases, so they may be missing or cyclic.
  const chain = new Set([source]);
  for (let base = findBase(source); base; base = findBase(base)) {
    if (chain.has(base) || chain.size > MAX_CHAIN_LENGTH) return type;
    chain.add(base);
  }
  const parent = findValidProfile(findBase(source));
  if (type === undefined) return parent;
  return parent && !parent.isBase && parent.type === type.type ? parent : type;
}
